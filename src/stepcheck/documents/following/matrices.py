"""Follow an equation about matrices. This runs in a worker.

The premises are assumptions of a claim, which the matrix back end can meet. Sets of them are tried
at one generic point, and then edits of the equation under the sets that did not suffice.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count, islice

from stepcheck import judge, terms
from stepcheck.claims import Claim, Judgement
from stepcheck.documents.following.matrices_unsaid import (
    coefficients,
    stems_of,
    symmetric_by_custom,
    symmetries,
    undotted,
)
from stepcheck.documents.following.question import (
    Lead,
    Line,
    Mending,
    Method,
    Question,
    Support,
    as_premise,
)
from stepcheck.latex import ReadError, interpretations, opaque_parts, to_latex
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named
from stepcheck.meaning.understanding import understand
from stepcheck.repairs import Fix
from stepcheck.repairs.matrices import fixes, narrow
from stepcheck.repairs.sites import EditableFormula, summands, unsigned
from stepcheck.sorts import screen
from stepcheck.sorts.matrices import is_excused
from stepcheck.sorts.matrices.gauge import MatrixGauge
from stepcheck.terms import (
    ZERO,
    Operation,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    leaf_count,
    subterms,
)

Chosen = tuple[int, ...]

_MOST_PREMISES = 8
_MOST_ALONE = 4
_MOST_EDITS = 600
_LONG = 25  # letters and numbers
_WORK = 60_000  # edits times the size of the line
_MOST_ADMITTED = 3
_ALIKE = 5  # letters
_OPAQUE = (terms.Integral, terms.Expectation, terms.Differential, terms.Limit, terms.Extremum)
_MOST_CALLS = 60  # edited values of functions, each of which must be understood afresh
_MOST_TWINS = 6
_MOST_RIVALS = 6
_SMALLEST = 4  # letters and numbers; any two lines that are shorter are an edit apart
_ARITHMETIC = (
    Relation,
    terms.Add,
    terms.Negate,
    terms.Multiply,
    terms.Divide,
    terms.Power,
    terms.Sum,
    Operation,
)


def _defines_function(premise: Relation, wanted: frozenset[str]) -> bool:
    left = premise.left
    general = isinstance(left, terms.Apply) and all(isinstance(x, Symbol) for x in left.arguments)
    return general and not stems_of(premise.right) & {left.name} and left.name in wanted  # type: ignore[attr-defined]


def _with_other_sign(term: Term, part: Term) -> Term:
    if term is part:
        return -part
    return terms.map_children(term, lambda child: _with_other_sign(child, part))


class _Setting:
    def __init__(self, question: Question, conclusion: Relation) -> None:
        self.question, self.conclusion = question, conclusion
        trees = enumerate(map(as_premise, question.premises))
        self.trees = {at: tree for at, tree in trees if isinstance(tree, Relation)}
        self.symmetric = symmetric_by_custom([conclusion, *self.trees.values()])
        self._gauges: dict[Chosen, MatrixGauge | None] = {}
        self.compared: set[int] = set()  # premises of which only one coefficient is taken
        own = stems_of(conclusion)
        for at, tree in self.trees.items() if question.is_derived else ():
            if found := coefficients(tree, own):
                self.trees[at] = min(found, key=lambda each: len(own ^ stems_of(each)))
                self.compared.add(at)

    def claim(self, chosen: Chosen, conclusion: Term | None = None, custom: bool = True) -> Claim:
        """Raises `Meaningless`."""
        context = self.question.context.assuming(*(self.trees[at] for at in chosen))
        claim = understand(conclusion or self.conclusion, context).claim
        facts = symmetries(claim, self.symmetric) if custom else ()
        return Claim(claim.statement, (*facts, *claim.assumptions))

    def gauge(self, chosen: Chosen) -> MatrixGauge | None:
        if chosen not in self._gauges:
            self._gauges[chosen] = None
            with suppress(Meaningless):
                self._gauges[chosen] = MatrixGauge(self.claim(chosen))
        return self._gauges[chosen]

    def follows(self, chosen: Chosen, conclusion: Term | None = None) -> bool:
        with suppress(Meaningless):
            gauge = (
                MatrixGauge(self.claim(chosen, conclusion)) if conclusion else self.gauge(chosen)
            )
            return bool(gauge and gauge.holds and screen(gauge.claim))
        return False

    def is_telling(self, chosen: Chosen) -> bool:
        """Whether a wrong sign would show. It would not if the premises make its term vanish."""
        sums = (node for node in subterms(self.conclusion) if isinstance(node, terms.Add))
        parts = [part for node in sums for part in node.terms][:_MOST_TWINS] if chosen else []
        twins = (_with_other_sign(self.conclusion, part) for part in parts)
        return not any(self.follows(chosen, twin) for twin in twins)

    def thinned(self, chosen: Chosen, conclusion: Term | None = None) -> Support:
        for at in reversed(chosen):
            fewer = tuple(other for other in chosen if other != at)
            chosen = fewer if self.follows(fewer, conclusion) else chosen
        return Support(Method.MATRICES, chosen)

    def sets(self) -> Iterator[Chosen]:
        """None, each of the likeliest alone, and then ever more of those that can hold together."""
        yield ()
        own = stems_of(self.conclusion)
        functions = [at for at, tree in self.trees.items() if _defines_function(tree, own)]
        unshared = frozenset.__xor__(*map(stems_of, children(self.conclusion)))
        values = [
            at for at, tree in self.trees.items() if getattr(tree.left, "name", "") in unshared
        ]
        near = [*dict.fromkeys((*functions, *[*self.trees][:1], *values, *self.trees))][
            :_MOST_PREMISES
        ]
        yield from (
            self.bearing((at,))
            for at in near[:_MOST_ALONE]
            if len(own & stems_of(self.trees[at])) > 1
        )
        kept: Chosen = ()
        for at in near:
            subject = self.trees[at].left
            if isinstance(subject, Named) and any(self.trees[k].left == subject for k in kept):
                continue  # two formulas for one name agree only in special cases
            chosen = self.bearing((*kept, at))
            if (gauge := self.gauge(chosen)) and (gauge.holds is not None or gauge.misfits):
                kept = (*kept, at)
                yield chosen

    def bearing(self, chosen: Chosen) -> Chosen:
        """A premise says nothing of its other letters if a whole term is a letter of its own."""
        for at in chosen:
            rest = tuple(other for other in chosen if other != at)
            others = stems_of(self.conclusion, *(self.trees[other] for other in rest))
            parts = (unsigned(part) for side in children(self.trees[at]) for part in summands(side))
            names = [part.name for part in parts if isinstance(part, Named)]
            own, stems = stems_of(self.conclusion), stems_of(self.trees[at])
            # In a line that is nearly the conclusion, such a letter may be the one that was lost.
            is_like = len(own & stems) >= max(_ALIKE, 2 * len(stems - own))
            is_idle = not is_like and any(undotted(name) not in others for name in names)
            if is_idle or others.isdisjoint(stems):
                return self.bearing(rest)
        return chosen

    def restating(self, chosen: Chosen) -> Callable[[Term], Term]:
        """What an edit of the conclusion means, without going through the premises again."""
        if self.claim(chosen).statement == self.conclusion:
            return lambda edited: edited
        context = self.question.context
        functions = [
            tree for at in chosen if isinstance((tree := self.trees[at]).left, terms.Apply)
        ]
        found = understand(self.conclusion, context.assuming(*(self.trees[at] for at in chosen)))
        light = replace(context, notation=found.context.notation).assuming(*functions)

        calls = count()

        @cache
        def meant(node: Term) -> Term:
            if isinstance(node, _ARITHMETIC):
                return terms.map_children(node, meant)
            if children(node) and next(calls) > _MOST_CALLS:
                raise Meaningless("too many edits of a function's arguments")
            return children(understand(compare(node, "=", ZERO), light).claim.statement)[0]

        return meant


def search(question: Question, conclusion: Relation) -> Lead:
    setting = _Setting(question, conclusion)
    for at, premise in setting.trees.items():
        if {*children(premise)} == {*children(conclusion)}:
            return Lead(repeats=at)
    failing: list[Chosen] = []
    for chosen in dict.fromkeys(setting.sets()):
        if setting.follows(chosen):
            if setting.is_telling((support := setting.thinned(chosen)).premises):
                return Lead(support)
            continue
        if (gauge := setting.gauge(chosen)) and (gauge.holds is False or gauge.misfits):
            failing.append(chosen)
    tried = failing[-1] if failing else ()
    is_opaque = opaque_parts(conclusion) or any(
        isinstance(n, _OPAQUE) for n in subterms(conclusion)
    )
    if question.mends and leaf_count(conclusion) >= _SMALLEST and not is_opaque:
        hopeful = [chosen for chosen in failing if _is_near(setting, chosen)]
        for chosen in dict.fromkeys(
            (*hopeful[: 1 + (leaf_count(conclusion) < _LONG)], *hopeful[-1:])
        ):
            if mending := _mending(setting, chosen):
                return Lead(mendings=(mending,), tried=tried)
    return Lead(tried=tried)


def stages(question: Question, support: Support) -> Iterator[Judgement]:
    conclusion = question.conclusion.read()
    assert conclusion is not None
    setting, chosen = _Setting(question, conclusion), support.premises
    claim = general = setting.claim(chosen, custom=False)
    remarks = [] if setting.compared.isdisjoint(chosen) else ["comparing coefficients"]
    if screen(general) is not True and (facts := symmetries(general, setting.symmetric)):
        claim = setting.claim(chosen)
        names = ", ".join(f"${to_latex(children(fact)[0])}$" for fact in facts)
        remarks.append(f"taking {names} to be symmetric")
    judgement = judge.judge(claim)
    if judgement.verdict.accepted:
        labels = ", ".join(f"(#{at})" for at in sorted(chosen, key=question.order.__getitem__))
        method = ", ".join((f"follows from {labels}" if chosen else "both sides agree", *remarks))
        method = f"{method}: {judgement.method}"
        judgement = judgement.weakened(method) if remarks else judgement.reworded(method)
    yield replace(judgement, read_as=to_latex(conclusion))


def _is_near(setting: _Setting, chosen: Chosen) -> bool:
    """One edit removes one letter at most that nothing else speaks of."""
    left, right = map(stems_of, children(setting.conclusion))
    known = stems_of(*(setting.trees[at] for at in chosen))
    unknown = (left ^ right) - known - {"I"}
    lone = (undotted(side.name) for side in children(setting.conclusion) if isinstance(side, Named))
    return len(unknown) <= 1 and unknown.isdisjoint(lone)


def _mending(setting: _Setting, chosen: Chosen) -> Mending | None:
    line, tree = setting.question.conclusion, setting.conclusion
    letters = frozenset().union(*(terms.free_symbols(setting.trees[at]) for at in chosen))
    formula = EditableFormula(tree, None, sorted(letters, key=str))
    gauge, restated = setting.gauge(chosen), setting.restating(chosen)
    assert gauge
    narrow(formula, gauge)
    edits = fixes(
        line.text,
        line.notations[0],
        formula,
        lambda t: gauge.admits(restated(t)),
        _budget(gauge, tree) // (1 if setting.question.is_derived or not chosen else 3),
    )
    for fix, _ in islice(edits, _MOST_ADMITTED):
        mended = Line(fix.text, line.notations).read()
        if mended and setting.follows(chosen, mended):
            support = setting.thinned(chosen, mended)
            if _holds_otherwise(setting, support.premises):
                return None
            return _described(setting, support, mended, fix)
    return None


def _budget(gauge: MatrixGauge, tree: Term) -> int:
    return min(_MOST_EDITS, _WORK // leaf_count(tree)) // (1 if gauge.is_quick else 12)


def _holds_otherwise(setting: _Setting, chosen: Chosen) -> bool:
    """Whether the printed line is right in another reading, or for some plausible structure."""
    question = setting.question
    gauge = setting.gauge(chosen)
    if gauge is None or is_excused(gauge.claim):
        return True
    for notation in question.conclusion.notations:
        with suppress(ReadError):
            for _, rival in interpretations(question.conclusion.text, notation)[:_MOST_RIVALS]:
                if rival != setting.conclusion and setting.follows(chosen, rival):
                    return True
    return False


def _described(setting: _Setting, support: Support, mended: Relation, fix: Fix) -> Mending:
    def parts(term: Term) -> set[Term]:
        return {node for node in subterms(term) if not isinstance(node, Relation)}

    sources = [as_premise(setting.question.premises[at]) or mended for at in support.premises]
    pairs: list[tuple[Term, Term]] = [(mended, source) for source in sources]
    pairs = pairs or [(mended.left, mended.right)]
    return Mending(
        at=None,
        fix=fix,
        support=support,
        size=leaf_count(mended),
        work=min(len(parts(one) ^ parts(other)) for one, other in pairs),
        loses_letter=not unknowns(setting.conclusion) <= unknowns(mended),
        varies=True,
        sampled=False,
    )

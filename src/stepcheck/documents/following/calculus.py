"""The method that may differentiate, evaluate and solve premises about functions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from stepcheck import terms
from stepcheck.documents.following.flattening import STEPS, stem_of
from stepcheck.documents.following.models import (
    Chosen,
    Gauge,
    ModelledLine,
    PremiseSetting,
    connected,
    label_of,
    letters_in,
    stems_in,
)
from stepcheck.documents.following.question import Method, Question, takes_any
from stepcheck.documents.following.variation import (
    namesakes,
    with_plain_members,
)
from stepcheck.infer import Model, OutOfReach, Premise
from stepcheck.infer.problem import PLAIN, is_plain
from stepcheck.infer.rough import NO_VALUE, Values, measured
from stepcheck.latex import to_latex
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.meaning.understanding import understand
from stepcheck.terms import (
    Apply,
    Derivative,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    remembered,
    subterms,
)

_MOST_LONE = 2  # letters of a premise that may vanish when it is differentiated or evaluated


class Calculus(PremiseSetting):
    """The equations are understood together, with their functions, sequences and processes."""

    method, most, allowance = Method.CALCULUS, 9, 160

    def __init__(self, question: Question, conclusion: Relation) -> None:
        super().__init__(question, conclusion)
        usable = self.trees.items() if _suits_calculus(conclusion) else ()
        self.trees = {at: tree for at, tree in usable if _suits_calculus(tree)}
        self._plain = namesakes((conclusion, *self.trees.values()))
        self._models: dict[tuple[Term, ...], Model] = {}
        self._last: tuple[Term, Chosen, ModelledLine] | None = None

    def _posed(self, conclusion: Term, chosen: Chosen) -> ModelledLine:
        if self._last and self._last[0] is conclusion and self._last[1] == chosen:
            return self._last[2]
        if not self.trees.keys() >= set(chosen):
            raise OutOfReach("a premise cannot be used")
        premises = [self.trees[at] for at in chosen]
        stems = frozenset().union(*map(stems_in, (conclusion, *premises)))
        context = self.question.context
        conditions = (each for each in context.stated if stems_in(each) <= stems)
        shown = self._signatures((*premises, conclusion))
        functions = {name: own for name, own in shown.items() if name not in self._plain}
        plain = context.notation.plain | self._plain
        notation = replace(context.notation, functions=functions, plain=plain)
        context = replace(context.assuming(*conditions), notation=notation)
        found = understand(conclusion, context, premises)
        if _owes_to_constants(found.claim.statement, found.premises):
            raise OutOfReach("what varies under a derivative is not given")
        key = (*found.premises, *found.context.assumptions)
        if key not in self._models or self._models[key].context != found.context:
            labelled = map(Premise, map(label_of, chosen), found.premises)
            self._models[key] = Model(found.context, list(labelled))
        self._last = conclusion, chosen, ModelledLine(found.claim.statement, self._models[key])
        return self._last[2]

    def gauge(self, chosen: Chosen, conclusion: Term | None = None) -> Gauge | None:
        """`infer` is asked once for the values of all the atoms, as coefficients of one sum."""
        atoms = list(dict.fromkeys(_atoms(conclusion or self.conclusion)))
        marks = [Symbol(rf"\mathrm{{mark{'x' * at}}}") for at in range(len(atoms))]
        whole = terms.total(mark * atom for mark, atom in zip(marks, atoms, strict=True))
        sample = self.sample(chosen, Relation("=", whole, terms.ZERO))
        if sample is None:
            return None
        names = {atom: to_latex(atom) for atom in atoms}
        gap, none = sample.conclusion.left - sample.conclusion.right, {m.name: 0.0 for m in marks}

        def values(point: Values) -> Values:
            found = (measured(gap, {**point, **none, mark.name: 1.0})[0] for mark in marks)
            others = {name: value for name, value in point.items() if name not in none}
            return {**others, **dict(zip(names.values(), found, strict=True))}

        def plain(term: Term) -> Term:
            if type(term) in PLAIN and not isinstance(term, Symbol):
                return terms.map_children(term, plain)
            return Symbol(names.get(term) or to_latex(term), span=term.span)

        with suppress(*NO_VALUE):
            return Gauge(plain, list(map(values, sample.points)))
        return None

    def _signatures(self, equations: Sequence[Term]) -> dict[str, tuple[Symbol, ...]]:
        """Once the text has shown a function as `V(S)`, a formula for `V(L)` is about one point."""
        found = dict(self.question.context.notation.functions)
        names = [node for each in equations for node in subterms(each) if isinstance(node, Named)]
        for name, shown in self.question.signatures:
            own = [n for n in names if replace(spelling_of(n.name), dots=0, primes=0).name == name]
            calls = [node.arguments for node in own if isinstance(node, Apply)]
            if all(len(each) == len(shown) for each in calls) and (calls or _is_marked(own)):
                if (
                    len(shown) == 1
                    and (spelled := spelling_of(to_latex(shown[0]))).subscript.isdigit()
                ):
                    shown = (Symbol(spelled.stem),)  # `L(m_1)` is about one thing
                general = (each for each in calls if takes_any(each, shown))
                found.setdefault(name, next(general, shown))  # type: ignore[arg-type]
        return found

    def covers(self, chosen: Chosen) -> bool:
        """A solution may bring two constants of integration."""
        known = frozenset().union(*(stems_in(self.trees[at]) for at in chosen))
        nodes = (node for node in subterms(self.conclusion) if isinstance(node, Named))
        counts = Counter(stem_of(node.name) for node in nodes)
        lone = [stem for stem, count in counts.items() if count == 1 and stem not in known]
        return len(lone) <= 1 + isinstance(self.conclusion.left, Apply)

    def bearing(self, chosen: Iterable[int]) -> Chosen:
        own = stems_in(self.conclusion)
        kept = {at: stems_in(self.trees[at]) for at in chosen if at in self.trees}
        while True:
            uses = Counter(stem for each in kept.values() for stem in each)
            idle = [
                at
                for at in kept
                if len(lone := {stem for stem in kept[at] - own if uses[stem] == 1}) > _MOST_LONE
                or not lone.isdisjoint(_subjects(self.trees[at]))
            ]
            if not idle:
                break
            kept = {at: each for at, each in kept.items() if at not in idle}
        found = self._in_order(connected(own, kept))
        statements = (self.conclusion, *(self.trees[at] for at in found))
        return found if any(map(needs_calculus, statements)) else ()

    def side_conditions(self, chosen: Chosen) -> Chosen:
        name, order = self.conclusion.left, self.question.order
        if not chosen or not isinstance(name, Apply) or not self.may_solve(chosen):
            return ()
        start = min(order[at] for at in chosen)
        found = [
            at
            for at, tree in self.trees.items()
            if at < self.most and order[at] >= start and isinstance(end := children(tree)[0], Apply)
            if stem_of(end.name) == stem_of(name.name) and end.arguments != name.arguments
        ]
        known = frozenset().union(*(stems_in(self.trees[at]) for at in (*chosen, *found)))
        return tuple(found) if stems_in(self.conclusion) <= known else ()  # else it is general

    def _are_determined(self, forced: set[str], premises: Sequence[Premise]) -> bool:
        """A premise about functions may stand for several equations, so they are not counted."""
        closed = [names for each in premises if (names := letters_in(each.statement)) <= forced]
        several = sum(not is_plain(each.statement) for each in premises)
        return forced <= frozenset().union(*closed) or (several > 1 and len(forced) == 1)

    def may_solve(self, chosen: Chosen) -> bool:
        posed = self.posed(chosen)
        if posed is None or not isinstance(name := children(posed.conclusion)[0], Named):
            return False
        return any(_gives_change(premise.statement, name) for premise in posed.model.premises)


def _gives_change(premise: Term, name: Named) -> bool:
    nodes = list(subterms(premise))
    own = {node for node in nodes if isinstance(node, Named) and node.name == name.name}
    if isinstance(name, Apply) and free_symbols(name):
        slopes = (sum(each.orders) for each in own if isinstance(each, Apply))
        if max(slopes, default=0) > sum(name.orders):
            return True
    if isinstance(name, terms.Indexed) and len(own) > 1:
        return True
    moved = (node.body for node in nodes if isinstance(node, terms.Differential))
    return any(isinstance(each, Named) and each.name == name.name for each in moved)


def _atoms(term: Term) -> Iterator[Term]:
    if isinstance(term, Symbol) or type(term) not in PLAIN:
        yield term
    else:
        for part in children(term):
            yield from _atoms(part)


def _is_marked(names: Iterable[Named]) -> bool:
    return any(spelling_of(each.name).dots for each in names)


@remembered
def _subjects(equation: Term) -> frozenset[str]:
    """The letter that an equation defines, and the functions that it speaks of."""
    assert isinstance(equation, Relation)
    left = equation.left
    while isinstance(left, Derivative | terms.Differential):
        left = left.body
    names = [left] if isinstance(left, Named) else []
    names += [node for node in subterms(equation) if isinstance(node, Apply)]
    return frozenset(stem_of(node.name) for node in names)


@remembered
def _suits_calculus(equation: Term) -> bool:
    """`p(a|b)` and `p(b|a)` are two functions, and a step agrees with much by chance."""
    if any(isinstance(node, terms.Cases) for node in subterms(equation)):
        return False  # between its cases it has no value, and so cannot fail
    calls = (node for node in subterms(equation) if isinstance(node, Apply | terms.Call))
    return not any("|" in call.name or call.name in STEPS for call in calls)


@remembered
def needs_calculus(statement: Term) -> bool:
    statement = with_plain_members(statement)
    spellings = [spelling_of(letter.name) for letter in free_symbols(statement)]
    shifted = any("+" in each.subscript or "-" in each.subscript for each in spellings)
    return not is_plain(statement) or shifted or any(s.dots or s.primes for s in spellings)


def _owes_to_constants(conclusion: Term, premises: Sequence[Term]) -> bool:
    """Whether a derivative would vanish only because its variable is never mentioned."""
    slopes = [
        node
        for each in (conclusion, *premises)
        if terms.operators(each)
        for node in subterms(each)
        if isinstance(node, Derivative) and node.variable not in free_symbols(node.body)
    ]
    if not slopes:
        return False
    defined = [p for p in premises if isinstance(p, Relation) and isinstance(p.left, Symbol)]
    for slope in slopes:
        reached = set(free_symbols(slope.body))
        for premise in defined * 2:
            reached |= free_symbols(premise.right) if premise.left in reached else set()
        if stem_of(slope.variable.name) not in frozenset().union(*map(stems_in, reached)):
            return True
    return False

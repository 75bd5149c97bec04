"""Two ways to put an equation and some of its candidate premises to `infer`."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from stepcheck import terms
from stepcheck.documents.following.flattening import STEPS, Flat, flattened, stem_of
from stepcheck.documents.following.question import Method, Question, as_premise, takes_any
from stepcheck.documents.following.variation import (
    Variation,
    namesakes,
    variation_in,
    with_plain_members,
)
from stepcheck.infer import Model, Outcome, OutOfReach, Premise
from stepcheck.infer.problem import PLAIN, is_plain
from stepcheck.infer.rough import NO_VALUE, Values, holds, measured
from stepcheck.latex import to_latex
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.meaning.understanding import understand
from stepcheck.terms import (
    Apply,
    Declared,
    Derivative,
    Member,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    remembered,
    subterms,
)

Chosen = tuple[int, ...]  # premises, by their places in the question

_MOST_LONE = 2  # letters of a premise that may vanish when it is differentiated or evaluated
_UNUSABLE = (OutOfReach, Meaningless, RecursionError)


class Posed(NamedTuple):
    conclusion: Term
    model: Model


class Sample(NamedTuple):
    """The conclusion in plain letters, and generic points that meet the premises."""

    conclusion: Relation
    points: Sequence[Values]

    @property
    def holds(self) -> bool:
        with suppress(*NO_VALUE):
            return all(holds(self.conclusion, point) for point in self.points)
        return False

    @property
    def varies(self) -> bool:
        first, last = self.points[0], self.points[-1]
        return not all(math.isclose(first[x], last[x]) for x in _letters(self.conclusion))


class Gauge(NamedTuple):
    """Points that meet the premises, and how to write an edited conclusion in their letters."""

    plain: Callable[[Term], Term]
    points: Sequence[Values]

    def admits(self, conclusion: Term) -> bool:
        with suppress(KeyError, *NO_VALUE, *_UNUSABLE):
            plain = self.plain(conclusion)
            return all(holds(plain, point) for point in self.points)
        return False


def label_of(at: int) -> str:
    """A stand-in for the number of a premise, which workers are not told."""
    return f"(#{at})"


class Setting(ABC):
    """A question, as one method takes it."""

    method: Method
    most: int  # candidates that are looked at
    allowance: int  # nodes

    def __init__(self, question: Question, conclusion: Relation) -> None:
        self.question = question
        self.conclusion = conclusion
        trees = enumerate(map(as_premise, question.premises))
        self.trees = {at: tree for at, tree in trees if tree is not None}
        self._samples: dict[Chosen, Sample | None] = {}

    @abstractmethod
    def _posed(self, conclusion: Term, chosen: Chosen) -> Posed: ...

    @abstractmethod
    def covers(self, chosen: Chosen) -> bool:
        """Whether they speak of enough of its letters for it to follow, if only after an edit."""

    @property
    def budget(self) -> int:
        """The size of all the sets that may be solved, together."""
        question = self.question
        return self.allowance * (1 + 2 * (question.is_derived and question.mends))

    def price(self, chosen: Chosen) -> int:
        return sum(_size(each) for each in (self.conclusion, *(self.trees[at] for at in chosen)))

    @abstractmethod
    def bearing(self, chosen: Iterable[int]) -> Chosen:
        """Those that can bear on the conclusion, in the order in which they are best solved."""

    @abstractmethod
    def gauge(self, chosen: Chosen, conclusion: Term | None = None) -> Gauge | None: ...

    def posed(self, chosen: Chosen, conclusion: Term | None = None) -> Posed | None:
        with suppress(*_UNUSABLE):
            return self._posed(conclusion or self.conclusion, chosen)
        return None

    def sample(self, chosen: Chosen, conclusion: Term | None = None) -> Sample | None:
        """An edit of the conclusion is seldom seen twice, and is not remembered."""
        if conclusion is not None:
            return self._sample(chosen, conclusion)
        if chosen not in self._samples:
            self._samples[chosen] = self._sample(chosen, self.conclusion)
        return self._samples[chosen]

    def _sample(self, chosen: Chosen, conclusion: Term) -> Sample | None:
        with suppress(*_UNUSABLE):
            posed = self._posed(conclusion, chosen)
            found = posed.model.sampled(posed.conclusion)
            if found and isinstance(found[0], Relation) and len(found[1]) > 1:
                return Sample(found[0], found[1])
        return None

    def follows(self, chosen: Chosen, conclusion: Term | None = None) -> bool:
        sample = self.sample(chosen, conclusion)
        if sample and sample.holds:
            return True
        posed = self.posed(chosen, conclusion) if self.may_solve(chosen) else None
        return posed is not None and posed.model.test(posed.conclusion) is Outcome.HOLDS

    def may_solve(self, chosen: Chosen) -> bool:
        """Whether it gives a formula for something of which the premises give the change."""
        return False

    def side_conditions(self, chosen: Chosen) -> Chosen:
        """The values at single points that a solution of these premises must have too."""
        return ()

    def is_degenerate(self, chosen: Chosen, points: Sequence[Values]) -> bool:
        """Whether something has but one value, other than by equations in such things alone.

        Two formulas for one name often agree only where a parameter vanishes, and there much
        else holds too.
        """
        first, second = points[:2]
        posed = self.posed(chosen)
        assert posed is not None
        letters = [_letters(premise.statement) for premise in posed.model.premises]
        forced = {
            name
            for name in frozenset().union(*letters) & first.keys() & second.keys()
            if math.isclose(first[name], second[name], rel_tol=1e-6, abs_tol=1e-7)
        } - self._whole(posed.model)
        return bool(forced) and not self._are_determined(forced, posed.model.premises)

    def _are_determined(self, forced: set[str], premises: Sequence[Premise]) -> bool:
        closed = [names for each in premises if (names := _letters(each.statement)) <= forced]
        return len(closed) >= len(forced) and forced <= frozenset().union(*closed)

    @staticmethod
    def _whole(model: Model) -> set[str]:
        members = (each for each in model.context.assumptions if isinstance(each, Member))
        return {name for each in members for name in unknowns(each.element)}

    def _in_order(self, chosen: Iterable[int]) -> Chosen:
        return tuple(sorted(chosen, key=self.question.order.__getitem__))


class Algebra(Setting):
    """Each equation is flattened by itself, so one that is hard to read spoils no other."""

    method, most, allowance = Method.ALGEBRA, 14, 500

    def __init__(self, question: Question, conclusion: Relation, larger: int = 0) -> None:
        super().__init__(question, conclusion)
        random = (fact.subject for fact in question.context.declared("random", "brownian"))
        equations = [conclusion, *self.trees.values()]
        self.variation = variation_in(equations, frozenset().union(*map(unknowns, random)))
        self.larger = larger
        flats = {at: _flat(tree, self.variation, larger) for at, tree in self.trees.items()}
        self.flats = {at: flat for at, flat in flats.items() if flat and _letters(flat.equation)}
        whole = set[str]().union(*map(_sign_exponents, equations))
        whole |= {rf"\xi_{{\sum {at}}}" for at in (1, 2) if whole}
        assumptions = tuple(Member(Symbol(name), "integers") for name in sorted(whole))
        self.model = Model(Context(assumptions=assumptions))

    @cached_property
    def flat(self) -> Flat:
        """Raises `OutOfReach`."""
        return flattened(self.conclusion, self.variation, self.larger)

    def remarks(self, chosen: Chosen) -> list[str]:
        return sorted(self.flat.remarks.union(*(self.flats[at].remarks for at in chosen)))

    def _posed(self, conclusion: Term, chosen: Chosen) -> Posed:
        is_own = conclusion is self.conclusion
        flat = self.flat if is_own else flattened(conclusion, self.variation, self.larger)
        if not self.flats.keys() >= set(chosen):
            raise OutOfReach("a premise cannot be used")
        premises = [Premise(label_of(at), self.flats[at].equation) for at in chosen]
        return Posed(flat.equation, self.model.among(premises))

    def gauge(self, chosen: Chosen, conclusion: Term | None = None) -> Gauge | None:
        sample = self.sample(chosen, conclusion)
        if sample is None:
            return None
        points = [{**point, **dict(self.variation.counts)} for point in sample.points]
        return Gauge(lambda term: flattened(term, self.variation).equation, points)

    def covers(self, chosen: Chosen) -> bool:
        known = frozenset().union(*(_letters(self.flats[at].equation) for at in chosen))
        lone = [
            x for x, count in _counts(self.flat.equation).items() if count == 1 and x not in known
        ]
        return len(lone) <= 1

    def bearing(self, chosen: Iterable[int]) -> Chosen:
        own = _letters(self.flat.equation)
        counts = {at: _counts(self.flats[at].equation) for at in chosen if at in self.flats}
        while True:
            uses = Counter(name for each in counts.values() for name in each)
            idle = [
                at
                for at, each in counts.items()
                if _is_idle(self.flats[at].equation, {n for n in each if uses[n] == 1} - own)
            ]
            if not idle:
                break
            counts = {at: each for at, each in counts.items() if at not in idle}
        return self._in_order(_connected(own, counts))


class Calculus(Setting):
    """The equations are understood together, with their functions, sequences and processes."""

    method, most, allowance = Method.CALCULUS, 9, 160

    def __init__(self, question: Question, conclusion: Relation) -> None:
        super().__init__(question, conclusion)
        usable = self.trees.items() if _suits_calculus(conclusion) else ()
        self.trees = {at: tree for at, tree in usable if _suits_calculus(tree)}
        self._plain = namesakes((conclusion, *self.trees.values()))
        self._models: dict[tuple[Term, ...], Model] = {}
        self._last: tuple[Term, Chosen, Posed] | None = None

    def _posed(self, conclusion: Term, chosen: Chosen) -> Posed:
        if self._last and self._last[0] is conclusion and self._last[1] == chosen:
            return self._last[2]
        if not self.trees.keys() >= set(chosen):
            raise OutOfReach("a premise cannot be used")
        premises = [self.trees[at] for at in chosen]
        stems = frozenset().union(*map(_stems, (conclusion, *premises)))
        context = self.question.context
        conditions = (each for each in context.stated if _stems(each) <= stems)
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
        self._last = conclusion, chosen, Posed(found.claim.statement, self._models[key])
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
        known = frozenset().union(*(_stems(self.trees[at]) for at in chosen))
        nodes = (node for node in subterms(self.conclusion) if isinstance(node, Named))
        counts = Counter(stem_of(node.name) for node in nodes)
        lone = [stem for stem, count in counts.items() if count == 1 and stem not in known]
        return len(lone) <= 1 + isinstance(self.conclusion.left, Apply)

    def bearing(self, chosen: Iterable[int]) -> Chosen:
        own = _stems(self.conclusion)
        kept = {at: _stems(self.trees[at]) for at in chosen if at in self.trees}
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
        found = self._in_order(_connected(own, kept))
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
        known = frozenset().union(*(_stems(self.trees[at]) for at in (*chosen, *found)))
        return tuple(found) if _stems(self.conclusion) <= known else ()  # else it is general

    def _are_determined(self, forced: set[str], premises: Sequence[Premise]) -> bool:
        """A premise about functions may stand for several equations, so they are not counted."""
        closed = [names for each in premises if (names := _letters(each.statement)) <= forced]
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


@lru_cache(maxsize=1024)
def _flat(premise: Term, variation: Variation, larger: int) -> Flat | None:
    with suppress(*_UNUSABLE):
        return flattened(premise, variation, larger)
    return None


@remembered
def _size(equation: Term) -> int:
    return sum(1 for _ in subterms(equation))


@remembered
def _counts(equation: Term) -> Counter[str]:
    return Counter(node.name for node in subterms(equation) if isinstance(node, Symbol))


def _letters(equation: Term) -> frozenset[str]:
    return frozenset(letter.name for letter in free_symbols(equation))


def _is_idle(equation: Term, own: set[str]) -> bool:
    """An equation says nothing of its other letters if it can be solved for one of its own."""
    assert isinstance(equation, Relation)
    factors = getattr(equation.left, "factors", ()) if equation.right == terms.ZERO else ()
    counts = _counts(equation)
    return len(own) > 2 or any(counts[name] == 1 and Symbol(name) not in factors for name in own)


def _connected(start: Iterable[str], names: Mapping[int, Iterable[str]]) -> list[int]:
    reached, found = set(start), list[int]()
    while new := [at for at in names if at not in found and not reached.isdisjoint(names[at])]:
        found += new
        reached.update(*(names[at] for at in new))
    return found


@remembered
def _sign_exponents(equation: Term) -> frozenset[str]:
    powers = (node for node in subterms(equation) if isinstance(node, terms.Power))
    exponents = (node.exponent for node in powers if isinstance(node.base, terms.Negate))
    return frozenset().union(*map(_letters, exponents))


@remembered
def _stems(statement: Term) -> frozenset[str]:
    return frozenset(stem_of(node.name) for node in subterms(statement) if isinstance(node, Named))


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
        if stem_of(slope.variable.name) not in frozenset().union(*map(_stems, reached)):
            return True
    return False


def has_other_sorts(question: Question, equations: Iterable[Term]) -> bool:
    """Whether some letter may be no real number, so that flattening would lose its algebra."""
    facts = (each for each in question.context.assumptions if isinstance(each, Declared))
    subjects = [each.subject for each in facts if each.sort not in ("random", "brownian")]
    declared = frozenset().union(*map(_stems, subjects))
    for equation in equations:
        stems = _stems(equation)
        bold = [stem for stem in stems if stem.startswith((r"\mathbf", r"\boldsymbol", r"\bm"))]
        operations = any(isinstance(node, terms.Operation) for node in subterms(equation))
        if operations or bold[1:] or not stems.isdisjoint(declared):
            return True
    return False

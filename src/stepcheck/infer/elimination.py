"""Triangular decomposition: the points that meet some equations, as a few parametrised branches.

Each equation in turn is solved for a pivot, which is then put into the others. A product of
factors gives one branch for each, and a divisor that may vanish gives a branch on which it does.
The branches together hold exactly the points that meet the facts. The generic one comes first.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from stepcheck.claims import Claim
from stepcheck.infer.inversion import Roots, periodic_roots, quadratic_roots, roots, unwrapped
from stepcheck.infer.problem import Fact, OutOfReach, Uses, gap
from stepcheck.infer.region import Conditions, domain
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import (
    Call,
    Logic,
    Member,
    Symbol,
    Term,
    by_name,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
    substitute,
    subterms,
    symbols_of,
)

TURNS = Symbol(r"n_{\text{turns}}")
_MOST_STEPS = 600
_MOST_UNWRAPPINGS = 3


@dataclass(frozen=True)
class _Equation:
    zero: Term
    uses: Uses
    subject: Term | None = None  # its left side, as the premise has it
    irreducible: bool = False
    unwrappings: int = 0


@dataclass(frozen=True)
class Solved:
    letter: Symbol
    value: Term
    uses: Uses
    provisos: tuple[Term, ...]  # what solving for it took for granted, and the conditions show


@dataclass(frozen=True)
class Branch:
    """`cases` are the choices that led here."""

    equations: tuple[_Equation, ...] = ()  # not solved, or not yet
    conditions: tuple[Fact, ...] = ()
    pivots: tuple[Solved, ...] = ()
    cases: tuple[Term, ...] = ()

    def put(self, term: Term) -> tuple[Term, Uses]:
        """The term with the pivots put in, and the premises that this took."""
        uses: Uses = frozenset()
        for pivot in self.pivots:
            if pivot.letter in free_symbols(term):
                term, uses = substitute(term, {pivot.letter: pivot.value}), uses | pivot.uses
        return term, uses

    @property
    def assumptions(self) -> tuple[Term, ...]:
        unsolved = (compare(equation.zero, "=", 0) for equation in self.equations)
        return tuple(dict.fromkeys((*(fact.statement for fact in self.conditions), *unsolved)))

    def claim(self, conclusion: Term) -> Claim:
        return Claim(self.put(conclusion)[0], self.assumptions)

    def uses(self, conclusion: Term) -> Uses:
        """The premises behind `claim`. Conditions count unless an equation needs none of them."""
        statement, found = self.put(conclusion)
        letters = free_symbols(statement)
        for equation in self.equations:
            if not letters.isdisjoint(free_symbols(equation.zero)):
                found |= equation.uses
        if not found or not all(map(is_equation, conjuncts(conclusion))):
            for fact in self.conditions:
                if not letters.isdisjoint(free_symbols(fact.statement)):
                    found |= fact.uses
        return found

    def given(self, *facts: Fact) -> Branch:
        equations, conditions = list(self.equations), list(self.conditions)
        for fact in facts:
            for part in conjuncts(fact.statement):
                if is_equation(part):
                    equations.append(_Equation(gap(part), fact.uses, part.left))
                else:
                    conditions.append(Fact(part, fact.uses))
                conditions += map(Fact, domain(part))
        return replace(self, equations=tuple(equations), conditions=_distinct(conditions))

    def case(self, statement: Term, uses: Uses = frozenset()) -> Branch:
        return replace(self.given(Fact(statement, uses)), cases=(*self.cases, statement))

    def swap(self, old: _Equation, *new: _Equation) -> Branch:
        others = (each for each in self.equations if each is not old)
        return replace(self, equations=(*new, *others))


def branches(facts: Iterable[Fact], kept: frozenset[Symbol] = frozenset()) -> Iterator[Branch]:
    """Letters in `kept` become pivots only if they must. Some branches may hold no point."""
    return _leaves(Branch().given(*facts), kept)


def _leaves(first: Branch, kept: frozenset[Symbol]) -> Iterator[Branch]:
    pending, steps = [first], 0
    while pending:
        branch = pending.pop()
        if (steps := steps + 1) > _MOST_STEPS:
            raise OutOfReach("the premises split into too many cases")
        if (parts := _step(branch, kept)) is None:
            yield branch
        else:
            pending += reversed(parts)


def around_the_circle(branch: Branch) -> list[Branch]:
    """The branch with its last equation solved, if that takes an arc function and a period."""
    if len(branch.equations) != 1:
        return []
    known = Conditions(fact.statement for fact in branch.conditions)
    options = [
        (equation, letter, found)
        for equation, letter in _candidates(branch, frozenset())
        if (found := periodic_roots(equation.zero, letter, TURNS))
    ]
    parts = _by_cases(branch, options, known) or []
    return [leaf for part in parts for leaf in _leaves(part, frozenset())]


def _distinct(conditions: Iterable[Fact]) -> tuple[Fact, ...]:
    found: dict[Term, Fact] = {}
    for fact in conditions:
        found.setdefault(fact.statement, fact)
    return tuple(found.values())


def _step(branch: Branch, kept: frozenset[Symbol]) -> list[Branch] | None:
    """Simpler branches with the same points, or None if there is nothing more to do."""
    if not branch.equations:
        return _alternatives(branch)
    known = Conditions(fact.statement for fact in branch.conditions)
    options = []
    for equation, letter in _candidates(branch, kept):
        if found := roots(equation.zero, letter):
            if found.linear and all(map(known.show_at_once, found.provisos)):
                return _solved(branch, equation, letter, found)
            options.append((equation, letter, found))
    for equation, letter, found in options:
        if found.linear and all(map(known.show, found.provisos)):
            return _solved(branch, equation, letter, found)
    for equation, letter, found in options:
        is_plain = len(found.values) == 1 and len(branch.equations) == 1
        if is_plain and all(map(known.show_at_once, found.provisos)):
            return _solved(branch, equation, letter, found)
    if (parts := _factored(branch, known)) is not None or (parts := _alternatives(branch)):
        return parts
    for equation, letter, found in options:
        if len(found.values) == 1 and all(map(known.show, found.provisos)):
            return _solved(branch, equation, letter, found)
    linear = [option for option in options if option[2].linear]
    if parts := _by_cases(branch, linear, known) or _unwrapped(branch, known):
        return parts
    for equation, letter in _candidates(branch, kept):
        if found := quadratic_roots(equation.zero, letter):
            options.append((equation, letter, found))
    return _by_cases(branch, options, known)


def _candidates(branch: Branch, kept: frozenset[Symbol]) -> list[tuple[_Equation, Symbol]]:
    """Best first: a letter that nothing else has, then a defined one, then one in few equations."""
    counts = Counter(letter for each in branch.equations for letter in free_symbols(each.zero))
    conditions = [fact.statement for fact in branch.conditions]
    whole = symbols_of(c for c in conditions if isinstance(c, Member) and c.domain == "integers")
    bounded = Counter(letter for each in conditions for letter in free_symbols(each))

    def cost(pair: tuple[_Equation, Symbol]) -> tuple[int, ...]:
        equation, letter = pair
        is_subject = letter == equation.subject
        is_loose = counts[letter] == 1 and not bounded[letter] and letter not in kept
        return (
            letter in whole,
            not is_loose,
            not is_subject,
            counts[letter],
            bounded[letter],
            letter in kept,
        )

    pairs = [(each, x) for each in branch.equations for x in by_name(free_symbols(each.zero))]
    return sorted(pairs, key=cost)


def _solved(branch: Branch, equation: _Equation, letter: Symbol, found: Roots) -> list[Branch]:
    rest = branch.swap(equation).given(*(Fact(need) for need in found.needs))
    parts = []
    for value in found.values:
        change = {letter: value}
        equations = [
            _Equation(substitute(each.zero, change), each.uses | equation.uses, each.subject)
            if letter in free_symbols(each.zero)
            else each
            for each in rest.equations
        ]
        conditions = [
            Fact(substitute(each.statement, change), each.uses and each.uses | equation.uses)
            if letter in free_symbols(each.statement)
            else each
            for each in rest.conditions
        ]
        chosen = (compare(letter, "=", value),) if found.values[1:] else ()
        parts.append(
            Branch(
                tuple(equations),
                _distinct((*conditions, *map(Fact, domain(value)))),
                (*rest.pivots, Solved(letter, value, equation.uses, found.provisos)),
                (*rest.cases, *chosen),
            )
        )
    return parts


def _factored(branch: Branch, known: Conditions) -> list[Branch] | None:
    """Bring every equation to its normal form, and only then split one that is a product."""
    equations, products = [], []
    for equation in branch.equations:
        if equation.irreducible:
            equations.append(equation)
        elif (factors := known.factors(equation.zero)) is not None:
            if not factors:
                return []
            parts = [replace(equation, zero=factor, irreducible=True) for factor in factors]
            equations.append(equation if parts[1:] else parts[0])
            products += [(equation, parts)] if parts[1:] else []
    waves = {(e.zero.name, e.zero.arguments) for e in equations if isinstance(e.zero, Call)}
    if any(name == "sin" and ("cos", angle) in waves for name, angle in waves):
        return []  # no angle has both a sine and a cosine of 0
    if tuple(equations) != branch.equations:
        return [replace(branch, equations=tuple(equations))]
    if not products:
        return None
    equation, parts = min(products, key=lambda pair: len(pair[1]))
    parts.sort(key=lambda part: -sum(1 for _ in subterms(part.zero)))
    return [
        replace(branch.swap(equation, part), cases=(*branch.cases, compare(part.zero, "=", 0)))
        for part in parts
    ]


def _alternatives(branch: Branch) -> list[Branch] | None:
    for fact in branch.conditions:
        choice = fact.statement
        if (
            isinstance(choice, Logic)
            and choice.connective == "or"
            and any(map(is_equation, subterms(choice)))
        ):
            rest = replace(branch, conditions=tuple(f for f in branch.conditions if f is not fact))
            return [rest.case(option, fact.uses) for option in choice.operands]
    return None


def _by_cases(
    branch: Branch, options: Sequence[tuple[_Equation, Symbol, Roots]], known: Conditions
) -> list[Branch] | None:
    """Solve where the provisos hold, and take apart the case that one of them fails."""
    ranked = []
    for equation, letter, found in options:
        doubtful = [proviso for proviso in found.provisos if not known.show(proviso)]
        if not any(negation(proviso) in branch.cases for proviso in doubtful):
            size = sum(1 for proviso in doubtful for _ in subterms(proviso))
            ranked.append(((len(found.values), size), equation, letter, found, doubtful))
    if not ranked:
        return None
    _, equation, letter, found, doubtful = min(ranked, key=lambda option: option[0])
    exceptions = []
    for proviso in doubtful:
        exceptions.append(branch.case(negation(proviso), equation.uses))
        branch = branch.given(Fact(proviso))
    return [*_solved(branch, equation, letter, found), *exceptions]


def _unwrapped(branch: Branch, known: Conditions) -> list[Branch] | None:
    for equation in branch.equations:
        if equation.unwrappings < _MOST_UNWRAPPINGS:
            for zero, needs in unwrapped(equation.zero, known):
                simpler = _Equation(zero, equation.uses, unwrappings=equation.unwrappings + 1)
                return [branch.swap(equation, simpler).given(*map(Fact, needs))]
    return None

"""A claim about complex numbers, in the form that the search and the proofs take.

The unit becomes an operation, derivatives are carried out, defined letters are written out, and
each integral runs over a real variable.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate.assertion import assertion_of
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.evaluate.sorts import bearing
from stepcheck.functions import FUNCTIONS
from stepcheck.latex.complex_marks import COMPLEX_OPERATIONS, PERHAPS
from stepcheck.sorts.complex.formulas import REAL_VALUED, UNIT, exp, whole
from stepcheck.sorts.complex.slopes import with_slopes
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Apply,
    Call,
    Declared,
    Indexed,
    Integral,
    Member,
    Operation,
    Symbol,
    Term,
    as_term,
    children,
    conjuncts,
    free_symbols,
    fresh_symbol,
    is_equation,
    mentions_infinity,
    rewrite,
    substitute,
    subterms,
)

_MASK = "#operation "
_MARKS = re.compile(r"_\{.*\}|'")
_LONGEST_UNROLLED = 16
_MOST_NODES = 20_000


@dataclass(frozen=True)
class ComplexProblem:
    """`definitions` have been put into the statement and the facts, and are kept to be shown."""

    statement: Term
    facts: tuple[Term, ...]
    complex_names: frozenset[str]
    definitions: tuple[tuple[Symbol, Term], ...] = ()
    unit: str = "i"
    remark: str = ""
    guessed: frozenset[str] = frozenset()  # the complex names that may be real after all

    @cached_property
    def letters(self) -> tuple[Symbol, ...]:
        found = frozenset[Symbol]().union(*map(free_symbols, (self.statement, *self.facts)))
        return tuple(sorted(found, key=lambda letter: letter.name))

    @cached_property
    def integers(self) -> frozenset[Symbol]:
        members = (f.element for f in self.facts if isinstance(f, Member) and f.domain != "reals")
        return frozenset(each for each in members if isinstance(each, Symbol))

    @cached_property
    def is_equation(self) -> bool:
        """Whether it is one, several, or a choice among some."""
        return all(gaps_of(link) for link in conjuncts(self.statement))

    @cached_property
    def has_branches(self) -> bool:
        """Whether it can hold in one open set and fail in another."""
        return any(map(self._is_piecewise, subterms(self.statement)))

    def is_complex(self, name: Symbol | Apply | Indexed) -> bool:
        """What is declared of a bare letter is declared of `z_1` and `z'`."""
        if isinstance(name, Symbol) and name in self.integers:
            return False
        return not self.complex_names.isdisjoint((name.name, _MARKS.sub("", name.name)))

    def holds_complex(self, term: Term) -> bool:
        """Whether a complex number enters its value. A root of a real letter does not count."""
        if isinstance(term, Operation | Call) and term.name in REAL_VALUED:
            return False
        if term == UNIT or (isinstance(term, Symbol | Apply | Indexed) and self.is_complex(term)):
            return True
        return any(map(self.holds_complex, children(term)))

    def assuming(self, *facts: Term) -> "ComplexProblem":
        return replace(self, facts=(*self.facts, *facts))

    def _is_piecewise(self, node: Term) -> bool:
        if isinstance(node, terms.Power):
            return node.base != terms.E and whole(node.exponent) is None
        if isinstance(node, Call):
            return FUNCTIONS[node.name].cuts != ()
        return isinstance(node, terms.Cases) or getattr(node, "name", "") == "argument"


def gaps_of(link: Term) -> list[Term]:
    """The differences of which an equation, or a choice of equations, says that one is zero."""
    is_choice = isinstance(link, terms.Logic) and link.connective == "or"
    options = children(link) if is_choice else [link]
    if not all(map(is_equation, options)):
        return []
    return [children(each)[0] - children(each)[1] for each in options]


def problem_of(claim: Claim) -> ComplexProblem:
    """Raises `NeedsContext`."""
    sorts = [fact for fact in claim.assumptions if isinstance(fact, Declared)]
    claim = bearing(claim)
    declared = [fact for fact in claim.assumptions if isinstance(fact, Declared)]
    for fact in declared:
        if fact.sort not in ("complex", "imaginary unit"):
            raise NeedsContext(f"a name of the sort '{fact.sort}' stands among complex numbers")
    units = [f.subject for f in declared if f.sort != "complex" and isinstance(f.subject, Symbol)]
    names = {getattr(fact.subject, "name", "") for fact in sorts if fact.sort == "complex"}
    parts = [claim.statement, *(fact for fact in claim.assumptions if fact not in declared)]
    statement, *facts = (_masked(substitute(each, dict.fromkeys(units, UNIT))) for each in parts)
    meant = assertion_of(Claim(statement, tuple(facts)))
    statement, *facts = map(_unmasked, (meant.claim.statement, *meant.claim.assumptions))
    names -= {_name(f.element) for f in facts if isinstance(f, Member) and f.domain == "reals"}
    unit = units[0].name if units else "i"
    problem = ComplexProblem(statement, tuple(facts), frozenset(names), (), unit, meant.remark)
    sure = {getattr(fact.subject, "name", "") for fact in sorts if PERHAPS not in fact.parameters}
    problem = replace(problem, guessed=frozenset(names - sure))
    values = dict(_with_definitions(problem).definitions)
    defined = {letter.name for letter, value in values.items() if problem.holds_complex(value)}
    widened = replace(problem, complex_names=problem.complex_names | defined)
    statement, *facts = (with_slopes(each, widened.is_complex) for each in (statement, *facts))
    problem = _with_definitions(replace(problem, statement=statement, facts=tuple(facts)))
    statement, *facts = (
        rewrite(each, lambda node: _over_reals(node, problem))
        for each in (problem.statement, *problem.facts)
    )
    return replace(problem, statement=statement, facts=tuple(facts))


def written_plainly(statement: Term, units: Sequence[Term], problem: ComplexProblem) -> Term:
    """One more statement in the problem's form, but with no definition put in."""
    values = {unit: UNIT for unit in units if isinstance(unit, Symbol)}
    plain = with_slopes(_unmasked(_masked(substitute(statement, values))), problem.is_complex)
    return rewrite(plain, lambda node: _over_reals(node, problem))


def _name(term: Term) -> str:
    return term.name if isinstance(term, Symbol) else ""


def _masked(term: Term) -> Term:
    """Operations as unknown functions, which the rules for real claims pass over."""

    def mask(node: Term) -> Term:
        if isinstance(node, Declared):
            raise NeedsContext("a declaration is no claim")
        if not isinstance(node, Operation):
            return node
        if node.name not in COMPLEX_OPERATIONS:
            raise NeedsContext(f"the {node.name} is no operation on complex numbers")
        return Apply(_MASK + node.name, node.arguments, (0,) * len(node.arguments))

    return rewrite(term, mask)


def _unmasked(term: Term) -> Term:
    def unmask(node: Term) -> Term:
        if isinstance(node, Apply) and node.name.startswith(_MASK):
            name = node.name.removeprefix(_MASK)
            return (
                Call("abs", node.arguments)
                if name == "modulus"
                else Operation(name, node.arguments)
            )
        return node

    return rewrite(term, unmask)


def _with_definitions(problem: ComplexProblem) -> ComplexProblem:
    """Each equation with a letter alone on one side defines it, those with it on the left first."""
    statement, facts = problem.statement, list(problem.facts)
    values: dict[Symbol, Term] = {}
    for side, at in ((side, at) for side in (0, 1) for at in range(len(facts))):
        if not is_equation(facts[at]):
            continue
        letter, value = children(facts[at])[side], children(facts[at])[1 - side]
        if isinstance(letter, Symbol) and letter not in free_symbols(value):
            if letter in problem.integers or _has_unknowns(value) or _is_member(letter, problem):
                continue
            facts[at] = terms.all_of(())
            statement, *facts = (substitute(each, {letter: value}) for each in (statement, *facts))
            values = {old: substitute(each, {letter: value}) for old, each in values.items()}
            values[letter] = value
            if any(_is_too_long(each) for each in (statement, *values.values())):
                raise NeedsContext("the definitions are too long to write out")
    kept = tuple(part for fact in facts for part in conjuncts(fact))
    return replace(problem, statement=statement, facts=kept, definitions=tuple(values.items()))


def _has_unknowns(term: Term) -> bool:
    """`y = f(x)` may be meant for every x, and then it is no name for one value."""
    return any(isinstance(node, Apply | Indexed) for node in subterms(term))


def _is_member(letter: Symbol, problem: ComplexProblem) -> bool:
    stem = _MARKS.sub("", letter.name)
    nodes = subterms(problem.statement)
    return any(isinstance(node, Indexed) and node.name == stem for node in nodes)


def _is_too_long(term: Term) -> bool:
    return any(count > _MOST_NODES for count, _ in enumerate(subterms(term)))


def _over_reals(node: Term, problem: ComplexProblem) -> Term:
    """A short sum or product written out, and any other, or an integral, over a real letter."""
    if not isinstance(node, terms.Sum | terms.Product | Integral) or node.lower is None:
        return node
    assert node.upper is not None
    if not isinstance(node, Integral):
        first, last = whole(node.lower), whole(node.upper)
        if first is not None and last is not None and 0 < last - first < _LONGEST_UNROLLED:
            counts = map(as_term, range(first, last + 1))
            items = tuple(substitute(node.body, {node.variable: count}) for count in counts)
            return terms.Add(items) if isinstance(node, terms.Sum) else terms.Multiply(items)
    variable = fresh_symbol(Symbol("#t"), node)

    def along(path: Term, speed: Term, lower: Term, upper: Term) -> Term:
        body = terms.product((substitute(node.body, {node.variable: path}), speed))
        return replace(node, body=body, variable=variable, lower=lower, upper=upper)

    if isinstance(node.lower, Operation) and node.lower.name == "circle":
        centre, radius = node.lower.arguments
        offset = terms.product((radius, exp(UNIT * variable)))
        around = along(terms.total((centre, offset)), UNIT * offset, -PI, PI)
        return terms.Cases((around,), (terms.compare(radius, ">", 0),))
    if not isinstance(node, Integral) or not problem.holds_complex(node.lower + node.upper):
        is_complex = problem.is_complex(node.variable)
        return along(variable, ONE, node.lower, node.upper) if is_complex else node
    # Between complex limits the path is straight, and `c + i \infty` ends a ray from c.
    (start, inward), (end, outward) = map(_ray, (node.lower, node.upper))
    pieces = (
        [] if start == end else [along(start + (end - start) * variable, end - start, ZERO, ONE)]
    )
    if inward is not None:
        pieces.append(-along(start + inward * variable, inward, ZERO, INFINITY))
    if outward is not None:
        pieces.append(along(end + outward * variable, outward, ZERO, INFINITY))
    return terms.total(pieces)


def _ray(limit: Term) -> tuple[Term, Term | None]:
    """The finite part of a limit, and the direction of its infinite one."""
    summands = limit.terms if isinstance(limit, terms.Add) else (limit,)
    far = [each for each in summands if mentions_infinity(each)]
    near = terms.total(each for each in summands if each not in far)
    if len(far) > 1:
        raise NeedsContext("the direction in which this path leaves is not given")
    return near, rewrite(far[0], lambda node: ONE if node == INFINITY else node) if far else None

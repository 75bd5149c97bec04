"""The mean value theorem: a sign from one value and the sign of the derivative."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.functions import FUNCTIONS, Function
from stepcheck.prove.algebra.constants import ancestry
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.polynomials import coefficients, degree_in
from stepcheck.prove.algebra.signsets import OF_COMPARISON, TIMES, ZERO, is_one_sided, sign_of
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import (
    Comparison,
    E,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    free_symbols,
    rational_value,
    substitute,
    subterms,
)

Prover = Callable[[Term, tuple[Term, ...]], str | None]

_COMPARISONS = {signs: operator for operator, signs in OF_COMPARISON.items()}
_ALGEBRAIC = ("root", "power", "abs", "floor")


@dataclass(frozen=True)
class _Line:
    """An interval for one symbol that holds every point in question, and the other facts."""

    variable: Symbol
    ends: tuple[Relation, ...]
    others: tuple[Term, ...]


def by_derivative(
    prove: Prover, inequalities: Inequalities, value: Value, goal: Relation
) -> str | None:
    facts, ring = inequalities.facts, inequalities.ring
    generators = ancestry(ring, ring.ancestors(ring.current(value).top))
    inner = 0
    for generator in generators:
        if _is_worth_differentiating(generator, goal):
            inner |= generator.ancestors
    symbols = [one for one in ancestry(ring, inner) if isinstance(one.term, Symbol)]
    function = goal.left - goal.right
    for generator in symbols[:2] if goal.operator != "!=" else ():
        line = _line(facts, generator)
        for anchor in _anchors(line, function):
            if _from_anchor(prove, function, goal.operator, line, anchor):
                return "derivative and a value at one point"
    return None


def _is_worth_differentiating(generator: Generator, goal: Relation) -> bool:
    """For an equation, only a function that the normal form knows little of."""
    if isinstance(generator.term, terms.Call):
        return FUNCTIONS[generator.term.name].derivative is not None
    if goal.operator == "=":
        return generator.kind in ("asin", "atan")
    row = generator.row
    return row is not None and generator.kind not in _ALGEBRAIC and _is_smooth(row)


def _is_smooth(row: Function) -> bool:
    """Analytic and without poles, with a derivative that can be written down."""
    has_slope = row.derivative or (not row.primitive and row.definition(*row.slots))
    return row.is_analytic and bool(has_slope) and not row.poles(*row.slots)


def _line(facts: Facts, generator: Generator) -> _Line:
    ring, variable = facts.ring, generator.term
    assert isinstance(variable, Symbol)
    ends, others = [], []
    for fact in facts.known():
        statement = compare(
            express(facts, ring.whole(fact.polynomial)), _COMPARISONS[fact.signs], 0
        )
        if variable not in free_symbols(statement):
            others.append(statement)
        elif (
            fact.signs != ZERO
            and is_one_sided(fact.signs)
            and degree_in(fact.polynomial, generator.index) == 1
        ):
            rest, slope = coefficients(fact.polynomial, generator.index)
            end = express(facts, -ring.whole(rest) / slope.leading_coefficient())
            if slope.is_constant() and variable not in free_symbols(end):
                side = TIMES[fact.signs][sign_of(slope.leading_coefficient())]
                ends.append(compare(variable, _COMPARISONS[side], end))
    return _Line(variable, tuple(ends), tuple(others))


def _anchors(line: _Line, function: Term) -> list[Term]:
    """The ends, 0 and 1, and for a function that names e, the places where ln x is 1 or -1."""
    others = (E, 1 / E) if E in subterms(function) else ()
    return list(dict.fromkeys((*(end.right for end in line.ends), terms.ZERO, terms.ONE, *others)))


def _from_anchor(
    prove: Prover, function: Term, operator: Comparison, line: _Line, anchor: Term
) -> bool:
    variable, wanted = line.variable, OF_COMPARISON[operator]
    slope = differentiate(function, variable)
    try:
        domain = list(_conditions(function))
        smooth = [_strict(one) for one in domain]
    except _NotSmooth:
        return False
    # The anchor must lie in the closure of the interval, and the function be continuous there.
    at_anchor: list[Term] = [compare(anchor, _weak(end.operator), end.right) for end in line.ends]
    at_anchor += [substitute(one, {variable: anchor}) for one in domain]
    height = substitute(function, {variable: anchor})
    excluded = any(end.right == anchor and end.operator in "<>" for end in line.ends)
    start = compare(height, _weak(operator) if excluded else operator, 0)
    if not all(prove(one, line.others) for one in (start, *at_anchor)):
        return False
    inside = tuple(_strict(end) for end in line.ends)
    sides: tuple[Comparison, ...] = (">", "<")
    for side in sides:
        beyond = (*line.others, compare(variable, side, anchor))
        if prove(compare(0, "=", 1), (*beyond, *line.ends)):
            continue
        if not all(prove(one, (*beyond, *line.ends)) for one in domain):
            return False
        if not all(prove(one, (*beyond, *inside)) for one in smooth):
            return False
        direction = _COMPARISONS[TIMES[wanted][OF_COMPARISON[side]]]
        if not prove(compare(slope, _weak(direction), 0), (*beyond, *inside)):
            return False
        if not wanted & ZERO and not prove(compare(height, operator, 0), line.others):
            # An analytic derivative that is not zero at some point is zero on no interval.
            probe = {variable: anchor + Fraction(1 if side == ">" else -1, 16)}
            checks = (substitute(one, probe) for one in (*inside, compare(slope, "!=", 0)))
            strictly = prove(compare(slope, direction, 0), (*beyond, *inside))
            if not strictly and not all(prove(one, line.others) for one in checks):
                return False
    return True


class _NotSmooth(Exception):
    """The term has a part that may not be analytic inside its domain."""


def _conditions(term: Term) -> Iterator[Relation]:
    """Where the term is continuous, inner parts first. Where all hold strictly it is analytic."""
    for child in children(term):
        yield from _conditions(child)
    match term:
        case terms.Divide(_, bottom):
            yield compare(bottom, "!=", 0)
        case terms.Power(base, exponent):
            number = rational_value(exponent)
            if number is None or number.denominator != 1:
                yield compare(base, ">=" if number is not None and number > 0 else ">", 0)
            elif number <= 0:
                yield compare(base, "!=", 0)
        case terms.Call(name, arguments) if _is_smooth(FUNCTIONS[name]):
            for condition in FUNCTIONS[name].domain(*arguments):
                if not isinstance(condition, Relation):
                    raise _NotSmooth
                yield condition
        case (
            terms.Number()
            | Symbol()
            | terms.Constant()
            | terms.Add()
            | terms.Negate()
            | terms.Multiply()
        ):
            pass
        case _:
            raise _NotSmooth


def _weak(operator: Comparison) -> Comparison:
    return _COMPARISONS[OF_COMPARISON[operator] | ZERO]


def _strict(relation: Relation) -> Relation:
    signs = OF_COMPARISON[relation.operator]
    return Relation(_COMPARISONS[signs & ~ZERO or ZERO], relation.left, relation.right)

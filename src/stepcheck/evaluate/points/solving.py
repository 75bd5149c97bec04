"""Exact solutions of an equation for one symbol, so that points can be put on it."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.values import NoValue, Value, as_number
from stepcheck.evaluate.ingredients import polynomial_degree
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    E,
    Symbol,
    Term,
    as_term,
    call,
    children,
    compare,
    free_symbols,
    fresh_symbol,
    product,
    rational_value,
    substitute,
    total,
)

Solution: TypeAlias = tuple[Term, tuple[Term, ...]]  # a value, and when it is a solution

HIDDEN_MARK = "#"
_HIGHEST_DEGREE = 40


def solutions(left: Term, right: Term, symbol: Symbol) -> list[Solution]:
    """Each is exact wherever it and the equation are defined.

    A factor that cannot be solved gives the symbol itself, on condition that the factor vanishes.
    A periodic family has a new integer symbol, whose name starts with `HIDDEN_MARK`.
    """
    if symbol not in free_symbols(left):
        left, right = right, left
    gap = left - right
    if free_symbols(gap) == {symbol} and (top := numerator(gap, symbol, Evaluator({}))) is not None:
        found = [root for factor, _ in top.factor()[1] for root in _roots(factor, symbol)]
    else:
        found = [] if symbol in free_symbols(right) else list(_isolate(left, right, symbol))
    if any(value != symbol for value, _ in found):
        return found
    if (degree := polynomial_degree(gap, symbol)) not in (1, 2):
        return []
    below, constant, above = (substitute(gap, {symbol: as_term(at)}) for at in (-1, 0, 1))
    if degree == 1:
        return [(constant / (constant - above), ())]
    linear, twice_leading = (above - below) / 2, above + below - 2 * constant
    root = call("sqrt", linear**2 - 2 * twice_leading * constant)
    return [((side - linear) / twice_leading, ()) for side in (root, -root)]


def numerator(term: Term, symbol: Symbol, evaluator: Evaluator) -> Any:
    """That of a rational function of the symbol with rational coefficients, or else None."""
    try:
        return _quotient(term, symbol, evaluator)[0]
    except NoValue:
        return None


def _quotient(term: Term, symbol: Symbol, evaluator: Evaluator) -> tuple[Any, Any]:
    one = fmpq_poly([1])
    if term == symbol:
        return fmpq_poly([0, 1]), one
    if symbol not in free_symbols(term):
        return fmpq_poly([_exact(evaluator.value(term))]), one
    if isinstance(term, terms.Power) and symbol not in free_symbols(term.exponent):
        exponent = _exact(evaluator.value(term.exponent))
        top, bottom = _quotient(term.base, symbol, evaluator)
        if (
            exponent.q != 1
            or max(top.degree(), bottom.degree(), 1) * abs(exponent) > _HIGHEST_DEGREE
        ):
            raise NoValue
        count = int(exponent.p)
        return (top**count, bottom**count) if count >= 0 else (bottom**-count, top**-count)
    if not isinstance(term, terms.Add | terms.Negate | terms.Multiply | terms.Divide):
        raise NoValue
    (top, bottom), *others = (_quotient(part, symbol, evaluator) for part in children(term))
    for above, below in others:
        if isinstance(term, terms.Add):
            top, bottom = top * below + above * bottom, bottom * below
        elif isinstance(term, terms.Multiply):
            top, bottom = top * above, bottom * below
        else:
            top, bottom = top * below, bottom * above
    if top.degree() > _HIGHEST_DEGREE:
        raise NoValue
    return (-top if isinstance(term, terms.Negate) else top), bottom


def _exact(value: Value) -> Value:
    if type(value) is not fmpq:
        raise NoValue
    return value


def _roots(factor: Any, symbol: Symbol) -> list[Solution]:
    degree = factor.degree()
    if degree == 1:
        return [(as_number(-factor[0] / factor[1]), ())]
    if not any(root.imag.is_zero() for root, _ in factor.complex_roots()):
        return []
    middle = -factor[degree - 1] / (degree * factor[degree])
    constant, *between, leading = factor(fmpq_poly([middle, 1])).coeffs()
    if all(coefficient == 0 for coefficient in between):
        roots = _undo(symbol**degree, 0, as_number(-constant / leading), symbol)
        return [(total((as_number(middle), root)), ()) for root, _ in roots]
    expanded = total(as_number(c) * symbol**power for power, c in enumerate(factor.coeffs()))
    return [(symbol, (compare(expanded, "=", 0),))]


def _isolate(term: Term, value: Term, symbol: Symbol) -> Iterator[Solution]:
    if term == symbol:
        yield value, ()
        return
    parts = children(term)
    places = [at for at, part in enumerate(parts) if symbol in free_symbols(part)]
    if isinstance(term, terms.Multiply) and value == ZERO and len(places) > 1:
        for at in places:
            unsolved = [(symbol, (compare(parts[at], "=", 0),))]
            yield from solutions(parts[at], ZERO, symbol) or unsolved
    elif len(places) == 1:
        for inner, conditions in _undo(term, places[0], value, symbol):
            for found, more in _isolate(parts[places[0]], inner, symbol):
                yield found, (*conditions, *more)


def _undo(term: Term, place: int, value: Term, symbol: Symbol) -> list[Solution]:
    """What the child at `place` must be for the term to have this value."""
    others = [part for at, part in enumerate(children(term)) if at != place]
    not_negative = (compare(value, ">=", 0),)
    match term:
        case terms.Add():
            return [(total((value, -total(others))), ())]
        case terms.Negate():
            return [(value.operand if isinstance(value, terms.Negate) else -value, ())]
        case terms.Multiply():
            return [(value / product(others), ())]
        case terms.Divide():
            return [(value * others[0] if place == 0 else others[0] / value, ())]
        case terms.Power(base, _) if place == 1:
            return [(call("ln", value) if base == E else call("log", value, base), ())]
        case terms.Power(_, exponent):
            count = rational_value(exponent)
            if count is None or count.denominator != 1:
                return [(value ** (ONE / exponent), not_negative)]
            root = call("sqrt", value) if count == 2 else call("root", value, exponent)
            return [(root, ())] if count % 2 else [(root, ()), (-root, ())]
        case terms.Call("sqrt"):
            return [(value**2, not_negative)]
        case terms.Call("abs"):
            return [(value, not_negative), (-value, not_negative)]
        case terms.Call("log") if place == 0:
            return [(others[0] ** value, ())]
        case terms.Call("sin" | "cos" | "tan" as name):
            angle = call("a" + name, value)
            angle = ZERO if value == ZERO and name != "cos" else angle
            mirrored = {"sin": PI - angle, "cos": -angle, "tan": angle - PI}[name]
            turns = fresh_symbol(Symbol(HIDDEN_MARK + symbol.name), value)
            whole = (terms.Member(turns, "integers"),)
            return [(total((each, 2 * turns * PI)), whole) for each in (angle, mirrored)]
        case terms.Call("exp" | "ln" as name):
            return [(call("ln" if name == "exp" else "exp", value), ())]
        case terms.Call(name) if inverse := FUNCTIONS[name].inverse:
            one_to_one = FUNCTIONS[name].monotone and FUNCTIONS[inverse].monotone
            return [(call(inverse, value), ())] if one_to_one else []
    return []

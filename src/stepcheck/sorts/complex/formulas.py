"""Terms for the operations on complex numbers, and principal branches in terms of the logarithm."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    Add,
    Call,
    Divide,
    E,
    Multiply,
    Negate,
    Number,
    Operation,
    Power,
    Symbol,
    Term,
    as_term,
    call,
    children,
    product,
    rational_value,
    total,
)

UNIT = Operation("unit", ())
HALF = as_term(Fraction(1, 2))
REAL_VALUED = frozenset(("real part", "imaginary part", "argument", "abs"))


def conjugate(term: Term) -> Term:
    return ZERO if term == ZERO else Operation("conjugate", (term,))


def real_part(term: Term) -> Term:
    return Operation("real part", (term,))


def imaginary_part(term: Term) -> Term:
    return Operation("imaginary part", (term,))


def exp(term: Term) -> Term:
    return call("exp", term)


def ln(term: Term) -> Term:
    return call("ln", term)


def number(real: Fraction | int, imaginary: Fraction | int = 0) -> Term:
    along = product((as_term(abs(Fraction(imaginary))), UNIT))
    return total((as_term(real), -along if imaginary < 0 else along))


def whole(term: Term) -> int | None:
    """The value of a printed integer."""
    value = rational_value(term)
    return int(value) if value is not None and value.denominator == 1 else None


def is_integer(term: Term, integers: frozenset[Symbol]) -> bool:
    """By its form: sums and products of integers."""
    if isinstance(term, Add | Negate | Multiply):
        return all(is_integer(part, integers) for part in children(term))
    if isinstance(term, Power) and (whole(term.exponent) or 0) > 0:
        return is_integer(term.base, integers)
    if isinstance(term, Number | Divide):
        return whole(term) is not None
    return term in integers or (isinstance(term, Call) and term.name in ("floor", "ceil"))


def exponent_of(term: Term) -> Term | None:
    """The `a` of `e^a`, however that is written."""
    match term:
        case Call("exp", (exponent,)):
            return exponent
        case Power(base, exponent) if base == E:
            return exponent
    return ONE if term == E else None


def _sqrt(term: Term) -> Term:
    return call("sqrt", term)


def _of_reciprocal(name: str) -> Callable[[Term], Term]:
    return lambda z: call(name, 1 / z)


# These hold in the whole plane, the cuts included, where a row's own definition need only hold on
# the real line.
_INVERSES: Mapping[str, Callable[[Term], Term]] = {
    "asin": lambda z: -UNIT * ln(UNIT * z + _sqrt(1 - z**2)),
    "acos": lambda z: PI / 2 - call("asin", z),
    "atan": lambda z: UNIT / 2 * (ln(1 - UNIT * z) - ln(1 + UNIT * z)),
    "asinh": lambda z: ln(z + _sqrt(z**2 + 1)),
    "acosh": lambda z: ln(z + _sqrt(z + 1) * _sqrt(z - 1)),
    "atanh": lambda z: (ln(1 + z) - ln(1 - z)) / 2,
    "acot": _of_reciprocal("atan"),
    "asec": _of_reciprocal("acos"),
    "acsc": _of_reciprocal("asin"),
    "acoth": _of_reciprocal("atanh"),
    "asech": _of_reciprocal("acosh"),
    "acsch": _of_reciprocal("asinh"),
}


def in_simpler_functions(term: Call) -> Term | None:
    """An equal term for complex arguments, in the end in `exp`, `ln`, `sin`, `cos` and `abs`."""
    row = FUNCTIONS[term.name]
    if term.name in _INVERSES:
        return _INVERSES[term.name](*term.arguments)
    if term.name in ("log", "logit", "softplus", "beta") or (row.cuts == () and not row.primitive):
        return row.definition(*term.arguments)
    return None

"""The shape of a term in one variable: its factors, its summands, its coefficients.

Each result equals the term wherever the term is defined.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from stepcheck.prove.calculus.arithmetic import (
    HALF,
    MINUS_ONE,
    add,
    divide,
    exp,
    multiply,
    negate,
    power,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.terms import (
    ONE,
    ZERO,
    Add,
    Call,
    Divide,
    E,
    Multiply,
    Negate,
    Number,
    Power,
    Symbol,
    Term,
    subterms,
)

_HIGHEST_EXPANDED_POWER = 12
_HIGHEST_DEGREE = 64


@dataclass(frozen=True)
class PowerProduct:
    """A constant times powers that depend on the variable. All exponentials share the base e."""

    constant: Term
    powers: dict[Term, Term]

    @property
    def kernel(self) -> Term:
        return multiply(*(power(base, exponent) for base, exponent in self.powers.items()))

    @property
    def term(self) -> Term:
        return multiply(self.constant, self.kernel)

    def without(self, *bases: Term) -> "PowerProduct":
        return PowerProduct(self.constant, {b: p for b, p in self.powers.items() if b not in bases})


def factorise(term: Term, variable: Symbol, facts: KnownFacts) -> PowerProduct:
    constants: list[Term] = []
    powers: dict[Term, Term] = {}

    def gather(node: Term, exponent: Term) -> None:
        integral = whole(exponent) is not None
        if not depends(node, variable) and not depends(exponent, variable):
            constants.append(power(node, exponent))
        elif isinstance(node, Call) and node.name in ("sqrt", "exp"):
            inner = node.arguments[0]
            gather(Power(inner, HALF) if node.name == "sqrt" else exp(inner), exponent)
        elif isinstance(node, Power) and (integral or _merges(node, facts)):
            gather(node.base, multiply(node.exponent, exponent))
        elif isinstance(node, Negate) and integral:
            gather(MINUS_ONE, exponent)
            gather(node.operand, exponent)
        elif isinstance(node, Multiply) and (integral or _splits(node.factors, facts)):
            for factor in node.factors:
                gather(factor, exponent)
        elif isinstance(node, Divide) and (integral or facts.positive(node.denominator)):
            gather(node.numerator, exponent)
            gather(node.denominator, negate(exponent))
        else:
            powers[node] = add(powers.get(node, ZERO), exponent)

    gather(term, ONE)
    return PowerProduct(multiply(*constants), {b: p for b, p in powers.items() if p != ZERO})


def summands(term: Term, variable: Symbol, facts: KnownFacts) -> list[PowerProduct]:
    """The term multiplied out, with like terms collected."""
    collected: dict[frozenset[tuple[Term, Term]], PowerProduct] = {}
    for part in _expanded(term, variable, facts):
        key = frozenset(part.powers.items())
        before = collected[key].constant if key in collected else ZERO
        collected[key] = PowerProduct(add(before, part.constant), part.powers)
    return [part for part in collected.values() if part.constant != ZERO]


def polynomial(term: Term, variable: Symbol, facts: KnownFacts) -> list[Term] | None:
    """The coefficients from the constant term up, the last not plainly zero."""
    found = _coefficients(term, variable)
    return None if found is None else trimmed([facts.simplify(part) for part in found])


def linear(term: Term, variable: Symbol, facts: KnownFacts) -> tuple[Term, Term] | None:
    """Slope and intercept."""
    found = polynomial(term, variable, facts)
    if found is None or len(found) > 2:
        return None
    intercept, slope, *_ = *found, ZERO, ZERO
    return slope, intercept


def from_coefficients(coefficients: list[Term], variable: Term) -> Term:
    return add(*(multiply(part, power(variable, k)) for k, part in enumerate(coefficients)))


def trimmed(coefficients: list[Term]) -> list[Term]:
    while coefficients and coefficients[-1] == ZERO:
        coefficients = coefficients[:-1]
    return coefficients


def convolve(first: list[Term], second: list[Term]) -> list[Term]:
    rows: list[list[Term]] = [[] for _ in range(len(first) + len(second) - 1)]
    for i, one in enumerate(first):
        for j, other in enumerate(second):
            rows[i + j].append(multiply(one, other))
    return [add(*row) for row in rows]


def common_measure(parts: list[Term], facts: KnownFacts) -> Term:
    """The largest term of which each is a whole multiple."""
    ratios = [facts.simplify(divide(part, parts[0])) for part in parts]
    values = [ratio.value for ratio in ratios if isinstance(ratio, Number)]
    if len(values) < len(parts):
        raise Unproved
    unit = Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))
    return multiply(unit, parts[0])


def calls(term: Term, variable: Symbol, *names: str) -> list[Call]:
    """The distinct calls of these functions that depend on the variable, outermost first."""
    found = (n for n in subterms(term) if isinstance(n, Call) and n.name in names)
    return [node for node in dict.fromkeys(found) if depends(node, variable)]


def _merges(inner: Power, facts: KnownFacts) -> bool:
    """Whether (b^p)^q is b^(pq) for every q."""
    fractional = isinstance(inner.exponent, Number) and whole(inner.exponent) is None
    return fractional or inner.base == E or facts.nonnegative(inner.base)


def _splits(factors: tuple[Term, ...], facts: KnownFacts) -> bool:
    """With one factor at most in doubt, each has a power wherever the product has."""
    return sum(not facts.positive(factor) for factor in factors) <= 1


def _expanded(term: Term, variable: Symbol, facts: KnownFacts) -> list[PowerProduct]:
    if isinstance(term, Add) and depends(term, variable):
        return [piece for part in term.terms for piece in _expanded(part, variable, facts)]
    whole_term = factorise(term, variable, facts)
    for base, exponent in whole_term.powers.items():
        count = whole(exponent)
        if isinstance(base, Add) and count and 0 < count <= _HIGHEST_EXPANDED_POWER:
            facts.work.spend(len(base.terms) + len(whole_term.powers))
            rest = summands(
                multiply(whole_term.without(base).term, power(base, count - 1)), variable, facts
            )
            return [
                piece
                for part in base.terms
                for other in rest
                for piece in _expanded(multiply(part, other.term), variable, facts)
            ]
    return [whole_term]


def _coefficients(term: Term, variable: Symbol) -> list[Term] | None:
    if not depends(term, variable):
        return [term]
    match term:
        case Symbol():
            return [ZERO, ONE]
        case Negate(operand):
            return _product_coefficients((MINUS_ONE, operand), variable)
        case Multiply(factors):
            return _product_coefficients(factors, variable)
        case Divide(top, bottom) if not depends(bottom, variable):
            return _product_coefficients((top, power(bottom, -1)), variable)
        case Power(base, exponent) if 0 <= (whole(exponent) or -1) <= _HIGHEST_DEGREE:
            return _product_coefficients((base,) * (whole(exponent) or 0), variable)
        case Add(parts):
            rows = [_coefficients(part, variable) for part in parts]
            found = [row for row in rows if row is not None]
            if len(found) == len(rows):
                degrees = range(max(map(len, found)))
                return [add(*(row[k] for row in found if k < len(row))) for k in degrees]
    return None


def _product_coefficients(factors: tuple[Term, ...], variable: Symbol) -> list[Term] | None:
    result = [ONE]
    for factor in factors:
        if (row := _coefficients(factor, variable)) is None:
            return None
        result = convolve(result, row)
        symbolic = sum(not isinstance(part, Number) for part in result)
        if len(result) > _HIGHEST_DEGREE + 1 or symbolic > _HIGHEST_EXPANDED_POWER:
            return None
    return result

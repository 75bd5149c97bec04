"""Rational functions of chosen terms, cancelled and factored by FLINT.

Any other part of a term is an indeterminate, so each result holds whatever those parts are.
"""

from collections.abc import Sequence
from typing import Any

from stepcheck.prove.algebra.polynomials import exact, fraction, polynomials_in
from stepcheck.prove.calculus.arithmetic import add, divide, multiply, power, subtract, whole
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.terms import (
    ONE,
    ZERO,
    Add,
    Divide,
    Multiply,
    Negate,
    Number,
    Power,
    Symbol,
    Term,
    children,
)

_HIGHEST_POWER = 40
_MOST_TERMS = 300
_MOST_UNKNOWNS = 24


class Quotient:
    """`top / bottom` in lowest terms. The leading terms are the first indeterminates."""

    def __init__(self, term: Term, *leading: Term) -> None:
        self.atoms = list(dict.fromkeys((*leading, *_atoms(term))))
        self._context = polynomials_in(len(self.atoms))
        self._generators = dict(zip(self.atoms, self._context.gens(), strict=True))
        self.top, self.bottom = self._read(term)

    @property
    def term(self) -> Term:
        return divide(self.express(self.top), self.express(self.bottom))

    @property
    def factored(self) -> Term:
        (above, tops), (below, bottoms) = self.top.factor(), self.bottom.factor()
        factors = [*tops, *((factor, -count) for factor, count in bottoms)]
        powers = (power(self.express(factor), int(count)) for factor, count in factors)
        return multiply(fraction(above / below), *powers)

    def rational_in(self, variable: Symbol, leading: int = 1) -> bool:
        """Whether the variable occurs in the leading terms alone."""
        degrees = list(zip(self.atoms, self.top.degrees(), self.bottom.degrees(), strict=True))
        return not any(max(used) > 0 and depends(a, variable) for a, *used in degrees[leading:])

    def express(self, polynomial: Any) -> Term:
        return add(*(self._monomial(*part) for part in polynomial.terms()))

    def coefficients(self, polynomial: Any, at: int = 0) -> list[Term]:
        rows: list[list[Term]] = [[] for _ in range(polynomial.degrees()[at] + 1)]
        for degrees, number in polynomial.terms():
            rows[degrees[at]].append(self._monomial((*degrees[:at], 0, *degrees[at + 1 :]), number))
        return [add(*row) for row in rows]

    def factors(self, polynomial: Any) -> list[tuple[list[Term], int]]:
        """The irreducible factors in the first leading term, as coefficients, with their powers."""
        found = [(self.coefficients(part), int(count)) for part, count in polynomial.factor()[1]]
        return [(row, count) for row, count in found if len(row) > 1]

    def _monomial(self, degrees: Sequence[int], number: Any) -> Term:
        powers = (power(a, int(n)) for a, n in zip(self.atoms, degrees, strict=True) if n)
        return multiply(fraction(number), *powers)

    def _read(self, term: Term) -> tuple[Any, Any]:
        one = self._context.constant(1)
        if isinstance(term, Number):
            return one * exact(term.value), one
        if not _is_arithmetic(term):
            return self._generators[term], one
        (top, bottom), *others = map(self._read, children(term))
        if isinstance(term, Negate):
            return -top, bottom
        if isinstance(term, Power):
            count = whole(term.exponent) or 0
            if (len(top) + len(bottom) - 1) ** min(abs(count), len(self.atoms)) > _MOST_TERMS * 10:
                raise Unproved
            top, bottom = (
                (top**count, bottom**count) if count >= 0 else (bottom**-count, top**-count)
            )
        elif isinstance(term, Divide):
            top, bottom = top * others[0][1], bottom * others[0][0]
        else:
            for above, below in others:
                top = top * below + above * bottom if isinstance(term, Add) else top * above
                bottom = bottom * below
                if len(top) + len(bottom) > _MOST_TERMS * 10:
                    raise Unproved
        if bottom.is_zero() or len(top) + len(bottom) > _MOST_TERMS:
            raise Unproved
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return top / common, bottom / common


def exact_root(term: Term) -> Term | None:
    """Either square root of a rational function that is a square."""
    root = Symbol("#root")
    quotient = Quotient(subtract(power(root, 2), term), root)
    rows = [row for row, _ in quotient.factors(quotient.top) if len(row) == 2]
    return divide(*rows[0]) if rows else None


def solve_linear(columns: list[list[Term]], target: list[Term], facts: KnownFacts) -> list[Term]:
    """Weights that combine the columns into the target, for parameters in general position."""
    if len(columns) > _MOST_UNKNOWNS:
        raise Unproved
    height = max(map(len, (*columns, target)))
    rows = [
        [facts.simplify(column[k]) if k < len(column) else ZERO for column in (*columns, target)]
        for k in range(height)
    ]
    solved: dict[int, list[Term]] = {}
    for at in range(len(columns)):
        usable = [row for row in rows if row[at] != ZERO]
        if not usable:
            continue
        chosen = min(usable, key=lambda row: not isinstance(row[at], Number))
        rows.remove(chosen)
        scale = divide(ONE, chosen[at])
        pivot = [facts.simplify(multiply(entry, scale)) for entry in chosen]
        for row in (*rows, *solved.values()):
            if (weight := row[at]) != ZERO:
                row[:] = (
                    a if b == ZERO else facts.simplify(subtract(a, multiply(weight, b)))
                    for a, b in zip(row, pivot, strict=True)
                )
        solved[at] = pivot
    if any(row[-1] != ZERO for row in rows):
        raise Unproved
    return [solved[at][-1] if at in solved else ZERO for at in range(len(columns))]


def _is_arithmetic(term: Term) -> bool:
    if isinstance(term, Power):
        count = whole(term.exponent)
        return count is not None and abs(count) <= _HIGHEST_POWER
    return isinstance(term, Add | Negate | Multiply | Divide)


def _atoms(term: Term) -> list[Term]:
    if _is_arithmetic(term):
        return [atom for child in children(term) for atom in _atoms(child)]
    return [] if isinstance(term, Number) else [term]

"""Signs in one variable: real root isolation for polynomials, and subdivision for the rest."""

from itertools import pairwise

from flint import arb, ctx, fmpq, fmpq_poly

from stepcheck.prove.algebra.constants import Balls, ancestry
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import Polynomial, coefficients, degree_in, exact, support
from stepcheck.prove.algebra.ranges import is_finite
from stepcheck.prove.algebra.signsets import ANY, NEGATIVE, POSITIVE, ZERO, sign_of
from stepcheck.prove.enclosures import BITS, sign_on_box

_HIGHEST_DEGREE = 40
_MOST_BOXES = 300


def by_real_roots(facts: Facts, polynomial: Polynomial) -> int:
    """Test each root of the polynomial and of the facts in its variable, and each gap between."""
    indices = support(polynomial)
    if len(indices) != 1:
        return ANY
    index = indices[0]
    conditions = [
        (_dense(fact.polynomial, index), fact.signs)
        for fact in facts.known()
        if fact.uses == 1 << index and degree_in(fact.polynomial, index) <= _HIGHEST_DEGREE
    ]
    if degree_in(polynomial, index) > _HIGHEST_DEGREE:
        return ANY
    generator = facts.ring.generators[index]
    conditions.append((fmpq_poly([0, 1]), facts.of_factor(generator.value.top)))
    for end, side in zip(facts.ranges.of_generator(generator), (NEGATIVE, POSITIVE), strict=True):
        if is_finite(end):
            conditions.append((fmpq_poly([-exact(end), 1]), ANY & ~side))
    target = _dense(polynomial, index)
    integer = bool(facts.integers.generators >> index & 1)
    facts.ring.budget.spend(10 + sum(one.degree() ** 2 for one, _ in [*conditions, (target, 0)]))
    with ctx.workprec(128):
        return _over_cells(target, conditions, integer)


def _dense(polynomial: Polynomial, index: int) -> fmpq_poly:
    return fmpq_poly([part.leading_coefficient() for part in coefficients(polynomial, index)])


def _real_roots(polynomial: Polynomial) -> list[tuple[fmpq, fmpq]]:
    """Enclosures. FLINT gives a real root an imaginary part that is exactly zero."""
    balls = [root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    return [(ball.lower().fmpq(), ball.upper().fmpq()) for ball in balls]


def _over_cells(target: fmpq_poly, conditions: list[tuple[fmpq_poly, int]], integer: bool) -> int:
    factors: list[fmpq_poly] = []
    for polynomial in (target, *(one for one, _ in conditions)):
        factors += [one for one, _ in polynomial.factor()[1] if one not in factors]
    roots = sorted((*ends, at) for at, factor in enumerate(factors) for ends in _real_roots(factor))
    if any(first[1] >= second[0] for first, second in pairwise(roots)):
        return ANY
    points = [roots[0][0] - 1, roots[-1][1] + 1]
    points += [(first[1] + second[0]) / 2 for first, second in pairwise(roots)]
    if integer:
        if any(high - low > 1 for low, high, _ in roots):
            return ANY
        points = [fmpq(low.floor() + step) for low, _, _ in roots for step in range(-1, 3)]
    result = 0
    for point in points:
        if all(sign_of(one(point)) & signs for one, signs in conditions):
            result |= sign_of(target(point))
    for low, _, at in () if integer else roots:
        # No other root lies in this one's enclosure, so a sign there is that at the lower end.
        def sign_at_root(polynomial: fmpq_poly, low: fmpq = low, at: int = at) -> int:
            return ZERO if (polynomial % factors[at]).is_zero() else sign_of(polynomial(low))

        if all(sign_at_root(one) & signs for one, signs in conditions):
            result |= sign_at_root(target)
    return result


def by_subdivision(facts: Facts, polynomial: Polynomial) -> int:
    """Enclose the value on ever smaller boxes, when its few symbols are all bounded."""
    ring = facts.ring
    atoms = [one for one in ancestry(ring, ring.ancestors(polynomial)) if one.kind == "atom"]
    ends = [facts.ranges.of_generator(atom) for atom in atoms]
    if not 0 < len(atoms) <= 2 or not all(is_finite(end) for pair in ends for end in pair):
        return ANY

    def ball_on(sides: list[arb]) -> arb:
        return Balls(ring, {atom.index: x for atom, x in zip(atoms, sides, strict=True)}).of(
            polynomial
        )

    with ctx.workprec(BITS):
        box = [(arb(exact(low)), arb(exact(high))) for low, high in ends]
        sign = sign_on_box(ball_on, box, _MOST_BOXES)
    return ANY if sign is None else sign_of(sign)

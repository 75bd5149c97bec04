"""Classical sums and products, as families with parameters.

Each rule reads its parameters off the body, and the caller's facts confirm that it fits.
"""

from math import comb, factorial

from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    multiply,
    power,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.constants import bernoulli
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.waves import is_wave
from stepcheck.prove.calculus.quotients import Quotient, exact_root
from stepcheck.prove.calculus.shapes import PowerProduct, calls, linear
from stepcheck.prove.calculus.sums.convergence import without_powers
from stepcheck.prove.calculus.sums.telescoping import at_indices
from stepcheck.terms import ONE, PI, ZERO, Call, Product, Symbol, Term, call, compare, replaced

_GAUSS = "Gauss's multiplication formula"
_UNITY = "roots of unity"


def classical_product(node: Product, facts: KnownFacts) -> tuple[Term, str]:
    """Products over the multiples of 1/n: Gauss's for Gamma, and those from roots of unity."""
    k, inside = node.variable, at_indices(node, facts)
    found = calls(node.body, k, "gamma", "sin", "cos")
    line = linear(found[0].arguments[0], k, facts) if len(found) == 1 else None
    if line is None:
        raise Unproved
    (slope, offset), count = line, facts.simplify(add(subtract(node.upper, node.lower), 1))
    start, name = add(offset, multiply(slope, node.lower)), found[0].name
    facts.require(compare(count, ">=", 0))
    weights = linear(replaced(node.body, found[0], mark := facts.work.fresh()), mark, inside)
    if weights is None or depends(add(*weights), k):
        raise Unproved
    (b, a), n = weights, add(count, 1)
    if name != "cos" and a == ZERO and facts.equal(slope * count, ONE if name == "gamma" else PI):
        facts.require(compare(count, ">", 0))
        if name == "sin":
            return power(b, count) * power(2, 1 - count) * call("sin", count * start), _UNITY
        value = power(2 * PI, (count - 1) / 2) * power(count, HALF - count * start)
        return power(b, count) * value * call("gamma", count * start), _GAUSS
    if not facts.equal(start, slope):
        raise Unproved
    if name == "gamma" and a == ZERO and facts.equal(slope * n, ONE):
        return power(b, count) * power(2 * PI, count / 2) / sqrt(n), _GAUSS
    if name == "sin" and a == ZERO and facts.equal(slope * n, PI):
        return n * power(b / 2, count), _UNITY
    if name == "cos" and facts.equal(slope * n, PI):
        # The factor is (x - y w)(x - y/w) for a root of unity w, if a = x^2 + y^2 and b = -2xy.
        plus, minus = (exact_root(add(a, multiply(sign, b))) for sign in (-1, 1))
        if plus is None or minus is None:
            raise Unproved
        x, y = (facts.simplify((plus + sign * minus) / 2) for sign in (1, -1))
        return divide(
            subtract(power(x, 2 * n), power(y, 2 * n)), facts.simplify(x**2 - y**2)
        ), _UNITY
    raise Unproved


def trigonometric_series(part: PowerProduct, k: Symbol, facts: KnownFacts) -> Term:
    """The sum over k >= 0 of z^k wave(ak + b), or of (±1)^k wave(a(k+1)) / (k+1)^m."""
    waves = [base for base in part.powers if isinstance(base, Call) and is_wave(base)]
    line = linear(waves[0].arguments[0], k, facts) if len(waves) == 1 else None
    if line is None or part.powers[waves[0]] != ONE:
        raise Unproved
    (a, b), name = line, waves[0].name
    rest, z = without_powers(part.without(waves[0]).term, k, facts)
    if not depends(rest, k):
        facts.require(compare(z, ">", -1), compare(z, "<", 1))
        top = call(name, b) - z * call(name, b - a)
        return rest * top / (1 - 2 * z * call("cos", a) + z**2)
    quotient = Quotient(rest, k)
    order, z = int(quotient.bottom.degrees()[0]), facts.simplify(z)
    scale = Quotient(multiply(rest, power(add(k, 1), order)), k).term
    if depends(scale, k) or whole(z) not in (1, -1) or not order or not facts.equal(a, b):
        raise Unproved
    if (order % 2 == 1) != (name == "sin"):
        raise Unproved
    # Fourier's series of the Bernoulli polynomials. A change of sign at each term is half a turn.
    turn = facts.simplify(a / (2 * PI) + (ZERO if z == ONE else HALF))
    facts.require(*(compare(end, ">" if order == 1 else ">=", 0) for end in (turn, 1 - turn)))
    powers = (
        multiply(comb(order, j), bernoulli(j), power(turn, order - j)) for j in range(order + 1)
    )
    size = multiply((-1) ** (order // 2 + 1), power(multiply(2, PI), order), add(*powers))
    return multiply(z, scale, divide(size, 2 * factorial(order)))

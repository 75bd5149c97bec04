"""Derivatives of symbolic order."""

from stepcheck.prove.calculus.arithmetic import add, divide, ln, multiply, power, subtract
from stepcheck.prove.calculus.domains import defined, smooth
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.waves import is_wave, linearised
from stepcheck.prove.calculus.shapes import PowerProduct, linear
from stepcheck.terms import ONE, PI, ZERO, Call, Derivative, Symbol, Term, call, compare


def higher_derivative(node: Derivative, facts: KnownFacts) -> Term:
    """For sums of powers, exponentials, logarithms, sines and cosines of linear functions.

    The facts hold on an open set of values of the variable.
    """
    x, order, body = node.variable, node.order, elementary(node.body, node.variable)
    if depends(order, x) or not facts.integer(order) or not smooth(body, x, facts):
        raise Unproved
    facts.require(compare(order, ">=", 0))
    value = add(*(_of_summand(part, x, order, facts) for part in linearised(body, x, facts)))
    if not defined(value, facts):
        raise Unproved
    return value


def _of_summand(part: PowerProduct, x: Symbol, order: Term, facts: KnownFacts) -> Term:
    if not part.powers:
        return multiply(part.constant, power(ZERO, order))
    (base, exponent), *others = part.powers.items()
    if others or (depends(base, x) and depends(exponent, x)):
        raise Unproved
    if not depends(base, x):
        inner, outer = multiply(exponent, ln(base)), part.kernel
    elif isinstance(base, Call) and exponent == ONE and is_wave(base):
        inner = base.arguments[0]
        outer = call(base.name, inner + order * PI / 2)
    elif isinstance(base, Call) and exponent == ONE and base.name == "ln":
        facts.require(compare(order, ">=", 1))
        inner = base.arguments[0]
        outer = divide(power(-1, order - 1) * call("factorial", order - 1), power(inner, order))
    else:
        falling = call("binomial", exponent, order) * call("factorial", order)
        inner, outer = base, falling * power(base, subtract(exponent, order))
    if (line := linear(inner, x, facts)) is None:
        raise Unproved
    return multiply(part.constant, power(line[0], order), outer)

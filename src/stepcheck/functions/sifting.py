"""The sifting property of the Dirac delta under an integral, and of Kronecker's under a sum.

The integral of g(x) delta(ax + b) is g(-b/a) / |a| if -b/a lies inside the range, and zero if it
lies outside. At an end authors take all, half or none of that, so the result is undefined there.
"""

from dataclasses import replace

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Call,
    Integral,
    Sum,
    Symbol,
    Term,
    all_of,
    call,
    compare,
    free_symbols,
    mentions_infinity,
    product,
    substitute,
    subterms,
    total,
)


def sifted(node: Term) -> Term:
    """The node without its delta, or the node itself where the rule does not apply."""
    if not isinstance(node, Integral | Sum) or node.lower is None or node.upper is None:
        return node
    name = "dirac_delta" if isinstance(node, Integral) else "kronecker_delta"
    x = node.variable
    deltas = [
        p
        for p in subterms(node.body)
        if isinstance(p, Call) and p.name == name and x in free_symbols(p)
    ]
    if not deltas or (parts := _linear(node.body, deltas[0])) is None:
        return node
    weight, rest = parts
    first, *second = deltas[0].arguments
    if (line := _linear(first - second[0] if second else first, x)) is None:
        return node
    slope, place = line[0], -line[1] / line[0]
    value: Term | None
    if isinstance(node, Sum):
        value = _member(substitute(weight, {x: place}), place, node.lower, node.upper)
    elif any(_may_jump(part, x) for part in subterms(weight)):
        return node
    else:
        value = _mass(
            substitute(weight, {x: place}) / call("abs", slope), place, node.lower, node.upper
        )
    if value is None or (isinstance(node, Sum) and terms.rational_value(slope) not in (1, -1)):
        return node
    return value if rest == ZERO else value + sifted(replace(node, body=rest, span=None))


def _member(value: Term, place: Term, lower: Term, upper: Term) -> Term:
    inside = [
        compare(a, "<=", b)
        for a, b in ((lower, place), (place, upper))
        if not mentions_infinity(a + b)
    ]
    return terms.Cases((value,), (all_of(inside),), ZERO) if inside else value


def _mass(value: Term, place: Term, lower: Term, upper: Term) -> Term | None:
    """The difference of a step at the two ends, which allows for their being in either order."""
    above, below = _step(upper, place), _step(lower, place)
    if above is None or below is None:
        return None
    if (above, below) == (ONE, ZERO):
        return value
    # Outside the range the weight need have no value.
    return terms.Cases((ZERO,), (compare(above, "=", below),), (above - below) * value)


def _step(end: Term, place: Term) -> Term | None:
    if not mentions_infinity(end):
        return call("heaviside", end - place)
    return {INFINITY: ONE, terms.Add((INFINITY,)): ONE, -INFINITY: ZERO}.get(end)


def _may_jump(part: Term, x: Symbol) -> bool:
    rough = (
        FUNCTIONS[part.name].may_jump
        if isinstance(part, Call)
        else isinstance(part, terms.Cases | terms.Binder | terms.Derivative)
    )
    return rough and x in free_symbols(part)


def _linear(term: Term, part: Term) -> tuple[Term, Term] | None:
    """a and b, if the term is a * part + b by its form."""
    holders = [at for at, child in enumerate(terms.children(term)) if part in subterms(child)]
    match term:
        case _ if term == part:
            return ONE, ZERO
        case _ if not holders:
            return ZERO, term
        case terms.Add(summands):
            lines = [line for each in summands if (line := _linear(each, part))]
            if len(lines) == len(summands):
                return total(line[0] for line in lines), total(line[1] for line in lines)
        case terms.Negate(operand):
            return _scaled(_linear(operand, part), [-ONE])
        case terms.Multiply(factors) if len(holders) == 1:
            at = holders[0]
            return _scaled(_linear(factors[at], part), [*factors[:at], *factors[at + 1 :]])
        case terms.Divide(top, bottom) if holders == [0]:
            return _scaled(_linear(top, part), [1 / bottom])
    return None


def _scaled(line: tuple[Term, Term] | None, factors: list[Term]) -> tuple[Term, Term] | None:
    return line and (product([*factors, line[0]]), product([*factors, line[1]]))

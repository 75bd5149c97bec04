"""What an author would not have written. Of two edits that work, the tidier result was meant."""

from collections.abc import Iterator
from math import gcd, isqrt

from stepcheck import terms
from stepcheck.repairs.sites import added, factors, multiplied, sides_of, size, unsigned
from stepcheck.terms import Add, Call, Divide, Multiply, Negate, Number, Power, Term, subterms

_TWO = terms.as_term(2)
_OPERATORS = terms.Binder | terms.Derivative
_REARRANGED = 0.8
_COPY = 2.6  # enough to take any fix out of the typical ones


def untidiness(tree: Term) -> float:
    """In the unit of a fix's cost."""
    blemishes = sum(blemish for node in subterms(tree) for blemish in _blemishes(node))
    # In a long line things do cancel; in a short one, that is all that the edit has achieved.
    blemishes += cancellations(tree) * (0.5 if size(tree) >= 14 else 2.1)
    return blemishes + sum(_sameness(*sides_of(link)) for link in terms.conjuncts(tree))


def cancellations(tree: Term) -> int:
    """How many terms or factors stand beside their own undoing, as in `a - a` or `a b / a`."""
    count = 0
    for node in subterms(tree):
        if isinstance(node, Add):
            count += sum(Negate(term) in node.terms for term in node.terms)
        elif isinstance(node, Multiply | Divide):
            above, below = _over_and_under(node)
            count += any(part in below and part != terms.ONE for part in above)
    return count


def embeds_a_side(old: Term, new: Term) -> bool:
    """Whether one side has been copied into another, where it explains nothing."""
    before, after = sides_of(old), sides_of(new)
    kept = [side for side in before if side in after and size(side) > 2]
    return any(
        side in subterms(now) and side != now and side not in subterms(was)
        for side in kept
        for was, now in zip(before, after, strict=False)
    )


def _sameness(*sides: Term) -> float:
    """An author may rearrange a long line, but does not write that a thing equals itself."""
    if len(sides) != 2 or _sorted(sides[0]) != _sorted(sides[1]):
        return 0.0
    return _REARRANGED if sides[0] != sides[1] and size(sides[0]) >= 7 else _COPY


def _sorted(term: Term) -> Term:
    """With terms and factors in one order, and without those that change nothing."""
    term = terms.map_children(term, _sorted)
    if isinstance(term, Add):
        return added(
            sorted((part for part in term.terms if unsigned(part) != terms.ZERO), key=repr)
        )
    if isinstance(term, Multiply):
        return multiplied(sorted((part for part in term.factors if part != terms.ONE), key=repr))
    return term


def _over_and_under(node: Term) -> tuple[list[Term], list[Term]]:
    above: list[Term] = []
    below: list[Term] = []
    if isinstance(node, Divide):
        (top, under_top), (bottom, under_bottom) = map(_over_and_under, terms.children(node))
        return top + under_bottom, bottom + under_top
    if isinstance(node, Power) and isinstance(node.base, terms.Symbol):
        return [node.base if isinstance(node.exponent, Number) else node], []
    if not isinstance(node, Multiply):
        return [node], []
    for more, under in map(_over_and_under, node.factors):
        above += more
        below += under
    return above, below


def _blemishes(node: Term) -> Iterator[float]:
    match node:
        case Add(parts):
            yield 0.15 * isinstance(parts[0], Negate)
            yield 0.8 * (terms.ZERO in map(unsigned, parts))
            yield 0.6 * _repeats([unsigned(part) for part in parts])
            yield 0.6 * (sum(terms.rational_value(part) is not None for part in parts) > 1)
        case Negate(operand):
            yield 0.8 * isinstance(operand, Negate)
        case Multiply(parts):
            yield 0.6 * (terms.ONE in parts)
            yield 0.6 * _repeats([p.base if isinstance(p, Power) else p for p in parts])
            yield 0.6 * _repeats(list(parts))
            yield 0.3 * sum(isinstance(part, Negate) for part in parts)
            above, below = _over_and_under(node)
            yield 0.5 * _are_reducible(above, below)
            yield 0.2 * (isinstance(parts[0], Number) and isinstance(parts[1], Divide))
        case Divide(top, bottom):
            yield 0.5 * _are_reducible(*_over_and_under(node))
            operators = (isinstance(part, _OPERATORS) for part in (*factors(top), *factors(bottom)))
            yield 1.2 * any(operators)
            yield 0.4 * (bottom == terms.ONE) + 0.3 * isinstance(bottom, Negate)
            yield 0.3 * sum(isinstance(part, Divide) for part in (*factors(top), *factors(bottom)))
        case Power(base, exponent):
            yield 0.6 * (exponent == terms.ONE or base == terms.ONE)
            yield 0.5 * (isinstance(base, Number) and isinstance(exponent, Number))
            yield 0.8 * (isinstance(base, Call) and base.name == "sqrt")
            yield 0.6 * (isinstance(base, Call) and isinstance(exponent, Negate))
            yield 0.4 * isinstance(base, Power | _OPERATORS)
        case Call("sqrt", (Number(value),)):
            yield 0.8 * (isqrt(abs(value.numerator)) ** 2 == value)
        case Call("sqrt", (radicand,)):
            squares = (isinstance(p, Power) and p.exponent == _TWO for p in factors(radicand))
            yield 0.5 * (any(squares) or isinstance(radicand, Power))
        case Call(name, (argument,)):
            yield 0.3 * (isinstance(argument, Negate) and name != "exp")


def _repeats(parts: list[Term]) -> bool:
    return any(part in parts[:at] for at, part in enumerate(parts))


def _are_reducible(above: list[Term], below: list[Term]) -> bool:
    """Whether the numbers of a product could be merged or cancelled."""
    top, bottom = (
        [part.value.numerator for part in parts if isinstance(part, Number) and part != terms.ONE]
        for parts in (above, below)
    )
    return len(top) > 1 or len(bottom) > 1 or any(gcd(a, b) > 1 for a in top for b in bottom)

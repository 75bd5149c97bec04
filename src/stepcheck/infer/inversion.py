"""Solve one equation for one letter, losing no root and gaining none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.region import Conditions
from stepcheck.meaning.atoms import contains, linear_in, write_out
from stepcheck.prove.algebra import normalise
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    E,
    Symbol,
    Term,
    call,
    children,
    compare,
    rational_value,
    substitute,
    subterms,
    total,
)

_INVERSES = {"exp": "ln", "ln": "exp", "sinh": "asinh", "asinh": "sinh", "tanh": "atanh"}
_INVERSES |= {"atanh": "tanh", "atan": "tan", "asin": "sin", "acos": "cos"}
_WAVES = ("sin", "cos", "tan")
_RANGES = {"atan": (-PI / 2, "<", PI / 2), "asin": (-PI / 2, "<=", PI / 2), "acos": (0, "<=", PI)}


@dataclass(frozen=True)
class Roots:
    """Where the `provisos` hold, the equation says that the `needs` hold, and that the letter has
    one of the `values`, which is defined.
    """

    values: tuple[Term, ...]
    provisos: tuple[Term, ...] = ()
    needs: tuple[Term, ...] = ()
    linear: bool = True


def roots(zero: Term, letter: Symbol) -> Roots | None:
    """Undo, from the outside in, each operation that stands around the letter."""
    node, found = zero, Roots((ZERO,))
    while node != letter:
        steps = [_undone(node, value, letter) for value in found.values]
        if len(steps) > 4 or not (done := [step for step in steps if step]):
            return None
        needs = tuple(need for _, step in done for need in step.needs)
        if done[1:] and needs:
            return None  # each root would have needs of its own
        node = done[0][0]
        found = Roots(
            tuple(value for _, step in done for value in step.values),
            (*found.provisos, *(proviso for _, step in done for proviso in step.provisos)),
            (*found.needs, *needs),
            found.linear and done[0][1].linear,
        )
    return found


def quadratic_roots(zero: Term, letter: Symbol) -> Roots | None:
    """The equation may also be quadratic in the letter's exponential or logarithm."""
    if degree(zero, letter) is None:
        inside = {
            n.name for n in subterms(zero) if isinstance(n, terms.Call) and contains(n, letter)
        }
        if inside not in ({"exp"}, {"ln"}):
            return None
        back = _INVERSES[inside.pop()]
        positive = [compare(letter, ">", 0)] if back == "ln" else []
        changed = normalise(substitute(zero, {letter: call(back, letter)}), positive)
        found = quadratic_roots(changed, letter) if degree(changed, letter) == 2 else None
        return found and replace(found, values=tuple(call(back, each) for each in found.values))
    if degree(zero, letter) != 2:
        return None
    c, b, twice_a = quadratic_parts(zero, letter)
    root = call("sqrt", b**2 - 2 * twice_a * c)
    values = ((root - b) / twice_a, (-root - b) / twice_a)
    return Roots(values, (compare(twice_a, "!=", 0),), linear=False)


def periodic_roots(zero: Term, letter: Symbol, turns: Symbol) -> Roots | None:
    """Undo the one sine, cosine or tangent that holds the letter, up to a whole number of turns."""
    waves = {
        node
        for node in subterms(zero)
        if isinstance(node, terms.Call) and node.name in _WAVES and contains(node, letter)
    }
    if len(waves) != 1:
        tangent = _as_tangent(zero, waves)
        return periodic_roots(tangent, letter, turns) if tangent else None
    (wave,), height = waves, Symbol("#height")
    outer, inner = write_out(zero, {wave: height}), linear_in(wave.arguments[0], letter)
    found = None if contains(outer, letter) else roots(outer, height)
    if not found or not inner or any(contains(x, letter) for x in inner):
        return None
    angles: list[Term] = [call(f"a{wave.name}", normalise(value)) for value in found.values]
    if wave.name != "tan":
        angles += [PI - angle if wave.name == "sin" else -angle for angle in angles]
    period = PI if wave.name == "tan" else 2 * PI
    return Roots(
        tuple((each + period * turns - inner[1]) / inner[0] for each in angles),
        (*found.provisos, compare(inner[0], "!=", 0)),
        (*found.needs, terms.Member(turns, "integers")),
        linear=False,
    )


def _as_tangent(zero: Term, waves: set[terms.Call]) -> Term | None:
    """The normal form has `a sin u + b cos u` where the premise had a tangent."""
    if {wave.name for wave in waves} != {"sin", "cos"} or len({w.arguments for w in waves}) != 1:
        return None
    cosine, sine = sorted(waves, key=lambda wave: wave.name)
    above = linear_in(zero, sine)
    below = linear_in(above[1], cosine) if above and not contains(above[0], cosine) else None
    if not above or not below or contains(below[0], cosine) or normalise(below[1]) != ZERO:
        return None
    return above[0] * call("tan", *sine.arguments) + below[0]


def quadratic_parts(term: Term, letter: Symbol) -> list[Term]:
    """The value and the first two derivatives at 0."""
    slope = differentiate(term, letter)
    return [
        substitute(each, {letter: ZERO}) for each in (term, slope, differentiate(slope, letter))
    ]


def degree(term: Term, letter: Term) -> int | None:
    """An upper bound, if the term is written as a polynomial in the letter."""
    if not contains(term, letter):
        return 0
    if term == letter:
        return 1
    parts = [degree(part, letter) for part in children(term)]
    degrees = [each for each in parts if each is not None]
    if len(degrees) < len(parts):
        return None
    match term:
        case terms.Add() | terms.Negate():
            return max(degrees)
        case terms.Multiply():
            return sum(degrees)
        case terms.Divide() if not degrees[1]:
            return degrees[0]
        case terms.Power(_, terms.Number(count)) if count.denominator == 1 and count > 0:
            return degrees[0] * int(count)
    return None


def unwrapped(zero: Term, known: Conditions) -> Iterator[tuple[Term, tuple[Term, ...]]]:
    """Equivalent equations with a root, a logarithm or a power undone, each with its needs."""
    parts = zero.terms if isinstance(zero, terms.Add) else ()
    if len(parts) == 2 and any(map(_is_transcendental, subterms(zero))):
        for one, other in (parts, parts[::-1]):
            other = other.operand if isinstance(other, terms.Negate) else -other
            if known.show(compare(one, ">", 0)) and known.show(compare(other, ">", 0)):
                yield _logarithm(one, known) - _logarithm(other, known), ()
    for node in dict.fromkeys(subterms(zero)):
        match node:
            case terms.Call("sqrt" | "abs" | "ln" as name, (inner,)) if terms.free_symbols(inner):
                pair = linear_in(zero, node)
                if pair is None or not known.show(compare(pair[0], "!=", 0)):
                    continue
                value = -pair[1] / pair[0]
                if name != "ln":
                    square = inner if name == "sqrt" else inner**2
                    yield square - value**2, (compare(value, ">=", 0),)
                elif any(isinstance(n, terms.Call) and n.name == "ln" for n in subterms(value)):
                    yield inner - call("exp", value), ()


def _is_transcendental(node: Term) -> bool:
    if isinstance(node, terms.Power):
        return rational_value(node.exponent) is None
    return isinstance(node, terms.Call) and node.name == "exp"


def _logarithm(positive: Term, known: Conditions) -> Term:
    match positive:
        case terms.Call("exp", (inner,)):
            return inner
        case terms.Multiply(parts) if all(known.show(compare(p, ">", 0)) for p in parts):
            return total(_logarithm(part, known) for part in parts)
        case terms.Power(base, exponent) if known.show(compare(base, ">", 0)):
            return exponent * _logarithm(base, known)
    return call("ln", positive)


def _undone(node: Term, value: Term, letter: Symbol) -> tuple[Term, Roots] | None:
    """A smaller part that holds every use of the letter, and its values if `node = value`."""
    for part in (letter, _kernel(node, letter)):
        pair = linear_in(node, part) if part != node else None
        if pair and not contains(pair[0], letter) and not contains(pair[1], letter):
            slope, rest = pair
            top = total((value, _negated(rest)))
            sign = rational_value(slope)
            solved = top if sign == 1 else _negated(top) if sign == -1 else top / slope
            return part, Roots((solved,), (compare(slope, "!=", 0),))
    holders = [part for part in children(node) if contains(part, letter)]
    found = _inverted(node, value, holders[0]) if len(holders) == 1 else None
    return (holders[0], replace(found, linear=False)) if found else None


def _negated(term: Term) -> Term:
    return term.operand if isinstance(term, terms.Negate) else term if term == ZERO else -term


def _kernel(node: Term, letter: Symbol) -> Term:
    """The first part around the letter that is no sum or multiple."""
    while isinstance(node, terms.Add | terms.Negate | terms.Multiply) or (
        isinstance(node, terms.Divide) and not contains(node.denominator, letter)
    ):
        node = next(part for part in children(node) if contains(part, letter))
    return node


def _inverted(node: Term, value: Term, inner: Term) -> Roots | None:
    not_negative = (compare(value, ">=", 0),)
    match node:
        case terms.Divide(top, bottom) if bottom is inner:
            return Roots((top / value,), (compare(top, "!=", 0),))
        case terms.Power(base, _) if base is not inner:
            if base == E:
                return Roots((call("ln", value),))
            provisos = compare(base, ">", 0), compare(base, "!=", 1)
            return Roots((call("ln", value) / call("ln", base),), provisos)
        case terms.Power(_, exponent):
            return _root(inner, exponent, value)
        case terms.Call("sqrt"):
            return Roots((value**2,), needs=not_negative)
        case terms.Call("abs"):
            return Roots((value, -value), needs=not_negative)
        case terms.Call("log", (_, base)) if base is not inner:
            return Roots((base**value,))
        case terms.Call(name) if name in _RANGES:
            low, sign, high = _RANGES[name]
            within = compare(low, sign, value), compare(value, sign, high)  # type: ignore[arg-type]
            return Roots((call(_INVERSES[name], value),), needs=within)
        case terms.Call(name) if name in _INVERSES:
            return Roots((call(_INVERSES[name], value),))
    return None


def _root(base: Term, exponent: Term, value: Term) -> Roots | None:
    count = rational_value(exponent)
    if count is None:
        provisos = compare(base, ">", 0), compare(exponent, "!=", 0)
        return Roots((value ** (ONE / exponent),), provisos, (compare(value, ">", 0),))
    if count == 0:
        return None
    if count.denominator != 1:
        return Roots((value ** Fraction(1 / count),), needs=(compare(value, ">=", 0),))
    power, size = value if count > 0 else 1 / value, abs(int(count))
    root = power if size == 1 else call("sqrt", power) if size == 2 else call("root", power, size)
    return Roots((root,) if size % 2 else (root, -root))

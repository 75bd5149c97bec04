"""Concrete smooth functions that stand in for unknown ones."""

import itertools
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import TypeAlias

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.evaluate.balls.values import Unknown
from stepcheck.terms import (
    PI,
    ZERO,
    E,
    Symbol,
    Term,
    as_term,
    call,
    product,
    rewrite,
    substitute,
    total,
)

Signature: TypeAlias = tuple[str, int]  # a name and a number of arguments

# Each shape takes three increasing linear forms of the arguments and a positive number. The first
# three grow no faster than a polynomial, so they can be integrated against any lognormal density.
_SHAPES: Sequence[Callable[[Term, Term, Term, Term], Term]] = (
    lambda u, v, w, c: c + (1 + u**2) ** -1 + (2 + v + v**2) ** -1 + (3 + w**2) ** -1,
    lambda u, v, w, c: u**3 - c * v**2 + w - 2,
    lambda u, v, w, c: u * E ** -(v**2) - c * E ** -(w**2),
    lambda u, v, w, c: c * E**u + E**v + E**w,
    lambda u, v, w, c: call("sin", 3 * u) - c * call("cos", v) + call("atan", w),
    lambda u, v, w, c: -c * E**u - E**v - E**w,
    lambda u, v, w, c: c * E**-u + E**-v + E**-w,
    lambda u, v, w, c: c - E**-u - E**-v - E**-w,
    lambda u, v, w, c: (1 + c * E**-u + E**-v + E**-w) ** -1,
)
SHAPE_COUNT = len(_SHAPES)
# The functions at which inequalities tend to be tight or to fail: flat, with zeros or level points
# at 0 and 1, steep, fast and narrow.
_EXTREMES: Sequence[Callable[[Term], Term]] = (
    lambda x: as_term(1),
    lambda x: x,
    lambda x: x**2,
    lambda x: x * (1 - x),
    lambda x: 2 * x - 1,
    lambda x: E**x,
    lambda x: E**-x,
    lambda x: E ** -(x**2),
    lambda x: call("sin", PI * x),
    lambda x: call("cos", PI * x),
    lambda x: call("cos", PI * x / 2),
    lambda x: call("sin", 32 * PI * x),
    lambda x: 2 + call("cos", 32 * PI * x),
    lambda x: x**40,
    lambda x: (1 - x) ** 40,
    lambda x: call("atan", 100 * x - 50),
    lambda x: E ** -(400 * x**2),
    lambda x: E ** -(100 * (2 * x - 1) ** 2),
    lambda x: 1 - E ** -(400 * x**2),
)
_SCALES: Sequence[int | Fraction] = (1, -1, 10**9, Fraction(1, 10**6))


@cache
def slots(arity: int) -> tuple[Symbol, ...]:
    """The arguments of an instance, under names that no formula can have."""
    return tuple(Symbol(f"#{place}") for place in range(arity))


class Instances:
    """A term in `slots` for each unknown function."""

    def __init__(self, bodies: Mapping[Signature, Term] | None = None) -> None:
        self.bodies = bodies or {}
        self._partials: dict[tuple[str, tuple[int, ...]], Term] = {}

    def partial(self, use: terms.Apply) -> Term:
        key = use.name, use.orders
        if key not in self._partials:
            if (use.name, len(use.arguments)) not in self.bodies:
                raise Unknown(f"the function {use.name} is unknown")
            body = self.bodies[use.name, len(use.arguments)]
            for slot, order in zip(slots(len(use.orders)), use.orders, strict=True):
                for _ in range(order):
                    body = differentiate(body, slot)
            self._partials[key] = body
        return self._partials[key]

    def put_into(self, term: Term) -> Term:
        """The very same object if it has no unknown function."""

        def concrete(node: Term) -> Term:
            if not isinstance(node, terms.Apply):
                return node
            places = dict(zip(slots(len(node.arguments)), node.arguments, strict=True))
            return substitute(self.partial(node), places)

        return rewrite(term, concrete) if self.bodies else term


@lru_cache(maxsize=256)
def generic_instances(signatures: tuple[Signature, ...], variant: int) -> Instances:
    """After one round in which all functions share a shape, shapes are mixed."""
    draw = random.Random(variant)

    def number(low: int, high: int) -> Term:
        return as_term(Fraction(draw.randint(low, high), 32))

    def form(arity: int) -> Term:
        return total((*(number(9, 31) * slot for slot in slots(arity)), number(-19, 19)))

    bodies = {}
    for signature in signatures:
        shape = _SHAPES[variant] if variant < SHAPE_COUNT else draw.choice(_SHAPES)
        arity = signature[1]
        bodies[signature] = shape(form(arity), form(arity), form(arity), number(17, 63))
    return Instances(bodies)


def extreme_instances(signatures: tuple[Signature, ...]) -> Iterator[Instances]:
    """Zero, then each extreme shape at each scale.

    Several functions take it together, so that they are proportional, and then one at a time.
    """
    yield Instances(dict.fromkeys(signatures, ZERO))
    for scale, shape in itertools.product(_SCALES, _EXTREMES):
        yield Instances({each: _shaped(each, shape, scale) for each in signatures})
    generic = generic_instances(signatures, 0).bodies
    for each in signatures[:3] if signatures[1:] else ():
        for scale, shape in itertools.product([*_SCALES[1:], 0], _EXTREMES[:2]):
            yield Instances({**generic, each: _shaped(each, shape, scale)})


def slow_instances(signatures: Sequence[Signature], weights: Sequence[Term]) -> Iterator[Instances]:
    """Smooth functions with tails like 1/w and 1/(xw), which leave a boundary term at infinity.

    Each weight w is a term in the first slot.
    """
    (x,) = slots(1)
    for weight in (x, *weights):
        for tail in (weight / (1 + weight**2), weight / (1 + (x * weight) ** 2) * x):
            shape = partial(lambda body, slot: substitute(body, {x: slot}), tail)
            yield Instances({each: _shaped(each, shape, 1) for each in signatures})


def _shaped(signature: Signature, shape: Callable[[Term], Term], scale: int | Fraction) -> Term:
    body = product(shape(slot) for slot in slots(signature[1]))
    return -body if scale == -1 else product((as_term(scale), body))


def simple_instances(signatures: Sequence[Signature]) -> Iterator[Instances]:
    """Functions with which a reader can check a counterexample by hand."""
    for start in range(5):
        yield Instances(
            {
                signature: _simple(slots(signature[1]), start + place)
                for place, signature in enumerate(signatures)
            }
        )


def _simple(arguments: Sequence[Term], rank: int) -> Term:
    if rank == 3:
        return E ** total(x if at == 0 else (at + 1) * x for at, x in enumerate(arguments))
    if rank == 4:
        return E ** -total(x**2 for x in arguments)
    degrees = range(rank + 1, rank + 1 + len(arguments))
    return product(x if n == 1 else x**n for x, n in zip(arguments, degrees, strict=True))

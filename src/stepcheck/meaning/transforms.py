"""The Laplace transform, as the integral that defines it."""

from typing import NamedTuple

from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Apply,
    Cases,
    E,
    Integral,
    Symbol,
    Term,
    compare,
    rewrite,
    subterms,
)

TRANSFORM = r"\mathcal{L}"
_STEPS = ("u", "H", r"\theta")


class Laplace(NamedTuple):
    time: Symbol
    frequency: Symbol


def with_transforms(term: Term, laplace: Laplace) -> Term:
    def transformed(node: Term) -> Term:
        if not isinstance(node, Apply) or node.name != TRANSFORM or len(node.arguments) != 1:
            return node
        body = rewrite(node.arguments[0], _stepped)
        if any(isinstance(part, Apply) for part in subterms(body)):
            raise Meaningless("the function that is transformed is not known")
        return Integral(
            E ** -(laplace.frequency * laplace.time) * body, laplace.time, ZERO, INFINITY
        )

    return rewrite(term, transformed)


def _stepped(node: Term) -> Term:
    if isinstance(node, Apply) and node.name in _STEPS and node.orders == (0,):
        return Cases((ONE,), (compare(node.arguments[0], ">=", 0),), ZERO)
    return node

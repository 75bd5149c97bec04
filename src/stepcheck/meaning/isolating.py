"""Solve an equation for a letter that occurs in it once, as a substitution is often stated."""

from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    Add,
    Call,
    Divide,
    E,
    Multiply,
    Negate,
    Power,
    Symbol,
    Term,
    call,
    children,
    product,
    subterms,
    total,
)

_INVERSES = {"ln": "exp", "exp": "ln"}


def isolate(symbol: Symbol, left: Term, right: Term, *, unique: bool = False) -> Term | None:
    """The value of the letter, if it can be had by undoing each step.

    It is on the principal branch, unless only a `unique` solution will do.
    """
    if sum(node == symbol for node in subterms(left + right)) != 1:
        return None
    side, value = (left, right) if symbol in subterms(left) else (right, left)
    while side != symbol:
        parts = children(side)
        at = next(at for at, part in enumerate(parts) if symbol in subterms(part))
        if unique and not _is_one_to_one(side, at):
            return None
        undone = _undo(side, at, [*parts[:at], *parts[at + 1 :]], value)
        if undone is None:
            return None
        side, value = parts[at], undone
    return value


def _is_one_to_one(node: Term, at: int) -> bool:
    if isinstance(node, Call):
        return node.name in (*_INVERSES, "sqrt")
    return not isinstance(node, Power) or at == 1


def _undo(node: Term, at: int, others: list[Term], value: Term) -> Term | None:
    match node:
        case Add():
            return value - total(others)
        case Negate():
            return -value
        case Multiply():
            return value / product(others)
        case Divide():
            return others[0] / value if at else value * others[0]
        case Power(base, exponent):
            if at == 0:
                return value ** (1 / exponent)
            return call("ln", value) if base == E else None
        case Call("sqrt"):
            return value**2
        case Call(name) if not others:
            inverse = _INVERSES.get(name) or FUNCTIONS[name].inverse
            return call(inverse, value) if inverse else None
    return None

"""Functions built to meet the equations that are assumed of them.

No generic function meets an equation by chance. Four forms of equation can be met by changing one:
a formula for a function, a symmetry, a period, and a value or slope at a number.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.instances import Instances, Signature, slots
from stepcheck.evaluate.balls.values import NoValue, as_number, precision
from stepcheck.terms import (
    PI,
    ZERO,
    Add,
    Apply,
    Negate,
    Relation,
    Symbol,
    Term,
    call,
    free_symbols,
    product,
    rational_value,
    substitute,
    subterms,
    total,
)

Change: TypeAlias = Callable[[Instances], Term]
_SHAPE, _VALUE, _FORMULA = range(3)  # the order in which changes are made


@dataclass(frozen=True)
class Fit:
    rank: tuple[int, int]
    signature: Signature
    change: Change


def fits(equations: Sequence[Relation]) -> list[Fit] | None:
    """A change for each equation, or None if one of them has no known form."""
    found: list[Fit] = []
    pinned: list[Apply] = []
    for equation in sorted(equations, key=_highest_order):
        sides = (equation.left, equation.right), (equation.right, equation.left)
        options = (_fit(use, other, pinned) for use, other in sides if isinstance(use, Apply))
        if (fit := next(filter(None, options), None)) is None:
            return None
        found.append(fit)
    return sorted(found, key=lambda fit: fit.rank)


def fitted(instances: Instances, changes: Sequence[Fit]) -> Instances:
    """A later change may undo an earlier one, so a counterexample is checked against them all."""
    for fit in changes:
        instances = Instances({**instances.bodies, fit.signature: fit.change(instances)})
    return instances


def _highest_order(term: Term) -> int:
    return max(sum(node.orders) for node in subterms(term) if isinstance(node, Apply))


def _fit(use: Apply, other: Term, pinned: list[Apply]) -> Fit | None:
    signature = use.name, len(use.arguments)
    own = [node for node in subterms(other) if isinstance(node, Apply) and node.name == use.name]
    if not free_symbols(use - other) and len(use.arguments) == 1 and not own:
        change = _through(use, other, [each for each in pinned if each.name == use.name])
        pinned.append(use)
        return Fit((_VALUE, len(pinned)), signature, change)
    if any(use.orders):
        return None
    if not own:
        named = _places(use)
        if not named or not free_symbols(other) <= named.keys():
            return None
        return Fit((_FORMULA, 0), signature, lambda old: substitute(old.put_into(other), named))
    is_odd = isinstance(other, Negate)
    if other not in (own[0], -own[0]) or any(own[0].orders):
        return None
    for plain, image in ((use, own[0]), (own[0], use)):
        if (places := _places(plain)) and free_symbols(image) <= places.keys():
            shape = _symmetric(substitute(plain, places), substitute(image, places), is_odd)
            return Fit((_SHAPE, 0), signature, shape)
    return None


def _places(use: Apply) -> dict[Symbol, Term]:
    """The slot of each argument, if they are distinct symbols, and otherwise nothing."""
    pairs = zip(use.arguments, slots(len(use.arguments)), strict=True)
    places: dict[Symbol, Term] = {name: slot for name, slot in pairs if isinstance(name, Symbol)}
    return places if len(places) == len(use.arguments) else {}


def _symmetric(plain: Term, image: Term, is_odd: bool) -> Change:
    """`g(x) ± g(s(x))` meets `f(s(x)) = ±f(x)` if `s` is its own inverse. A shift takes a wave."""
    (slot,) = slots(1)
    match image:
        case Apply(_, (Add((first, period)),)) if first == slot and not free_symbols(period):
            angle = (1 if is_odd else 2) * PI * slot / period
            wave = call("sin", angle) + call("cos", (3 if is_odd else 2) * angle + 1) / 2
            plain, image = (substitute(plain, {slot: at}) for at in (wave, -wave))
            if not is_odd:
                return lambda old: old.put_into(plain)
    return lambda old: old.put_into(plain - image if is_odd else plain + image)


def _through(use: Apply, value: Term, earlier: list[Apply]) -> Change:
    """Newton's form of Hermite interpolation: the added term vanishes at the earlier conditions."""
    (slot,), (place,), (order,) = slots(1), use.arguments, use.orders
    elsewhere = (each for each in earlier if rational_value(each.arguments[0] - place) != 0)
    roots = [(each.arguments[0], each.orders[0] + 1) for each in elsewhere] + [(place, order)]
    term = product(slot if at == ZERO else slot - at for at, count in roots for _ in range(count))
    unit = Instances({(use.name, 1): term}).put_into(use)

    def change(old: Instances) -> Term:
        weight = old.put_into(value - use) / unit
        with suppress(NoValue), precision(64):
            if type(exact := Evaluator({}).value(weight)) is fmpq:
                weight = as_number(exact)
        return total((old.bodies[use.name, 1], product((weight, term))))

    return change

"""Zeros that the normal form misses, because its generators are not independent."""

from stepcheck.prove.algebra.constants import vanishes_plainly
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.ring import Ring, Value

_FAMILIES = {
    "Gamma function identities": ("rgamma", "digamma", "zeta"),
    "trigonometric normal form": ("cos", "sin", "cyclotomic", "asin", "atan"),
    "exponential normal form": ("exp", "log", "normal_cdf", "erfi"),
    "radical normal form": ("root", "abs"),
}


def normal_form_name(ring: Ring) -> str:
    kinds = {generator.kind for generator in ring.generators}
    names = (name for name, family in _FAMILIES.items() if kinds.intersection(family))
    return next(names, "rational normal form")


def vanishes(inequalities: Inequalities, value: Value) -> str | None:
    return "exact algebraic numbers" if vanishes_plainly(value) else None

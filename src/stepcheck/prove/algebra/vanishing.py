"""Zeros that the normal form misses, because its generators are not independent."""

from collections.abc import Callable

from flint import fmpz_mpoly_ctx, fmpz_mpoly_vec

from stepcheck.prove.algebra.constants import ancestry, is_algebraic, vanishes_plainly
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.harmonics import vanishes_as_exponentials
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.monotone import binomials, norm
from stepcheck.prove.algebra.multiplication import relate_gammas
from stepcheck.prove.algebra.polynomials import Polynomial, collect, content
from stepcheck.prove.algebra.powers import exponential, logarithm
from stepcheck.prove.algebra.relations import is_inverse_of_angle, relate_angles, relate_logarithms
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import NONPOSITIVE, ZERO, is_one_sided, within
from stepcheck.prove.algebra.values import Generator, Value

_FAMILIES = {
    "Gamma function identities": ("rgamma", "digamma", "zeta"),
    "trigonometric normal form": ("cos", "sin", "cyclotomic", "asin", "atan"),
    "exponential normal form": ("exp", "log", "normal_cdf"),
    "radical normal form": ("root", "abs"),
}
_MOST_SQUARINGS = 3
_EXPANDED_DEGREE = 1500
_BASIS_LIMITS = (30, 200, 400)  # polynomials, terms in each, bits in a coefficient


def normal_form_name(ring: Ring) -> str:
    kinds = {generator.kind for generator in ring.generators}
    names = (name for name, family in _FAMILIES.items() if kinds.intersection(family))
    return next(names, "rational normal form")


def vanishes(inequalities: Inequalities, value: Value) -> str | None:
    ring = inequalities.ring
    if vanishes_plainly(value):
        return "exact algebraic numbers"
    if is_algebraic(ring, value.top) or inequalities.samples.seen(value.top):
        return None

    if _multiply_out(ring) and vanishes_plainly(value):
        return normal_form_name(ring)
    if vanishes_as_exponentials(ring, ring.current(value).top):
        return "complex exponentials"

    def by_radicals(value: Value) -> bool:
        return _by_squaring(inequalities, value, _MOST_SQUARINGS)

    if is_inverse_of_angle(inequalities, value, by_radicals):
        return "addition formulas and ranges of angles"
    revision = ring.revision
    relate_gammas(inequalities.facts, ancestry(ring, ring.ancestors(ring.current(value).top)))
    if ring.revision != revision and by_radicals(value):
        return "Gamma function identities"
    for name, relate in (
        ("laws of logarithms", relate_logarithms),
        ("addition formulas and ranges of angles", relate_angles),
    ):
        revision = ring.revision
        relate(inequalities, ring.ancestors(ring.current(value).top), by_radicals)
        if ring.revision != revision and vanishes_plainly(value):
            return name
    if ring.revision:
        _merge(inequalities, value, by_radicals)
    if vanishes_plainly(value):
        return normal_form_name(ring)
    if by_radicals(value):
        return "comparing squares and signs"
    _merge(inequalities, value, by_radicals)
    if vanishes_plainly(value):
        return "equal arguments"
    return (
        "the assumed equations"
        if _by_equations(inequalities.facts, ring.current(value).top)
        else None
    )


def _multiply_out(ring: Ring) -> bool:
    """Expand after all those high powers of binomials that are not out of reach."""
    powers = [
        one
        for one in ring.live("power")
        if len(one.inputs[0].top) == 2 and one.degree <= _EXPANDED_DEGREE
    ]
    for generator in powers:
        ring.budget.spend(generator.degree)
        ring.supersede(generator, ring.whole(generator.inputs[0].top ** generator.degree))
    return bool(powers)


def _by_squaring(inequalities: Inequalities, value: Value, squarings: int) -> bool:
    """A + B is zero if A and B have equal powers and opposite signs."""
    ring = inequalities.ring
    if vanishes_plainly(value):
        return True
    top = ring.current(value).top
    if not squarings or inequalities.samples.seen(top):
        return False
    radicals = 0
    for generator in ring.occurring(top):
        if generator.index in ring.rules:
            radicals |= generator.ancestors | ring.rules[generator.index][1].uses
    groups = collect(top, lambda index: bool(radicals >> index & 1)).values()
    return all(_group_vanishes(inequalities, group, squarings) for group in groups)


def _group_vanishes(inequalities: Inequalities, group: Polynomial, squarings: int) -> bool:
    ring, facts = inequalities.ring, inequalities.facts
    if vanishes_plainly(ring.whole(group)):
        return True
    factors = [one for one, _ in ring.factors(group)[1] if not inequalities.samples.seen(one)]
    for factor in factors:
        for first, second, degree in list(binomials(ring, factor))[:2]:
            if _by_squaring(inequalities, norm(first, second, degree), squarings - 1):
                if degree % 2 or within(
                    inequalities.signs(first * second, NONPOSITIVE), NONPOSITIVE
                ):
                    return True
                for part in (first, second):
                    if not is_one_sided(facts.signs(part)):
                        facts.questions.append((ring.occurring(factor)[-1], part))
    return False


def _merge(inequalities: Inequalities, value: Value, vanishes: Callable[[Value], bool]) -> None:
    """Identify generators whose inputs have turned out to be related since they were made."""
    ring, facts = inequalities.ring, inequalities.facts
    generators = ancestry(ring, ring.ancestors(ring.current(value).top))
    for at, generator in enumerate(generators):
        if generator.index in ring.rules or not generator.inputs:
            continue
        found = None
        if generator.kind in ("exp", "log"):
            again = exponential if generator.kind == "exp" else logarithm
            found = again(facts, generator.inputs[0])
        if found is None or ring.leads_to(found.uses, generator):
            twins = (one for one in generators[:at] if _are_twins(one, generator, vanishes))
            found = next((ring.current(one.value) for one in twins), None)
        if found and generator.index not in ring.rules and not ring.leads_to(found.uses, generator):
            ring.rewrite(generator, 1, found)


def _are_twins(first: Generator, second: Generator, vanishes: Callable[[Value], bool]) -> bool:
    if first.head != second.head:
        return False
    return all(
        vanishes(one - other) for one, other in zip(first.inputs, second.inputs, strict=True)
    )


def _by_equations(facts: Facts, polynomial: Polynomial) -> bool:
    """Membership of the ideal that the equations and the rules generate."""
    ring = facts.ring
    equations = [fact.polynomial for fact in facts.known() if fact.signs == ZERO]
    if not equations:
        return False
    for index, (degree, value) in ring.rules.items():
        if degree > 1:
            equations.append(ring.context.gen(index) ** degree * value.bottom - value.top)
    if any(one.total_degree() > 12 for one in (*equations, polynomial)):
        return False
    context = fmpz_mpoly_ctx.get(("g", ring.size), "degrevlex")

    def integral(one: Polynomial) -> Polynomial:
        return context.from_dict({key: number.p for key, number in (one / content(one)).terms()})

    ring.budget.spend(200)
    basis, _ = fmpz_mpoly_vec(list(map(integral, equations)), context).buchberger_naive(
        _BASIS_LIMITS
    )
    return bool(integral(polynomial).reduction_primitive_part(basis).is_zero())

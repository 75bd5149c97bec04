"""Expectations of integrals along a path: Fubini's theorem, and Itô's isometry."""

from dataclasses import replace
from typing import TYPE_CHECKING

from stepcheck import terms
from stepcheck.sorts.probability.expansion import (
    Monomial,
    NoExpansion,
    minus,
    ordered,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.gaussian import Gaussian
from stepcheck.sorts.probability.model import FUTURE, Variables
from stepcheck.sorts.probability.processes import ito_parts, without_noise
from stepcheck.terms import ONE, ZERO, Apply, Integral, Symbol, Term, as_term, substitute

if TYPE_CHECKING:
    from stepcheck.sorts.probability.moments import Moments


def mean(monomial: Monomial, given: Variables, moments: "Moments") -> Term | None:
    """None if no factor is a process with an equation, or an integral that is not normal."""
    model, factors = moments.model, ordered(monomial)
    variables = model.variables(written(monomial)) - given
    gaussian = Gaussian(model, moments.facts, variables, moments.now)
    rough = [(a, n) for a, n in factors if isinstance(a, Integral) and not gaussian.is_atom(a)]
    if not rough:
        if all(getattr(x, "name", "") not in model.processes for x in variables):
            return None
        (atom, power), *others = factors
        if others or not isinstance(atom, Apply) or (whole(power) or 0) < 1 or given:
            raise NoExpansion("only the moments of this process at one time are known")
        assert moments.solver
        return moments.solver.moment(atom, whole(power) or 0)
    if any((whole(power) or 0) < 1 for _, power in rough):
        raise NoExpansion("the law of a nonlinear function of a whole path is not known")
    for atom, power in rough:
        if not ito_parts(atom, model):
            rest = monomial - {(atom, power)} | {(atom, minus(power, ONE))}
            return _by_fubini(atom, written(rest), given, moments)
    listed = [atom for atom, n in factors for _ in range(whole(n) or 3)]
    noises = [_as_ito(atom, moments) for atom in listed]
    if len(listed) <= 2 and (first := noises[0]) and (second := noises[-1]):
        square = _by_isometry(first, second, given, moments)
        # An Itô integral has mean 0 if that of its square is finite.
        return square if listed[1:] else ZERO
    return moments.mean(without_noise(written(monomial), model, moments.facts), given)


def _by_fubini(integral: Integral, rest: Term, given: Variables, moments: "Moments") -> Term:
    s, scale = moments.facts.fresh("s"), ONE
    if integral.lower is None:
        raise NoExpansion("an integral along a path has no limits")
    if rest == integral:
        rest, scale = replace(integral, upper=s), as_term(2)
    outer = replace(integral, body=substitute(integral.body, {integral.variable: s}), variable=s)
    with moments.facts.inside(outer):
        body = moments.mean(times(outer.body, rest), given)
        return times(scale, replace(outer, body=moments.facts.closed(body)))


def _as_ito(atom: Term, moments: "Moments") -> tuple[Integral, str] | None:
    """With the integrand alone for a body, and the name of the motion."""
    if isinstance(atom, Apply) and moments.model.is_motion(atom):
        start = moments.now if atom.name.endswith(FUTURE) else ZERO
        return Integral(ONE, Symbol("s"), start, atom.arguments[0]), atom.name
    found = ito_parts(atom, moments.model) if isinstance(atom, Integral) else None
    if found is None or not isinstance(atom, Integral):
        return None
    for node in terms.subterms(found[0]):
        is_value = isinstance(node, Apply) and moments.model.variables(node)
        with moments.facts.inside(atom):
            if is_value and not moments.facts.are(terms.children(node)[0], "<=", atom.variable):
                raise NoExpansion("the integrand of an Itô integral may look ahead")
    return replace(atom, body=found[0]), found[1].name


def _by_isometry(
    one: tuple[Integral, str], other: tuple[Integral, str], given: Variables, moments: "Moments"
) -> Term:
    facts, model, (f, g) = moments.facts, moments.model, (one[0], other[0])
    motions = Symbol(one[1]), Symbol(other[1])
    rate = ONE if one[1] == other[1] else model.covariance(*motions)
    if rate is None and not (model.separate and not model.coupled):
        raise NoExpansion("the correlation of two Brownian motions is not given")
    assert f.lower and f.upper and g.lower and g.upper
    s, lower = facts.fresh("s"), facts.greatest(f.lower, g.lower)
    body = times(*(substitute(each.body, {each.variable: s}) for each in (f, g)))
    integral = Integral(body, s, lower, facts.greatest(lower, facts.least(f.upper, g.upper)))
    with facts.inside(integral):
        inner = facts.closed(moments.mean(body, given))
    if terms.operators(inner):
        raise NoExpansion("the integrand of an Itô integral may have no finite variance")
    return times(rate or ZERO, replace(integral, body=inner))

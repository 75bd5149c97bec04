"""Brownian paths and Itô integrals.

Every spelling of a motion at a time becomes `W(t)`, and `dW_s` becomes the noise `W'(s) ds`.
"""

from collections.abc import Iterable
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.expansion import (
    NoExpansion,
    minus,
    plus,
    tidy,
    times,
    whole,
)
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.sorts.probability.model import FUTURE, RandomModel, split
from stepcheck.terms import ONE, ZERO, Apply, Integral, Symbol, Term

TIME = Symbol("t")
_HALF = tidy(ONE / 2)


def value_at(node: Term, names: Iterable[str]) -> tuple[str, Term] | None:
    """The process and the time of `X_s` or `X(s)`, if the process has one of these names."""
    if isinstance(node, Symbol):
        if node.name in names:
            return node.name, TIME
        name, indices = split(node.name)
    elif isinstance(node, Apply | terms.Indexed) and not any(getattr(node, "orders", ())):
        name, indices = node.name.replace(r"_{\cdot}", ""), tuple(terms.children(node))
    else:
        return None
    if len(indices) == 2 and (numbered := f"{name}_{{{whole(indices[0])}}}") in names:
        name, indices = numbered, indices[1:]
    return (name, indices[0]) if name in names and len(indices) == 1 else None


def value_of(name: str, time: Term) -> Symbol:
    stem, caret, label = name.partition("^")
    return Symbol(f"{stem}_{{{to_latex(time)}}}{caret}{label}")


def path(name: str, time: Term, order: int = 0) -> Term:
    return ZERO if time == ZERO and not order else Apply(name, (time,), (order,))


def with_paths(term: Term, motions: frozenset[str], processes: Iterable[str] = ()) -> Term:
    if found := value_at(term, motions):
        return path(*found)
    if found := value_at(term, processes):
        return value_of(found[0], ZERO) if found[1] == ZERO else Apply(found[0], found[1:], (0,))
    if (
        isinstance(term, terms.Derivative)
        and not term.partial
        and any(value_at(node, motions) for node in terms.subterms(term.body))
    ):
        raise NoExpansion("a Brownian path has no derivative")
    if isinstance(term, Apply) and any(term.orders) and term.name in motions:
        raise NoExpansion("a Brownian path has no derivative")
    noise = _noise_in(term, motions)
    if noise is None and isinstance(term, Integral) and value_at(term.variable, processes):
        raise NoExpansion("an integral against a process other than a Brownian motion is not taken")
    term = terms.map_children(
        noise[0] if noise else term, lambda c: with_paths(c, motions, processes)
    )
    if noise and isinstance(term, Integral):
        return replace(term, body=times(term.body, path(noise[1], term.variable, 1)))
    return term


def _noise_in(term: Term, motions: frozenset[str]) -> tuple[Integral, str] | None:
    """An integral against `dW_s` or `dW(s)`, as one over `s` and the name of the motion."""
    if not isinstance(term, Integral):
        return None
    if found := value_at(term.variable, motions):
        if not isinstance(found[1], Symbol) or term.lower is None:
            raise NoExpansion("the times of a stochastic integral are not given")
        return replace(term, variable=found[1]), found[0]
    match term.body:
        case terms.Multiply((body, terms.Derivative(inner))) if found := value_at(inner, motions):
            return replace(term, body=body), found[0]
        case terms.Multiply((body, Apply(name, (time,), (1,)))) if name in motions:
            return (replace(term, body=body), name) if time == term.variable else None
    return None


def ito_parts(integral: Integral, model: RandomModel) -> tuple[Term, Apply] | None:
    """The integrand and the noise."""
    factors = (
        integral.body.factors if isinstance(integral.body, terms.Multiply) else (integral.body,)
    )
    for at, factor in enumerate(factors):
        if isinstance(factor, Apply) and model.is_motion(factor) and any(factor.orders):
            return times(*factors[:at], *factors[at + 1 :]), factor
    return None


def without_noise(term: Term, model: RandomModel, facts: RandomFacts) -> Term:
    """Each Itô integral of a function of `s` and `W(s)`, by Itô's formula for its primitive."""

    def change(node: Term) -> Term:
        if not isinstance(node, Integral) or not (found := ito_parts(node, model)):
            return node
        s, (integrand, noise), x = node.variable, found, facts.fresh("x")
        here = path(noise.name, s)
        integrand = terms.rewrite(integrand, lambda part: x if part == here else part)
        y = facts.fresh("y")
        primitive = times(integrand, x)
        if x in terms.free_symbols(integrand):
            primitive = facts.closed(Integral(terms.substitute(integrand, {x: y}), y, ZERO, x))
        if (
            model.variables(integrand)
            or terms.operators(primitive)
            or not (node.lower and node.upper)
        ):
            raise NoExpansion("a stochastic integral has no form without noise")
        drift = plus((differentiate(primitive, s), times(_HALF, differentiate(integrand, x))))
        ends = [
            terms.substitute(primitive, {s: end, x: path(noise.name, end)})
            for end in (node.upper, node.lower)
        ]
        rest = replace(node, body=tidy(terms.substitute(drift, {x: here})))
        is_steady = s not in terms.free_symbols(rest.body)
        accrued = times(rest.body, minus(node.upper, node.lower)) if is_steady else rest
        return minus(minus(ends[0], ends[1]), accrued)

    return terms.rewrite(term, change)


def with_future(term: Term, now: Term, model: RandomModel, facts: RandomFacts) -> Term:
    """Each later value of a motion as its value now, plus an independent increment."""
    if isinstance(term, Apply) and model.is_motion(term):
        (time,) = term.arguments
        if facts.are(time, "<=", now) and not (any(term.orders) and facts.are(time, ">=", now)):
            return term
        facts.need(terms.compare(time, ">=", now))
        later = replace(term, name=term.name + FUTURE)
        return later if any(term.orders) else plus((path(term.name, now), later))
    if (
        not isinstance(term, Integral)
        or not model.variables(term)
        or not (term.lower and term.upper)
    ):
        return terms.map_children(term, lambda child: with_future(child, now, model, facts))
    if facts.are(term.upper, "<=", now):
        return term
    facts.need(terms.compare(term.upper, ">=", now))
    past = ZERO
    if not facts.are(term.lower, ">=", now):
        facts.need(terms.compare(term.lower, "<=", now))
        past, term = replace(term, upper=now), replace(term, lower=now)
    with facts.inside(term):
        return plus((past, replace(term, body=with_future(term.body, now, model, facts))))

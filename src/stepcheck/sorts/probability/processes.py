"""Brownian paths, Itô integrals and stochastic differential equations.

Every spelling of a motion at a time becomes `W(t)`, and `dW_s` becomes the noise `W'(s) ds`.
A linear equation is replaced by its solution. Other equations with an affine drift and a quadratic
variance have their moments from the linear differential equations that Itô's lemma gives for them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.expansion import (
    OutOfReach,
    expanded,
    minus,
    plus,
    raised,
    tidy,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.facts import Facts
from stepcheck.sorts.probability.model import FUTURE, Model, Variables, split
from stepcheck.terms import ONE, ZERO, Apply, Differential, E, Integral, Symbol, Term, as_term

TIME = Symbol("t")
_STATE = Symbol("x^{[0]}")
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
        raise OutOfReach("a Brownian path has no derivative")
    if isinstance(term, Apply) and any(term.orders) and term.name in motions:
        raise OutOfReach("a Brownian path has no derivative")
    noise = _noise_in(term, motions)
    if noise is None and isinstance(term, Integral) and value_at(term.variable, processes):
        raise OutOfReach("an integral against a process other than a Brownian motion is not taken")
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
            raise OutOfReach("the times of a stochastic integral are not given")
        return replace(term, variable=found[1]), found[0]
    match term.body:
        case terms.Multiply((body, terms.Derivative(inner))) if found := value_at(inner, motions):
            return replace(term, body=body), found[0]
        case terms.Multiply((body, Apply(name, (time,), (1,)))) if name in motions:
            return (replace(term, body=body), name) if time == term.variable else None
    return None


def is_ito(term: Term, model: Model) -> bool:
    return isinstance(term, Integral) and ito_parts(term, model) is not None


def ito_parts(integral: Integral, model: Model) -> tuple[Term, Apply] | None:
    """The integrand and the noise."""
    factors = (
        integral.body.factors if isinstance(integral.body, terms.Multiply) else (integral.body,)
    )
    for at, factor in enumerate(factors):
        if isinstance(factor, Apply) and model.is_motion(factor) and any(factor.orders):
            return times(*factors[:at], *factors[at + 1 :]), factor
    return None


def without_noise(term: Term, model: Model, facts: Facts) -> Term:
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
            raise OutOfReach("a stochastic integral has no form without noise")
        drift = plus((differentiate(primitive, s), times(_HALF, differentiate(integrand, x))))
        ends = [
            terms.substitute(primitive, {s: end, x: path(noise.name, end)})
            for end in (node.upper, node.lower)
        ]
        rest = replace(node, body=tidy(terms.substitute(drift, {x: here})))
        return minus(minus(ends[0], ends[1]), ZERO if rest.body == ZERO else rest)

    return terms.rewrite(term, change)


def with_future(term: Term, now: Term, model: Model, facts: Facts) -> Term:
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


@dataclass(frozen=True)
class Equation:
    """`dX = drift dt + sum of noises[W] dW`, in the time and a letter for the state."""

    drift: Term
    noises: Mapping[str, Term]

    def variance(self, model: Model) -> Term:
        parts = []
        for one, x in self.noises.items():
            for other, y in self.noises.items():
                rate = ONE if one == other else model.covariance(Symbol(one), Symbol(other))
                if rate is None:
                    raise OutOfReach(f"the correlation of ${one}$ and ${other}$ is not given")
                parts.append(times(rate, x, y))
        return plus(parts)


def dynamics(
    facts: Iterable[Term], motions: frozenset[str]
) -> tuple[dict[str, Equation], dict[Variables, Term]]:
    """The equation of each process, and the stated correlations of the motions."""
    equations: dict[str, Equation] = {}
    correlations: dict[Variables, Term] = {}
    step = Differential(TIME)
    for fact in facts:
        if not isinstance(fact, terms.Relation) or fact.operator != "=":
            raise OutOfReach("an assumption on differentials is no equation")
        parts = expanded(minus(fact.left, fact.right), has_differentials)
        drift = parts.pop(frozenset(((step, ONE),)), ZERO)
        bodies = {m: [terms.children(a)[0] for a, _ in m if type(a) is Differential] for m in parts}
        noises = {m: [f[0] for b in bodies[m] if (f := value_at(b, motions))] for m in parts}
        own = [monomial for monomial in parts if not noises[monomial]]
        if len(parts) == 1 and len(pair := next(iter(noises.values()))) == 2:
            correlations[frozenset(map(Symbol, pair))] = tidy(-drift / next(iter(parts.values())))
            continue
        linear = all(isinstance(written(monomial), Differential) for monomial in parts)
        if (
            not linear
            or len(own) != 1
            or not isinstance(state := bodies[own[0]][0], Symbol | Apply)
        ):
            raise OutOfReach("an equation in differentials does not give one process its dynamics")
        name, lead = split(state.name)[0], parts.pop(own[0])

        def coefficient(term: Term, name: str = name, lead: Term = lead) -> Term:
            value = tidy(times(as_term(-1), term, raised(lead, as_term(-1))))
            return terms.rewrite(
                value, lambda n: _STATE if value_at(n, [name]) == (name, TIME) else n
            )

        sizes = {noises[monomial][0]: coefficient(size) for monomial, size in parts.items()}
        equations[name] = Equation(coefficient(drift), sizes)
    return equations, correlations


def has_differentials(term: Term) -> bool:
    return any(isinstance(node, Differential) for node in terms.subterms(term))


def _by_degree(term: Term, names: Iterable[str]) -> dict[int, Term]:
    """The coefficients of a polynomial in the state. They may depend on nothing but time."""
    for node in terms.subterms(term):
        timed = isinstance(node, Symbol) and split(node.name)[1] == (TIME,)
        if timed or value_at(node, names):
            raise OutOfReach("an equation has coefficients that may be random")
    parts = expanded(term, lambda node: _STATE in terms.free_symbols(node))
    degrees = {
        m: whole(dict(m).get(_STATE, ZERO)) if dict(m).keys() <= {_STATE} else None for m in parts
    }
    return {-1 if degrees[m] is None else degrees[m] or 0: c for m, c in parts.items()}


class Solver:
    """Solutions from the time `origin`, at which the value of a process is a plain letter."""

    def __init__(self, equations: Mapping[str, Equation], model: Model, facts: Facts, origin: Term):
        self.equations, self.model, self.facts, self.origin = equations, model, facts, origin
        self.names = {*equations, *model.brownian}

    def start(self, name: str) -> Term:
        return value_of(name, self.origin)

    def solved(self, term: Term) -> Term:
        """With each process that has a linear equation written out."""
        if isinstance(term, Integral) and self._holds_process(term):
            with self.facts.inside(term):
                return terms.map_children(term, self.solved)
        if not isinstance(term, Apply) or term.name not in self.equations:
            return terms.map_children(term, self.solved)
        (time,), equation = term.arguments, self.equations[term.name]
        if time == self.origin:
            return self.start(term.name)
        self.facts.need(terms.compare(time, ">=", self.origin))
        drift = _by_degree(equation.drift, self.names)
        sizes = {name: _by_degree(size, self.names) for name, size in equation.noises.items()}
        degrees = {degree for size in sizes.values() for degree in size}
        rate = drift.get(1, ZERO)
        if drift.keys() <= {1} and degrees == {1}:
            spread = _by_degree(equation.variance(self.model), self.names)[2]
            noise = (self._against(size[1], name, time) for name, size in sizes.items())
            growth = self._integral(minus(rate, times(_HALF, spread)), time)
            return times(self.start(term.name), raised(E, plus((growth, *noise))))
        if drift.keys() <= {0, 1} and degrees <= {0}:
            back = raised(E, times(as_term(-1), self._integral(rate, TIME)))
            noise = (self._against(times(back, s[0]), name, time) for name, s in sizes.items() if s)
            pushed = self._integral(times(back, drift.get(0, ZERO)), time)
            return times(
                raised(E, self._integral(rate, time)), plus((self.start(term.name), pushed, *noise))
            )
        return term

    def _holds_process(self, term: Term) -> bool:
        return any(isinstance(n, Apply) and n.name in self.equations for n in terms.subterms(term))

    def moment(self, value: Apply, order: int) -> Term:
        """`E[X(t)^order]`, from the moments below it."""
        equation = self.equations[value.name]
        drift = _by_degree(equation.drift, self.names)
        spread = _by_degree(equation.variance(self.model), self.names)
        if not (drift.keys() <= {0, 1} and spread.keys() <= {0, 1, 2}):
            raise OutOfReach(f"the equation of ${value.name}$ is not linear")
        moments = {-1: ZERO, 0: ONE}
        for k in range(1, order + 1):
            pairs = as_term(k * (k - 1) // 2)
            rate, *below = (
                plus(
                    (
                        times(as_term(k), drift.get(1 - j, ZERO)),
                        times(pairs, spread.get(2 - j, ZERO)),
                    )
                )
                for j in range(3)
            )
            source = plus(times(c, moments[k - j]) for j, c in enumerate(below, 1))
            growth = self._integral(rate, TIME)
            pushed = self._integral(times(raised(E, times(as_term(-1), growth)), source), TIME)
            first = raised(self.start(value.name), as_term(k))
            moments[k] = times(raised(E, growth), plus((first, pushed)))
        return terms.substitute(moments[order], {TIME: value.arguments[0]})

    def _integral(self, rate: Term, time: Term) -> Term:
        u = self.facts.fresh("u")
        if TIME not in terms.free_symbols(rate):
            return times(rate, minus(time, self.origin))
        return self.facts.closed(Integral(terms.substitute(rate, {TIME: u}), u, self.origin, time))

    def _against(self, size: Term, motion: str, time: Term) -> Term:
        u = self.facts.fresh("u")
        if TIME not in terms.free_symbols(size):
            return times(size, minus(path(motion, time), path(motion, self.origin)))
        body = times(terms.substitute(size, {TIME: u}), path(motion, u, 1))
        return Integral(body, u, self.origin, time)

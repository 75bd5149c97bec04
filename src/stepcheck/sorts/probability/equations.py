"""Stochastic differential equations.

A linear equation is replaced by its solution. Others with an affine drift and a quadratic variance
have their moments from the linear differential equations that Itô's lemma gives for them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from stepcheck import terms
from stepcheck.sorts.probability.expansion import (
    NoExpansion,
    expanded,
    minus,
    plus,
    raised,
    tidy,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.sorts.probability.model import RandomModel, Variables, split
from stepcheck.sorts.probability.processes import TIME, path, value_at, value_of
from stepcheck.terms import ONE, ZERO, Apply, Differential, E, Integral, Symbol, Term, as_term

_STATE = Symbol("x^{[0]}")
_HALF = tidy(ONE / 2)


@dataclass(frozen=True)
class StochasticEquation:
    """`dX = drift dt + sum of noises[W] dW`, in the time and a letter for the state."""

    drift: Term
    noises: Mapping[str, Term]

    def variance(self, model: RandomModel) -> Term:
        parts = []
        for one, x in self.noises.items():
            for other, y in self.noises.items():
                rate = ONE if one == other else model.covariance(Symbol(one), Symbol(other))
                if rate is None:
                    raise NoExpansion(f"the correlation of ${one}$ and ${other}$ is not given")
                parts.append(times(rate, x, y))
        return plus(parts)


def dynamics(
    facts: Iterable[Term], motions: frozenset[str]
) -> tuple[dict[str, StochasticEquation], dict[Variables, Term]]:
    """The equation of each process, and the stated correlations of the motions."""
    equations: dict[str, StochasticEquation] = {}
    correlations: dict[Variables, Term] = {}
    step = Differential(TIME)
    for fact in facts:
        if not isinstance(fact, terms.Relation) or fact.operator != "=":
            raise NoExpansion("an assumption on differentials is no equation")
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
            raise NoExpansion("an equation in differentials does not give one process its dynamics")
        name, lead = split(state.name)[0], parts.pop(own[0])

        def coefficient(term: Term, name: str = name, lead: Term = lead) -> Term:
            value = tidy(times(as_term(-1), term, raised(lead, as_term(-1))))
            return terms.rewrite(
                value, lambda n: _STATE if value_at(n, [name]) == (name, TIME) else n
            )

        sizes = {noises[monomial][0]: coefficient(size) for monomial, size in parts.items()}
        equations[name] = StochasticEquation(coefficient(drift), sizes)
    return equations, correlations


def has_differentials(term: Term) -> bool:
    return any(isinstance(node, Differential) for node in terms.subterms(term))


def _by_degree(term: Term, names: Iterable[str]) -> dict[int, Term]:
    """The coefficients of a polynomial in the state. They may depend on nothing but time."""
    for node in terms.subterms(term):
        timed = isinstance(node, Symbol) and split(node.name)[1] == (TIME,)
        if timed or value_at(node, names):
            raise NoExpansion("an equation has coefficients that may be random")
    parts = expanded(term, lambda node: _STATE in terms.free_symbols(node))
    degrees = {
        m: whole(dict(m).get(_STATE, ZERO)) if dict(m).keys() <= {_STATE} else None for m in parts
    }
    return {-1 if degrees[m] is None else degrees[m] or 0: c for m, c in parts.items()}


class LinearSdeSolver:
    """Solutions from the time `origin`, at which the value of a process is a plain letter."""

    def __init__(
        self,
        equations: Mapping[str, StochasticEquation],
        model: RandomModel,
        facts: RandomFacts,
        origin: Term,
    ):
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
            raise NoExpansion(f"the equation of ${value.name}$ is not linear")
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

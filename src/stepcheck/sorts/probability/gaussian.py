"""Expectations over jointly normal variables and Brownian motions.

An atom is a normal variable, a value `W(t)`, or an integral that is linear in `W` or in the noise
`W'`. Covariances of motions come from Itô's isometry. A polynomial times an exponential has its
mean by Isserlis' theorem, after the exponential has shifted the means. Any other function is
integrated over the linear form that it depends on, with the other atoms regressed on that form.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from stepcheck import terms
from stepcheck.sorts.probability.expansion import (
    CONSTANT,
    Monomial,
    NoExpansion,
    expanded,
    exponent_of,
    minus,
    ordered,
    plus,
    raised,
    tidy,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.sorts.probability.model import FUTURE, RandomModel, Variables
from stepcheck.terms import INFINITY, ONE, ZERO, Apply, E, Integral, Term, as_term, call

Form = dict[Term, Term]  # the coefficient of each atom

_HIGHEST_DEGREE = 16
_MOST_INTEGRALS = 2
_HALF = tidy(ONE / 2)


@dataclass(frozen=True)
class Joint:
    """A normal law, by the mean of each atom and the covariance of each two."""

    mean: Callable[[Term], Term]
    covariance: Callable[[Term, Term], Term]

    def mean_of(self, form: Form) -> Term:
        return plus(times(weight, self.mean(atom)) for atom, weight in form.items())

    def between(self, one: Form, other: Form) -> Term:
        pairs = ((a, x, b, y) for a, x in one.items() for b, y in other.items())
        return plus(times(x, y, self.covariance(a, b)) for a, x, b, y in pairs)

    def given(self, form: Form, value: Term) -> "Joint":
        variance, surprise = self.between(form, form), minus(value, self.mean_of(form))

        def slope(atom: Term) -> Term:
            shared = self.between({atom: ONE}, form)
            return ZERO if shared == ZERO else ONE if shared == variance else shared / variance

        def covariance(one: Term, other: Term) -> Term:
            explained = times(slope(one), self.between({other: ONE}, form))
            return minus(self.covariance(one, other), explained)

        return Joint(lambda atom: plus((self.mean(atom), times(slope(atom), surprise))), covariance)


class _Piece(NamedTuple):
    """The integral of `weight(u) dW(u)` between two times."""

    weight: Callable[[Term], Term]
    lower: Term
    upper: Term


class Gaussian:
    """`block` holds the variables to integrate out. Future increments start at `now`."""

    def __init__(
        self, model: RandomModel, facts: RandomFacts, block: Variables, now: Term = ZERO
    ) -> None:
        self.model, self.facts, self.block, self.now = model, facts, block, now
        self.joint = Joint(self._mean, cache(self._covariance))

    def is_random(self, term: Term) -> bool:
        return not self.block.isdisjoint(self.model.variables(term))

    def is_atom(self, term: Term) -> bool:
        return term in self.block or self._pieces(term) is not None

    def form(self, term: Term) -> tuple[Form, Term] | None:
        """A linear term as a form and a constant."""
        parts = expanded(term, self.is_random)
        constant = parts.pop(CONSTANT, ZERO)
        form = {written(monomial): weight for monomial, weight in parts.items()}
        return (form, constant) if all(map(self.is_atom, form)) else None

    def mean(self, term: Term, joint: Joint | None = None, depth: int = 0) -> Term:
        joint = joint or self.joint
        plain: list[Term] = []
        others: dict[tuple[tuple[Term, Term], ...], list[Term]] = {}
        for monomial, coefficient in expanded(term, self.is_random).items():
            if rough := [
                atom for atom, power in ordered(monomial) if not self._is_smooth(atom, power)
            ]:
                forms = {tuple(form.items()) for atom in rough for form in self._forms(atom)}
                first = min(forms, key=repr)
                key = first if len(forms) == 1 else ((first[0][0], ONE),)
                others.setdefault(key, []).append(times(coefficient, written(monomial)))
            else:
                plain.append(times(coefficient, self._isserlis(monomial, joint)))
        integrals = (
            self._along(dict(key), plus(each), joint, depth) for key, each in others.items()
        )
        return plus((*plain, *integrals))

    def _is_smooth(self, atom: Term, power: Term) -> bool:
        if inner := exponent_of(atom):
            return self.is_atom(inner)
        return self.is_atom(atom) and whole(power) in range(_HIGHEST_DEGREE)

    def _forms(self, term: Term) -> Iterator[Form]:
        """The largest linear parts, each scaled to 1 if it has a single atom."""
        if not self.is_random(term):
            return
        linear = minus(term.left, term.right) if isinstance(term, terms.Relation) else term
        if not isinstance(linear, terms.Logic | terms.Member) and (found := self.form(linear)):
            yield found[0] if len(found[0]) > 1 else dict.fromkeys(found[0], ONE)
        elif isinstance(term, terms.Binder):
            raise NoExpansion("the law of a nonlinear function of a whole path is not known")
        else:
            for child in terms.children(term):
                yield from self._forms(child)

    def replaced(self, term: Term, form: Form, value: Term) -> Term:
        """With the value put in wherever the form stands."""
        if not self.is_random(term):
            return term
        if not isinstance(term, terms.Logic | terms.Member):
            linear = minus(term.left, term.right) if isinstance(term, terms.Relation) else term
            own, constant = self.form(linear) or ({}, ZERO)
            if own == form or (own.keys() == form.keys() and [*form.values()] == [ONE]):
                new = plus((value if own == form else times(*own.values(), value), constant))
                if isinstance(term, terms.Relation):
                    return replace(term, left=new, right=ZERO)
                return new
        if self.is_atom(term):
            return term
        return terms.map_children(term, lambda child: self.replaced(child, form, value))

    def _along(self, form: Form, term: Term, joint: Joint, depth: int) -> Term:
        if depth >= _MOST_INTEGRALS:
            raise NoExpansion("an expectation needs too many integrals")
        z, variance = self.facts.fresh("z"), joint.between(form, form)
        is_square = isinstance(variance, terms.Power) and variance.exponent == as_term(2)
        deviation = terms.children(variance)[0] if is_square else call("sqrt", variance)
        value = plus((joint.mean_of(form), times(ONE if variance == ONE else deviation, z)))
        body = self.mean(self.replaced(term, form, value), joint.given(form, value), depth + 1)
        integral = Integral(times(body, call("normal_pdf", z)), z, -INFINITY, INFINITY)
        return self.facts.closed(integral) if depth else integral

    def _isserlis(self, monomial: Monomial, joint: Joint) -> Term:
        tilt = {inner: power for atom, power in ordered(monomial) if (inner := exponent_of(atom))}
        atoms = [(atom, whole(n) or 0) for atom, n in ordered(monomial) if not exponent_of(atom)]
        means = [plus((joint.mean(a), joint.between({a: ONE}, tilt))) for a, _ in atoms]

        @cache
        def moment(powers: tuple[int, ...]) -> Term:
            if not any(powers):
                return ONE
            first = next(at for at, power in enumerate(powers) if power)
            rest = _lowered(powers, first)
            parts = [times(means[first], moment(rest))] if means[first] != ZERO else []
            for at, power in enumerate(rest):
                if power and (shared := joint.covariance(atoms[first][0], atoms[at][0])) != ZERO:
                    parts.append(times(as_term(power), shared, moment(_lowered(rest, at))))
            return plus(parts)

        scale = plus((joint.mean_of(tilt), times(_HALF, joint.between(tilt, tilt))))
        return times(raised(E, scale), moment(tuple(power for _, power in atoms)))

    def _mean(self, atom: Term) -> Term:
        return law.parameters[0] if (law := self.model.law(atom)) else ZERO

    def _covariance(self, one: Term, other: Term) -> Term:
        (a,), (b,) = (self.model.variables(atom) & self.block for atom in (one, other))
        laws = self.model.law(a), self.model.law(b)
        if a == b:
            rate = laws[0].parameters[1] if laws[0] else ONE
        elif self.model.coupled and {a, b} == {*self.model.coupled}:
            spreads = (call("sqrt", law.parameters[1]) for law in laws if law)
            rate = times(_HALF, *spreads)
        else:
            rate = self.model.covariance(a, b) or ZERO
        if any(laws) or rate == ZERO:
            return rate
        pairs = ((p, q) for p in self._pieces(one) or () for q in self._pieces(other) or ())
        return times(rate, plus(self._overlap(p, q) for p, q in pairs))

    def _overlap(self, one: _Piece, other: _Piece) -> Term:
        facts = self.facts
        lower, upper = facts.greatest(one.lower, other.lower), facts.least(one.upper, other.upper)
        if facts.are(upper, "<=", lower):
            return ZERO
        upper = upper if lower == ZERO else facts.greatest(lower, upper)
        u = facts.fresh("u")
        body = times(one.weight(u), other.weight(u))
        if u not in terms.free_symbols(body):
            return times(body, minus(upper, lower))
        return facts.closed(Integral(body, u, lower, upper))

    def _pieces(self, atom: Term) -> list[_Piece] | None:
        """The atom as an Itô integral with a deterministic integrand, if it is one."""
        if isinstance(atom, Apply) and self.model.is_motion(atom) and not any(atom.orders):
            start = self.now if atom.name.endswith(FUTURE) else ZERO
            return [_Piece(lambda _: ONE, start, atom.arguments[0])]
        if not isinstance(atom, Integral) or atom.lower is None or atom.upper is None:
            return None
        parts, s = expanded(atom.body, self.is_random), atom.variable
        if len(parts) != 1:
            return None
        ((monomial, weight),) = parts.items()
        path, lower, upper = written(monomial), atom.lower, atom.upper
        if not isinstance(path, Apply) or path.arguments != (s,) or not self.model.is_motion(path):
            return None
        if any(path.orders):
            return [_Piece(lambda u: terms.substitute(weight, {s: u}), lower, upper)]

        def ahead(u: Term) -> Term:
            if s not in terms.free_symbols(weight):
                return times(weight, minus(upper, u))
            return self.facts.closed(Integral(weight, s, u, upper))

        start = self.now if path.name.endswith(FUTURE) else ZERO
        return [_Piece(lambda _: ahead(lower), start, lower), _Piece(ahead, lower, upper)]


def _lowered(powers: tuple[int, ...], at: int) -> tuple[int, ...]:
    return (*powers[:at], powers[at] - 1, *powers[at + 1 :])

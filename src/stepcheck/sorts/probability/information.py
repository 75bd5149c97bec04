r"""Entropies, divergences, densities and claims `X \sim law`, written with expectations."""

from stepcheck import terms
from stepcheck.sorts.probability.distributions import Distribution, within_support
from stepcheck.sorts.probability.expansion import (
    CONSTANT,
    NoExpansion,
    expanded,
    indicator,
    plus,
    times,
    written,
)
from stepcheck.sorts.probability.gaussian import Gaussian
from stepcheck.sorts.probability.model import ENTROPIES, RandomModel, RandomName
from stepcheck.sorts.probability.moments import Moments
from stepcheck.terms import ONE, PI, ZERO, E, Expectation, Operation, Symbol, Term, call, compare


def without_laws(term: Term, moments: Moments) -> Term:
    """With the operations on whole laws worked out, or named if the law is not known."""

    def change(node: Term) -> Term:
        if isinstance(node, terms.Integral | terms.Sum):
            with moments.facts.inside(node):
                return terms.map_children(node, change)
        match node := terms.map_children(node, change):
            case Operation(name, arguments) if name in ENTROPIES:
                return _entropy(name, arguments, moments)
            case Operation("relative entropy", (first, second)):
                return _divergence(_law(first, moments), _law(second, moments), moments)
            case Operation("density", (subject, value)):
                return within_support(_law(subject, moments), value, moments.facts)
            case Operation("characteristic", (variable, value)):
                unit = moments.model.unit or Operation("unit", ())
                return Expectation(E ** (unit * value * variable))
            case terms.Relation("sim", left, right) if Distribution.of(right):
                return _distributed(left, _law(right, moments), moments)
        return node

    return change(term)


def _law(subject: Term, moments: Moments) -> Distribution:
    law = Distribution.of(subject) or moments.model.law(subject)
    if law is None or moments.model.parents(subject):
        raise NoExpansion("a law that it needs is not given")
    for condition in law.conditions:
        if not moments.model.variables(condition):
            moments.facts.need(condition)
    return law


def _alone(law: Distribution, moments: Moments) -> tuple[Symbol, Moments]:
    """A new variable with this law."""
    x = moments.facts.fresh("X")
    return x, Moments(RandomModel({x.name: RandomName(law)}), moments.facts)


def _divergence(first: Distribution, second: Distribution, moments: Moments) -> Term:
    if first.row.discrete != second.row.discrete:
        raise NoExpansion("the divergence between these laws is infinite")
    for own, sign, other in zip(first.ends, (">=", "<="), second.ends, strict=True):
        if own != other and not terms.mentions_infinity(other):
            if terms.mentions_infinity(own):
                raise NoExpansion("the divergence between these laws is infinite")
            moments.facts.need(compare(own, ">=" if sign == ">=" else "<=", other))
    x, alone = _alone(first, moments)
    return alone.mean(first.log_density(x) - second.log_density(x))


def _entropy(kind: str, arguments: tuple[Term, ...], moments: Moments) -> Term:
    model, facts = moments.model, moments.facts
    parts = sorted({*arguments}, key=repr)
    block = frozenset[Term]().union(*map(model.variables, parts))
    if (
        block
        and all(map(model.is_gaussian, block))
        and moments.are_joint(block)
        and not model.ancestors(block)
        and len(parts) == len(arguments)
    ):
        return _normal_entropy(parts, Gaussian(model, facts, block))
    for part in parts if parts[1:] else ():
        others = tuple(each for each in parts if each != part)
        rest = frozenset[Term]().union(*map(model.variables, others))
        if model.independent(model.variables(part), rest) and not model.ancestors(block):
            return _entropy(kind, (part,), moments) + _entropy(kind, others, moments)
    if not parts[1:] and len(block) == 1:
        (variable,) = block
        linear = expanded(parts[0], lambda node: bool(model.variables(node)))
        linear.pop(CONSTANT, None)
        law, slope = model.law(variable), linear.get(frozenset(((variable, ONE),)))
        if slope and len(linear) == 1 and (law or kind == "differential entropy"):
            stretch = (
                ZERO
                if slope == ONE or (law and law.row.discrete)
                else call("ln", call("abs", slope))
            )
            if law is None:
                return plus((moments.named(Operation(kind, (variable,))), stretch))
            x, alone = _alone(_law(variable, moments), moments)
            return plus((-alone.mean(law.log_density(x)), stretch))
    return moments.named(Operation(kind, tuple(parts)))


def _normal_entropy(parts: list[Term], gaussian: Gaussian) -> Term:
    """By the chain rule, from the variance of each given those before it."""
    joint, found = gaussian.joint, []
    for part in parts:
        if not (linear := gaussian.form(part)):
            raise NoExpansion("the entropy of a nonlinear function is not known")
        found.append(call("ln", times(2 * PI * E, joint.between(linear[0], linear[0]))) / 2)
        joint = joint.given(linear[0], ZERO)
    return plus(found)


def _distributed(left: Term, law: Distribution, moments: Moments) -> Term:
    """Two laws are equal if their generating functions or distribution functions are."""
    facts, model = moments.facts, moments.model
    x, alone = _alone(law, moments)
    t = Symbol("t" if law.row.generating else "k")
    t = terms.fresh_symbol(t, left, law.term, *facts.stated)
    parts = expanded(left, lambda node: bool(model.variables(node)))
    linear = all(
        not terms.children(written(m)) or model.is_motion(written(m)) or terms.operators(written(m))
        for m in parts
    )
    if law.row.name == "lognormal" and len(parts) == 1:
        normal = Distribution.of(Operation("normal law", law.parameters))
        assert normal
        return _distributed(call("ln", left), normal, moments)
    if law.row.generating and (linear or law.row.name == "chi-squared"):
        if law.row.name == "chi-squared":
            facts.need(compare(t, "<", 0))
        return compare(Expectation(E ** (t * left)), "=", alone.mean(E ** (t * x)))
    below = [indicator(compare(side, "<=", t)) for side in (left, x)]
    return compare(Expectation(below[0]), "=", alone.mean(below[1]))

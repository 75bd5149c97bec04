"""Replace integrals, sums, products, limits and derivatives by their values."""

from contextlib import suppress
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.prove.calculus.arithmetic import (
    fold,
    infinite_sign,
    mentions_infinity,
    subtract,
)
from stepcheck.prove.calculus.domains import defined, smooth
from stepcheck.prove.calculus.facts import Facts, Unproved, depends
from stepcheck.prove.calculus.integrals.convergence import integral_converges, oriented
from stepcheck.prove.calculus.integrals.definite import integral_value
from stepcheck.prove.calculus.intervals import Interval
from stepcheck.prove.calculus.limits import limit_value
from stepcheck.prove.calculus.sums.convergence import series_converges
from stepcheck.prove.calculus.sums.finite import finite_product, finite_sum, written_out
from stepcheck.prove.calculus.sums.series import infinite_product, series_value
from stepcheck.prove.calculus.sums.telescoping import over_range
from stepcheck.terms import (
    Binder,
    Derivative,
    Evaluated,
    Integral,
    Limit,
    Member,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    children,
    compare,
    conjuncts,
    map_children,
    substitute,
    subterms,
)

LIMIT = "asymptotic expansion"


def operators(term: Term) -> list[Binder | Derivative]:
    """The distinct outermost ones, from left to right."""
    if isinstance(term, Binder | Derivative):
        return [term]
    return list(dict.fromkeys(found for child in children(term) for found in operators(child)))


def is_antiderivative(term: Term) -> bool:
    return isinstance(term, Integral) and term.lower is None


def renamed(node: Binder, facts: Facts) -> Binder:
    """With a bound variable that no assumption mentions."""
    variable = facts.work.fresh()
    return replace(node, body=substitute(node.body, {node.variable: variable}), variable=variable)


def nearby(facts: Facts, variable: Symbol) -> Facts:
    """The facts that stay true when the variable moves a little, as a derivative needs."""

    def stays(fact: Term) -> bool:
        if not depends(fact, variable):
            return True
        strict = isinstance(fact, Relation) and fact.operator in ("<", ">", "!=")
        return strict and all(map(_is_continuous, subterms(fact)))

    parts = (part for fact in facts.assumptions for part in conjuncts(fact))
    return Facts(tuple(filter(stays, parts)), facts.work)


def exists(node: Binder | Derivative, facts: Facts) -> bool:
    """Whether it has a finite value. With an unknown function in it, that is the author's premise."""
    if any(isinstance(part, terms.Apply | terms.Indexed) for part in subterms(node.body)):
        return True
    if isinstance(node, Derivative) or is_antiderivative(node):
        return all(exists(inner, facts) for inner in operators(node.body))
    node = renamed(node, facts)
    if isinstance(node, Sum | Product) and not mentions_infinity(node.lower + node.upper):
        inside = over_range(facts, node.variable, node.lower, node.upper)
        return all(exists(inner, inside) for inner in operators(node.body))
    if isinstance(node, Integral):
        return integral_converges(node, facts)
    if isinstance(node, Sum):
        return series_converges(node, facts)
    return not operators(Evaluation().of(node, facts))


class Evaluation:
    """What cannot be worked out stays. `methods` names the arguments used, innermost first."""

    def __init__(self) -> None:
        self.methods: list[str] = []
        self._known: dict[tuple[Term, tuple[Term, ...]], Term] = {}

    def of(self, term: Term, facts: Facts) -> Term:
        if isinstance(term, Derivative):
            body = self.of(term.body, nearby(facts, term.variable))
            return _differentiated(replace(term, body=body), facts)
        if not isinstance(term, Binder):
            return map_children(term, lambda child: self.of(child, facts))
        key = term, facts.assumptions
        if key not in self._known:
            self._known[key] = term
            with suppress(Unproved):
                self._known[key] = self._finite(term, facts)
        return self._known[key]

    def side(self, term: Term, facts: Facts) -> Term:
        """A whole side of a claim, where a limit may be infinite."""
        if isinstance(term, Limit):
            with suppress(Unproved):
                return self._value(term, facts)
            return term
        return self.of(term, facts)

    def _finite(self, node: Binder, facts: Facts) -> Term:
        value = self._value(node, facts)
        if infinite_sign(value):
            raise Unproved
        return value

    def _value(self, node: Binder, facts: Facts) -> Term:
        if is_antiderivative(node):
            raise Unproved
        if isinstance(node, Evaluated):
            return self._bracket(node, facts)
        node = renamed(node, facts)
        shell = map_children(replace(node, body=terms.ZERO), lambda end: fold(self.of(end, facts)))
        assert isinstance(shell, Binder)
        node = replace(shell, body=node.body)
        if any(map(operators, children(node)[2:])):
            raise Unproved
        if isinstance(node, Sum | Product) and (parts := written_out(node, facts)):
            self.methods.append("writing out the terms")
            return self.of(parts, facts)
        if operators(node.body):
            node = replace(node, body=self.of(node.body, _inside(node, facts)))
            if operators(node.body):
                raise Unproved
        value, method = _closed_form(replace(node, body=fold(node.body)), facts)
        if not infinite_sign(value) and not defined(value, facts):
            raise Unproved
        self.methods.append(method)
        return value

    def _bracket(self, node: Evaluated, facts: Facts) -> Term:
        """The value at each limit, which at infinity is a limit."""
        x = node.variable
        plain = Facts(tuple(f for f in facts.assumptions if not depends(f, x)), facts.work)
        ends = [end for end in (node.upper, node.lower) if end is not None]
        if not any(map(mentions_infinity, ends)):
            resolved = resolve_derivatives(node)
            if isinstance(resolved, Evaluated):
                resolved = resolve_derivatives(replace(node, body=self.of(node.body, plain)))
            if isinstance(resolved, Evaluated):
                raise Unproved
            return self.of(resolved, facts)
        values = [
            self._finite(Limit(node.body, x, end), facts)
            if mentions_infinity(end)
            else self._bracket(Evaluated(node.body, x, None, end), facts)
            for end in ends
        ]
        return subtract(*values) if values[1:] else values[0]


def _closed_form(node: Binder, facts: Facts) -> tuple[Term, str]:
    if isinstance(node, Integral):
        return integral_value(node, facts)
    if isinstance(node, Limit):
        return limit_value(node, facts.assuming(*_index_facts(node))), LIMIT
    assert isinstance(node, Sum | Product)
    if not all(infinite_sign(end) or facts.integer(end) for end in (node.lower, node.upper)):
        raise Unproved
    endless = mentions_infinity(node.lower + node.upper)
    if isinstance(node, Sum):
        return series_value(node, facts) if endless else finite_sum(node, facts)
    return (infinite_product if endless else finite_product)(node, facts), "Gamma function"


def _inside(node: Binder, facts: Facts) -> Facts:
    """The facts wherever the operator looks at its body."""
    x = node.variable
    if isinstance(node, Sum | Product):
        return over_range(facts, x, node.lower, node.upper)
    if isinstance(node, Integral):
        sign, lower, upper = oriented(node, facts)
        return facts.assuming(*Interval(facts, x, lower, upper).assumptions) if sign else facts
    assert isinstance(node, Limit)
    if direction := infinite_sign(node.target):
        return facts.assuming(compare(direction * x, ">", 100), *_index_facts(node))
    sides: dict[str, terms.Comparison] = {"+": ">", "-": "<", "both": "!="}
    return facts.assuming(compare(x, sides[node.side], node.target))


def _index_facts(limit: Limit) -> list[Term]:
    """A variable that bounds a sum, or is the power of a negative number, runs over the integers."""
    x = limit.variable
    for node in subterms(limit.body) if infinite_sign(limit.target) else ():
        if isinstance(node, Sum | Product) and x in (node.lower, node.upper):
            return [Member(x, "integers")]
        if isinstance(node, terms.Power) and depends(node.exponent, x):
            if (terms.rational_value(node.base) or 0) < 0:
                return [Member(x, "integers")]
    return []


def _differentiated(node: Derivative, facts: Facts) -> Term:
    """Leibniz's rule applies where the integrand is smooth on the whole line and the ends finite."""
    inner = operators(node.body)
    around = nearby(facts, node.variable)

    def passes(part: Binder | Derivative) -> bool:
        if not isinstance(part, Integral) or is_antiderivative(part) or mentions_infinity(part):
            return False
        clean = renamed(part, facts)
        return all(smooth(clean.body, x, around) for x in (clean.variable, node.variable))

    return resolve_derivatives(node, under_integrals=bool(inner) and all(map(passes, inner)))


def _is_continuous(node: Term) -> bool:
    if isinstance(node, terms.Call):
        return node.name not in ("floor", "ceil", "sign")
    return not isinstance(node, terms.Cases | Binder)

"""Replace integrals, sums, products, limits and derivatives by their values."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.functions.sifting import sifted
from stepcheck.prove.algebra.operators import APPROACHES
from stepcheck.prove.calculus.arithmetic import fold, infinite_sign
from stepcheck.prove.calculus.completions import completed
from stepcheck.prove.calculus.derivatives import higher_derivative
from stepcheck.prove.calculus.domains import continuous, defined, smooth
from stepcheck.prove.calculus.extrema import extreme_value
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.convergence import integral_converges, oriented
from stepcheck.prove.calculus.integrals.definite import integral_value
from stepcheck.prove.calculus.limits import limit_value
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.sums.classics import classical_product
from stepcheck.prove.calculus.sums.convergence import series_converges
from stepcheck.prove.calculus.sums.finite import finite_product, finite_sum, written_out
from stepcheck.prove.calculus.sums.products import infinite_product
from stepcheck.prove.calculus.sums.series import series_value
from stepcheck.prove.calculus.sums.telescoping import over_range
from stepcheck.terms import (
    Binder,
    Derivative,
    Evaluated,
    Extremum,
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
    is_antiderivative,
    map_children,
    mentions_infinity,
    operators,
    substitute,
    subterms,
)

WRITTEN_OUT = "writing out the terms"

# Any bounds would do: they hold from some point on, as a limit is approached.
_NEAR = Fraction(1, 8)
_FAR = 100


def renamed(node: Binder, facts: KnownFacts) -> Binder:
    """With a bound variable that no assumption mentions."""
    variable = facts.work.fresh()
    if isinstance(node, Extremum) and node.condition:
        node = replace(node, condition=substitute(node.condition, {node.variable: variable}))
    return replace(node, body=substitute(node.body, {node.variable: variable}), variable=variable)


def nearby(facts: KnownFacts, variable: Symbol) -> KnownFacts:
    """The facts that stay true when the variable moves a little, as a derivative needs."""

    def stays(fact: Term) -> bool:
        if not depends(fact, variable):
            return True
        strict = isinstance(fact, Relation) and fact.operator in ("<", ">", "!=")
        return strict and continuous(fact)

    return KnownFacts(tuple(filter(stays, facts.assumptions)), facts.work)


def all_exist(term: Term, facts: KnownFacts) -> bool:
    """Whether the operators may be treated as numbers: a divergent one equals nothing."""
    return all(exists(node, facts) for node in operators(term))


def exists(node: Binder | Derivative, facts: KnownFacts) -> bool:
    """Whether it has a finite value. With an unknown function, that is the author's premise."""
    if any(isinstance(part, terms.Apply | terms.Indexed) for part in subterms(node.body)):
        return True
    if isinstance(node, Derivative) or is_antiderivative(node):
        return all_exist(node.body, facts)
    node = renamed(node, facts)
    if isinstance(node, Sum | Product) and not mentions_infinity(node.lower + node.upper):
        inside = over_range(facts, node.variable, node.lower, node.upper)
        return all_exist(node.body, inside)
    if isinstance(node, Integral | Sum) and operators(node.body):
        try:
            node = replace(node, body=Evaluation().of(node.body, _inside(node, facts)))
        except Unproved:
            return False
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

    def of(self, term: Term, facts: KnownFacts) -> Term:
        if isinstance(term, Derivative):
            around = nearby(facts, term.variable)
            node = replace(term, body=self.of(term.body, around))
            if terms.free_symbols(node.order):
                with suppress(Unproved):
                    return higher_derivative(node, around)
            return _differentiated(node, facts)
        if not isinstance(term, Binder):
            return map_children(term, lambda child: self.of(child, facts))
        key = term, facts.assumptions
        if key not in self._known:
            self._known[key] = term
            with suppress(Unproved):
                self._known[key] = self._finite(term, facts)
        return self._known[key]

    def side(self, term: Term, facts: KnownFacts) -> Term:
        """A whole side of a claim, where a limit may be infinite."""
        if isinstance(term, Limit):
            with suppress(Unproved):
                return self._value(term, facts)
            return term
        return self.of(term, facts)

    def _finite(self, node: Binder, facts: KnownFacts) -> Term:
        value = self._value(node, facts)
        if infinite_sign(value):
            raise Unproved
        return value

    def _value(self, node: Binder, facts: KnownFacts) -> Term:
        if is_antiderivative(node):
            raise Unproved
        if isinstance(node, Evaluated):
            return self._bracket(node, facts)
        node = renamed(node, facts)
        if isinstance(node, Extremum):
            extreme = extreme_value(node, facts)
            self.methods.append("the sign of the derivative")
            return extreme
        if (without_delta := sifted(node)) is not node:
            self.methods.append("the sifting property")
            return self.of(without_delta, facts)
        shell = map_children(replace(node, body=terms.ZERO), lambda end: fold(self.of(end, facts)))
        assert isinstance(shell, Binder)
        node = replace(shell, body=node.body)
        if any(map(operators, children(node)[2:])):
            raise Unproved
        if isinstance(node, Sum | Product) and (parts := written_out(node, facts)):
            self.methods.append(WRITTEN_OUT)
            return self.of(parts, facts)
        if not operators(node.body):
            return self._innermost(node, facts)
        reduced = replace(node, body=self.of(node.body, _inside(node, facts)))
        if isinstance(reduced, Limit) and operators(reduced.body):
            return self.of(completed(reduced, facts), facts)
        if reduced == node:
            raise Unproved
        with suppress(Unproved):
            return reduced if operators(reduced.body) else self._innermost(reduced, facts)
        return reduced

    def _innermost(self, node: Binder, facts: KnownFacts) -> Term:
        value, method = _closed_form(replace(node, body=fold(node.body)), facts)
        if not infinite_sign(value) and not defined(value, facts):
            raise Unproved
        self.methods.append(method)
        return value

    def _bracket(self, node: Evaluated, facts: KnownFacts) -> Term:
        """The value at each end, or the limit from inside where there is none."""
        x = node.variable
        body = self.of(node.body, facts.without(x))
        if any(depends(inner, x) for inner in operators(body)):
            raise Unproved

        def at(end: Term, other: Term | None) -> Term:
            if infinite_sign(end):
                return self._finite(Limit(body, x, end), facts)
            value = self.of(substitute(body, {x: end}), facts)
            if other is None or operators(value) or defined(value, facts):
                return value
            rises = oriented(Integral(body, x, end, other), facts)[0] > 0
            return self._finite(Limit(body, x, end, "+" if rises else "-"), facts)

        upper = at(node.upper, node.lower)
        return upper if node.lower is None else upper - at(node.lower, node.upper)


def _closed_form(node: Binder, facts: KnownFacts) -> tuple[Term, str]:
    if isinstance(node, Integral):
        return integral_value(node, facts)
    if isinstance(node, Limit):
        return limit_value(node, facts), "asymptotic expansion"
    assert isinstance(node, Sum | Product)
    if not all(infinite_sign(end) or facts.integer(end) for end in (node.lower, node.upper)):
        raise Unproved
    endless = mentions_infinity(node.lower + node.upper)
    if isinstance(node, Sum):
        return series_value(node, facts) if endless else finite_sum(node, facts)
    if endless:
        return infinite_product(node, facts)
    with suppress(Unproved):
        return finite_product(node, facts), "rising factorials"
    return classical_product(node, facts)


def _inside(node: Binder, facts: KnownFacts) -> KnownFacts:
    """The facts wherever the operator looks at its body."""
    x = node.variable
    if isinstance(node, Sum | Product):
        return over_range(facts, x, node.lower, node.upper)
    if isinstance(node, Integral):
        sign, lower, upper = oriented(node, facts)
        return facts.assuming(*Interval(facts, x, lower, upper).assumptions) if sign else facts
    assert isinstance(node, Limit)
    if direction := infinite_sign(node.target):
        return facts.assuming(compare(direction * x, ">", _FAR), *_index_facts(node))
    close = compare(x, "<", node.target + _NEAR), compare(x, ">", node.target - _NEAR)
    return facts.assuming(compare(x, APPROACHES[node.side], node.target), *close)


def _index_facts(limit: Limit) -> list[Term]:
    """A variable that bounds a sum runs over the integers."""
    loops = (node for node in subterms(limit.body) if isinstance(node, Sum | Product))
    bounds = (end for node in loops for end in (node.lower, node.upper))
    counts = any(_is_count(end, limit.variable) for end in bounds)
    return [Member(limit.variable, "integers")] * counts


def _is_count(end: Term, variable: Symbol) -> bool:
    rounded = any(isinstance(part, terms.Call) for part in subterms(end))
    return depends(end, variable) and not rounded


def _differentiated(node: Derivative, facts: KnownFacts) -> Term:
    """Leibniz's rule applies to an integrand smooth on the whole line, between finite ends."""
    inner = operators(node.body)
    around = nearby(facts, node.variable)

    def passes(part: Binder | Derivative) -> bool:
        if not isinstance(part, Integral) or is_antiderivative(part) or mentions_infinity(part):
            return False
        clean = renamed(part, facts)
        return all(smooth(clean.body, x, around) for x in (clean.variable, node.variable))

    return resolve_derivatives(node, under_integrals=bool(inner) and all(map(passes, inner)))

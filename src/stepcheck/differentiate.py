"""Differentiation on the tree.

A result is right wherever both it and the original are defined: the slope of `\\ln x` is `1/x`,
which has lost `x > 0`. At a kink or a jump the result is undefined. What cannot be done safely,
such as passing under an integral sign or a series, stays a `Derivative`.
"""

from dataclasses import replace
from typing import assert_never

from stepcheck import terms
from stepcheck.functions import FUNCTIONS, Smoothness
from stepcheck.terms import (
    ONE,
    ZERO,
    Symbol,
    Term,
    all_of,
    call,
    compare,
    free_symbols,
    mentions_infinity,
    negation,
    negative,
    product,
    rational_value,
    rewrite,
    substitute,
    subterms,
    total,
)

_HIGHEST_ORDER = 64


def resolve_derivatives(term: Term, *, under_integrals: bool = False) -> Term:
    """Carry out each derivative of a known order, and each evaluation at finite limits."""

    def resolve(node: Term) -> Term:
        if isinstance(node, terms.Evaluated):
            return _evaluated(node)
        if not isinstance(node, terms.Derivative):
            return node
        order = rational_value(node.order)
        if order is None or order.denominator != 1 or not 0 <= order <= _HIGHEST_ORDER:
            return node
        result = node.body
        for _ in range(int(order)):
            result = differentiate(result, node.variable, under_integrals=under_integrals)
        return result

    return rewrite(term, resolve)


def differentiate(term: Term, variable: Symbol, *, under_integrals: bool = False) -> Term:
    return _Slopes(variable, under_integrals).of(term)


def _evaluated(node: terms.Evaluated) -> Term:
    limits = [limit for limit in (node.upper, node.lower) if limit is not None]
    if any(mentions_infinity(limit) for limit in limits) or _keeps_variable(node):
        return node
    upper, *lower = (substitute(node.body, {node.variable: limit}) for limit in limits)
    return upper - lower[0] if lower else upper


def _keeps_variable(node: terms.Evaluated) -> bool:
    return any(
        isinstance(part, terms.Derivative | terms.Integral)
        and part.variable == node.variable
        and node.variable in free_symbols(part)
        for part in subterms(node.body)
    )


class _Slopes:
    def __init__(self, variable: Symbol, under_integrals: bool) -> None:
        self.variable = variable
        self.under_integrals = under_integrals
        # Shared subtrees are differentiated once; the key's term is kept so its id stays its own.
        self.known: dict[int, tuple[Term, Term]] = {}

    def of(self, term: Term) -> Term:
        if id(term) not in self.known:
            self.known[id(term)] = term, self._slope(term)
        return self.known[id(term)][1]

    def _slope(self, term: Term) -> Term:
        match term := terms.as_node(term):
            case terms.Number() | terms.Constant():
                return ZERO
            case terms.Symbol():
                return ONE if term == self.variable else ZERO
            case terms.Add(parts):
                return total(map(self.of, parts))
            case terms.Negate(operand):
                return negative(self.of(operand))
            case terms.Multiply(factors):
                return total(
                    product((*factors[:at], self.of(factor), *factors[at + 1 :]))
                    for at, factor in enumerate(factors)
                )
            case terms.Divide(top, bottom):
                first, second = self.of(top), product((top, self.of(bottom)))
                parts = (first / bottom, -(second / bottom**2))
                return total(p for p, n in zip(parts, (first, second), strict=True) if n != ZERO)
            case terms.Power():
                return self._power(term)
            case terms.Call():
                return self._call(term)
            case terms.Apply(_, arguments, orders):
                return total(
                    product((replace(term, orders=_raised(orders, at), span=None), self.of(inner)))
                    for at, inner in enumerate(arguments)
                )
            case _ if self.variable not in free_symbols(term):
                return ZERO
            case terms.Cases():
                return self._cases(term) or self._unresolved(term)
            case terms.Integral():
                return self._integral(term) or self._unresolved(term)
            case terms.Sum():
                bounds = term.lower + term.upper
                if mentions_infinity(bounds) or self.variable in free_symbols(bounds):
                    return self._unresolved(term)
                return replace(term, body=self.of(term.body), span=None)
            case terms.Derivative() | terms.Product() | terms.Limit() | terms.Evaluated():
                return self._unresolved(term)
            case terms.Extremum() | terms.Indexed() | terms.Expectation() | terms.Differential():
                return self._unresolved(term)
            case terms.PlusMinus() | terms.Dots() | terms.Operation():
                return self._unresolved(term)
            case terms.Relation() | terms.Member() | terms.Declared() | terms.Logic():
                return self._unresolved(term)
            case _:
                assert_never(term)

    def _unresolved(self, term: Term) -> Term:
        return terms.Derivative(term, self.variable, ONE)

    def _power(self, term: terms.Power) -> Term:
        base, exponent = term.base, term.exponent
        if (value := rational_value(exponent)) is None:
            lowered = base ** (exponent - 1)
        else:
            lowered = ONE if value == 1 else base if value == 2 else base ** (value - 1)
        logarithm = ONE if base == terms.E else call("ln", base)
        by_base = product((exponent, lowered, self.of(base)))
        return total((by_base, product((term, logarithm, self.of(exponent)))))

    def _call(self, term: terms.Call) -> Term:
        slopes = [self.of(argument) for argument in term.arguments]
        if all(slope == ZERO for slope in slopes):
            return ZERO
        row = FUNCTIONS[term.name]
        partials = zip(row.partials(*term.arguments), slopes, strict=True)
        needed = [(partial, slope) for partial, slope in partials if slope != ZERO]
        parts = [product((partial, slope)) for partial, slope in needed if partial is not None]
        if len(parts) == len(needed):
            return total(parts)
        if row.smoothness is Smoothness.STEPPED:
            return terms.Cases((ZERO,), (all_of(map(negation, row.breaks(*term.arguments))),))
        if not row.primitive and (defined := row.definition(*term.arguments)) is not None:
            return self.of(defined)
        if term.name in ("max", "min") and len(slopes) > 1:
            beats: terms.Comparison = ">" if term.name == "max" else "<"
            given = term.arguments
            conditions = tuple(
                all_of(compare(one, beats, other) for other in (*given[:at], *given[at + 1 :]))
                for at, one in enumerate(given)
            )
            return terms.Cases(tuple(slopes), conditions)
        return terms.Derivative(term, self.variable, ONE)

    def _cases(self, term: terms.Cases) -> Term | None:
        parts = [part for condition in term.conditions for part in subterms(condition)]
        if any(isinstance(part, terms.Member) for part in parts):
            return None
        otherwise = None if term.otherwise is None else self.of(term.otherwise)
        inside = terms.Cases(tuple(map(self.of, term.values)), term.conditions, otherwise)
        edges = [
            compare(part.left, "!=", part.right)
            for part in parts
            if isinstance(part, terms.Relation) and self.variable in free_symbols(part)
        ]
        return terms.Cases((inside,), (all_of(edges),)) if edges else inside

    def _integral(self, term: terms.Integral) -> Term | None:
        if term.lower is None or term.upper is None:
            return term.body if term.variable == self.variable else None
        inside: Term = ZERO
        if self.variable in free_symbols(term.body) - {term.variable}:
            if not self.under_integrals:
                return None
            inside = replace(term, body=self.of(term.body), span=None)
        upper, lower = (
            product((substitute(term.body, {term.variable: limit}), self.of(limit)))
            for limit in (term.upper, term.lower)
        )
        return total((inside, upper, negative(lower)))


def _raised(orders: tuple[int, ...], at: int) -> tuple[int, ...]:
    return (*orders[:at], orders[at] + 1, *orders[at + 1 :])

"""Rearrangements of products that make quadrature cheaper."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.terms import (
    ONE,
    Number,
    Symbol,
    Term,
    call,
    free_symbols,
    map_children,
    product,
    subterms,
    total,
)


def separated(node: terms.Integral | terms.Sum) -> Term:
    """With what is free of its variable taken outside, an inner operator may become a constant."""
    inside: list[tuple[Term, int]] = []
    outside: list[tuple[Term, int]] = []
    for factor, power in factors_of(node.body):
        is_exponential = isinstance(factor, terms.Call) and factor.name == "exp"
        parts = [factor]
        if is_exponential:
            summands = list(_summands(terms.children(factor)[0]))
            own = [part for part in summands if node.variable in free_symbols(part)]
            others = [part for part in summands if part not in own]
            if all(free_symbols(part) == {node.variable} for part in own):
                parts = [call("exp", total(group)) for group in (own, others) if group]
        for part in parts:
            (inside if node.variable in free_symbols(part) else outside).append((part, power))
    if not any(free_symbols(part) for part, _ in outside):
        return node
    return _joined(outside) * replace(node, body=_joined(inside))


def has_lognormal_factor(body: Term, variable: Symbol) -> bool:
    bells = (
        n for n in subterms(body) if isinstance(n, terms.Call) and n.name in ("exp", "normal_pdf")
    )
    return any(
        isinstance(node, terms.Call)
        and node.name == "ln"
        and power_of(node.arguments[0], variable)[0]
        for bell in bells
        for node in subterms(bell)
    )


def on_log_scale(body: Term, variable: Symbol) -> Term:
    """The integrand after x = e^u, with the same symbol standing for u."""

    def changed(node: Term) -> Term:
        if isinstance(node, terms.Call) and node.name == "ln":
            degree, rest = power_of(node.arguments[0], variable)
            if degree:
                return degree * variable + call("ln", changed(rest))
        elif isinstance(node, terms.Symbol | terms.Multiply | terms.Divide):
            degree, rest = power_of(node, variable)
            if degree:
                return product((call("exp", degree * variable), changed(rest)))
            return map_children(rest, changed)
        return map_children(node, changed)

    return changed(body * variable)


def power_of(term: Term, variable: Symbol) -> tuple[Fraction, Term]:
    """The term as a power of the positive variable, times the rest."""
    degree, rest = Fraction(0), []
    for factor, power in factors_of(term):
        if factor == variable:
            degree += power
        elif (
            isinstance(factor, terms.Power)
            and factor.base == variable
            and isinstance(factor.exponent, Number)
        ):
            degree += power * factor.exponent.value
        else:
            rest.append((factor, power))
    return degree, _joined(rest)


def factors_of(term: Term, power: int = 1) -> Iterator[tuple[Term, int]]:
    """Each with 1 if it multiplies and -1 if it divides."""
    if isinstance(term, terms.Multiply):
        for factor in term.factors:
            yield from factors_of(factor, power)
    elif isinstance(term, terms.Negate):
        yield Number(Fraction(-1)), power
        yield from factors_of(term.operand, power)
    elif isinstance(term, terms.Divide) and power == 1:
        yield from factors_of(term.numerator)
        yield from factors_of(term.denominator, -1)
    else:
        yield term, power


def _summands(term: Term) -> Iterator[Term]:
    if isinstance(term, terms.Add):
        for part in term.terms:
            yield from _summands(part)
    elif isinstance(term, terms.Negate):
        yield from (-part for part in _summands(term.operand))
    elif isinstance(term, terms.Divide) and not free_symbols(term.denominator):
        yield from (part / term.denominator for part in _summands(term.numerator))
    else:
        yield term


def _joined(factors: list[tuple[Term, int]]) -> Term:
    above = [factor for factor, power in factors if power > 0]
    below = [factor for factor, power in factors if power < 0]
    # Not `product`, which would let a zero swallow the domains of the other factors.
    top, bottom = (
        terms.Multiply(tuple(f)) if len(f) > 1 else f[0] if f else ONE for f in (above, below)
    )
    return top / bottom if below else top

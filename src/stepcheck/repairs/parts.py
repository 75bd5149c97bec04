"""The edits that undo a dropped or an extra term or factor, or a wrong operator."""

from dataclasses import replace

from stepcheck import terms
from stepcheck.repairs.fixes import Slip
from stepcheck.repairs.sites import (
    EditableFormula,
    Edits,
    Site,
    added,
    edit,
    factors,
    multiplied,
    negated,
    size,
    summands,
    unsigned,
)
from stepcheck.terms import ONE, PI, Number, Term, as_term


def wrong_operator(_: EditableFormula, site: Site) -> Edits:
    """A lost plus or minus joins two terms into a product; a stray one splits a product."""
    node = site.node
    if isinstance(node, terms.Add):
        for at, (one, other) in enumerate(zip(node.terms, node.terms[1:], strict=False)):
            first, second = unsigned(one), unsigned(other)
            joined = multiplied([*factors(first), *factors(second)])
            parts = (*node.terms[:at], joined if first is one else -joined, *node.terms[at + 2 :])
            yield edit(2.2, Slip.OPERATOR, site, added(parts))
    whole = unsigned(node)
    if isinstance(whole, terms.Multiply) and site.field != "operand":
        for at in range(1, len(whole.factors)):
            head, tail = multiplied(whole.factors[:at]), multiplied(whole.factors[at:])
            for rest in (tail, -tail):
                yield edit(
                    2.0, Slip.OPERATOR, site, added([head if whole is node else -head, rest])
                )
            if whole is node:
                yield edit(2.5, Slip.OPERATOR, site, head / tail)


def extra_part(_: EditableFormula, site: Site) -> Edits:
    node = site.node
    if isinstance(node, terms.Add | terms.Multiply):
        is_sum = isinstance(node, terms.Add)
        parts = summands(node) if is_sum else factors(node)
        for at, part in enumerate(parts):
            rest = (*parts[:at], *parts[at + 1 :])
            cost = 1.2 if part in rest else 1.5 + 0.25 * size(part)
            if is_sum:
                yield edit(cost + 0.1, Slip.EXTRA_TERM, site, added(rest))
            else:
                yield edit(cost, Slip.EXTRA_FACTOR, site, multiplied(rest))
    elif isinstance(node, terms.Divide):
        yield edit(1.7 + 0.25 * size(node.denominator), Slip.EXTRA_FACTOR, site, node.numerator)
        if node.numerator != ONE and not isinstance(node.numerator, Number):
            cost = 1.8 + 0.25 * size(node.numerator)
            yield edit(cost, Slip.EXTRA_FACTOR, site, replace(node, numerator=ONE))


def missing_factor(formula: EditableFormula, site: Site) -> Edits:
    node = site.node
    if not site.is_whole_product:
        return
    brackets = 0.5 * (isinstance(node, terms.Add) or site.field == "base")
    if not isinstance(factors(node)[0], Number):
        yield edit(1.6 + brackets, Slip.MISSING_FACTOR, site, times(node, as_term(2)))
    if site.field not in ("numerator", "denominator") and not isinstance(node, terms.Divide):
        yield edit(2.1 + brackets, Slip.MISSING_FACTOR, site, node / as_term(2))
    for symbol in (*formula.symbols_at(site), PI):
        yield edit(2.2 + brackets, Slip.MISSING_FACTOR, site, times(node, symbol))


def missing_term(formula: EditableFormula, site: Site) -> Edits:
    if not site.takes_terms or (not site.is_whole_sum and isinstance(site.node, Number)):
        return
    brackets = 0.0 if site.is_whole_sum else 0.6
    kind = site.kind(Slip.MISSING_TERM)
    parts: list[Term] = [*formula.symbols_at(site)] if site.is_whole_sum else []
    if not any(isinstance(unsigned(term), Number) for term in summands(site.node)):
        parts.insert(0, ONE)
    for part in parts:
        cost = (2.0 if part == ONE else 2.4) + brackets
        yield edit(cost, kind, site, plus(site.node, part))
        yield edit(cost, kind, site, plus(site.node, -part))
        if size(site.node) <= 2 and site.node not in (part, terms.ZERO):
            yield edit(cost + 0.3, kind, site, plus(part, negated(site.node)))


def plus(node: Term, term: Term) -> Term:
    """The term goes last, unless it can spare the sum a leading minus."""
    if node == terms.ZERO:
        return term
    parts = summands(node)
    leads = isinstance(parts[0], terms.Negate) and not isinstance(term, terms.Negate)
    return added([term, *parts] if leads else [*parts, term])


def times(node: Term, factor: Term) -> Term:
    """The factor goes where an author would put it: after a coefficient, before the rest."""
    if factor == ONE:
        return node
    if isinstance(node, terms.Negate):
        return -times(node.operand, factor)
    parts = [part for part in factors(node) if part != ONE]
    leading = bool(parts) and terms.rational_value(parts[0]) is not None
    at = len(parts) if size(factor) > 1 and size(node) < 4 else int(leading)
    if terms.rational_value(factors(factor)[0]) is not None:
        at = 0
    return multiplied([*parts[:at], *factors(factor), *parts[at:]])

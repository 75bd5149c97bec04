"""The slip of stochastic calculus: a drift that lacks the term in the square of a volatility."""

import re

from stepcheck import terms
from stepcheck.repairs.fixes import Fix, Slip
from stepcheck.repairs.sites import EditableFormula, Edits, Site, edit
from stepcheck.terms import Apply, Differential, Multiply, Symbol, Term

_HALF, _WHOLE = 1.0, 1.4  # costs: this slip is as common as a wrong sign
_MOTION = re.compile(r"(?:\\[a-z]+\{)?[WBZ]\}?(?:_\{[tT]\}.*)?")


def lost_ito_term(formula: EditableFormula, site: Site) -> Edits:
    """A letter beside `t` or `dt`, plus or minus the square of one beside a Brownian motion."""
    rate = site.node
    if not isinstance(rate, Symbol) or not isinstance(site.parent, Multiply):
        return
    if rate.name in "tT" or not any(_name(each) in ("t", "T") for each in site.parent.factors):
        return
    products = (each.node for each in formula.everywhere if isinstance(each.node, Multiply))
    noisy = (node.factors for node in products if _is_noise(node.factors[-1]))
    sizes = {x for factors in noisy for x in factors[:-1] if isinstance(x, Symbol)} - {rate}
    for size in sorted(sizes, key=lambda symbol: symbol.name):
        square = Symbol(size.name) ** 2
        for cost, term in ((_HALF, square / 2), (_WHOLE, square)):
            for signed in (-term, term):
                yield edit(cost, Slip.MISSING_TERM, site, terms.Add((rate, signed)))


def restores_ito_term(fix: Fix) -> bool:
    """No other missing term is as cheap."""
    return fix.kind is Slip.MISSING_TERM and fix.cost <= _WHOLE


def _name(term: Term) -> str:
    inner = term.body if isinstance(term, Differential) else term
    return inner.name if isinstance(inner, Symbol | Apply | terms.Indexed) else ""


def _is_noise(term: Term) -> bool:
    timed = not isinstance(term, Symbol) or "_" in term.name
    return timed and bool(_MOTION.fullmatch(_name(term)))

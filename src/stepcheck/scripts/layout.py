"""Put the factors and terms of a derived formula in the order that a person would write them."""

from collections.abc import Sequence

from stepcheck import terms
from stepcheck.terms import ZERO, Add, Multiply, Negate, Symbol, Term, product, rewrite, total


def arranged(term: Term) -> Term:
    """Numbers, Latin letters, Greek ones, roots, brackets, exponentials, then functions."""

    def arrange(node: Term) -> Term:
        if isinstance(node, terms.Call) and node.name in ("max", "min"):
            return terms.Call(node.name, tuple(sorted(node.arguments, key=lambda a: a == ZERO)))
        if not isinstance(node, Multiply):
            return node
        return Multiply(tuple(sorted(_factors(node), key=_rank)))

    return rewrite(term, arrange)


def linear_combination(pairs: Sequence[tuple[Term, Term]]) -> Term:
    """Each coefficient stands before what it multiplies, with its sign outside."""
    parts: list[Term] = []
    for coefficient, unit in pairs:
        negative = isinstance(coefficient, Negate)
        size = coefficient.operand if isinstance(coefficient, Negate) else coefficient
        part = product((*_factors(size), *_factors(unit)))
        if isinstance(part, Add) and not negative:
            parts.extend(part.terms)
        elif part != ZERO:
            parts.append(-part if negative else part)
    return total(parts)


def _factors(term: Term) -> list[Term]:
    if isinstance(term, Multiply):
        return [factor for part in term.factors for factor in _factors(part)]
    return [term]


def _rank(factor: Term) -> int:
    base = factor.base if isinstance(factor, terms.Power) else factor
    if isinstance(base, terms.Number):
        return 0
    if isinstance(base, Symbol):
        # A time comes last, as in `r \tau` and `\sigma^2 t`, and a Brownian motion after that.
        if base.name.startswith("W"):
            return 4
        return 3 if base.name in ("t", "T", r"\tau") else 2 if base.name.startswith("\\") else 1
    if isinstance(base, terms.Call) and base.name == "sqrt":
        return 5
    return 6 if isinstance(base, Add) else 7 if base == terms.E else 8

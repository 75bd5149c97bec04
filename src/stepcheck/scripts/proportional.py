"""Two equations match when they differ by a factor that cannot vanish."""

from stepcheck.claims import Claim
from stepcheck.meaning.atoms import contains, linear_in, settle
from stepcheck.prove.algebra import normalise, signs
from stepcheck.scripts.pivots import Pivot, explicit, pivots
from stepcheck.terms import ZERO, Divide, Relation, Term, children, compare, subterms


def match(
    printed: Relation, derived: Relation, assumptions: tuple[Term, ...]
) -> tuple[Pivot | None, list[Claim]]:
    """The unknown to solve the derived equation for, and the claims that the factor is not 0."""
    difference = settle(printed.left - printed.right)
    first = shared = None
    for pivot in pivots(derived, assumptions):
        first = first or pivot
        if not contains(difference, pivot.atom):
            continue
        pair = linear_in(difference, pivot.atom)
        if pair is None:
            if pivot == explicit(derived):
                return pivot, []
        elif pivot.certain and 0 not in signs(pair[0], assumptions):
            return pivot, []
        elif shared is None and pair[0] != ZERO:
            shared = pivot, nonzero(pair[0] / pivot.coefficient, printed, assumptions)
    if shared or first is None or first.certain:
        return shared or (first, [])
    return first, nonzero(first.coefficient, printed, assumptions)


def nonzero(factor: Term, printed: Term, assumptions: tuple[Term, ...]) -> list[Claim]:
    """That the factor is neither 0 nor infinite, wherever the printed formula is defined."""
    simplest = normalise(factor, assumptions)
    parts = children(simplest) if isinstance(simplest, Divide) else [simplest]
    divisors = (node.denominator for node in subterms(printed) if isinstance(node, Divide))
    defined = tuple(compare(divisor, "!=", 0) for divisor in divisors)
    return [Claim(compare(part, "!=", 0), assumptions + defined) for part in parts]

"""Exact arguments for integrals, sums, products and limits, which reduce them to algebra."""

from collections.abc import Iterable

from stepcheck import terms
from stepcheck.prove.calculus.constants import is_nameless
from stepcheck.prove.calculus.domains import defined, where_defined
from stepcheck.prove.calculus.facts import OutOfWork, ProofState, Unproved
from stepcheck.prove.calculus.integrals.definite import gaussian
from stepcheck.prove.calculus.operators import Evaluation, renamed
from stepcheck.prove.calculus.reduction import premises, prove
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.terms import Integral, Term

__all__ = ["closed_form", "gaussian_integral", "prove"]


def gaussian_integral(integral: Integral, assumptions: Iterable[Term] = ()) -> Term | None:
    """The value in `normal_cdf` and powers of e, or None.

    The integrand is a sum of polynomials times exponentials of quadratics, in the variable or in
    its logarithm, and may have kinks and cases.
    """
    facts = where_defined(integral, premises(tuple(assumptions), ProofState()))
    clean = renamed(integral, facts)
    assert isinstance(clean, Integral)
    try:
        value = gaussian(clean, facts)
        return value if defined(value, facts) else None
    except (Unproved, OutOfWork):
        return None


def closed_form(term: Term, assumptions: Iterable[Term] = ()) -> Term | None:
    """The term with every integral, sum, product, limit and derivative worked out, or None."""
    if (unreal := ComplexLetters(assumptions)).occur_in(term):
        return None
    facts = where_defined(term, premises(unreal.facts, ProofState()))
    try:
        value = Evaluation().side(term, facts)
    except OutOfWork:
        return None
    return None if terms.operators(value) or is_nameless(value) else value

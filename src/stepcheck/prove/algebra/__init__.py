"""Exact proofs by normal forms, sign analysis and cases, on FLINT's polynomials.

Each answer holds at the real points that meet the assumptions and where the terms are defined.
Integrals, sums, limits and unknown functions are atoms, identified up to their normal forms.
A `shared_budget` bounds the work of several questions together.
"""

from collections.abc import Iterable

from stepcheck.claims import Claim
from stepcheck.prove.algebra.budget import VACUOUS, Budget, GiveUp, Impossible, drawn
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.hypotheses import Hypotheses
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.prover import Prover
from stepcheck.prove.algebra.signsets import ANY, members
from stepcheck.prove.algebra.translate import Translator
from stepcheck.prove.sorts import ComplexLetters, for_real_letters
from stepcheck.terms import Term, compare

__all__ = ["equal", "normalise", "prove", "signs"]

# A unit is about one operation on small polynomials.
_PROOF_BUDGET = 40_000
_QUERY_BUDGET = 10_000
_FAILURES = (GiveUp, Impossible, RecursionError)


def prove(claim: Claim, shared_budget: Budget | None = None) -> str | None:
    """The name of an exact argument for the claim, or None if none was found."""
    if (real := for_real_letters(claim)) is None:
        return None
    try:
        with drawn(_PROOF_BUDGET, shared_budget) as budget:
            method = Prover(budget).prove(real.statement, real.assumptions)
    except _FAILURES:
        return None
    return None if method == VACUOUS else method


def equal(left: Term, right: Term, assumptions: Iterable[Term] = ()) -> str | None:
    return prove(Claim(compare(left, "=", right), tuple(assumptions)))


def signs(
    term: Term, assumptions: Iterable[Term] = (), shared_budget: Budget | None = None
) -> frozenset[int]:
    """Those of -1, 0 and 1 that could not be ruled out as the sign of the term."""

    unreal = ComplexLetters(assumptions)
    assumptions = unreal.facts
    if unreal.occur_in(term):
        factors = unreal.real_factors(term)
        vanishes = factors is None or any(
            0 in signs(f, assumptions, shared_budget) for f in factors
        )
        return frozenset((-1, 0, 1) if vanishes else (-1, 1))

    def find(translator: Translator, _: Hypotheses) -> int:
        return Inequalities(translator.facts).signs(translator.value(term))

    try:
        with drawn(_QUERY_BUDGET, shared_budget) as budget:
            found = Prover(budget).within(tuple(assumptions), find)
    except _FAILURES:
        found = ANY
    return frozenset(members(found))


def normalise(
    term: Term, assumptions: Iterable[Term] = (), shared_budget: Budget | None = None
) -> Term:
    """An equal term, as one quotient of expanded sums. It may be defined at more points."""

    def rewrite(translator: Translator, _: Hypotheses) -> Term:
        return express(translator.facts, translator.value(term))

    unreal = ComplexLetters(assumptions)
    if not unreal.is_single_valued(term):
        return term
    try:
        with drawn(_PROOF_BUDGET, shared_budget) as budget:
            return Prover(budget).within(unreal.facts, rewrite)
    except _FAILURES:
        return term

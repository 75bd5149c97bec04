"""Exact arguments. Each function names the argument that it found, or returns None."""

from stepcheck.claims import Claim
from stepcheck.prove import calculus
from stepcheck.prove.sorts import for_real_letters


def quick_proof(claim: Claim) -> str | None:
    """Stops after a fixed amount of work, and never imports SymPy."""
    return calculus.prove(real) if (real := for_real_letters(claim)) else None


def deep_proof(claim: Claim) -> str | None:
    """For claims that `quick_proof` left open. It may run long, so call it under a time limit."""
    return calculus.prove(real, deep=True) if (real := for_real_letters(claim)) else None

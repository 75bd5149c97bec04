"""Exact arguments. Each function names the argument that it found, or returns None."""

from stepcheck.claims import Claim
from stepcheck.prove import calculus


def quick_proof(claim: Claim) -> str | None:
    """Stops after a fixed amount of work, and never imports SymPy."""
    return calculus.prove(claim)


def deep_proof(claim: Claim) -> str | None:
    """For claims that `quick_proof` left open. It may run long, so call it under a time limit."""
    return calculus.prove(claim, deep=True)

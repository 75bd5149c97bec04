"""Exact arguments. Each function names the argument that it found, or returns None."""

from stepcheck.claims import Claim
from stepcheck.prove import algebra


def quick_proof(claim: Claim) -> str | None:
    """Takes milliseconds and never imports SymPy."""
    return algebra.prove(claim)


def deep_proof(claim: Claim) -> str | None:
    """For claims that `quick_proof` left open. It may run long, so call it under a time limit."""
    return None

"""The checkers that benchmarks/claims.py runs beside stepcheck, each inside a worker process.

Each says whether two sides are equal, or None, and how many seconds that took.
"""

import time
from collections.abc import Callable
from functools import cache
from typing import Any

from stepcheck.claims import Claim
from stepcheck.terms import children

Answer = tuple[bool | None, float]


@cache
def warm_up(with_math_verify: bool) -> None:
    """Do the imports of a first call, which are charged to no claim."""
    import sympy

    x = sympy.Symbol("x")
    sympy.simplify(sympy.Integral(sympy.sin(x) ** 2, (x, 0, 1)).doit())
    if with_math_verify:
        math_verify("x + x", "2x")


def simplify(claim: Claim) -> Answer:
    """What it does not reduce to zero counts as unequal, as it does for its users."""
    import sympy

    left, right = _sides(claim)
    return _timed(lambda: sympy.simplify(left.doit() - right.doit()) == 0)


def equals(claim: Claim) -> Answer:
    left, right = _sides(claim)
    return _timed(lambda: left.doit().equals(right.doit()))


def math_verify(left: str, right: str) -> Answer:
    """It reads the LaTeX itself, and takes no assumptions."""
    import math_verify

    def compare() -> bool:
        sides = [math_verify.parse(f"${side}$", parsing_timeout=None) for side in (left, right)]
        return bool(math_verify.verify(*sides, timeout_seconds=None))

    return _timed(compare)


def _sides(claim: Claim) -> list[Any]:
    """SymPy is given ready-made trees, with the assumptions that its symbols can carry."""
    from stepcheck.symbolic import to_sympy

    return [to_sympy(side, claim.assumptions) for side in children(claim.statement)]


def _timed(compare: Callable[[], bool | None]) -> Answer:
    start = time.perf_counter()
    try:
        answer = compare()
    except Exception:  # a peer's failure leaves the claim open
        answer = None
    return answer, time.perf_counter() - start

"""Run the search in a worker, and hand on only what the judge accepts."""

import math
import time
from collections.abc import Iterable, Sequence

from stepcheck.claims import Claim, Verdict
from stepcheck.latex import Notation, ReadError, guess_notation, read
from stepcheck.mending.fixes import Assuming, Fix, Proposal, Request, ToClaims
from stepcheck.terms import Span, Symbol
from stepcheck.workers import run

_MOST_JUDGED = 12


def repair(claim: str, assume: Iterable[str] = (), timeout: float = 3) -> list[str]:
    """The claim's own text with a small edit, best first, each one accepted by the judge."""
    assume = [assume] if isinstance(assume, str) else list(assume)
    try:
        notation = guess_notation([claim, *assume])
        assumptions = tuple(read(text, notation) for text in assume)
    except ReadError:
        return []
    return [fix.text for fix in find_fixes(claim, notation, Assuming(assumptions), timeout=timeout)]


def find_fixes(
    text: str,
    notation: Notation,
    to_claims: ToClaims,
    *,
    timeout: float,
    within: Span | None = None,
    symbols: Iterable[Symbol] = (),
    most: int = 3,
    dearest: float = math.inf,
    effort: float = 1.0,
) -> list[Fix]:
    """Up to `most` edits of `text`, best first, after which the judge accepts all its claims.

    `to_claims` must be picklable. It takes the tree of an edited text to the claims that must
    hold, and may raise or return none to turn it down. Only `within` is edited, and `symbols` are
    further ones that may have been meant. No fix costs over `dearest`. `effort` scales the budget
    of work. When `timeout` runs out, the fixes confirmed so far are returned.
    """
    deadline = time.monotonic() + timeout
    request = Request(text, notation, to_claims, within, tuple(symbols), most, dearest, effort)
    try:
        original, waiting = run(_propose, request, timeout=timeout)
    except Exception:  # a limit, or a formula that cannot be read or computed: no fix is known
        return []
    if not waiting or _judged(original, (deadline - time.monotonic()) / 3):
        return []
    confirmed: list[Proposal] = []
    for _ in range(_MOST_JUDGED):
        if not waiting or len(confirmed) >= most:
            break
        # Either side may be the wrong one, so each is heard before any is heard twice.
        heard = [proposal.sides for proposal in confirmed]
        proposal = next((one for one in waiting if one.sides not in heard), waiting[0])
        waiting.remove(proposal)
        share = 0.6 if waiting else 1.0
        if _judged(proposal.claims, share * (deadline - time.monotonic())):
            confirmed.append(proposal)
    return sorted((proposal.fix for proposal in confirmed), key=lambda fix: fix.cost)


def _judged(claims: Sequence[Claim], timeout: float) -> bool:
    try:
        return timeout > 0 and run(_all_accepted, claims, timeout=timeout)
    except Exception:  # as for any claim, a limit or a failure of the judge decides nothing
        return False


def _propose(request: Request) -> tuple[tuple[Claim, ...], list[Proposal]]:
    from stepcheck.mending.search import propose  # only the workers need NumPy loaded

    return propose(request)


def _all_accepted(claims: Sequence[Claim]) -> bool:
    """A fix need not be proved, so the judge is stopped at its first decision."""
    from stepcheck.judge import stages

    for claim in claims:
        verdicts = (judgement.verdict for judgement in stages(claim))
        if not next(
            (v for v in verdicts if v is not Verdict.UNDECIDED), Verdict.UNDECIDED
        ).accepted:
            return False
    return True

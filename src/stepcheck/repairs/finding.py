"""Run the search in a worker, and hand on only what the judge accepts."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.latex import Notation, read
from stepcheck.meaning.laws import needs_laws
from stepcheck.meaning.posing import Posed, plain, plain_premises, pose
from stepcheck.repairs.differences import applied
from stepcheck.repairs.fixes import MARGIN, Fix, Proposal, Request, ToClaims
from stepcheck.terms import Span, Symbol, Term
from stepcheck.workers import decide, decide_by, run

_MOST_FIXES = 3
_MOST_JUDGED = 12
_SEARCH_SHARE = 0.5  # of the time limit


def repair(
    claim: Any, assume: Iterable[Any] = (), timeout: float = 3, *, given: Iterable[Any] = ()
) -> list[str]:
    """The claim's own text with a small edit, best first, each one accepted by the judge.

    The arguments are those of `verify`. A claim that holds or cannot be read has no fixes. With
    `given`, each fix follows from those premises.
    """
    try:
        stated, assumptions = plain(claim, assume)
        premises, flags = plain_premises(given)
        assumptions += (flag for flag in dict.fromkeys(flags) if flag not in assumptions)
        posed, spent = run(_timed, _posed, stated, assumptions, premises, timeout=timeout)
    except Exception:  # a limit or an unreadable formula, which `verify` would name
        return []
    if premises:
        fixes = _fixes_that_follow(posed, timeout - spent)
    else:
        to_claims = partial(_claims, posed)
        fixes = find_fixes(posed.text, posed.notation, to_claims, timeout=timeout - spent)
    # The posed text has blanks in the place of any dollars around the claim.
    return [applied(claim, fix.changes) if isinstance(claim, str) else fix.text for fix in fixes]


def find_fixes(
    text: str,
    notation: Notation,
    to_claims: ToClaims,
    *,
    timeout: float,
    within: Span | None = None,
    symbols: Iterable[Symbol] = (),
    most: int = _MOST_FIXES,
    dearest: float = math.inf,
    effort: float = 1.0,
) -> list[Fix]:
    """Up to `most` edits of `text`, best first, after which the judge accepts all its claims.

    `to_claims` must be picklable. It takes the tree of an edited text to the claims that must
    hold, and may raise or return none to turn it down. Only `within` is edited, and `symbols` are
    further ones that may have been meant. No fix costs over `dearest`. `effort` scales the budget
    of work. When `timeout` runs out, the fixes confirmed so far are returned.
    """
    limits = most, dearest, effort, _SEARCH_SHARE * timeout
    request = Request(text, notation, to_claims, within, tuple(symbols), *limits)
    try:
        (original, waiting), spent = run(
            _timed, _propose, request, timeout=timeout, soft_limit=request.seconds
        )
    except Exception:  # a limit, or a formula that cannot be read or computed: no fix is known
        logging.getLogger(__name__).debug("no search for a fix of %s", text, exc_info=True)
        return []
    deadline = time.monotonic() + timeout - spent
    if not waiting or _accepted(original, (deadline - time.monotonic()) / 4):
        return []
    return _confirmed(waiting, lambda one, seconds: _accepted(one.claims, seconds), most, deadline)


def _fixes_that_follow(posed: Posed, timeout: float) -> list[Fix]:
    def verdict(text: str, seconds: float) -> Verdict:
        return decide_by(_following, replace(posed, stated=text), timeout=seconds).verdict

    def follows(proposal: Proposal, seconds: float) -> bool:
        return seconds > 0 and verdict(proposal.fix.text, seconds).accepted

    seconds = _SEARCH_SHARE * timeout
    try:
        waiting, spent = run(
            _timed, _propose_conclusions, posed, seconds, timeout=timeout, soft_limit=seconds
        )
    except Exception:  # a limit, or premises of which no model is found
        logging.getLogger(__name__).debug("no search for a fix of %s", posed.text, exc_info=True)
        return []
    deadline = time.monotonic() + timeout - spent
    if not waiting or verdict(posed.text, max(timeout - spent, 0) / 4).accepted:
        return []
    return _confirmed(waiting, follows, _MOST_FIXES, deadline)


def _confirmed(
    waiting: list[Proposal], holds: Callable[[Proposal, float], bool], most: int, deadline: float
) -> list[Fix]:
    confirmed: list[Proposal] = []
    for _ in range(_MOST_JUDGED):
        if not waiting or len(confirmed) >= most:
            break
        # Either side may be the wrong one, so each is heard before any is heard twice.
        heard = [proposal.sides for proposal in confirmed]
        proposal = next((one for one in waiting if one.sides not in heard), waiting[0])
        waiting.remove(proposal)
        share = 0.75 if waiting else 1.0
        if holds(proposal, share * (deadline - time.monotonic())):
            confirmed.append(proposal)
            waiting = [other for other in waiting if not _restates(other, proposal)]
    return sorted((proposal.fix for proposal in confirmed), key=lambda fix: fix.cost)


def _restates(other: Proposal, best: Proposal) -> bool:
    """Fixes of one side are equal in value, so a second must be far shorter or differ in kind."""
    if other.sides != best.sides or 3 * _length(other.fix) < 2 * _length(best.fix):
        return False
    if other.fix.cost > best.fix.cost + MARGIN:
        return True
    spans = [(a.span, b.span) for a in other.fix.changes for b in best.fix.changes]
    touching = any(a[0] <= b[1] and b[0] <= a[1] for a, b in spans)
    return touching or other.fix.kind is best.fix.kind


def _length(fix: Fix) -> int:
    return sum(max(end - start, len(text.strip())) for (start, end), text in fix.changes)


def _accepted(claims: Sequence[Claim], timeout: float) -> bool:
    """A fix need not be proved, so the judge may stop as soon as it knows whether it holds."""
    deadline = time.monotonic() + timeout
    for claim in claims:
        left = deadline - time.monotonic()
        if left <= 0 or not decide(claim, left, deep=False).verdict.accepted:
            return False
    return True


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Timed inside the worker, since its start counts against no time limit."""
    start = time.monotonic()
    return function(*arguments), time.monotonic() - start


def _posed(claim: str | Term, assumptions: list[str | Term], given: list[str | Term]) -> Posed:
    posed = pose(claim, assumptions, given)
    posed.claims()  # raises for what is no claim
    return posed


def _claims(posed: Posed, tree: Term) -> list[Claim]:
    return [posed.claim(tree)]


def _propose(request: Request) -> tuple[tuple[Claim, ...], list[Proposal]]:
    from stepcheck.repairs.best_first import propose  # only the workers need NumPy and the judge

    claims = tuple(request.to_claims(read(request.text, request.notation)))
    if any(map(needs_laws, claims)):
        from stepcheck.repairs import probability

        return claims, probability.propose(request, claims)
    return propose(request)


def _propose_conclusions(posed: Posed, seconds: float) -> list[Proposal]:
    from stepcheck.repairs.conclusions import propose_conclusions

    return propose_conclusions(posed, seconds)


def _following(posed: Posed) -> Iterator[Judgement]:
    from stepcheck.repairs.conclusions import following

    return following(posed)

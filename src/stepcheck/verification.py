"""`verify`: one claim, as a user states it, to one record."""

from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any

from stepcheck import workers
from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.latex import to_latex
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.posing import Stated, Unreadable, plain, plain_premises, pose
from stepcheck.records import Finding, Record
from stepcheck.terms import Term


def verify(
    claim: Any, assume: Iterable[Any] = (), timeout: float = 3, *, given: Iterable[Any] = ()
) -> Record:
    r"""Judge a claim, given as LaTeX or as a SymPy relation, within `timeout` seconds.

    Each assumption is a condition (`x > 0`, `n \in \mathbb{Z}`), a definition (`f(x) = x^2`) or a
    declaration (`V(S,t) = function`, `N = normal_cdf`). `given` holds the premises from which the
    claim is to follow. A formula that cannot be read gives the verdict `unread`.
    """
    if not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, not {timeout!r}")
    assumptions: list[Stated] = []
    premises: list[Stated] = []
    try:
        claim, assumptions = plain(claim, assume)
        premises, flags = plain_premises(given)
    except Unreadable as error:
        judgement = Judgement.unread(str(error))
    else:
        assumptions = list(dict.fromkeys((*assumptions, *flags))) if flags else assumptions
        judgement = workers.decide_by(_stages, claim, assumptions, premises, timeout=timeout)
    return Record(
        source="claim",
        id="claim",
        claim=_text(claim),
        verdict=judgement.verdict,
        method=judgement.method,
        finding=_finding(judgement),
        counterexample=judgement.counterexample,
        values=judgement.values,
        holds_if=judgement.holds_if,
        failed=not judgement.verdict.accepted,
        assumptions=tuple(map(_text, assumptions)),
        read_as=judgement.read_as,
        ground=judgement.reason,
        facts=tuple(map(_text, premises)),
    )


def _text(formula: object) -> str:
    return to_latex(formula) if isinstance(formula, Term) else str(formula)


def _finding(judgement: Judgement) -> Finding | None:
    if judgement.verdict is not Verdict.REFUTED:
        return None
    return Finding.ASSUMPTION if judgement.holds_if else Finding.ERRATUM


def _stages(claim: Stated, assumptions: list[Stated], given: list[Stated]) -> Iterator[Judgement]:
    from stepcheck.deciding import decided  # only the workers need the judge loaded

    try:
        posed = pose(claim, assumptions, given)
        usual = posed.understood()
    except Unreadable as error:
        if error.scalar:
            yield Judgement.unread(str(error))
        else:
            yield Judgement.undecided(Reason.SORT, f"{error}; that is not checked yet")
    except Meaningless as gap:
        yield Judgement.needs_context(str(gap))
    else:
        yield from decided(posed, usual)

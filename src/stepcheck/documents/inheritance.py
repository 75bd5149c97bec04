"""Blame the first wrong line.

Every line is first traced to its premises as they are printed. Then the document is gone through
in order, and a line that may rest on a slip is traced again with the slip mended. If it follows
then, it is right again. If it follows only as printed, it inherits the slip. Neither is an erratum.
A line whose own premises were not found can still be shown up by the one after it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from stepcheck.documents.errata import Erratum
from stepcheck.documents.following.equations import Side
from stepcheck.documents.following.tracing import Trace, mended_sides
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.records import Finding

_LOOKED_AHEAD = 4  # statements
_CLEARLY_CHEAPER = 0.5
_REMEMBERED = 20  # statements with errata


def with_inheritance(outcomes: Iterable[CheckedStatement]) -> Iterator[CheckedStatement]:
    """The statements of one document, in order."""
    slips, outcomes = _Slips(), list(outcomes)
    for at, outcome in enumerate(outcomes):
        yield slips.settled(outcome, outcomes[at + 1 : at + 1 + _LOOKED_AHEAD])


class _Slips:
    def __init__(self) -> None:
        self.beneath: dict[Side, tuple[Side, ...]] = {}  # the slips under each wrong side
        self.mended: dict[Side, str] = {}
        self.unusable: set[Side] = set()  # wrong, with no mended form
        self.reported: list[CheckedStatement] = []

    def settled(
        self, outcome: CheckedStatement, later: Sequence[CheckedStatement]
    ) -> CheckedStatement:
        traces = {at: self._retraced(outcome, trace) for at, trace in outcome.traces.items()}
        if not outcome.errata and not any(trace.is_slip for trace in traces.values()):
            traces = {at: self._shown_up(outcome, trace, later) for at, trace in traces.items()}
        errata = [each for each in outcome.errata if self._is_new(outcome, each, traces)]
        outcome = replace(outcome, errata=errata, traces=without_echoes(traces, errata))
        self.reported = [*self.reported[-_REMEMBERED:], outcome] if errata else self.reported
        inherited: dict[int, tuple[Side, ...]] = {}
        for link in outcome.links:
            if not self._note_slip(outcome, link) and (slips := self._slips_under(outcome, link)):
                inherited[link.first] = slips
                self._mark((link.statement, link.last), slips)
        return replace(outcome, inherited=inherited)

    def _retraced(self, outcome: CheckedStatement, printed: Trace) -> Trace:
        tracer, equation = outcome.tracer, printed.equation
        candidates = tracer.candidates(equation) if self.beneath else ()
        if not any(side in self.beneath for each in candidates for side in each.equation.sides):
            return printed
        used = (*printed.premises, *filter(None, (printed.repeats,)))
        is_tainted = any(side in self.beneath for each in used for side in each.sides)
        if (printed.is_confirmed or printed.repeats) and not is_tainted:
            return printed
        again = replace(tracer.trace(equation, self.mended, self.unusable), as_mended=True)
        if not again.is_confirmed and (printed.is_confirmed or printed.repeats):
            return printed
        return printed if printed.is_slip and not (is_tainted or again.is_confirmed) else again

    def _shown_up(
        self, outcome: CheckedStatement, trace: Trace, later: Sequence[CheckedStatement]
    ) -> Trace:
        """A line that could not be checked is to blame if the next disagrees, and looks right."""
        equation, tracer = trace.equation, outcome.tracer
        is_borne_out = any(outcome.is_confirmed(link) for link in outcome.links)
        if is_borne_out or trace.repeats or equation.last != len(outcome.statement.sides) - 1:
            return trace
        failing = (
            other
            for each in later
            if not each.errata
            for other in each.traces.values()
            if not other.is_confirmed and not other.equation.first
            if any(equation.sides[1] in premise.sides for premise in other.tried)
        )
        other = next(failing, None)
        found = other and tracer.trace_back(equation, other.equation, self.mended, self.unusable)
        if not (other and found and found.fix):
            return trace
        if other.fix and other.evidence:
            features = other.evidence.features
            is_typo = tracer.is_derived(equation) and features.get("later line needs it as printed")
            margin = -_CLEARLY_CHEAPER if is_typo else _CLEARLY_CHEAPER
            if features.get("later line needs the fix") or found.fix.cost > other.fix.cost - margin:
                return trace
        return found

    def _is_new(
        self, outcome: CheckedStatement, erratum: Erratum, traces: dict[int, Trace]
    ) -> bool:
        trace = traces.get(0 if erratum.link.restates else erratum.link.first)
        trace = None if erratum.link.concludes else trace  # how the proof starts is no excuse
        if trace and (trace.is_confirmed or (trace.is_slip and erratum.link.restates)):
            return False
        if trace and trace.repeats and any(side in self.beneath for side in trace.repeats.sides):
            return False
        if erratum.link.restates and self._is_known(erratum.link.statement.sides):
            return False
        used = outcome.definitions_in(erratum.attempt)
        is_tainted = any(side in self.beneath for sides in used for side in sides)
        return not is_tainted and not _is_same_disagreement(erratum, self.reported)

    def _is_known(self, excerpts: Sequence[Excerpt]) -> bool:
        """Whether one of them is a side that is already known to be wrong."""
        wrong = (statement.sides[side] for statement, side in self.beneath)
        return any(each is excerpt for each in wrong for excerpt in excerpts)

    def _note_slip(self, outcome: CheckedStatement, link: Link) -> bool:
        erratum, trace = outcome.erratum_of(link), outcome.traces.get(link.first)
        if erratum and erratum.finding is Finding.ERRATUM:
            text = erratum.fix
        elif trace and trace.fix and trace.is_slip:
            text = trace.fix.text
        else:
            return False
        own = link.statement, link.last
        mended = mended_sides(link.statement, link.first, link.last, text) if text else {}
        for side in mended or (own,):
            self._mark(side, (own,), mended.get(side))
        return True

    def _slips_under(self, outcome: CheckedStatement, link: Link) -> tuple[Side, ...]:
        trace = outcome.traces.get(link.first)
        sides = [] if trace and trace.as_mended else [*sum(outcome.premises_of(link), ())]
        sides += [(link.statement, link.first)] if outcome.is_confirmed(link) else []
        return tuple(dict.fromkeys(slip for side in sides for slip in self.beneath.get(side, ())))

    def _mark(self, side: Side, slips: tuple[Side, ...], mended: str | None = None) -> None:
        self.beneath[side] = slips
        if mended:
            self.mended[side] = mended
        else:
            self.unusable.add(side)


def without_echoes(traces: dict[int, Trace], errata: Iterable[Erratum]) -> dict[int, Trace]:
    """A wrong side breaks the links on both sides of it, and is reported once."""
    links = [link for each in errata for link in (each.link, each.echo) if link]
    taken = {side for link in links if not link.restates for side in (link.first, link.last)}
    taken |= {0 for link in links if link.concludes}  # the result was wrong, and not its derivation
    found = {}
    for at, trace in sorted(traces.items()):
        if trace.is_slip and {at, at + 1} & taken:
            trace = replace(trace, judgement=None, fix=None, evidence=None)
        elif trace.is_slip:
            taken |= {at, at + 1}
        found[at] = trace
    return found


def _is_same_disagreement(erratum: Erratum, reported: Iterable[CheckedStatement]) -> bool:
    """Whether an earlier report is of the same disagreement between two statements."""
    own = erratum.link.statement.situation.position
    start = erratum.link.statement.sides[0] if erratum.link.restates else None
    used = {each.position for each in erratum.attempt.meaning.definitions}
    return any(
        outcome.statement.situation.position in used
        or any(each.position == own for each in other.attempt.meaning.definitions)
        or start is other.link.statement.sides[other.link.last]  # it restates the wrong line
        for outcome in reported
        for other in outcome.errata
    )

"""What became of one statement: its links judged alone, and traced to their premises."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from stepcheck.documents.confirming import is_confirmed
from stepcheck.documents.context import Statement, Study
from stepcheck.documents.errata import Erratum
from stepcheck.documents.following.equations import Side
from stepcheck.documents.following.tracing import Trace, Tracer
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt


@dataclass(frozen=True)
class CheckedStatement:
    """`traces` and `inherited` are by the first side of a link. A slip is named by its side."""

    tracer: Tracer
    statement: Statement
    links: Sequence[Link]
    errata: Sequence[Erratum] = ()
    traces: Mapping[int, Trace] = field(default_factory=dict)
    inherited: Mapping[int, tuple[Side, ...]] = field(default_factory=dict)
    near_misses: Sequence[Erratum] = ()

    @property
    def study(self) -> Study:
        return self.tracer.study

    def erratum_of(self, link: Link) -> Erratum | None:
        return next((each for each in self.errata if each.link is link), None)

    def is_confirmed(self, link: Link) -> bool:
        trace = self.traces.get(link.first)
        return trace.is_confirmed if trace else is_confirmed(self.study, link)

    def premises_of(self, link: Link) -> list[tuple[Side, Side]]:
        """The two sides of each equation that the verdict on a link rests on."""
        if erratum := self.erratum_of(link):
            return list(self.definitions_in(erratum.attempt))
        if trace := self.traces.get(link.first):
            used = trace.premises if trace.is_confirmed or trace.is_slip else ()
            return [each.sides for each in (*used, *filter(None, (trace.repeats,)))]
        confirmed = link.attempt and self.is_confirmed(link)
        return list(self.definitions_in(link.attempt)) if link.attempt and confirmed else []

    def definitions_in(self, attempt: Attempt) -> Iterator[tuple[Side, Side]]:
        for definition in attempt.meaning.definitions:
            source = self.study.statement_at(definition.position) if definition.line else None
            if source and source.links:
                side = 1 if definition.side is None else definition.side
                yield (source, 0 if side else 1), (source, side)

"""Check many steps at once, and follow each failure and finding to the steps that rest on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from stepcheck.claims import Verdict
from stepcheck.records import Finding, Record, Report, Role, Source
from stepcheck.scripts.checking import Options
from stepcheck.scripts.slips import final_record, holds_when_mended
from stepcheck.scripts.step import Step
from stepcheck.workers import in_parallel

Part = tuple[Source, Sequence[Step]]


def report_on(
    parts: Iterable[Part],
    options: Options,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """The first steps are checked while the later parts are still being made."""
    made: list[Part] = []

    def steps() -> Iterator[Step]:
        for part in parts:
            made.append(part)
            yield from part[1]

    checked = []
    for pair in in_parallel(lambda step: (step, final_record(step, options)), steps(), jobs):
        checked.append(pair)
        if progress:
            progress(len(checked), sum(len(own) for _, own in made))
    sources = _merged([source for source, _ in made])
    records: list[Record] = []
    for source in sources:
        own = [(step, record) for step, record in checked if record.source == source.name]
        numbers = _numbers(own)
        records += _linked([(step, step._cited(record, numbers)) for step, record in own], options)
    return Report("audit", tuple(records), sources)


def _numbers(checked: list[tuple[Step, Record]]) -> dict[str, str]:
    """A number for each step with no tag, in square brackets if the paper has round ones.

    Figures and cross-checks stand in tables, and get one only if they are cited.
    """
    cited = {name for _, record in checked for name in record.rests_on}
    shape = "[{}]" if any(record.tag for _, record in checked) else "({})"
    untagged = (
        step
        for step, record in checked
        if not record.tag
        and (record.role not in (Role.NUMBER, Role.CROSS_CHECK) or record.id in cited)
    )
    return {step._key: shape.format(number) for number, step in enumerate(untagged, 1)}


def _merged(sources: list[Source]) -> tuple[Source, ...]:
    """The parts of one paper make one source."""
    merged: dict[str, Source] = {}
    for source in sources:
        first = merged.get(source.name, Source(source.name, assumptions=source.assumptions))
        merged[source.name] = replace(
            first,
            title=first.title or source.title,
            reference=first.reference or source.reference,
            assumptions=tuple(dict.fromkeys(first.assumptions + source.assumptions)),
            plots=first.plots + source.plots,
        )
    return tuple(merged.values())


def _linked(checked: list[tuple[Step, Record]], options: Options) -> list[Record]:
    records = [record for _, record in checked]
    by_id = {record.id: record for record in records}
    beneath = {record.id: _beneath(record, by_id) for record in records}
    failed = [record.id for record in records if record.failed]

    def is_sound(step: Step, result: Record) -> bool | None:
        if result.finding:
            return False
        if result.failed:
            return None
        if beneath[result.id].isdisjoint(failed):
            return True
        # A step that is merely open cannot be mended, and may be wrong.
        below = (by_id[name] for name in beneath[result.id].intersection(failed))
        holds = holds_when_mended(step, options)
        return None if holds and not all(other.finding for other in below) else holds

    results = {r.id: is_sound(step, r) for step, r in checked if r.role is Role.RESULT}

    def affects(record: Record) -> bool | None:
        """Whether a final formula is wrong through this finding."""
        above = [ok for name, ok in results.items() if record.id in (name, *beneath[name])]
        if not (results and record.finding):
            return None
        if False in above:
            return True
        # A result that holds as printed clears an error beneath it, but may need the condition.
        if None in above or record.finding is Finding.ASSUMPTION:
            return None
        # A step can be refuted through a slip in a definition, which a result then shares.
        shared = any(suspects.get(record.id, set()) & beneath[name] for name in results)
        return None if shared else False

    def borne_out(slip: Record) -> bool:
        """Whether a later line follows from the mended form alone, so the slip is its own."""
        return any(
            slip.id in record.rests_on
            and record.verdict.accepted
            and step._as_printed(options).verdict is Verdict.REFUTED
            for step, record in checked
        )

    suspects = {
        slip.id: {name for name in beneath[slip.id] if by_id[name].role is Role.DEFINITION}
        for slip in records
        if slip.failed and slip.finding and not borne_out(slip)
    }
    common = set.intersection(*suspects.values()) if len(suspects) > 1 else set()
    hint = f"all {len(suspects)} unexplained errata use this definition, so check it first"
    return [
        replace(
            record,
            warnings=record.warnings + (hint,) * (record.id in common),
            rests_on_failed=tuple(name for name in failed if name in beneath[record.id]),
            affects_result=affects(record),
        )
        for record in records
    ]


def _beneath(record: Record, by_id: dict[str, Record]) -> set[str]:
    found: set[str] = set()
    waiting = list(record.rests_on)
    while waiting:
        if (name := waiting.pop()) not in found and name in by_id:
            found.add(name)
            waiting.extend(by_id[name].rests_on)
    return found

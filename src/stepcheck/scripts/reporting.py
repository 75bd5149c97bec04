"""Check many steps at once, and follow each failure and finding to the steps that rest on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from stepcheck.records import Finding, Record, Report, Role, Source
from stepcheck.scripts.checking import Options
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

    records = []
    for record in in_parallel(lambda step: step._check(options), steps(), jobs):
        records.append(record)
        if progress:
            progress(len(records), sum(len(own) for _, own in made))
    sources = _merged([source for source, _ in made])
    linked = (_linked([r for r in records if r.source == source.name]) for source in sources)
    return Report("audit", tuple(record for own in linked for record in own), sources)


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


def _linked(records: list[Record]) -> list[Record]:
    by_id = {record.id: record for record in records}
    beneath = {record.id: _beneath(record, by_id) for record in records}
    results = [record for record in records if record.role is Role.RESULT]
    faulty = [result for result in results if result.finding or result.failed]
    linked = []
    for record in records:
        failed = tuple(
            other.id for other in records if other.failed and other.id in beneath[record.id]
        )
        reaches = any(record is result or record.id in beneath[result.id] for result in faulty)
        # A result that holds as printed clears an error beneath it, but may need the condition.
        known = bool(results and record.finding) and (
            reaches or record.finding != Finding.ASSUMPTION
        )
        linked.append(
            replace(record, rests_on_failed=failed, affects_result=reaches if known else None)
        )
    return linked


def _beneath(record: Record, by_id: dict[str, Record]) -> set[str]:
    found: set[str] = set()
    waiting = list(record.rests_on)
    while waiting:
        if (name := waiting.pop()) not in found and name in by_id:
            found.add(name)
            waiting.extend(by_id[name].rests_on)
    return found

"""`check`: every link of every document, to one report."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike

from stepcheck import workers
from stepcheck.claims import Judgement, Reason
from stepcheck.documents.context import Statement, Study
from stepcheck.documents.context.directives import assuming
from stepcheck.documents.errata import Erratum, find_errata
from stepcheck.documents.links import Link, examine
from stepcheck.documents.reading import read_documents
from stepcheck.documents.recording import record_links, unread_formula
from stepcheck.latex import ReadError
from stepcheck.meaning.context import Context
from stepcheck.records import Problem, Record, Report
from stepcheck.settings import Settings


@dataclass(frozen=True)
class CheckedStatement:
    """What became of one statement."""

    study: Study
    statement: Statement
    links: Sequence[Link]
    errata: Sequence[Erratum]

    @property
    def records(self) -> list[Record]:
        if self.statement.chain.formula.error:
            return [unread_formula(self.statement)]
        return record_links(self.study, self.links, self.errata)


def check(
    paths: Sequence[str | PathLike[str]],
    settings: Settings | None = None,
    *,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    found: Callable[[Sequence[Record]], None] | None = None,
    near: tuple[str, int] | None = None,
) -> Report:
    """Check the documents at `paths`, running nothing in them. `jobs` changes only the speed.

    For an editor, `found` gets each statement's records as soon as they are known, on any thread,
    beginning with those `near` a path and a line. The report may yet withdraw one of their errata.
    """
    settings = settings or Settings()
    files = list(map(str, settings.macros))
    documents, problems = read_documents(paths, settings, files)
    imposed = imposed_conditions(settings, problems)
    studies = [Study(document, imposed) for document in documents]
    problems += [problem for study in studies for problem in study.directives.problems]
    outcomes = check_studies(studies, settings.limits.timeout, jobs, progress, found, near)
    records = _with_distinct_ids(record for outcome in outcomes for record in outcome.records)
    sources = {file.path: file.source for document in documents for file in document.files}
    return Report("check", tuple(records), tuple(sources.values()), tuple(problems), tuple(files))


def imposed_conditions(settings: Settings, problems: list[Problem]) -> Context:
    context = Context()
    for text in settings.assume:
        try:
            context = assuming(context, text)
        except ReadError as error:
            problems.append(Problem(f"the assumption `{text}` cannot be read: {error}"))
    return context


def check_studies(
    studies: Sequence[Study],
    timeout: float,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    found: Callable[[Sequence[Record]], None] | None = None,
    near: tuple[str, int] | None = None,
) -> Iterator[CheckedStatement]:
    tasks = [
        (study, statement)
        for study in studies
        for statement in study.statements
        if statement.links or statement.chain.formula.error
    ]
    done, total = 0, sum(len(statement.links) for _, statement in tasks)

    def work(index: int) -> CheckedStatement:
        outcome = _check(*tasks[index], timeout)
        if found:
            found(outcome.records)
        return outcome

    order = sorted(range(len(tasks)), key=lambda index: _distance(tasks[index][1], near))
    outcomes: dict[int, CheckedStatement] = {}
    for index, outcome in zip(order, workers.in_parallel(work, order, jobs), strict=True):
        outcomes[index] = outcome
        done += len(outcome.links)
        if progress:
            progress(done, total)
    reported: list[CheckedStatement] = []
    for _, outcome in sorted(outcomes.items()):
        reported = [other for other in reported[-20:] if other.study is outcome.study]
        fresh = [each for each in outcome.errata if not _follows(each, reported)]
        outcome = replace(outcome, errata=fresh)
        reported += [outcome] if fresh else []
        yield outcome


def _distance(statement: Statement, near: tuple[str, int] | None) -> float:
    if near is None or statement.chain.formula.file.path != near[0]:
        return math.inf
    lines = map(statement.line, range(len(statement.sides)))
    return min((abs(line - near[1]) for line in lines), default=math.inf)


def _check(study: Study, statement: Statement, timeout: float) -> CheckedStatement:
    links = [Link(statement, at, at + 1) for at in statement.links]
    if study.directives.ignores(statement.chain):
        return CheckedStatement(study, statement, links, ())
    try:
        links = [examine(study, statement, at, at + 1, timeout) for at in statement.links]
        return CheckedStatement(study, statement, links, find_errata(study, links, timeout))
    except Exception as error:  # one formula must never cost the rest of the document
        judgement = Judgement.undecided(
            Reason.INTERNAL_ERROR, f"internal error ({type(error).__name__}: {error})"
        )
        links = [
            link if link.holds else Link(statement, link.first, link.last, judgement=judgement)
            for link in links
        ]
        return CheckedStatement(study, statement, links, ())


def _follows(erratum: Erratum, reported: Sequence[CheckedStatement]) -> bool:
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


def _with_distinct_ids(records: Iterable[Record]) -> Iterator[Record]:
    seen: Counter[tuple[str, str]] = Counter()
    for record in records:
        seen[record.source, record.id] += 1
        count = seen[record.source, record.id]
        yield replace(record, id=f"{record.id}.{count}") if count > 1 else record

"""`check`: every link of every document, to one report."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from os import PathLike

from stepcheck import workers
from stepcheck.claims import Judgement, Reason
from stepcheck.documents.bracket_findings import with_unmatched_brackets
from stepcheck.documents.confirming import is_confirmed
from stepcheck.documents.context import Statement, Study
from stepcheck.documents.context.directives import assuming
from stepcheck.documents.errata import find_errata
from stepcheck.documents.following.tracing import Trace, Tracer
from stepcheck.documents.inheritance import with_inheritance, without_echoes
from stepcheck.documents.links import Link, examine
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.documents.reading import read_documents
from stepcheck.documents.recording import records_of
from stepcheck.latex import ReadError
from stepcheck.meaning.context import Context
from stepcheck.records import Problem, Record, Report
from stepcheck.settings import Settings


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
    own: dict[Study, list[Record]] = {study: [] for study in studies}
    for outcome in outcomes:
        own[outcome.study] += records_of(outcome)
    records = _with_distinct_ids(
        record for study in studies for record in with_unmatched_brackets(study, own[study])
    )
    sources = {file.path: file.source for document in documents for file in document.files}
    for document in (each for each in documents if each.hints):
        path = document.files[0].path
        sources[path] = replace(sources[path], hints=document.hints)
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
    tracers = [Tracer(study, timeout) for study in studies]
    tasks = [
        (tracer, statement)
        for tracer in tracers
        for statement in tracer.study.statements
        if statement.links or statement.chain.formula.error
    ]
    done, total = 0, sum(len(statement.links) for _, statement in tasks)

    def work(index: int) -> CheckedStatement:
        outcome = _check(*tasks[index], timeout)
        if found:
            found(records_of(outcome))
        return outcome

    order = sorted(range(len(tasks)), key=lambda index: _distance(tasks[index][1], near))
    outcomes: dict[int, CheckedStatement] = {}
    for index, outcome in zip(order, workers.in_parallel(work, order, jobs), strict=True):
        outcomes[index] = outcome
        done += len(outcome.links)
        if progress:
            progress(done, total)
    in_order = (outcomes[index] for index in range(len(tasks)))
    for _, own in groupby(in_order, key=lambda outcome: outcome.tracer):
        yield from with_inheritance(own)


def _distance(statement: Statement, near: tuple[str, int] | None) -> float:
    if near is None or statement.chain.formula.file.path != near[0]:
        return math.inf
    lines = map(statement.line, range(len(statement.sides)))
    return min((abs(line - near[1]) for line in lines), default=math.inf)


def _check(tracer: Tracer, statement: Statement, timeout: float) -> CheckedStatement:
    study = tracer.study
    links = [Link(statement, at, at + 1) for at in statement.links]
    if study.directives.ignores(statement.chain):
        return CheckedStatement(tracer, statement, links)
    try:
        traces: dict[int, Trace] = {}
        for at, link in enumerate(links):
            equation = tracer.equations.links.get((statement, link.first))
            if equation and equation.is_formal:
                traces[link.first] = tracer.trace(equation)
                if traces[link.first].is_confirmed:
                    continue
            links[at] = examine(study, statement, link.first, link.last, timeout)
            if is_confirmed(study, links[at]):
                traces.pop(link.first, None)
            elif equation and link.first not in traces:
                traces[link.first] = tracer.trace(equation)
        is_settled = all(at in traces and traces[at].is_confirmed for at in statement.links)
        errata, near_misses = ([], []) if is_settled else find_errata(study, links, timeout)
        traces = without_echoes(traces, errata)
        return CheckedStatement(tracer, statement, links, errata, traces, near_misses=near_misses)
    except Exception as error:  # one formula must never cost the rest of the document
        judgement = Judgement.undecided(
            Reason.INTERNAL_ERROR, f"internal error ({type(error).__name__}: {error})"
        )
        links = [
            link if link.holds else Link(statement, link.first, link.last, judgement=judgement)
            for link in links
        ]
        return CheckedStatement(tracer, statement, links)


def _with_distinct_ids(records: Iterable[Record]) -> Iterator[Record]:
    seen: Counter[tuple[str, str]] = Counter()
    for record in records:
        seen[record.source, record.id] += 1
        count = seen[record.source, record.id]
        yield replace(record, id=f"{record.id}.{count}") if count > 1 else record

"""A record for every link, whatever became of it."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.documents.confirming import doubt_of_confirmation, source_of
from stepcheck.documents.context import Statement, Study, cues
from stepcheck.documents.errata import Erratum
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.latex import ReadError, to_latex
from stepcheck.meaning.names import is_name
from stepcheck.meaning.understanding import reading_of
from stepcheck.records import Finding, Record, Role


def unread_formula(statement: Statement) -> Record:
    formula = statement.chain.formula
    return _placed(Excerpt.of(formula), Judgement.unread(formula.error or ""))


def record_links(study: Study, links: Sequence[Link], errata: Sequence[Erratum]) -> list[Record]:
    found = {id(erratum.link): erratum for erratum in errata}
    echoes = {id(erratum.echo): erratum for erratum in errata}
    records: list[Record] = []
    for link in links:
        if erratum := found.get(id(link)):
            records.append(_erratum(erratum))
        elif id(link) in echoes:
            line = link.statement.line(link.first)
            reason = f"it starts from the wrong line {line}, which is reported once"
            records.append(_of(link, Judgement.undecided(Reason.CONTEXT, reason)))
        else:
            records.append(_unremarkable(study, link))
    restated = (each for each in errata if not any(each.link is link for link in links))
    return [*records, *map(_erratum, restated)]


def _placed(excerpt: Excerpt, judgement: Judgement) -> Record:
    start, end = excerpt.extent()
    path = excerpt.stretches()[0][0].file.path
    return Record(
        source=path,
        id=f"{start.line}:{start.column}",
        claim=" ".join(excerpt.text.split()),
        verdict=judgement.verdict,
        method=judgement.method,
        ground=judgement.reason,
        path=path,
        line=start.line,
        end_line=end.line,
        column=start.column,
        cell=start.cell,
    )


def _of(link: Link, judgement: Judgement, attempt: Attempt | None = None) -> Record:
    read_as = reading_of(attempt.link, attempt.claim.statement) if attempt else None
    return replace(_placed(link.excerpt, judgement), read_as=read_as)


def _erratum(erratum: Erratum) -> Record:
    judgement, attempt = erratum.judgement, erratum.attempt
    return replace(
        _of(erratum.link, judgement.reworded(judgement.method + _using(attempt)), attempt),
        finding=erratum.finding,
        failed=erratum.finding is Finding.ERRATUM,
        counterexample=judgement.counterexample,
        values=judgement.values,
        fix=erratum.fix and " ".join(erratum.fix.split()),
        edits=erratum.edits,
        assumptions=tuple(map(to_latex, attempt.claim.assumptions)),
    )


def _unremarkable(study: Study, link: Link) -> Record:
    statement, judgement = link.statement, link.judgement
    if study.directives.ignores(statement.chain):
        return _of(link, Judgement.given("ignored, as a comment asks"))
    if not link.terms and not link.assumes:
        return _unread(link)
    if link.holds and link.attempt and not _repeats(link, link.attempt):
        if not (doubt := doubt_of_confirmation(study, link, link.attempt)):
            return _holding(link, link.attempt)
        if not link.names:
            return _of(link, Judgement.needs_context(doubt), link.attempt)
    if judgement and judgement.reason is Reason.INTERNAL_ERROR:
        return _of(link, judgement)
    if link.assumes:
        return replace(_of(link, Judgement.given("an assumption")), role=Role.ASSUMPTION)
    if link.names:
        return replace(_of(link, Judgement.given("a definition")), role=Role.DEFINITION)
    if judgement and judgement.verdict is Verdict.UNDECIDED and not link.survey.failing:
        return _of(link, judgement, link.attempt)
    return _of(link, Judgement.needs_context(_gap(link)), next(iter(link.survey.failing), None))


def _gap(link: Link) -> str:
    if not link.attempt_made:
        return link.survey.obstacle or "the sides have too little in common"
    if cues.is_wrong_on_purpose(link.statement.situation):
        return "it does not hold, and the text may mean it to be wrong"
    return (
        "it does not hold as it stands, so it may be a condition or rest on something said in words"
    )


def _unread(link: Link) -> Record:
    statement = link.statement
    side = link.first if statement.term(link.first) is None else link.last
    error = statement.terms[side]
    assert isinstance(error, ReadError)
    excerpt = statement.sides[side]
    place = (
        excerpt[error.position :] if excerpt[error.position :].stretches() else excerpt
    ).extent()[0]
    cause = f"line {place.line}, column {place.column}: {error.cause}"
    return _of(
        link, Judgement.unread(cause if error.scalar else f"not scalar mathematics: {cause}")
    )


def _repeats(link: Link, attempt: Attempt) -> bool:
    """A definition is not proved by its repetition, or by formulas that may not be meant."""
    if link.names and not all(each.trusted for each in attempt.meaning.definitions):
        return True
    sides = attempt.link.left, attempt.link.right
    pairs = ({each.name, each.value} for each in attempt.meaning.definitions)
    return link.names and any(map(is_name, sides)) and {*sides} in pairs


def _holding(link: Link, attempt: Attempt) -> Record:
    assert link.judgement
    meaning, judgement = attempt.meaning, link.judgement
    weaker = {
        "for the printed terms only": meaning.count is not None,
        "with expectations taken over three outcomes": bool(meaning.random),
        "to the printed digits": meaning.rounded,
    }
    for remark in (remark for remark, applies in weaker.items() if applies):
        judgement = judgement.weakened(remark)
    method = judgement.method
    if meaning.up_to_constant:
        method += ", up to a constant"
    if meaning.degrees:
        method += ", with angles in degrees"
    if not attempt.usual:
        method += f", read as ${to_latex(attempt.link)}$"
    unstated = attempt.unstated
    accepted = [each for each in attempt.claim.assumptions if each not in unstated]
    return replace(
        _of(link, judgement.reworded(method + _using(attempt)), attempt),
        finding=Finding.ASSUMPTION if unstated else None,
        holds_if=r", \; ".join(map(to_latex, unstated)) or None,
        assumptions=tuple(map(to_latex, accepted)),
    )


def _using(attempt: Attempt) -> str:
    used = list(map(source_of, attempt.meaning.definitions))
    return f", using {', '.join(used)}" if used else ""

"""A record for every link, whatever became of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.documents.alarms import Comparison
from stepcheck.documents.blocks import Place
from stepcheck.documents.confirming import doubt_of_confirmation, repeats, source_of
from stepcheck.documents.context import cues
from stepcheck.documents.errata import Erratum
from stepcheck.documents.errata.fixes import Mender
from stepcheck.documents.following.equations import Equation, Side, number_of
from stepcheck.documents.following.tracing import Trace
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.documents.survey import Attempt
from stepcheck.latex import ReadError, to_latex
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.understanding import reading_of
from stepcheck.records import Finding, Record, Role

_MOST_NAMED = 4


def records_of(outcome: CheckedStatement) -> list[Record]:
    """One for each link, in order, and then one for each erratum that is between statements."""
    formula = outcome.statement.chain.formula
    if formula.error:
        return [_placed(Excerpt.of(formula), Judgement.unread(formula.error))]
    restated = (e for e in outcome.errata if not any(e.link is link for link in outcome.links))
    own = (_connected(outcome, link, _record(outcome, link)) for link in outcome.links)
    return [*own, *map(_erratum, restated)]


def _record(outcome: CheckedStatement, link: Link) -> Record:
    if erratum := outcome.erratum_of(link):
        return _erratum(erratum)
    trace = outcome.traces.get(link.first)
    before = outcome.traces.get(link.first - 1)
    is_echo = any(each.echo is link for each in outcome.errata)
    if is_echo or (before and before.is_slip and not outcome.is_confirmed(link)):
        reason = f"it starts from the wrong line {link.statement.line(link.first)}"
        return _of(link, Judgement.undecided(Reason.CONTEXT, f"{reason}, which is reported once"))
    if trace and trace.judgement and trace.is_confirmed:
        return _followed(link, trace.judgement)
    if trace and trace.is_slip:
        return _slip(outcome, link, trace)
    record = _unremarkable(outcome, link, trace)
    if trace and trace.fix and trace.evidence and trace.evidence.compare().is_worth_a_look:
        return _worth_a_look(record, trace.evidence.compare(), trace.fix.text, trace.premises)
    for each in outcome.near_misses:
        if each.link is link:
            return _worth_a_look(record, each.comparison, each.fix)
    return record


def _worth_a_look(
    record: Record, comparison: Comparison, fix: str | None, premises: Sequence[Equation] = ()
) -> Record:
    fails = f"follow from {_listed(premises)}" if premises else "hold"
    gap = Judgement.needs_context(f"it does not {fails} as printed, but {comparison.doubt}")
    return replace(record, worth_a_look=True, method=gap.method, fix=fix and " ".join(fix.split()))


def _connected(outcome: CheckedStatement, link: Link, record: Record) -> Record:
    """With its number, and the ids of its premises and of the slips beneath them."""
    premises = (max(sides, key=lambda side: side[1]) for sides in outcome.premises_of(link))
    number = number_of(link.statement, link.last)
    return replace(
        record,
        number=number and f"({number})",
        rests_on=_ids(premises, record),
        rests_on_failed=_ids(outcome.inherited.get(link.first, ()), record),
    )


def _ids(sides: Iterable[Side], citing: Record) -> tuple[str, ...]:
    """Of the links that end at these sides. One in another file is named with its path."""
    found = []
    for statement, last in sides:
        if last - 1 in statement.links:
            path, start, _ = _extent(Link(statement, last - 1, last).excerpt)
            found.append(f"{path}:" * (path != citing.source) + f"{start.line}:{start.column}")
    return tuple(dict.fromkeys(found))


def _extent(excerpt: Excerpt) -> tuple[str, Place, Place]:
    return excerpt.stretches()[0][0].file.path, *excerpt.extent()


def _followed(link: Link, judgement: Judgement) -> Record:
    """Papers seldom say that their letters are positive, so that is noted but is no finding."""
    if not judgement.holds_if:
        return _of(link, judgement)
    judgement = judgement.reworded(f"{judgement.method}, for positive letters")
    return replace(_of(link, judgement), assumptions=(judgement.holds_if or "",))


def _slip(outcome: CheckedStatement, link: Link, trace: Trace) -> Record:
    judgement, fix = trace.judgement, trace.fix
    assert judgement and fix
    sources = f" from {_listed(trace.premises)}" if trace.premises else ""
    if trace.shown_by:
        reason = f"{trace.shown_by.label} follows from it once it is mended, but not as printed"
        judgement = judgement.reworded(reason)
    elif judgement.verdict is not Verdict.REFUTED:
        reason = f"it follows{sources} once it is mended, but not as printed"
        judgement = Judgement.undecided(Reason.NO_POINT, reason)
    elif sources:
        judgement = judgement.reworded(f"it does not follow{sources}: {judgement.method}")
    is_offered = trace.evidence and "contrived edit" not in trace.evidence.features
    return replace(
        _of(link, judgement),
        finding=Finding.ERRATUM,
        failed=True,
        counterexample=judgement.counterexample,
        values=judgement.values,
        fix=" ".join(fix.text.split()) if is_offered else None,
        edits=Mender(outcome.links, outcome.tracer.timeout).edits(link, fix) if is_offered else (),
    )


def _listed(equations: Iterable[Equation]) -> str:
    return _in_words([*dict.fromkeys(each.label for each in equations)])


def _in_words(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if items[1:] else items[0]


def _placed(excerpt: Excerpt, judgement: Judgement) -> Record:
    path, start, end = _extent(excerpt)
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
    read_as = reading_of(attempt.link, attempt.claim.statement) if attempt else judgement.read_as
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


def _unremarkable(outcome: CheckedStatement, link: Link, trace: Trace | None) -> Record:
    study, statement, judgement = outcome.study, link.statement, link.judgement
    if study.directives.ignores(statement.chain):
        return _of(link, Judgement.given("ignored, as a comment asks"))
    if not (link.terms or link.assumes or (trace and _is_opaque(link))):
        return _unread(link)
    if link.holds and link.attempt and not repeats(link, link.attempt):
        if not (doubt := doubt_of_confirmation(study, link, link.attempt)):
            return _holding(link, link.attempt)
        position = statement.situation.position
        is_start = any(each.position > position for each in link.attempt.meaning.definitions)
        if not link.names and not (is_start and _as_premise(outcome, link, trace)):
            return _of(link, Judgement.needs_context(doubt), link.attempt)
    for each in (judgement, trace and trace.judgement):
        if each and each.reason is Reason.INTERNAL_ERROR:
            return _of(link, each)
    if premise := _as_premise(outcome, link, trace):
        return replace(_of(link, Judgement.given(premise[1])), role=premise[0])
    if trace and trace.judgement and not trace.fix:
        return _of(link, trace.judgement)
    if judgement and judgement.verdict is Verdict.UNDECIDED and not link.survey.failing:
        return _of(link, judgement, link.attempt)
    gap = Judgement.needs_context(_gap(link, trace))
    return _of(link, gap, next(iter(link.survey.failing), None))


def _is_opaque(link: Link) -> bool:
    """A command that nobody defined is worth naming, though the rest of the line was tried."""
    errors = (link.statement.terms[side] for side in (link.first, link.last))
    return not any(isinstance(each, ReadError) and each.scalar for each in errors)


def _as_premise(
    outcome: CheckedStatement, link: Link, trace: Trace | None
) -> tuple[Role, str] | None:
    """What the text takes as given, and does not claim to derive."""
    if link.assumes:
        return Role.ASSUMPTION, "an assumption"
    if trace is None:
        return (Role.DEFINITION, "a definition") if link.names else None
    if trace.repeats:
        return Role.DEFINITION, f"a definition or result that repeats {trace.repeats.label}"
    equation = trace.equation
    tracer, situation = outcome.tracer, link.statement.situation
    is_derived = tracer.is_derived(equation)
    if trace.free and not (equation.is_implied or cues.is_computed(situation)):
        is_derived = is_derived and any(each.cited for each in tracer.candidates(equation))
    if link.names or (not link.terms and equation.subject and not link.first):
        is_new = tracer.index.has_new_name(equation)
        return (Role.DEFINITION, "a definition") if is_new or not is_derived else None
    is_stated = cues.is_supposed(situation) or trace.free
    if is_stated and not (is_derived or link.in_calculation) and _is_condition(link):
        return Role.ASSUMPTION, "a condition"
    return None


def _is_condition(link: Link) -> bool:
    """Sides with the same letters are more often meant as an identity."""
    return link.terms is None or unknowns(link.terms[0]) != unknowns(link.terms[1])


def _gap(link: Link, trace: Trace | None) -> str:
    if link.attempt_made and cues.is_wrong_on_purpose(link.statement.situation):
        return "it does not hold, and the text may mean it to be wrong"
    if trace and trace.fix:
        sources = f"follow from {_listed(trace.premises)}" if trace.premises else "hold"
        return f"a small edit would make it {sources}, but it may be meant as it stands"
    if link.survey.obstacle and not link.attempt_made:
        return link.survey.obstacle
    if trace and (lone := _lone_names(trace)):
        return f"no equation before it says what {_in_words(lone)} {'are' if lone[1:] else 'is'}"
    if trace and trace.tried:
        return f"it was not found to follow from {_listed(trace.tried)}"
    if not link.attempt_made:
        return "the sides have too little in common, and no earlier equation ties them"
    return (
        "it does not hold as it stands, so it may be a condition or rest on something said in words"
    )


def _lone_names(trace: Trace) -> list[str]:
    """Those that only one side has, and no candidate premise. Of many, the first say little."""
    left, right = map(unknowns, trace.equation.terms)
    lone = [f"${name}$" for name in trace.free if (name in left) != (name in right)]
    return lone if len(lone) <= _MOST_NAMED and len(lone) < len(left | right) else []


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


def _holding(link: Link, attempt: Attempt) -> Record:
    assert link.judgement
    meaning, judgement = attempt.meaning, link.judgement
    weaker = {
        "for the printed terms only": meaning.count is not None,
        "under any law": bool(meaning.random),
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

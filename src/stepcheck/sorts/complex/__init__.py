"""Complex numbers, with principal branches.

Complex balls look for a counterexample (`search`). An equation is proved by field identities
(`field`), or by its real and imaginary parts (`parts`). Those parts also go to the judge of real
claims wherever a failure may be confined to a small set, as that of an inequality may.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from stepcheck import evaluate
from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.latex import ReadError, read
from stepcheck.sorts.complex.balls import Point
from stepcheck.sorts.complex.complex_trials import ComplexSearch, ComplexStatus
from stepcheck.sorts.complex.conditions import mending_condition, without_guesses
from stepcheck.sorts.complex.formulas import UNIT
from stepcheck.sorts.complex.parts import IMAGINARY, REAL, Splitter, Unsplit, real_claim
from stepcheck.sorts.complex.problem import ComplexProblem, problem_of
from stepcheck.sorts.complex.proving import proof
from stepcheck.sorts.complex.samples import unknowns_in, with_samples
from stepcheck.sorts.complex.witness import described
from stepcheck.sorts.evidence import (
    Agreement,
    Counterexample,
    Evidence,
    Inquiry,
    Lowered,
    Obstacle,
    Proof,
)
from stepcheck.terms import (
    ZERO,
    Relation,
    Symbol,
    Term,
    as_term,
    children,
    compare,
    free_symbols,
    operators,
    total,
)

_BY_PARTS = "by real and imaginary parts"


def examine(claim: Claim, inquiry: Inquiry) -> Iterator[Evidence]:
    try:
        problem = problem_of(claim)
    except NeedsContext as gap:
        yield Obstacle(Reason.CONTEXT, f"needs context: {gap}")
        return
    remark = f" ({problem.remark})" if problem.remark else ""
    for piece in _evidence(problem, inquiry):
        if isinstance(piece, Agreement | Counterexample):
            piece = replace(piece, method=piece.method + remark)
        yield Proof(piece.argument + remark) if isinstance(piece, Proof) else piece


def _evidence(problem: ComplexProblem, inquiry: Inquiry) -> Iterator[Evidence]:
    if unknowns_in(*problem.facts):
        # Samples would meet such an assumption at one point, where it may be meant at all.
        try:
            yield _lowered(problem)
        except Unsplit as gap:
            yield Obstacle(Reason.SORT, f"an assumption speaks of a function, and {gap}")
        return
    if equal := _equal_somewhere(problem):
        yield equal
        return
    searches = [(_glanced(each), samples) for each, samples in with_samples(problem)]
    search = searches[0][0]
    argument, failed = None, any(each.failure for each, _ in searches)
    if not failed and not inquiry.glance and search.held:
        argument = proof(problem) if search.costly else None
        for each, _ in () if argument else searches:
            each.scrutinise()
    for each, samples in searches:
        if each.failure:
            yield from _refutation(problem, each, samples, inquiry)
            return
    if obstacle := _obstacle(search):
        yield obstacle
        if obstacle.reason is Reason.NO_VALUE and not problem.is_equation and not inquiry.glance:
            with suppress(Unsplit):  # only an exact argument shows that a strict inequality ties
                yield _lowered(problem)
        return
    count = sum(len(each.held) for each, _ in searches)
    where = f" at {count} points" if count > 1 else ""
    digits = search.bits * 3 // 10
    how = f"the sides match to {digits} digits" if problem.is_equation else "it holds numerically"
    agreement, doubt = Agreement(how + where), _doubt(problem, search)
    if inquiry.glance:
        yield agreement
        return
    is_smooth = problem.is_equation and (search.costly or not problem.has_branches)
    if is_smooth and not doubt:
        yield agreement
    if argument := argument or (None if search.costly else proof(problem, inquiry.deep)):
        yield from (agreement, Proof(argument))
    elif not is_smooth or doubt:
        yield from _by_the_real_judge(problem, search, agreement, doubt, inquiry)


def _equal_somewhere(problem: ComplexProblem) -> Counterexample | None:
    """Two sides that are said to differ are solved for a point at which they do not."""
    link = problem.statement
    if not isinstance(link, Relation) or link.operator != "!=" or without_guesses(problem):
        return None
    if unknowns_in(link) or not problem.letters or operators(link):
        return None
    tie = compare(link.left, "=", link.right)
    search = ComplexSearch(replace(problem.assuming(tie), statement=compare(0, "=", 1)))
    if search.is_solved:
        search.glance()
    if search.failure is None:
        return None
    failure = search.simplest(search.failure)
    value = search.value(failure.point, link.right)
    return described(search, replace(failure, sides=(value, value)), {})


def _glanced(problem: ComplexProblem) -> ComplexSearch:
    search = ComplexSearch(problem)
    search.glance()
    if not search.failure and not (search.is_solved and search.held):
        search = ComplexSearch(problem, _seeds(problem))
        search.glance()
    return search


def _seeds(problem: ComplexProblem) -> list[Point]:
    """Points that meet the real and imaginary parts of the assumptions."""
    splitter = Splitter(problem)
    letters = total(part for letter in problem.letters for part in splitter.parts(letter))
    claim = Claim(compare(letters, "=", letters), tuple(splitter.facts))
    return [_joined(problem, point) for point in evaluate.admissible_points(claim, 6)]


def _joined(problem: ComplexProblem, parts: Mapping[Symbol, Term]) -> Point:
    def part(name: str) -> Term:
        return parts.get(Symbol(name), ZERO)

    return {
        each: part(REAL + each.name) + UNIT * part(IMAGINARY + each.name)
        if problem.is_complex(each)
        else part(each.name)
        for each in problem.letters
    }


def _obstacle(search: ComplexSearch) -> Obstacle | None:
    statuses = {trial.status: trial for trial in reversed(search.trials.values())}
    if ComplexStatus.UNORDERED in statuses:
        why = "a number that is not real stands where a real one must, as in an inequality"
        return Obstacle(Reason.CONTEXT, f"needs context: {why}")
    if ComplexStatus.HOLDS in statuses:
        return None
    if ComplexStatus.UNCLEAR in statuses:
        return Obstacle(
            Reason.NO_VALUE, f"no numeric value: {statuses[ComplexStatus.UNCLEAR].obstacle}"
        )
    why = "none was found that meets the assumptions"
    why = "a side is undefined at every point tried" if ComplexStatus.UNDEFINED in statuses else why
    return Obstacle(Reason.NO_POINT, f"no admissible point: {why}")


def _doubt(problem: ComplexProblem, search: ComplexSearch) -> str | None:
    """Why the points tried cannot stand for all, if they cannot."""
    unknowns = unknowns_in(problem.statement)
    if any(problem.holds_complex(part) for use in unknowns for part in children(use)):
        return "only analytic functions were tried, and it is not said that they are"
    if unknowns and not problem.is_equation:
        return "a few sample functions say little about an inequality"
    if search.costly and not problem.is_equation and problem.letters:
        return "a few points say little about a bound on an integral or a series"
    return search.weakness()


def _by_the_real_judge(
    problem: ComplexProblem,
    search: ComplexSearch,
    agreement: Agreement,
    doubt: str | None,
    inquiry: Inquiry,
) -> Iterator[Evidence]:
    """Its search goes downhill and along kinks, and its provers take cases and inequalities."""
    unsettled = Obstacle(Reason.WEAK_EVIDENCE, f"no proof and no counterexample; {doubt}")
    try:
        real = real_claim(problem)
    except Unsplit:
        yield unsettled if doubt else agreement
        return
    if problem.is_equation and not doubt:
        yield agreement
    found = inquiry.ask(real)
    if found.verdict is Verdict.REFUTED:
        point = None if unknowns_in(problem.statement) else _point_of(problem, found)
        trial = search.test(point) if point else None
        if trial and trial.status is ComplexStatus.FAILS:
            search.failure = trial
            yield from _refutation(problem, search, {}, inquiry)
        elif narrowed := without_guesses(problem):
            yield Obstacle(Reason.CONTEXT, f"needs context: {narrowed[1]}")
        elif trial is None or trial.status is ComplexStatus.UNCLEAR:
            yield Counterexample(f"{found.method} ({_BY_PARTS})", found.counterexample or {})
        elif trial.status is ComplexStatus.HOLDS:
            yield Obstacle(Reason.CONFLICT, "it holds at a point where its real form fails")
    elif found.verdict.accepted:
        yield Agreement(found.method) if doubt else agreement
        if found.verdict is Verdict.PROVED:
            yield Proof(f"{found.method}, {_BY_PARTS}")
    elif doubt or not problem.is_equation:
        yield unsettled if doubt else Obstacle(found.reason, found.method)


def _point_of(problem: ComplexProblem, refuted: Judgement) -> Point | None:
    values: dict[Symbol, Term] = {}
    for name, text in (refuted.counterexample or {}).items():
        try:
            values[Symbol(name)] = as_term(Fraction(text))
        except ValueError:
            with suppress(ReadError):
                values[Symbol(name)] = read(text)
            if Symbol(name) not in values or free_symbols(values[Symbol(name)]):
                return None
    return _joined(problem, values)


def _lowered(problem: ComplexProblem) -> Lowered:
    """Raises `Unsplit`."""
    is_sure = without_guesses(problem) is None
    return Lowered((real_claim(problem),), _BY_PARTS, necessary=is_sure, retell=_without_values)


def _without_values(refuted: Judgement) -> Judgement:
    """The values of one part would pass for those of the sides."""
    return refuted.with_counterexample(refuted.counterexample)


def _refutation(
    problem: ComplexProblem, search: ComplexSearch, samples: Mapping[Term, Term], inquiry: Inquiry
) -> Iterator[Evidence]:
    if narrowed := without_guesses(problem):
        searches = ((_glanced(each), shown) for each, shown in with_samples(narrowed[0]))
        if (failed := next((pair for pair in searches if pair[0].failure), None)) is None:
            yield Obstacle(Reason.CONTEXT, f"needs context: {narrowed[1]}")
            return
        search, samples = failed
    failure = search.failure
    assert failure is not None
    if search.costly or inquiry.glance:
        yield described(search, failure, samples)
    failure = search.simplest(failure)
    yield (found := described(search, failure, samples))
    if inquiry.deep and not samples and (condition := mending_condition(search, failure)):
        yield replace(found, holds_if=condition)

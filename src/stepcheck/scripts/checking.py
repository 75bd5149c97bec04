"""Put a step's claims to the judge and to mpmath, and see whether its finding reproduces."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.latex import ReadError, is_statement
from stepcheck.meaning.errors import Meaningless
from stepcheck.records import Finding, Record
from stepcheck.repairs import find_fixes
from stepcheck.scripts.argument import argue
from stepcheck.scripts.figures import as_decimals, figure_value, printed_figure, rounded
from stepcheck.scripts.printed import LineOpening
from stepcheck.scripts.second_opinion import SecondOpinion, second_opinion
from stepcheck.scripts.setting import Setting
from stepcheck.scripts.tidy import derived_form
from stepcheck.scripts.verdicts import verdict_on
from stepcheck.terms import Relation, Term, compare, conjuncts, negation
from stepcheck.workers import LimitExceeded, run

_HARMLESS = Fraction(1, 100)  # the relative error up to which a figure can be called a rounding
_REPAIR_SECONDS = 5.0


@dataclass(frozen=True)
class Options:
    digits: int = 50
    timeout: float = 30.0


@dataclass(frozen=True)
class Task:
    setting: Setting
    lead: LineOpening
    tree: Term | None
    finding: Finding | None
    correction: str | None
    condition: Term | None
    weaker_test: str | None


@dataclass(frozen=True)
class CheckedStep:
    judgement: Judgement
    opinion: SecondOpinion | None = None
    value: Fraction | None = None  # what a printed figure should be
    warnings: tuple[str, ...] = ()


def check(record: Record, task: Task, options: Options) -> Record:
    if task.finding is Finding.ASSUMPTION:
        return _conditional(record, task, options)
    printed = attempt(task, task.tree or record.claim, options, doubted=task.finding is not None)
    record = with_outcome(record, printed)
    if task.finding is not None:
        return _with_finding(record, task, printed, options)
    if record.verdict is Verdict.REFUTED:
        return _explained(record, task, printed, options)
    return replace(record, failed=not record.verdict.accepted)


def attempt(
    task: Task, formula: str | Term, options: Options, *extra: Term, doubted: bool = False
) -> CheckedStep:
    """The verdict on one formula in the place of the step, under further assumptions."""
    setting = replace(task.setting, assumptions=task.setting.assumptions + extra)
    try:
        judgement, argument = verdict_on(
            formula, task.lead, setting, options.timeout, doubted=doubted
        )
    except ReadError as error:
        return CheckedStep(Judgement.unread(str(error)))
    if task.weaker_test and judgement.verdict.accepted:
        return CheckedStep(judgement.weakened(task.weaker_test))
    if not (argument and (judgement.verdict.accepted or judgement.verdict is Verdict.REFUTED)):
        return CheckedStep(judgement)
    claims = argument.witnesses + (argument.claims if judgement.verdict.accepted else ())
    opinion = second_opinion(claims, options.digits, options.timeout) if claims else None
    if opinion and opinion.contradicts:
        alarm = f"mpmath CONTRADICTS the verdict '{judgement.verdict}': {opinion.detail}"
        return CheckedStep(
            replace(Judgement.undecided(Reason.CONFLICT, alarm), read_as=judgement.read_as), opinion
        )
    value = figure_value(argument.figure, options.timeout) if argument.figure else None
    return CheckedStep(judgement, opinion, value, argument.warnings * judgement.verdict.accepted)


def with_outcome(record: Record, outcome: CheckedStep) -> Record:
    judgement, opinion = outcome.judgement, outcome.opinion
    record = replace(
        record,
        verdict=judgement.verdict,
        method=judgement.method,
        ground=judgement.reason,
        read_as=judgement.read_as or record.read_as,
        warnings=(*record.warnings, *outcome.warnings),
        counterexample=judgement.counterexample,
        values=judgement.values and as_decimals(judgement.values),
        holds_if=judgement.holds_if,
        cross_check=opinion.detail if opinion else None,
        contradicted=bool(opinion and opinion.contradicts),
    )
    if outcome.value is None:
        return record
    computed = rounded(outcome.value, digits=10)
    if judgement.verdict is Verdict.REFUTED:
        return replace(record, derived=computed, values=(computed, record.claim))
    return replace(record, derived=computed)


def _with_finding(record: Record, task: Task, printed: CheckedStep, options: Options) -> Record:
    """The printed form must fail and the correction hold, or the script is out of date."""
    damaged = task.finding is Finding.GARBLED and record.verdict is Verdict.UNREAD
    if record.verdict is not Verdict.REFUTED and not damaged:
        return _stale(record, task, f"the printed form is {record.verdict}: {record.method}")
    correction = task.correction or _rounded_figure(record.claim, printed.value, _HARMLESS)
    if correction is None:
        return _stale(record, task, "the figure is off by more than a rounding")
    corrected = attempt(task, correction, options)
    verdict, method = corrected.judgement.verdict, corrected.judgement.method
    opinion = corrected.opinion
    record = replace(
        record,
        fix=correction,
        holds_if=None,
        cross_check=opinion.detail if opinion else None,
        contradicted=bool(opinion and opinion.contradicts),
    )
    if not verdict.accepted:
        return _stale(record, task, f"the correction is {verdict}: {method}")
    method = f"{record.method}; the correction is {verdict}: {method}"
    return replace(record, finding=task.finding, method=method)


def _conditional(record: Record, task: Task, options: Options) -> Record:
    """The formula must hold under the condition and fail outside it."""
    formula, condition = task.tree or record.claim, record.holds_if
    if task.condition is None:  # a limit, whose rule is the last
        inside = attempt(task, formula, options)
        plain = replace(task, setting=replace(task.setting, rules=task.setting.rules[:-1]))
        outside = attempt(plain, formula, options, doubted=True).judgement
    else:
        inside = attempt(task, formula, options, task.condition)
        outside = attempt(task, formula, options, negation(task.condition), doubted=True).judgement
    record = replace(with_outcome(record, inside), holds_if=condition)
    if not record.verdict.accepted:
        return _stale(record, task, f"under the condition it is {record.verdict}: {record.method}")
    if outside.verdict is not Verdict.REFUTED:
        return _stale(
            record, task, f"outside the condition it is {outside.verdict}: {outside.method}"
        )
    return replace(
        record,
        finding=task.finding,
        counterexample=outside.counterexample,
        values=outside.values and as_decimals(outside.values),
    )


def _stale(record: Record, task: Task, why: str) -> Record:
    method = f"the recorded finding ({task.finding}) does not reproduce: {why}"
    return replace(record, method=method, failed=True)


def _rounded_figure(text: str, value: Fraction | None, most: Fraction | None = None) -> str | None:
    figure = printed_figure(text)
    if figure is None or value is None or (most and abs(figure[0] - value) > most * abs(value)):
        return None
    return rounded(value, places=figure[1])


def _explained(record: Record, task: Task, printed: CheckedStep, options: Options) -> Record:
    """A failure that the script did not foresee gets a fix, and the form that was derived."""
    record = replace(record, failed=True, finding=Finding.ERRATUM)
    if printed.value is not None:
        return replace(record, fix=_rounded_figure(record.claim, printed.value))
    if task.tree is not None:
        return record
    prefix, notation = task.lead.prefix, task.setting.context.notation
    text = prefix + record.claim
    seconds = min(options.timeout, _REPAIR_SECONDS)
    within = len(prefix), len(text)
    fixes = find_fixes(
        text, notation, partial(_claims, task), timeout=seconds, within=within, most=1
    )
    form = _derived(task.setting, task.lead.read(record.claim, notation), seconds)
    derived = task.setting.context.show(form) if form else None
    return replace(record, fix=fixes[0].text[len(prefix) :] if fixes else None, derived=derived)


def derived_statement(setting: Setting, printed: Term, timeout: float) -> Term | None:
    """What the rules derive, to stand in for a printed formula that does not meet them."""
    form, first = _derived(setting, printed, timeout), conjuncts(printed)[0]
    if form is None or is_statement(form):
        return form
    return compare(first.left, "=", form) if isinstance(first, Relation) else None


def _derived(setting: Setting, printed: Term, timeout: float) -> Term | None:
    try:
        return run(derived_form, setting, printed, timeout=timeout)
    except (Meaningless, UncheckedSort, LimitExceeded):
        return None


def _claims(task: Task, tree: Term) -> tuple[Claim, ...]:
    try:
        argument = argue(task.setting, task.lead.filled(tree))
    except UncheckedSort:
        if task.setting.rules:
            raise
        return tuple(task.setting.posed(task.lead.filled(tree)).claims())
    return argument.claims + argument.factors

"""The verdict on one formula: by its rules, then against other readings, then by inference."""

from dataclasses import replace

from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.latex import to_latex
from stepcheck.meaning.errors import Meaningless
from stepcheck.scripts.argument import Argument, argue
from stepcheck.scripts.errors import MissingLink
from stepcheck.scripts.judging import judged
from stepcheck.scripts.lone_claims import against_rivals, as_verified
from stepcheck.scripts.printed import LineOpening
from stepcheck.scripts.setting import Setting
from stepcheck.terms import Term, is_equation
from stepcheck.workers import LimitExceeded, decide_by, run


def verdict_on(
    formula: str | Term, lead: LineOpening, setting: Setting, timeout: float, *, doubted: bool
) -> tuple[Judgement, Argument | None]:
    """Raises `ReadError`. A `doubted` formula has a recorded finding, which settles its reading."""
    notation, is_text = setting.context.notation, isinstance(formula, str)
    tree = lead.read(formula, notation) if isinstance(formula, str) else formula
    stated = lead.whole_text(formula) if isinstance(formula, str) else formula
    first, argument = _by_rules(setting, tree, timeout, doubted)
    judgement, refuted = first, first.verdict is Verdict.REFUTED
    if not (refuted and doubted):
        if argument and (refuted or argument.guessed):
            question = first, setting, lead if is_text else LineOpening(), stated
            judgement = decide_by(against_rivals, *question, timeout=timeout)
        if judgement.verdict is first.verdict and _is_worth_inferring(setting, first, argument):
            second = decide_by(as_verified, setting, tree if lead.term else stated, timeout=timeout)
            doubts = second.reason is Reason.CONTEXT and _assumes_equations(setting)
            if (refuted and doubts) or _is_better(
                second, first, applied=bool(argument) or setting.names_no_rule
            ):
                judgement = second
                if argument and not first.verdict.accepted:
                    argument = replace(argument, claims=(), witnesses=())
    reading = judgement.read_as or (argument and argument.read_as)
    if not reading and isinstance(formula, str):
        reading = lead.spelled_out(formula, notation, always=refuted)
    return replace(judgement, read_as=reading or to_latex(tree)), argument


def _by_rules(
    setting: Setting, tree: Term, timeout: float, doubted: bool
) -> tuple[Judgement, Argument | None]:
    try:
        argument = run(argue, setting, tree, timeout=timeout)
        judgement = judged(argument, setting.context, timeout, doubted=doubted)
        if judgement.verdict is Verdict.REFUTED and argument.doubt:
            rival = run(argue, replace(setting, rival=True), tree, timeout=timeout)
            second = judged(rival, setting.context, timeout, doubted=doubted)
            if second.verdict is not Verdict.REFUTED:
                return Judgement.undecided(Reason.CONTEXT, argument.doubt), argument
    except UncheckedSort as error:
        return Judgement.undecided(Reason.SORT, str(error)), None
    except MissingLink as error:
        return Judgement.needs_context(str(error)), None
    except Meaningless as error:
        return Judgement.undecided(Reason.CONDITION, str(error)), None
    except LimitExceeded as error:
        return Judgement.stopped(str(error)), None
    return judgement, argument


def _assumes_equations(setting: Setting) -> bool:
    """The rules take an assumed equation at one point, and `verify` for all that it says."""
    return (
        setting.names_no_rule
        and not setting.premises
        and any(map(is_equation, setting.assumptions))
    )


def _is_worth_inferring(setting: Setting, first: Judgement, argument: Argument | None) -> bool:
    if setting.premises is None or first.reason in (Reason.PROOF, Reason.LIMIT):
        return False
    if first.verdict is Verdict.REFUTED:
        return bool(setting.premises) or _assumes_equations(setting)
    if first.verdict.accepted:
        return bool(setting.premises) and setting.names_no_rule
    if first.reason is not Reason.CONTEXT and any(rule.asks_more for rule in setting.rules):
        return False
    # With a link missing, the engine would take the variables for independent.
    return argument is not None or first.reason is not Reason.CONTEXT


def _is_better(inferred: Judgement, first: Judgement, *, applied: bool) -> bool:
    """A rule that could not be `applied`, as with several roots, says best what to do next."""
    if inferred.verdict.accepted:
        return not first.verdict.accepted or inferred.verdict is Verdict.PROVED
    if first.verdict is Verdict.REFUTED or not applied:
        return False
    return inferred.verdict is Verdict.REFUTED or first.reason in (Reason.SORT, Reason.NO_POINT)

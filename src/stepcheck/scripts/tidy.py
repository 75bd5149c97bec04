"""Work out a step that prints nothing, and write the result in the derivation's own names."""

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.meaning.atoms import is_atom
from stepcheck.prove.calculus import closed_form
from stepcheck.scripts.argument import run_rules, specialised
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.setting import Setting
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import Term, compare, conjuncts, is_equation


def work_out(setting: Setting, start: Term | None) -> Term:
    """The statement that the step will be taken to print."""
    work = run_rules(setting, start, deriving=True)
    if work.statement is None:
        raise RuleError(
            "derive needs an expression to start from, or a rule that gives an equation"
        )
    if start is None:
        return _tidy_statement(work, work.statement)
    if work.laid_out:
        return compare(start, "=", work.statement)
    # A rule that leaves an integral is showing it; with no rule, the value is wanted.
    value = None if setting.rules else closed_form(work.statement, work.assumptions)
    return compare(start, "=", _tidy(work, value or work.statement))


def derived_form(setting: Setting, printed: Term) -> Term | None:
    """What the rules gave in place of a printed form that does not meet them.

    That is a statement or, from a rule that works on the left side, the value of that side.
    """
    work = run_rules(setting, printed)
    if work.derived is not None:
        return _tidy_statement(work, work.derived)
    first = conjuncts(printed)[0]
    left = work.meaning(first.left) if is_equation(first) else None
    if left and is_atom(left) and (value := work.changed(left)) != left:
        return compare(left, "=", _tidy(work, value))
    work = run_rules(setting, None, deriving=True)
    return _tidy_statement(work, work.derived) if work.derived else None


def _tidy(work: StepState, term: Term, *, as_zero: bool = False) -> Term:
    from stepcheck.scripts.short_form import simplest

    claim = specialised(Claim(term, work.assumptions))
    return simplest(claim.statement, work.context, claim.assumptions, as_zero=as_zero)


def _tidy_statement(work: StepState, statement: Term) -> Term:
    def tidied(part: Term) -> Term:
        if not isinstance(part, terms.Relation):
            return part if isinstance(part, terms.Logic | terms.Member) else _tidy(work, part)
        if is_equation(part) and not is_atom(part.left):
            return compare(_tidy(work, part.left - part.right, as_zero=True), "=", 0)
        left = part.left if is_atom(part.left) else _tidy(work, part.left)
        return compare(left, part.operator, _tidy(work, part.right))

    return terms.all_of(map(tidied, conjuncts(statement)))

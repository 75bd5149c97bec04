"""Show that a solver has missed no root, without which a true step could be refuted."""

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.meaning.atoms import contains, linear_in, write_out
from stepcheck.prove.algebra import equal, normalise
from stepcheck.prove.calculus.domains import smoothness
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.proposals import determinant
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import ZERO, Relation, Symbol, Term, compare, fresh_symbol, subterms

_ONE_TO_ONE = ("exp", "ln", "sqrt")


def require_no_other_root(
    work: StepState, zeros: list[Term], unknowns: list[Term], found: list[dict[Term, Term]]
) -> None:
    """A linear system has a determinant, a polynomial its factors, anything else one slope."""
    rows = [[linear_in(zero, unknown) for unknown in unknowns] for zero in zeros]
    slopes = [[pair[0] for pair in row if pair] for row in rows]
    constant = not any(contains(s, u) for row in slopes for s in row for u in unknowns)
    if constant and len(zeros) == len(unknowns) and all(len(r) == len(unknowns) for r in slopes):
        if equal(determinant(slopes), ZERO, work.assumptions):
            raise RuleError("the equations do not determine the unknowns")
        work.require_divisor(determinant(slopes))
    elif len(zeros) == len(unknowns) == 1:
        _one_unknown(work, zeros[0], unknowns[0], [one[unknowns[0]] for one in found])
    elif len(found) > 1 or any(_folds(zero, unknown) for zero in zeros for unknown in unknowns):
        raise RuleError("this system may have several solutions: solve for one unknown at a time")
    else:
        _by_elimination(work, zeros, unknowns, found[0])


def _by_elimination(
    work: StepState, zeros: list[Term], unknowns: list[Term], solution: dict[Term, Term]
) -> None:
    """Remove an unknown that some equation holds linearly. Each divisor could lose a solution."""
    for at, zero in enumerate(zeros):
        for unknown in unknowns:
            pair = linear_in(zero, unknown)
            if pair and pair[0] != ZERO and not any(contains(pair[0], u) for u in unknowns):
                work.require_divisor(pair[0])
                value = {unknown: -pair[1] / pair[0]}
                rest = [write_out(other, value) for other in (*zeros[:at], *zeros[at + 1 :])]
                if left := [other for other in unknowns if other != unknown]:
                    require_no_other_root(work, rest, left, [solution])
                return
    # With none to remove, the solution is at least isolated where the Jacobian is not 0.
    names = {u: fresh_symbol(Symbol(rf"\omega_{{{k}}}"), *zeros) for k, u in enumerate(unknowns)}
    rows = [[differentiate(write_out(z, {**names}), n) for n in names.values()] for z in zeros]
    if len(rows) == len(names):
        at_solution = {name: solution[unknown] for unknown, name in names.items()}
        work.require_divisor(terms.substitute(determinant(rows), at_solution))


def smooth_where(term: Term, variable: Symbol) -> list[Term]:
    """The conditions on a variable under which the term has no gap, jump or kink in it."""
    varying = (node for node in subterms(term) if contains(node, variable))
    conditions = (condition for node in varying for condition in smoothness(node, variable))
    return [c for c in conditions if contains(c, variable) or not terms.free_symbols(c)]


def _one_unknown(work: StepState, original: Term, unknown: Term, roots: list[Term]) -> None:
    variable = fresh_symbol(Symbol(r"\omega"), original)
    zero = write_out(original, {unknown: variable})
    if roots[1:]:
        ratio = zero / terms.product(variable - root for root in roots)
        work.require(compare(differentiate(ratio, variable), "=", 0))
        return
    fraction = normalise(zero, work.assumptions)
    if isinstance(fraction, terms.Divide) and (pair := linear_in(fraction.numerator, variable)):
        work.require_divisor(pair[0])
        return
    # A slope that is never 0 leaves one root only if the domain is in one piece.
    for condition in smooth_where(zero, variable):
        if not _is_half_line(condition, variable):
            work.require(condition)
    work.require_nonzero(differentiate(zero, variable))


def _is_half_line(condition: Term, variable: Symbol) -> bool:
    if not isinstance(condition, Relation) or condition.operator in ("=", "!="):
        return False
    return linear_in(condition.left - condition.right, variable) is not None


def _folds(zero: Term, unknown: Term) -> bool:
    calls = (node for node in subterms(zero) if isinstance(node, terms.Call))
    return any(call.name not in _ONE_TO_ONE and contains(call, unknown) for call in calls)

"""The search for an argument: compare the operators, work them out, and split into cases."""

from collections.abc import Callable
from dataclasses import replace

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.prove import algebra
from stepcheck.prove.calculus.arithmetic import (
    add,
    fold,
    infinite_sign,
    mentions_infinity,
    multiply,
    put,
    subtract,
)
from stepcheck.prove.calculus.domains import defined, granted
from stepcheck.prove.calculus.facts import SIGNS_OF, Facts, OutOfWork, Unproved, Work, depends
from stepcheck.prove.calculus.induction import by_induction
from stepcheck.prove.calculus.integrals.matching import integrals_cancel
from stepcheck.prove.calculus.linearity import all_exist, combination
from stepcheck.prove.calculus.monotonicity import by_monotonicity
from stepcheck.prove.calculus.operators import (
    Evaluation,
    is_antiderivative,
    nearby,
    operators,
    renamed,
)
from stepcheck.prove.calculus.sums.matching import sums_cancel
from stepcheck.terms import (
    Integral,
    Logic,
    Relation,
    Sum,
    Symbol,
    Term,
    compare,
    free_symbols,
    subterms,
)

_STEPS = 6000
_STEPS_FOR_ONE_ARGUMENT = 1500
_MOST_SPLITS = 3
_BY_CASES = ", by cases"


def prove(claim: Claim, *, deep: bool = False) -> str | None:
    """`deep` allows guesses from SymPy."""
    try:
        return _prove(claim.statement, Facts(claim.assumptions, Work(_STEPS, deep)))
    except (OutOfWork, RecursionError):
        return None


def _prove(statement: Term, facts: Facts) -> str | None:
    match statement:
        case Logic("and", parts):
            methods = []
            for part in parts:
                methods.append(_prove(part, facts))
                if methods[-1] is None:
                    return None
            return max(filter(None, methods), key=len)
        case Logic("implies", (premise, conclusion)) if not operators(premise):
            return _prove(conclusion, facts.assuming(premise))
        case Relation(operator) if operator in SIGNS_OF:
            return _by_cases(statement, facts.assuming(*dict.fromkeys(granted(statement))), 0)
    return facts.proves(statement) if all_exist(statement, facts) else None


def _by_cases(statement: Relation, facts: Facts, splits: int) -> str | None:
    work, start = facts.work, len(facts.work.wanted)
    if method := _directly(statement, facts):
        return method
    wanted = work.wanted[start:] if splits < _MOST_SPLITS and operators(statement) else []
    symbols = free_symbols(statement)
    for term in dict.fromkeys(wanted):
        if not free_symbols(term) or not free_symbols(term) <= symbols or operators(term):
            continue
        if len(signs := facts.signs(term)) < 2 or not defined(term, facts):
            continue
        methods = []
        for sign in sorted(signs, key=abs, reverse=True):
            methods.append(_by_cases(*_case(statement, term, sign, facts), splits + 1))
            if methods[-1] is None:
                return None
        return (methods[0] or "").removesuffix(_BY_CASES) + _BY_CASES
    return None


def _case(statement: Relation, term: Term, sign: int, facts: Facts) -> tuple[Relation, Facts]:
    """Where the term has this sign. A symbol that the case fixes is replaced by its value."""
    facts = facts.assuming(compare(term, ">" if sign > 0 else "<" if sign else "=", 0))
    if sign or any(_has_moving_variable(node) for node in subterms(statement)):
        return statement, facts
    for symbol in sorted(free_symbols(term), key=lambda symbol: symbol.name):
        value = fold(algebra.normalise(symbol, facts.assumptions))
        if not depends(value, symbol) and defined(value, facts):
            left, right = (put(side, {symbol: value}) for side in (statement.left, statement.right))
            return Relation(statement.operator, left, right), facts
    return statement, facts


def _has_moving_variable(node: Term) -> bool:
    return isinstance(node, terms.Derivative) or is_antiderivative(node)


def _directly(statement: Relation, facts: Facts) -> str | None:
    nodes = operators(statement)
    if not nodes:
        if method := facts.proves(statement):
            return method
        return _first(
            statement, facts, by_monotonicity, *[by_induction] * (statement.operator != "=")
        )
    if any(map(is_antiderivative, nodes)):
        return _first(statement, facts, _up_to_a_constant)
    return _first(statement, facts, _as_atoms, _by_cancelling, _by_values, by_induction)


def _first(
    statement: Relation, facts: Facts, *arguments: Callable[[Relation, Facts], str | None]
) -> str | None:
    """Each argument has a share of the work, so that a hopeless one leaves time for the next."""
    work = facts.work
    for argument in arguments:
        saved = max(work.steps - _STEPS_FOR_ONE_ARGUMENT, 0)
        work.steps -= saved
        try:
            if method := argument(statement, facts):
                return method
        except Unproved:
            continue
        except OutOfWork:
            if not saved:
                raise
        finally:
            work.steps += saved
    return None


def _as_atoms(statement: Relation, facts: Facts) -> str | None:
    if any(isinstance(part, terms.Limit) for part in (statement.left, statement.right)):
        if any(infinite_sign(side) for side in (statement.left, statement.right)):
            return None
    method = facts.proves(statement)
    return method if method and all_exist(statement, facts) else None


def _by_values(statement: Relation, facts: Facts) -> str | None:
    evaluation = Evaluation()
    left, right = (evaluation.side(side, facts) for side in (statement.left, statement.right))
    reduced = Relation(statement.operator, left, right)
    if reduced == statement:
        return None
    name = evaluation.methods[-1] if evaluation.methods else "differentiation"
    name = next(
        (method for method in evaluation.methods if method != "writing out the terms"), name
    )
    if infinite_sign(left) or infinite_sign(right):
        same = infinite_sign(left) == infinite_sign(right)
        return name if same and statement.operator == "=" else None
    if operators(reduced):
        found = _first(reduced, facts, _as_atoms, _by_cancelling)
    else:
        found = facts.proves(reduced) or (
            statement.operator != "=" and by_monotonicity(reduced, facts)
        )
    return name if found else None


def _by_cancelling(statement: Relation, facts: Facts) -> str | None:
    if statement.operator != "=" or len(operators(statement)) < 2:
        return None
    parts = combination(subtract(statement.left, statement.right), facts)
    members = [(w, renamed(n, facts)) for w, n in parts.members if isinstance(n, Integral | Sum)]
    integrals = [(weight, node) for weight, node in members if isinstance(node, Integral)]
    sums = [(weight, node) for weight, node in members if isinstance(node, Sum)]
    if not parts.members or mentions_infinity(parts.rest):
        return None
    if len(integrals) == len(parts.members):
        method = integrals_cancel(integrals, parts.rest, facts)
    elif len(sums) == len(parts.members):
        method = sums_cancel(
            [(w, replace(n, lower=fold(n.lower))) for w, n in sums], parts.rest, facts
        )
    else:
        return None
    return method if method and all_exist(statement, facts) else None


def _up_to_a_constant(statement: Relation, facts: Facts) -> str | None:
    """Antiderivatives are equal when their derivatives are."""
    gap = subtract(statement.left, statement.right)
    variables = {node.variable for node in operators(gap) if is_antiderivative(node)}
    if statement.operator != "=" or len(variables) > 1:
        return None
    x: Symbol = variables.pop()
    parts = combination(gap, facts)
    if not parts.members:
        return None
    slopes = [differentiate(parts.rest, x)]
    for weight, node in parts.members:
        if depends(weight, x) or not is_antiderivative(node):
            return None
        slopes.append(multiply(weight, node.body))
    bodies = (fact for _, node in parts.members for fact in granted(node.body))
    around = nearby(facts.assuming(*bodies), x)
    return "differentiation" if _prove(compare(add(*slopes), "=", 0), around) else None

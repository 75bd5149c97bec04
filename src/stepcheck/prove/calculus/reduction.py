"""The search for an argument: compare the operators, work them out, and split into cases."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.prove import algebra
from stepcheck.prove.calculus.arithmetic import fold, infinite_sign, put
from stepcheck.prove.calculus.domains import defined, may_kink, where_defined
from stepcheck.prove.calculus.facts import (
    Hopeless,
    KnownFacts,
    OutOfWork,
    ProofState,
    Unproved,
    depends,
)
from stepcheck.prove.calculus.induction import by_induction
from stepcheck.prove.calculus.integrals.convergence import infinite_integral
from stepcheck.prove.calculus.integrals.gaussian import looks_gaussian
from stepcheck.prove.calculus.integrals.matching import integrals_cancel, proportion
from stepcheck.prove.calculus.linearity import abstracted, combination, is_linear
from stepcheck.prove.calculus.monotonicity import by_monotonicity
from stepcheck.prove.calculus.operators import (
    WRITTEN_OUT,
    Evaluation,
    all_exist,
    renamed,
)
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.sums.convergence import infinite_series
from stepcheck.prove.calculus.sums.matching import sums_cancel
from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.terms import (
    Binder,
    Derivative,
    Integral,
    Logic,
    Relation,
    Sum,
    Symbol,
    Term,
    compare,
    free_symbols,
    is_antiderivative,
    operators,
    subterms,
)

Argument: TypeAlias = Callable[[Relation, KnownFacts], str | None]

_STEPS_FOR_ONE_ARGUMENT = 6000
_STEPS_FOR_AN_INEQUALITY = 900
_DEEPEST_SPLIT = 3
_MOST_SPLITS_TRIED = 2
_BY_CASES = ", by cases"


def prove(claim: Claim, *, deep: bool = False) -> str | None:
    """`deep` allows more work, and SymPy's guesses at antiderivatives."""
    work = ProofState(deep)
    try:
        if _hides_a_point(claim, work):
            return None
        if _is_algebraic(claim.statement) and (method := algebra.prove(claim, work.shared_budget)):
            return method
        return _prove(claim.statement, premises(claim.assumptions, work), tried=True)
    except (OutOfWork, Hopeless, RecursionError):
        return None


def _hides_a_point(claim: Claim, work: ProofState) -> bool:
    """Whether a strict sign is claimed of a derivative that may exist where its formula does not.

    The slope of x|x| is 0 at 0, a point that the rules of differentiation leave out.
    """
    statement = claim.statement
    if not isinstance(statement, Relation) or statement.operator not in ("<", ">", "!="):
        return False
    slopes = [node for node in operators(statement) if isinstance(node, Derivative)]
    if not slopes:
        return False
    facts = where_defined(statement, premises(claim.assumptions, work))
    return any(may_kink(slope.body, slope.variable, facts) for slope in slopes)


def _is_algebraic(term: Term) -> bool:
    """Whether its only operators are derivatives of a known order, where nothing can diverge."""
    return all(
        isinstance(node, Derivative) and not free_symbols(node.order) and _is_algebraic(node.body)
        for node in operators(term)
    )


def premises(assumptions: tuple[Term, ...], work: ProofState) -> KnownFacts:
    """With a bound on an absolute value also stated as the two bounds that it is."""
    facts, bounds = KnownFacts(assumptions, work), []
    for fact in facts.assumptions:
        if isinstance(fact, Relation) and fact.operator in ("<", "<=", ">", ">="):
            small, large = (fact.left, fact.right)[:: 1 if "<" in fact.operator else -1]
            below: terms.Comparison = "<=" if "=" in fact.operator else "<"
            if isinstance(small, terms.Call) and small.name == "abs":
                inner = small.arguments[0]
                bounds += [compare(inner, below, large), compare(-large, below, inner)]
    return facts.assuming(*bounds)


def _prove(statement: Term, facts: KnownFacts, *, tried: bool = False) -> str | None:
    """`tried` says that algebra alone has failed on the statement, if it has no operators."""
    match statement:
        case Logic("and", parts):
            return _jointly(_prove(part, facts) for part in parts)
        case Logic("implies", (premise, conclusion)) if not operators(premise):
            return _prove(conclusion, facts.assuming(premise))
        case Relation(operator) if operator in SIGNS_OF:
            if operators(statement):
                return _by_cases(statement, where_defined(statement, facts), 0)
            return (None if tried else facts.proves(statement)) or _analytically(statement, facts)
    if tried and not operators(statement):
        return None
    return facts.proves(statement) if all_exist(statement, facts) else None


def _jointly(methods: Iterator[str | None]) -> str | None:
    found = []
    for method in methods:
        if method is None:
            return None
        found.append(method)
    return found[0] if found else None


def _analytically(statement: Relation, facts: KnownFacts) -> str | None:
    """For an inequality without operators, which algebra has left open."""
    if statement.operator == "=":
        return None
    facts = where_defined(statement, facts)
    return _first(statement, facts, by_induction, by_monotonicity, share=_STEPS_FOR_AN_INEQUALITY)


def _by_cases(statement: Relation, facts: KnownFacts, depth: int) -> str | None:
    work, start = facts.work, len(facts.work.wanted)
    if method := _first(statement, facts, *_arguments(statement)):
        return method
    if depth == _DEEPEST_SPLIT:
        return None
    for term in islice(_doubts(work.wanted[start:], statement, facts), _MOST_SPLITS_TRIED):
        cases = (_case(statement, term, s, facts) for s in sorted(facts.signs(term), key=abs)[::-1])
        if method := _jointly(_by_cases(*case, depth + 1) for case in cases):
            return method.removesuffix(_BY_CASES) + _BY_CASES
    return None


def _doubts(wanted: list[Term], statement: Relation, facts: KnownFacts) -> Iterator[Term]:
    """The factors of unknown sign, in the claim's own symbols, that stopped an argument."""
    symbols, seen = free_symbols(statement), set()
    for term in dict.fromkeys(wanted):
        if not free_symbols(term) <= symbols or operators(term):
            continue
        with suppress(Unproved):
            quotient = Quotient(term)
            for part, _ in (*quotient.top.factor()[1], *quotient.bottom.factor()[1]):
                factor = quotient.express(part)
                if factor not in seen and free_symbols(factor):
                    seen.add(factor)
                    if len(facts.signs(factor)) > 1 and defined(factor, facts):
                        yield factor


def _case(
    statement: Relation, term: Term, sign: int, facts: KnownFacts
) -> tuple[Relation, KnownFacts]:
    """Where the term has this sign. A symbol that the case fixes is replaced by its value."""
    facts = facts.assuming(compare(term, ">" if sign > 0 else "<" if sign else "=", 0))
    for symbol in () if sign else sorted(free_symbols(term), key=lambda symbol: symbol.name):
        value = fold(algebra.normalise(symbol, facts.assumptions, facts.work.shared_budget))
        if not depends(value, symbol) and defined(value, facts):
            left, right = (put(side, {symbol: value}) for side in (statement.left, statement.right))
            return Relation(statement.operator, left, right), facts
    return statement, facts


def _arguments(statement: Relation) -> list[Argument]:
    """The likeliest first."""
    nodes = operators(statement)
    if not nodes:
        return [_as_atoms]
    if infinite_sign(statement.left) or infinite_sign(statement.right):
        return [_by_divergence, _by_values]
    if any(isinstance(node, Derivative) and free_symbols(node.order) for node in nodes):
        return [_by_values, by_induction, _as_atoms]
    if any(isinstance(node, Derivative | terms.Evaluated) for node in nodes):
        return [_as_atoms, _by_values, by_induction]
    if sum(isinstance(part, Binder) for part in subterms(statement)) == 1:
        return [_by_values, by_induction]
    if all(isinstance(node, Integral) and not is_antiderivative(node) for node in nodes):
        bells = all(isinstance(node, Integral) and looks_gaussian(node) for node in nodes)
        linear = statement.operator == "=" and is_linear(statement.left - statement.right)
        comparisons = [_by_cancelling] if linear else [_by_proportion, _as_atoms]
        return [_by_values, *comparisons] if bells or not linear else [*comparisons, _by_values]
    return [_by_cancelling, _as_atoms, _by_values, by_induction]


def _first(
    statement: Relation,
    facts: KnownFacts,
    *arguments: Argument,
    share: int = _STEPS_FOR_ONE_ARGUMENT,
) -> str | None:
    for argument in arguments:
        with suppress(Unproved), facts.work.share(share):
            if method := argument(statement, facts):
                return method
    return None


def _as_atoms(statement: Relation, facts: KnownFacts) -> str | None:
    method = facts.proves(statement)
    return method if method and all_exist(statement, facts) else None


def _by_divergence(statement: Relation, facts: KnownFacts) -> str | None:
    node, infinity = sorted((statement.left, statement.right), key=lambda s: abs(infinite_sign(s)))
    if statement.operator != "=" or not isinstance(node, Integral | Sum):
        return None
    match renamed(node, facts):
        case Integral() as integral if infinite_integral(integral, facts) == infinite_sign(
            infinity
        ):
            return "comparison test"
        case Sum() as series if infinite_series(series, facts) == infinite_sign(infinity):
            return "comparison test"
    return None


def _by_values(statement: Relation, facts: KnownFacts) -> str | None:
    evaluation = Evaluation()
    left, right = (evaluation.side(side, facts) for side in (statement.left, statement.right))
    reduced = Relation(statement.operator, left, right)
    names = [method for method in evaluation.methods if method != WRITTEN_OUT]
    name = (names or evaluation.methods or ["differentiation"])[-1]
    if infinite_sign(left) or infinite_sign(right):
        same = infinite_sign(left) == infinite_sign(right)
        return name if same and statement.operator == "=" else None
    if not operators(reduced):
        if facts.seems_false(reduced):
            raise Hopeless
        return name if facts.proves(reduced) or _analytically(reduced, facts) else None
    if reduced == statement:
        return _as_atoms(statement, facts) if len(operators(statement)) == 1 else None
    found = _first(reduced, facts, _by_cancelling, _as_atoms, by_induction)
    return found and (name if names else found)


def _by_cancelling(statement: Relation, facts: KnownFacts) -> str | None:
    if statement.operator != "=":
        return None
    parts = combination(statement.left - statement.right, facts)
    members = [
        (weight, renamed(node, facts))
        for weight, node in parts.members
        if isinstance(node, Integral | Sum) and not is_antiderivative(node)
    ]
    integrals = [(weight, node) for weight, node in members if isinstance(node, Integral)]
    sums = [(weight, node) for weight, node in members if isinstance(node, Sum)]
    if not parts.members:
        method: str | None = "linearity" if facts.equal(parts.rest) else None
    elif len(integrals) == len(parts.members) > 1:
        method = integrals_cancel(integrals, parts.rest, facts)
    elif len(sums) == len(parts.members) > 1:
        method = sums_cancel(sums, parts.rest, facts)
    else:
        return None
    return method if method and all_exist(statement, facts) else None


def _by_proportion(statement: Relation, facts: KnownFacts) -> str | None:
    """In a product or quotient of integrals, write each as a multiple of an earlier one."""
    kinds: list[tuple[Integral, Term]] = []
    values: dict[Term, Term] = {}
    for node in operators(statement):
        clean = renamed(node, facts) if isinstance(node, Integral) else None
        if not isinstance(clean, Integral):
            return None
        multiples = (c * value for one, value in kinds if (c := proportion(clean, one, facts)))
        values[node] = next(multiples, None) or facts.work.fresh()
        if isinstance(values[node], Symbol):
            kinds.append((clean, values[node]))
    if len(kinds) < len(values) and facts.proves(abstracted(statement, values)):
        return "substitution" if all_exist(statement, facts) else None
    return None

"""Using, rearranging, specialising and solving equations."""

from typing import Any

from stepcheck import terms
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.meaning.atoms import contains, put_value, settle, write_out
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.facts import in_order_of_use
from stepcheck.scripts.layout import linear_combination
from stepcheck.scripts.linear import with_sums_split
from stepcheck.scripts.operands import CitedStep, Formula, Operand, listed, mention, mentions
from stepcheck.scripts.proposals import (
    coefficients,
    equations_from,
    solutions,
    through_sympy,
)
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.statements import equations_of
from stepcheck.scripts.step_state import StepState
from stepcheck.scripts.uniqueness import require_no_other_root
from stepcheck.terms import (
    ONE,
    ZERO,
    Symbol,
    Term,
    compare,
    conjuncts,
    is_equation,
    substitute,
    total,
)


def using(*facts: Formula) -> Rule:
    """The step follows from these. Naming steps or formulas in `by` is short for this rule."""
    reason = f"by {mentions(facts)}"
    return Rule(
        reason,
        _using,
        (facts,),
        ends_with_facts=True,
        only_facts=True,
        premises=1,
        is_algebraic=True,
    )


def rearrange(source: Formula) -> Rule:
    """The same equation up to a factor that cannot vanish, or an equivalent inequality."""
    return Rule(
        f"rearrange {mention(source)}",
        _substitute,
        (source, ()),
        premises=2,
        asks_more=True,
        is_algebraic=True,
    )


def substitute_into(source: Formula, *equations: Formula) -> Rule:
    """Put equations into the source, one after another."""
    reason = f"put {mentions(equations)} into {mention(source)}"
    return Rule(
        reason,
        _substitute,
        (source, equations),
        ends_with_facts=True,
        premises=2,
        asks_more=True,
        is_algebraic=True,
    )


def at(source: Formula, *values: Formula) -> Rule:
    """Give variables of the source new values or names, all at once: `at(price, "t = 0")`."""
    return Rule(
        f"{mention(source)} at {mentions(values)}", _at, (source, values), is_algebraic=True
    )


def solve(
    equations: Formula, unknowns: Formula, *, where: Formula = None, for_all: Formula = None
) -> Rule:
    """Solve for one unknown or several.

    Of several roots, take the one that passes the last condition in `where`, at the values that the
    others give. With `for_all`, match the coefficients of those symbols, such as `dt` and `dW`.
    """
    reason = f"solve {mentions(equations)} for {mentions(unknowns)}"
    if for_all:
        reason = f"match the coefficients of {mentions(for_all)} in {mentions(equations)}"
    operands = equations, unknowns, where, for_all
    premises = 0 if where or for_all else 1
    return Rule(reason, _solve, tuple(map(listed, operands)), premises=premises, is_algebraic=True)


def complete_square(variable: Formula) -> Rule:
    """Write the side that the step starts from, or its exponents, as a square plus a constant."""
    return Rule(
        f"complete the square in {mention(variable)}",
        _complete_square,
        (variable,),
        is_algebraic=True,
    )


def to_do(why: str = "no rule has been chosen yet") -> Rule:
    """Leave a step open. It stays undecided, whatever it says."""
    return Rule("open", _to_do, (why,))


def _using(work: StepState, facts: tuple[Operand, ...]) -> None:
    for fact in in_order_of_use(list(map(work.read, facts)), work.statement):
        work.use(fact)


def _substitute(work: StepState, source: Operand, equations: tuple[Operand, ...]) -> None:
    _doubt_a_slope_at_a_point(work, [work.read(each) for each in equations])
    inner = StepState(work.context, equations_of(work.read(source))[0])
    inner.assumptions, inner.dependent, inner.rival = work.assumptions, work.dependent, work.rival
    _using(inner, equations)
    work.differentiated |= inner.differentiated
    inner.differentiated = set()
    inner.finish()
    work.factors += inner.factors
    work.doubt, work.obstacle = work.doubt or inner.doubt, work.obstacle or inner.obstacle
    assert inner.statement is not None
    result = settle(inner.statement)
    if not work.deriving:
        # The printed form may keep a name that the substitution wrote out.
        _using(work, equations)
    work.infer(result)


def _doubt_a_slope_at_a_point(work: StepState, values: list[Term]) -> None:
    """What holds only at `K = F` cannot then be differentiated by `F`."""
    for node in terms.subterms(work.statement or ZERO):
        if not (isinstance(node, terms.Derivative) and isinstance(node.body, Symbol)):
            continue
        for value in filter(is_equation, values):
            is_fixed = value.left == node.variable and not terms.free_symbols(value.right)
            if is_fixed or (node.partial and value.right == node.variable):
                shown = work.context.show(value)
                doubt = f"needs context: take the derivative in a step of its own, then ${shown}$"
                work.obstacle = work.blind_spot = doubt


def _at(work: StepState, source: Operand, values: tuple[Operand, ...]) -> None:
    pairs = [part for value in values for part in conjuncts(work.read(value))]
    moved = {p.left: p.right for p in pairs if is_equation(p) and isinstance(p.left, Symbol)}
    if len(moved) != len(pairs):
        raise RuleError("at takes equations with a variable on the left, each variable once")
    _doubt_a_slope_at_a_point(work, pairs)
    for condition in source.assumptions if isinstance(source, CitedStep) else ():
        if any(contains(condition, symbol) for symbol in moved):
            work.require(substitute(condition, moved))
    work.infer(substitute(settle(equations_of(work.read(source))[0]), moved))


def _solve(
    work: StepState,
    sources: tuple[Operand, ...],
    names: tuple[Operand, ...],
    where: tuple[Operand, ...],
    for_all: tuple[Operand, ...],
) -> None:
    equations = [work.known_equation(source) for source in sources]
    zeros = [with_sums_split(equation.left - equation.right) for equation in equations]
    unknowns = [work.read(name) for name in names]
    free = [work.symbol(name) for name in for_all]
    system = [part for zero in zeros for part in coefficients(zero, free, work.assumptions)]
    found = solutions(system, unknowns, work.assumptions)
    kept = [one for one in found if _meets(work, one, where)]
    if len(kept) != 1:
        raise RuleError(_no_single_root(work, found, kept, unknowns))
    for zero in zeros:
        work.require(compare(write_out(zero, kept[0]), "=", 0))
    require_no_other_root(work, system, unknowns, found)
    work.infer(equations_from(kept[0], unknowns))


def _no_single_root(
    work: StepState, found: list[dict[Term, Term]], kept: list[dict[Term, Term]], order: list[Term]
) -> str:
    if not found:
        return "SymPy finds no solution: hand the equations to by=, with no rule"
    parts = (map(work.context.show, conjuncts(equations_from(r, order))) for r in kept or found)
    roots = " or ".join(f"${', '.join(each)}$" for each in parts)
    if not kept:
        return f"where= rules out every solution, or needs more assumptions to admit one: {roots}"
    return f"there are {len(kept)} solutions, {roots}: choose one with where=, a condition on it"


def _meets(work: StepState, solution: dict[Term, Term], where: tuple[Operand, ...]) -> bool:
    """The last condition is the test; those before it say where it is applied."""
    conditions = [write_out(part, solution) for w in where for part in conjuncts(work.read(w))]
    if not conditions:
        return True
    *places, test = conditions
    for place in places:
        if is_equation(place):
            test = put_value(test, place.left, place.right)
    return work.seems_true(test)


def _complete_square(work: StepState, name: Operand) -> None:
    variable = work.symbol(name)

    def completed(term: Term) -> Term:
        slope = differentiate(resolve_derivatives(term), variable)
        inputs = differentiate(slope, variable) / 2, substitute(slope, {variable: ZERO})
        constant = substitute(term, {variable: ZERO})
        square, shift, rest = through_sympy(_square_parts, (*inputs, constant), work.assumptions)
        if square == ZERO or contains(square, variable):
            raise RuleError(f"this is not a quadratic in {variable.name}")
        result = linear_combination([(square, total((variable, shift)) ** 2), (rest, ONE)])
        work.laid_out = True
        work.require(compare(term, "=", result))
        return result

    def in_exponents(term: Term) -> Term:
        if isinstance(term, terms.Multiply):
            powers = [f for f in term.factors if _is_exponential(f) and contains(f, variable)]
            if len(powers) > 1:
                joined = terms.E ** terms.total(terms.children(power)[-1] for power in powers)
                others = [factor for factor in term.factors if factor not in powers]
                return terms.product((*others, in_exponents(joined)))
        if _is_exponential(term) and contains(term, variable):
            return terms.E ** completed(terms.children(term)[-1])
        return terms.map_children(term, in_exponents)

    def start(term: Term) -> Term:
        has_exponent = any(
            _is_exponential(n) and contains(n, variable) for n in terms.subterms(term)
        )
        return in_exponents(term) if has_exponent else completed(term)

    work.rewrite_start(start)


def _square_parts(sympy: Any, square: Any, linear: Any, constant: Any) -> list[Any]:
    if sympy.expand(square) == 0:
        return [0, 0, 0]
    shift = linear / (2 * square)
    return [sympy.factor(square), sympy.factor(shift), sympy.expand(constant - square * shift**2)]


def _is_exponential(term: Term) -> bool:
    if isinstance(term, terms.Power):
        return term.base == terms.E
    return isinstance(term, terms.Call) and term.name == "exp"


def _to_do(work: StepState, why: str) -> None:
    raise RuleError(f"left open: {why}")

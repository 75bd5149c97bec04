"""Where a term can stop being analytic, and what it is between such places."""

from collections.abc import Iterator

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.compiler import RealCompiler
from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import FINE_BITS, midpoint
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError
from stepcheck.evaluate.calculus.prepare import definition
from stepcheck.functions import FUNCTIONS, named
from stepcheck.terms import PI, Number, Term, call, children, free_symbols, rewrite, subterms

_SWITCHES = named(lambda row: row.breaks(*row.slots))
_GAMMA_LIKE = named(lambda row: row.poles(*row.slots))


def hazards(term: Term) -> Iterator[tuple[Term, list[Term]]]:
    """Nodes that vary, inner ones first, each with the terms whose zeros can break it.

    The branches of cases are left for later, since each counts only where it is chosen.
    """
    if isinstance(term, terms.Binder):
        return
    for child in term.conditions if isinstance(term, terms.Cases) else children(term):
        yield from hazards(child)
    if (watched := _watched(term)) and free_symbols(term):
        yield term, [factor for part in watched for factor in vanishing_factors(part)]


def is_switch(node: Term) -> bool:
    return isinstance(node, terms.Cases) or (
        isinstance(node, terms.Call) and node.name in _SWITCHES
    )


def has_poles_only_below_zero(node: Term) -> bool:
    return isinstance(node, terms.Call) and node.name in _GAMMA_LIKE


def resolved(curve: Univariate, switch: Term, x: arb) -> Univariate:
    """The curve with the switch replaced by the branch that it takes at `x`."""
    with ctx.workprec(FINE_BITS):
        branch = _branch(curve, switch, x)
    return curve.like(rewrite(curve.term, lambda node: branch if node == switch else node))


def _watched(node: Term) -> list[Term]:
    match node:
        case terms.Divide(_, bottom):
            return [bottom]
        case terms.Power(base, exponent):
            natural = isinstance(exponent, Number) and exponent.value.denominator == 1
            return [] if natural and exponent.value >= 0 else [base]  # type: ignore[attr-defined]
        case terms.Call(name, arguments):
            row = FUNCTIONS[name]
            poles = [call("sin", PI * x) for x in row.poles(*arguments)]
            return poles or _edges(row.breaks(*arguments) or row.domain(*arguments))
        case terms.Cases(_, conditions):
            return _edges(conditions)
    return []


def _edges(conditions: tuple[Term, ...]) -> list[Term]:
    found: list[Term] = []
    for node in (node for condition in conditions for node in subterms(condition)):
        if isinstance(node, terms.Relation):
            found.append(node.left if node.right == terms.ZERO else node.left - node.right)
        elif isinstance(node, terms.Member) and node.domain == "integers":
            found.append(call("sin", PI * node.element))
    return found


def vanishing_factors(term: Term) -> list[Term]:
    """Simpler terms that have all the zeros of this one between them."""
    match term:
        case terms.Multiply(factors):
            return [part for factor in factors for part in vanishing_factors(factor)]
        case terms.Negate(inner) | terms.Divide(inner, _) | terms.Power(inner, _):
            return vanishing_factors(inner)
        case terms.Call(name, (*_, inner)) if sign := FUNCTIONS[name].sign:
            return vanishing_factors(inner) if sign in ("argument", "size") else []
    return [term] if free_symbols(term) else []


def _branch(curve: Univariate, switch: Term, x: arb) -> Term:
    if isinstance(switch, terms.Cases):
        compiler = RealCompiler(curve.variable, curve.work)
        for branch, condition in zip(switch.values, switch.conditions, strict=True):
            if (truth := compiler.test(condition)(x)) is None:
                raise UnknownError("a condition could not be decided")
            if truth:
                return branch
        if switch.otherwise is None:
            raise UndefinedError("no case gives a value")
        return switch.otherwise
    assert isinstance(switch, terms.Call)
    first, result = switch.arguments[0], curve.like(switch)(x)
    if not result.is_finite():
        raise UnknownError("a branch could not be chosen")
    if switch.name in ("max", "min"):
        return next(part for part in switch.arguments if curve.like(part)(x).overlaps(result))
    if switch.name == "abs":
        return -first if curve.like(first)(x) < 0 else first
    if switch.name == "root":
        power = 1 / switch.arguments[1]
        return -((-first) ** power) if result < 0 else first**power
    if not FUNCTIONS[switch.name].may_jump:
        if (defined := definition(switch)) is None or not is_switch(defined):
            raise UnknownError("a branch could not be chosen")
        return _branch(curve, defined, x)
    if not result.is_exact():
        raise UnknownError("a branch could not be chosen")
    return midpoint(result)

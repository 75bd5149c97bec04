"""The kinds of claim that can fail where, or by less than, any search would notice."""

from collections.abc import Iterator
from contextlib import suppress

from flint import arb, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.balls.values import NoValue, ball, precision
from stepcheck.evaluate.calculus.prepare import extremity, infinity_sign, prepared
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.points.solving import solutions
from stepcheck.evaluate.points.trial import Trial
from stepcheck.functions import Growth, Smoothness, named
from stepcheck.terms import (
    ZERO,
    Relation,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    mentions_infinity,
    rewrite,
    subterms,
)

_WAVES = named(lambda row: row.may_oscillate and row.is_analytic)
_KINKS = named(lambda row: row.edges(*row.slots)[0])
# A logarithm's only cut lies outside its domain.
_BRANCHING = _KINKS | named(lambda row: row.is_analytic and row.cuts != ()) - {"ln", "log", "beta"}
_LEVELLING = named(
    lambda row: (
        row.growth in (Growth.EXPONENTIAL, Growth.LEVELLING)
        and row.is_analytic
        and not row.poles(*row.slots)
    )
) - {"exp", "normal_pdf"}
_ARITHMETIC = named(
    lambda row: row.smoothness is Smoothness.UNKNOWN and not row.definition(*row.slots)
)
_TOO_LARGE = "its numbers are so large or small that the digits tried may hide a gap"
_LOGARITHMS = frozenset(("ln", "log"))
_LARGEST_LOGARITHM_BITS = 14
_BITS = 320
_NEGLIGIBLE_BITS = 200
_LARGE_BITS = 4  # from 16 on, e to the minus square of a number is past the digits tried
_SLOW_CHANGE = fmpq(1, 32)


def thin_failures(statement: Term, varies: bool, integers: frozenset[Symbol]) -> str | None:
    """Why the statement could fail on a set that no sample is likely to meet."""
    is_equation = any(getattr(link, "operator", "") == "=" for link in conjuncts(statement))
    in_limits = {
        id(part)
        for node in subterms(statement)
        if isinstance(node, terms.Sum | terms.Product)
        for part in subterms(node.lower + node.upper)
    }
    series = (n for n in subterms(statement) if isinstance(n, terms.Sum | terms.Product))
    endless = {node.variable for node in series if is_expensive(node)}
    free = free_symbols(statement) if varies else frozenset()
    for node in _calls(statement, frozenset(("floor", "ceil"))):
        if id(node) not in in_limits and free_symbols(node) & (free | endless):
            return "a claim with a floor or ceiling can fail at rare points"
    jumps = (node.arguments[0] for node in _calls(statement, frozenset(("sign",))))
    if varies and (
        not all(map(_fails_openly, conjuncts(statement)))
        or not all(_has_known_zeros(jump) for jump in jumps if free_symbols(jump) <= free)
    ):
        return "such a claim can fail at isolated points"
    slow = (kink for kink in _calls(statement, _KINKS) if any(_calls(kink, _LOGARITHMS)))
    if varies and any(extremity(prepared(kink)) > _LARGEST_LOGARITHM_BITS for kink in slow):
        return "a logarithm may reach its kink only beyond every point that can be tried"
    if varies and is_equation and any(map(_turns_on_operator, switches(statement))):
        return "a kink or a case turns on the value of an integral, series or limit"
    if integers and _turns_on_arithmetic(statement, integers):
        return "such a claim can fail at rare integers"
    return None


def hidden_gap(trial: Trial) -> str | None:
    """Why sides that match to every digit tried could well differ beyond them."""
    point = trial.point
    statement = point.instances.put_into(point.chart.statement)
    free = free_symbols(statement)
    operators = [node for node in subterms(statement) if is_expensive(node)]
    if trial.sides is None or not operators:
        return None
    if _has_sharp_part(prepared(statement)):
        return _TOO_LARGE
    with precision(_BITS):
        size = ball(trial.sides[0]).abs_lower()
        evaluator = Evaluator(dict(point.values))
        for node in operators:
            if not isinstance(node, terms.Binder) or not free_symbols(node) <= free:
                continue
            extreme = extremity(prepared(node))
            if extreme > _NEGLIGIBLE_BITS or (size.is_zero() and extreme >= _LARGE_BITS):
                return _TOO_LARGE
            if isinstance(node, terms.Integral) and _ends_far_out(node, evaluator, size):
                return "an integral ends so far out in a tail that the digits cannot show where"
            if isinstance(node, terms.Sum) and _changes_slowly(node, evaluator):
                return "a series that changes so slowly matches its integral past the digits tried"
    return None


def has_branches(statement: Term) -> bool:
    """Whether it could hold all over one region and yet fail in another."""
    return any(_calls(statement, _BRANCHING)) or any(
        isinstance(node, terms.Cases)
        or (isinstance(node, Relation) and node.operator != "=")
        or (isinstance(node, terms.Power) and not isinstance(node.exponent, terms.Number))
        for node in subterms(statement)
    )


def has_large_numbers(term: Term) -> bool:
    return extremity(prepared(term)) >= _LARGE_BITS


def wave_arguments(term: Term) -> set[Term]:
    return {wave.arguments[-1] for wave in _calls(term, _WAVES)}


def switches(statement: Term, *, branches: bool = False) -> list[Term]:
    """The kinks, cases and, if asked, branches that make an equation turn on an inequality."""
    choices = (node for node in subterms(statement) if isinstance(node, terms.Cases))
    return [
        *_calls(statement, _BRANCHING if branches else _KINKS),
        *(each for node in choices for each in node.conditions),
    ]


def _calls(term: Term, names: frozenset[str]) -> Iterator[terms.Call]:
    return (node for node in subterms(term) if isinstance(node, terms.Call) and node.name in names)


def _turns_on_operator(term: Term) -> bool:
    return any(is_expensive(node) and free_symbols(node) for node in subterms(term))


def _has_known_zeros(term: Term) -> bool:
    found = (solutions(term, ZERO, symbol) for symbol in free_symbols(term))
    return not free_symbols(term) or any(found)


def _fails_openly(statement: Term, *, negated: bool = False) -> bool:
    """Whether it takes no equation to make the statement, or its negation, fail."""
    if isinstance(statement, Relation):
        return statement.operator != ("=" if negated else "!=")
    if not isinstance(statement, terms.Logic):
        return isinstance(statement, terms.Member) and statement.domain == "reals"
    parts = [(operand, negated) for operand in statement.operands]
    if statement.connective in ("not", "implies"):
        parts[0] = statement.operands[0], not negated
    elif statement.connective == "iff":
        parts += [(operand, not negated) for operand in statement.operands]
    return all(_fails_openly(operand, negated=flag) for operand, flag in parts)


def _turns_on_arithmetic(statement: Term, integers: frozenset[Symbol]) -> bool:
    """Diophantine equations, resonances, near multiples of pi, and Borwein's integrals."""
    if any(free_symbols(part) & integers for part in _calls(statement, _ARITHMETIC)):
        return True
    if any(len(free_symbols(kink) & integers) > 1 for kink in _calls(statement, _KINKS)):
        return True
    is_equation = all(getattr(link, "operator", "") == "=" for link in conjuncts(statement))
    for wave in _calls(statement, _WAVES):
        if free_symbols(wave) & integers and (not is_equation or has_large_numbers(wave)):
            return True
    return any(
        isinstance(inner, terms.Product)
        and free_symbols(inner.upper) & integers
        and any(_calls(inner, _WAVES))
        for node in subterms(statement)
        if isinstance(node, terms.Integral | terms.Sum) and is_expensive(node)
        for inner in subterms(node.body)
    )


def _has_sharp_part(statement: Term) -> bool:
    """A very fast or very slow wave or exponential adds terms of the size of e^-1000."""
    return any(
        (node.variable in free_symbols(part) or part.name in _LEVELLING)
        and extremity(rewrite(part.arguments[-1], _centred)) >= _LARGE_BITS + (part.name in _WAVES)
        for node in subterms(statement)
        if isinstance(node, terms.Binder) and not _is_trigonometric(node)
        for part in _calls(node.body, _WAVES | _LEVELLING | {"exp", "normal_pdf"})
    )


def _centred(node: Term) -> Term:
    """Where a peak stands has no bearing on how sharp it is."""
    if isinstance(node, terms.Power) and isinstance(node.base, terms.Add):
        moving = [part for part in node.base.terms if free_symbols(part)]
        return terms.total(moving) ** node.exponent
    return node


def _is_trigonometric(node: terms.Binder) -> bool:
    """A proper integral of waves alone, which has no decay for them to be set against."""
    names = {part for part in ingredients(node) if isinstance(part, str)}
    is_proper = isinstance(node, terms.Integral) and not mentions_infinity(node)
    return is_proper and names <= _WAVES | {"abs"}


def _ends_far_out(node: terms.Integral, evaluator: Evaluator, size: arb) -> bool:
    for end in (node.lower, node.upper):
        with suppress(NoValue):
            if end is not None and not any(map(is_expensive, subterms(node.body))):
                at = {node.variable.name: evaluator.value(end)}
                height = abs(ball(evaluator.value_with(at, node.body)))
                if 0 < height * (1 << _NEGLIGIBLE_BITS) < size:
                    return True
    return False


def _changes_slowly(node: terms.Sum, evaluator: Evaluator) -> bool:
    """By Poisson's formula, such a sum can be within e^-1000 of its integral."""
    if any(map(is_expensive, subterms(node.body))):
        return False
    with suppress(NoValue):
        start = fmpq(0) if infinity_sign(node.lower) else evaluator.value(node.lower)
        first, *others = (
            abs(ball(evaluator.value_with({node.variable.name: start + step}, node.body)))
            for step in range(3)
        )
        return all(abs(other - first) < first * _SLOW_CHANGE for other in others)
    return False

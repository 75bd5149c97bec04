"""Natural conditions under which a refuted claim might hold.

Candidates come from a fixed list: signs of symbols and of parts, their order, and usual intervals.
Each is filtered by the points already tried and a few more. The judge then decides the survivors.
"""

import itertools
from collections.abc import Iterator

from stepcheck import terms
from stepcheck.evaluate.balls.values import rational, rationals
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.points.trial import Point, Status
from stepcheck.functions import named
from stepcheck.terms import Member, Symbol, Term, all_of, call, compare, free_symbols, subterms

_MOST_SYMBOLS_PAIRED = 5
_MOST_PARTS = 4
_MOST_PROBES = 12
_PROBES = rationals("-1 1 -7/2 7/2 -1/3 1/3")
_WITHOUT_BRANCHES = frozenset(
    (
        *(terms.Number, Symbol, terms.Constant, terms.Add, terms.Negate, terms.Multiply),
        *(terms.Divide, terms.Power, terms.Derivative, "="),
        *named(lambda row: row.is_analytic and row.cuts == ()),
        "ln",
    )
)
_ABOVE: tuple[terms.Comparison, ...] = (">=", ">")
_BELOW: tuple[terms.Comparison, ...] = ("<=", "<")


def promising_conditions(search: CounterexampleSearch) -> Iterator[Term]:
    """Those, the simplest and widest first, that keep out every failure seen and not all else."""
    if not search.varies or _fails_nearly_everywhere(search):
        return
    search.sample(search.few + 1, past_failure=True)
    successes = [trial.point for trial in search.typical if trial.status is Status.HOLDS]
    if not successes:
        return
    probes = 0
    for condition in _candidates(search):
        failures = (trial.point for trial in search.trials.values() if trial.status is Status.FAILS)
        if any(_meets(search, point, condition) for point in failures):
            continue
        inside = next((point for point in successes if _meets(search, point, condition)), None)
        if inside and _survives(search, inside, condition):
            yield condition
        probes += inside is not None
        if probes >= _MOST_PROBES:
            return


def _fails_nearly_everywhere(search: CounterexampleSearch) -> bool:
    """An equation with no branches that fails at one point holds on no interval."""
    chart, *others = search.charts
    if others or not ingredients(chart.statement) <= _WITHOUT_BRANCHES:
        return False
    powers = (node for node in subterms(chart.statement) if type(node) is terms.Power)
    return not any(each.integer for each in chart.ranges.values()) and all(
        power.base == terms.E
        or (type(power.exponent) is terms.Number and power.exponent.value.denominator == 1)
        for power in powers
    )


def _survives(search: CounterexampleSearch, base: Point, condition: Term) -> bool:
    """A few more points within the condition. Those that fail rule out later candidates too."""
    match condition:
        case terms.Relation("<=" | ">=", Symbol(name), terms.Number(edge)) if name in base.values:
            if search.test(base.moved({name: rational(edge)})).status is not Status.HOLDS:
                return False  # the strict form says it better
    names = [symbol.name for symbol in free_symbols(condition) if symbol.name in base.values]
    for value in _PROBES:
        for name in sorted(names)[:2]:
            point = base.moved({name: base.chart.ranges[name].place(value)})
            if _meets(search, point, condition) and search.test(point).status is Status.FAILS:
                return False
    return True


def _meets(search: CounterexampleSearch, point: Point, condition: Term) -> bool:
    on_chart = terms.substitute(condition, point.chart.definitions)
    return search.tester.meets(point, [on_chart], search.accuracy)


def _candidates(search: CounterexampleSearch) -> Iterator[Term]:
    statement, assumptions = search.claim.statement, search.claim.assumptions
    free = free_symbols(statement)
    symbols = sorted(free, key=lambda symbol: symbol.name)
    parts = list(dict.fromkeys(p for p in _signed_parts(statement) if free_symbols(p) <= free))
    parts = [part for part in parts if free_symbols(part) and part not in free][:_MOST_PARTS]
    # A wrong inequality holds somewhere, so only the signs of symbols are natural for it.
    signs_only = not search.is_equation
    parts = [] if signs_only else parts
    for subject in (*symbols, *parts):
        yield compare(subject, "!=", 0)
    if search.expensive:
        yield from (compare(symbol, ">", -1) for symbol in symbols)
    for operator in (*_ABOVE, *_BELOW):
        yield from (compare(subject, operator, 0) for subject in (*symbols, *parts))
    pairs = list(itertools.combinations(symbols[:_MOST_SYMBOLS_PAIRED], 2))
    for operator in _ABOVE:
        for group in (*pairs, *([symbols] if symbols[2:] else [])):
            yield all_of(compare(symbol, operator, 0) for symbol in group)
    if signs_only:
        return
    yield from (compare(one, "!=", other) for one, other in pairs)
    for operator in (*_ABOVE, *_BELOW):
        yield from (compare(one, operator, other) for one, other in pairs)
        yield from (compare(one * other, operator, 0) for one, other in pairs)
    for symbol in symbols:
        yield compare(symbol, "!=", 1)
        yield from (compare(symbol, operator, 1) for operator in (*_BELOW, *_ABOVE))
        if Member(symbol, "integers") not in assumptions:
            yield from _intervals(symbol)
    for one, other in pairs:
        yield compare(one * other, "<", 1)
        yield from (
            all_of((compare(a, ">", 0), compare(b, "<", 0)))
            for a, b in ((one, other), (other, one))
        )


def _intervals(symbol: Symbol) -> Iterator[Term]:
    for bound in (terms.PI / 2, terms.ONE):
        yield from (compare(call("abs", symbol), operator, bound) for operator in _BELOW)
    yield all_of((compare(symbol, ">=", 0), compare(symbol, "<=", terms.PI)))
    yield all_of((compare(symbol, ">", 0), compare(symbol, "<", 1)))


def _signed_parts(statement: Term) -> Iterator[Term]:
    """What stands in an absolute value, under an even power, or below a bar."""
    for node in subterms(statement):
        match node:
            case terms.Call("abs" | "sign", (inner,)):
                yield inner
            case terms.Power(terms.Add() | terms.Call() as base, terms.Number(n)) if n % 2 == 0:
                yield base
            case terms.Divide(_, terms.Add() as bottom):
                yield bottom

"""Moving one symbol at a time to where some part of a claim changes sign, and just beyond.

The zeros of a rational function come from factoring its numerator, and others from solving for the
symbol. Failing both, a grid is scanned: sign changes are bisected, and dips narrowed by ternary
search.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from flint import fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.balls.values import NoValue, Value, midpoint, precision, round_between
from stepcheck.evaluate.points.charts import Chart, Range
from stepcheck.evaluate.points.solving import numerator, solutions
from stepcheck.evaluate.points.trial import Point
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    ZERO,
    Relation,
    Symbol,
    Term,
    children,
    conjuncts,
    free_symbols,
    mentions_infinity,
    substitute,
    subterms,
)

_BITS = 256
_SOLUTION_BITS = 900
_MOST_EDGES = 24
_MOST_REFINED = 4
_GRID = sorted(
    {
        side * size
        for side in (1, -1)
        for size in (
            *(fmpq(2 * k + 1, 6) for k in range(21)),
            *(fmpq(3) ** k for k in range(-5, 9)),
        )
    }
)


def edges(chart: Chart) -> dict[Term, bool]:
    """Terms whose zeros may matter, each with whether the claim surely turns on its sign."""
    found: dict[Term, bool] = {}
    bound = {
        node.variable for node in subterms(chart.statement) if isinstance(node, terms.Binder)
    } - {Symbol(name) for name in chart.names}
    for part in (chart.statement, *chart.conditions):
        for node in subterms(part):
            for edge, decisive in _edges_of(node, node is chart.statement):
                found[edge] = decisive or found.get(edge, False)
    for node in subterms(chart.statement) if bound else ():
        if isinstance(node, terms.Integral) and node.lower is not None and node.upper is not None:
            # A kink enters or leaves the range where it passes one of the ends.
            kinks = [e for e in found if found[e] and node.variable in free_symbols(e)]
            for kink, end in itertools.product(kinks, (node.lower, node.upper)):
                if not mentions_infinity(end):
                    found[substitute(kink, {node.variable: end})] = True
    usable = [
        edge
        for edge in sorted(found, key=lambda edge: not found[edge])
        if not any(map(is_expensive, subterms(edge))) and not free_symbols(edge) & bound
    ]
    return {edge: found[edge] for edge in usable[:_MOST_EDGES]}


def along(base: Point, name: str, found: dict[Term, bool]) -> Iterator[Point]:
    """Points on each zero of an edge, between neighbouring zeros, and beyond the outermost."""
    symbol, span = Symbol(name), base.chart.ranges[name]
    with precision(_BITS):
        zeros = [
            zero
            for edge, decisive in found.items()
            if symbol in free_symbols(edge) and free_symbols(edge) <= base.chart.symbols
            for zero in _zeros(edge, symbol, base, span, decisive)
        ]
    for value in _around(zeros, span):
        yield base.moved({name: value})


def turning_relations(statement: Term) -> Iterator[Relation]:
    """Those at whose equality a statement may change without warning."""
    links = conjuncts(statement)
    for node in subterms(statement):
        if isinstance(node, Relation) and (node.operator in ("<", ">", "!=") or node not in links):
            yield node
        elif isinstance(node, terms.Call) and FUNCTIONS[node.name].may_jump:
            zeros, wholes = FUNCTIONS[node.name].edges(*node.arguments)
            yield from (terms.compare(zero, "=", 0) for zero in zeros)
            yield from (terms.compare(each, "=", step) for each in wholes for step in (0, 1, -1))
        elif isinstance(node, terms.Limit):
            sums = (part for part in subterms(node.body) if isinstance(part, terms.Add))
            coefficients = (part for part in sums if node.variable not in free_symbols(part))
            yield from (terms.compare(part, "=", 0) for part in coefficients if free_symbols(part))


def _edges_of(node: Term, is_claim: bool) -> Iterator[tuple[Term, bool]]:
    match node:
        case terms.Relation(operator, left, right):
            yield left - right, operator != "=" or not is_claim
        case terms.Add():
            yield node, False
        case terms.Divide(_, bottom):
            yield bottom, False
        case terms.Power(base, terms.Number()):
            yield base, False
        case terms.Power(base, _):
            yield base, True
        case terms.Call(name, (inner,)) if FUNCTIONS[name].period:
            yield from ((inner - terms.PI * half / 2, False) for half in (1, -1, 2))
        case terms.Call(name, arguments):
            zeros, wholes = FUNCTIONS[name].edges(*arguments)
            yield from ((zero, True) for zero in zeros)
            yield from ((whole - step, True) for whole in wholes for step in (0, 1, -1, 2))
            for condition in FUNCTIONS[name].domain(*arguments):
                if isinstance(condition, terms.Relation):
                    left, right = children(condition)
                    yield left if right == ZERO else left - right, True


def _zeros(edge: Term, symbol: Symbol, base: Point, span: Range, decisive: bool) -> list[Value]:
    evaluator = Evaluator(dict(base.values), base.instances, most_terms=4000)
    if (top := numerator(edge, symbol, evaluator)) is not None:
        factors = [factor for factor, _ in top.factor()[1]]
        exact = [-factor[0] / factor[1] for factor in factors if factor.degree() == 1]
        roots = (root for f in factors if f.degree() > 1 for root, _ in f.complex_roots())
        return exact + [midpoint(root.real) for root in roots if root.imag.is_zero()]
    zeros = []
    for value, _ in solutions(edge, ZERO, symbol):
        periods = [s.name for s in free_symbols(value) if s.name not in base.values]
        for turns in (0, 1, -1) if periods else (0,) if value != symbol else ():
            with suppress(NoValue), precision(_SOLUTION_BITS):
                at = dict.fromkeys(periods, fmpq(turns))
                zeros.append(midpoint(evaluator.value_with(at, value)))
    if zeros or not decisive:
        return zeros

    def height(at: Value) -> Value | None:
        """None where there is no value; zero where the sign cannot be told."""
        try:
            value = evaluator.value_with({symbol.name: at}, edge)
            return midpoint(value) if value > 0 or value < 0 else fmpq(0)
        except NoValue:
            return None

    return list(_scan(height, sorted(set(map(span.place, _GRID)))))


def _scan(height: Callable[[Value], Value | None], grid: list[Value]) -> Iterator[Value]:
    """Zeros between neighbours of unlike sign, and the bottoms of the deepest dips."""
    samples = [(at, value) for at in grid if (value := height(at))]
    crossings = [(a, b, f > 0) for (a, f), (b, g) in itertools.pairwise(samples) if f * g < 0]
    for low, high, positive in sorted(crossings, key=lambda c: abs(c[0]))[:_MOST_REFINED]:
        for _ in range(40):
            if not (value := height(middle := (low + high) / 2)):
                break
            low, high = (middle, high) if (value > 0) == positive else (low, middle)
        yield middle
    dips = [
        (abs(g), a, c, 1 if g > 0 else -1)
        for (a, f), (_, g), (c, h) in zip(samples, samples[1:], samples[2:], strict=False)
        if f / g > 1 and h / g >= 1
    ]
    for _, low, high, side in sorted(dips)[:_MOST_REFINED]:
        for _ in range(60):
            left, right = (9 * low + 7 * high) / 16, (7 * low + 9 * high) / 16
            f, g = height(left), height(right)
            if not f or not g or side * f < 0:
                break
            low, high = (low, right) if side * f < side * g else (left, high)
        yield left


def _around(zeros: Iterable[Value], span: Range) -> list[Value]:
    marks = sorted(set(zeros))
    if not marks:
        return []
    if span.integer:
        values = sorted({fmpq(mark.floor() + step) for mark in marks for step in (-1, 0, 1, 2)})
    else:
        fences = [marks[0] - abs(marks[0]) - 2, *marks, marks[-1] + abs(marks[-1]) + 2]
        values = [round_between(low, high) for low, high in itertools.pairwise(fences)] + marks
    return [value for value in values if span.place(value) == value]

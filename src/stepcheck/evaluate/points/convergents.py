"""Integers n at which what stands in a floor or ceiling comes nearest to an integer.

They are found from continued fractions, whose convergents are the best rational approximations.
"""

from collections.abc import Iterator

from flint import fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.balls.values import NoValue, Value, midpoint, precision
from stepcheck.evaluate.points.trial import Point
from stepcheck.terms import Symbol, Term, free_symbols, subterms

_FAR = fmpq(10) ** 90
_LARGEST = 10**40


def near_steps(base: Point) -> Iterator[Point]:
    """A term that grows like cn is nearly whole at the denominators of the convergents of c."""
    known = {Symbol(name) for name in base.values}
    inners = dict.fromkeys(
        node.arguments[0]
        for node in subterms(base.chart.statement)
        if isinstance(node, terms.Call) and node.name in ("floor", "ceil")
        if free_symbols(node) <= known and not any(map(is_expensive, subterms(node)))
    )
    for name, span in base.chart.ranges.items():
        for inner in inners if span.integer else ():
            for count in _denominators(_slope(inner, name, base)):
                if span.place(count) == count:
                    yield base.moved({name: count})


def _slope(term: Term, name: str, base: Point) -> Value:
    evaluator = Evaluator(dict(base.values), base.instances)
    try:
        with precision(1200):
            here, beyond = (evaluator.value_with({name: _FAR + step}, term) for step in (0, 1))
            return midpoint(beyond - here)
    except NoValue:
        return fmpq(0)


def _denominators(number: Value) -> Iterator[Value]:
    before, last = 0, 1
    while (rest := number - number.floor()) != 0:
        number = 1 / rest
        before, last = last, number.floor() * last + before
        if last > _LARGEST:
            return
        yield fmpq(last)

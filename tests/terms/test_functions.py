"""The Arb, mpmath and SymPy readings of each row agree, and so do its domain and derivative."""

import itertools
from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import arb

from stepcheck.claims import Claim
from stepcheck.evaluate import approximate, screen
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.values import fraction, midpoint, precision, rational
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Derivative, Evaluated, Symbol, as_term, call, compare

ARGUMENTS = tuple(map(Fraction, ("-7/3", "-3", "-1", "-2/5", "0", "3/7", "1", "13/8", "3", "6")))
ROWS = pytest.mark.parametrize("row", FUNCTIONS.values(), ids=FUNCTIONS)
CONTEXT = mpmath.mp.clone()
CONTEXT.dps = 60


def grid(row):
    return itertools.product(ARGUMENTS, repeat=row.arity or 2)


def in_domain(row, point):
    with precision(200):
        return all(map(Evaluator({}).holds, row.domain(*map(as_term, point))))


def real(value):
    return CONTEXT.mpf(value.numerator) / value.denominator


def close(one, other):
    return CONTEXT.almosteq(one, other, rel_eps=1e-30, abs_eps=1e-30)


@ROWS
def test_the_three_readings_agree_on_the_domain(row):
    points = [point for point in grid(row) if in_domain(row, point)]
    assert len(points) >= 2
    for point in points:
        expected = row.mpmath(CONTEXT, *map(real, point))
        with precision(200):
            from_arb = fraction(midpoint(row.ball(*(arb(rational(x)) for x in point))))
        assert close(real(from_arb), expected), point
        assert close(real(approximate(call(row.name, *point), 40)), expected), point
        from_sympy = row.sympy(sympy, *map(sympy.Rational, point)).evalf(50)
        assert close(CONTEXT.mpf(str(from_sympy)), expected), point


@ROWS
def test_there_is_no_value_outside_the_domain(row):
    for point in grid(row):
        assert (approximate(call(row.name, *point), 10) is not None) == in_domain(row, point), point


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"double_factorial"}))
def test_taylor_series_agree_with_differences_in_mpmath(name):
    row, x, tried = FUNCTIONS[name], Symbol("x"), 0
    for at, order in itertools.product(map(Fraction, ("-7/3", "-2/5", "3/7", "13/8")), (1, 3)):
        others = (Fraction(3),) * ((row.arity or 2) - 1)
        if in_domain(row, (at, *others)):
            slope = Derivative(call(name, x, *others), x, as_term(order))
            found = approximate(Evaluated(slope, x, None, as_term(at)), 40)
            expected = CONTEXT.diff(
                lambda u, others=others: row.mpmath(CONTEXT, u, *map(real, others)), real(at), order
            )
            assert close(real(found), expected), (at, order)
            tried += 1
    assert tried


@pytest.mark.parametrize("name", [name for name, row in FUNCTIONS.items() if row.derivative])
def test_the_listed_derivative_agrees_with_taylor_series(name):
    row = FUNCTIONS[name]
    symbols = (Symbol("x"), Symbol("y"))[: row.arity]
    for symbol, partial in zip(symbols, row.derivative(*symbols), strict=True):
        slope = Derivative(call(name, *symbols), symbol, as_term(1))
        assert screen(Claim(compare(slope, "=", partial))) is True
        assert screen(Claim(compare(slope, "=", -partial))) is False

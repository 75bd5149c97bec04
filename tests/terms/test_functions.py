"""Each row is true: its readings agree, and so does everything else that it says."""

import itertools
import math
from fractions import Fraction
from random import Random

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, arb

from stepcheck.evaluate import approximate
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.values import fraction, midpoint, precision, rational
from stepcheck.functions import FUNCTIONS, Smoothness, spelled, under_letter
from stepcheck.functions.formulas import Arithmetic
from stepcheck.repairs import vectorised
from stepcheck.symbolic import from_sympy, to_sympy
from stepcheck.terms import Derivative, Evaluated, Symbol, as_term, call

ARGUMENTS = tuple(
    map(
        Fraction,
        ["-7/3", "-3", "-1", "-1/2", "-1/5", "0", "3/7", "1/2", "1", "3/2", "13/8", "2", "3", "6"],
    )
)
CONTEXT = mpmath.mp.clone()
CONTEXT.dps = 40


def rows(has_trait=lambda _: True):
    chosen = {name: row for name, row in FUNCTIONS.items() if has_trait(row)}
    chosen.pop("dirac_delta", None)
    return pytest.mark.parametrize("row", chosen.values(), ids=chosen)


def grid(row, most=40):
    points = list(itertools.product(ARGUMENTS, repeat=len(row.slots)))
    return points if len(points) <= most else Random(1).sample(points, min(len(points), 3 * most))


def holds(conditions):
    with precision(200):
        return all(map(Evaluator({}).holds, conditions))


def inside(row, most=40, *, strictly=False):
    domain = row.interior if strictly else row.domain
    points = [point for point in grid(row, most) if holds(domain(*map(as_term, point)))][:most]
    assert points
    return points


def real(value):
    return CONTEXT.mpf(value.numerator) / value.denominator


def in_mpmath(term):
    arithmetic = Arithmetic(
        real, lambda: CONTEXT.pi, lambda name, x: FUNCTIONS[name].mpmath(CONTEXT, *x)
    )
    return arithmetic.value(term, {})


def in_arb(row, point):
    with precision(200):
        return real(fraction(midpoint(row.ball(*(arb(rational(x)) for x in point)))))


def close(one, other, tolerance=1e-25):
    return CONTEXT.almosteq(one, other, rel_eps=tolerance, abs_eps=tolerance)


@rows()
def test_the_readings_agree_on_the_domain(row):
    for at, point in enumerate(inside(row)):
        expected = real(approximate(call(row.name, *point), 35))
        if not close(expected, 0):
            assert close(row.mpmath(CONTEXT, *map(real, point)), expected), point
        if row.exact(*map(rational, point)) is None:
            assert close(in_arb(row, point), expected), point
        with np.errstate(all="ignore"):
            rough = float(vectorised.apply(row.name, [np.float64(x) for x in point]))
        assert close(rough, expected, 1e-7), point
        if at % 5 == 1:
            from_library = row.sympy(sympy, *map(sympy.Rational, point)).evalf(40, chop=True)
            assert close(CONTEXT.mpf(str(from_library)), expected), point


@rows()
def test_there_is_no_value_outside_the_domain(row):
    for point in grid(row):
        if not holds(row.domain(*map(as_term, point))):
            assert approximate(call(row.name, *point), 10) is None, point


@rows(lambda row: row.is_analytic and row.arity)
def test_taylor_series_and_derivatives_agree_with_differences_in_mpmath(row):
    x, tried = Symbol("x"), 0
    # mpmath is slow at whole orders, and far from zero.
    points = [point for point in inside(row, 70, strictly=True) if point[-1].denominator > 2]
    points.sort(key=lambda p: (abs(p[-1]) > 1, -min(each.denominator for each in p)))
    for *parameters, at in points[: 3 if row.arity == 1 else 2]:
        values = [*map(real, parameters)]
        expected = list(CONTEXT.diffs(lambda u, p=values: row.mpmath(CONTEXT, *p, u), real(at), 3))
        for order in (1, 3):
            slope = Derivative(call(row.name, *parameters, x), x, as_term(order))
            found = approximate(Evaluated(slope, x, None, as_term(at)), 30)
            assert close(real(found), expected[order]), (parameters, at, order)
        # A parameter that is not plainly a number takes the general formula.
        hidden = [call("abs", each) if each > 0 else as_term(each) for each in parameters]
        if (partial := row.partials(*hidden, as_term(at))[-1]) is not None:
            assert close(in_mpmath(partial), expected[1]), (parameters, at)
        tried += 1
    assert tried


@rows(lambda row: row.arity == 2 and row.partials(*row.slots)[0])
def test_the_derivative_by_the_first_argument(row):
    point = Fraction(13, 8), Fraction(3)
    expected = CONTEXT.diff(lambda u: row.mpmath(CONTEXT, u, real(point[1])), real(point[0]))
    assert close(in_mpmath(row.partials(*map(as_term, point))[0]), expected)


@rows()
def test_definitions_special_cases_and_laws_hold(row):
    for point in inside(row, 60):
        given, value = [*map(as_term, point)], real(approximate(call(row.name, *point), 35))
        equal = [term for term, *conditions in row.special_cases(*given) if holds(conditions)]
        for term in filter(None, (row.definition(*given), *equal)):
            assert close(real(approximate(term, 35)), value), (point, term)
        for law in row.laws(*given):
            assert close(*(real(approximate(side, 35)) for side in (law.left, law.right))), point


@rows(lambda row: row.recurrence)
def test_recurrences_hold_wherever_their_ends_are_defined(row):
    recurrence, tried = row.recurrence, 0
    for point in inside(row, 20):
        members = [
            [as_term(x + at * by) for x, by in zip(point, recurrence.step, strict=True)]
            for at in range(recurrence.length)
        ]
        if holds(row.domain(*members[-1])):
            gap = recurrence.relation(*(call(row.name, *each) for each in members), *members[0])
            assert close(real(approximate(1 + gap, 35)), 1), point
            tried += 1
    assert tried


@rows(lambda row: row.arity)
def test_the_shape_on_the_real_line(row):
    values = {point: approximate(call(row.name, *point), 30) for point in inside(row, 70)}
    for (*parameters, x), value in values.items():
        side, own = (x > 0) - (x < 0), (value > 0) - (value < 0)
        signs = {"positive": {1}, "nonzero": {1, -1}, "argument": {side}, "size": {abs(side)}}
        assert own in signs.get(row.sign, {own}), x
        assert row.range[0] <= value <= row.range[1], x
        if row.parity:
            mirrored = approximate(call(row.name, *parameters, -x), 30)
            flips = parameters[0] if row.parity == "degree" else row.parity == "odd"
            assert close(real(mirrored), real(value * (-1) ** flips)), x
        if row.period:
            assert close(real(approximate(call(row.name, x + row.period), 30)), real(value)), x
        for (*others, y), other in values.items():
            if row.monotone and others == parameters and y > x:
                assert (other - value) * row.monotone > 0, (x, y)


@rows(lambda row: row.cuts is not None and row.arity)
def test_the_complex_ball_is_mpmaths_branch_and_jumps_only_across_its_cuts(row):
    parameters = next(p[:-1] for p in inside(row, strictly=True) if all(x > 1 for x in p[:-1]))
    nudge = Fraction(1, 2**40)

    def at(x, y):
        with precision(160):
            value = row.readings.complex_ball(
                *(acb(rational(p)) for p in parameters), acb(rational(x), rational(y))
            )
            return CONTEXT.mpc(
                *(real(fraction(midpoint(part))) for part in (value.real, value.imag))
            )

    for x, y in itertools.product(map(Fraction, ("-7/3", "2/5")), map(Fraction, ("-3/7", "13/8"))):
        expected = row.mpmath(CONTEXT, *map(real, parameters), CONTEXT.mpc(real(x), real(y)))
        assert close(at(x, y), expected, 1e-20), (x, y)
    for along, imaginary in itertools.product(
        map(Fraction, ("-7/3", "-1/5", "2/5", "13/8")), (False, True)
    ):
        if not any(cut.imaginary == imaginary and cut.low <= along <= cut.high for cut in row.cuts):
            sides = [at(side, along) if imaginary else at(along, side) for side in (nudge, -nudge)]
            assert close(*sides, 1e-8), (along, imaginary)


@pytest.mark.parametrize("order", [Fraction(7, 3), 0, 3, -1])
@pytest.mark.parametrize(
    ("trait", "at"),
    [("near_zero", Fraction(1, 9)), ("near_infinity", 90), ("near_minus_infinity", -90)],
)
def test_the_series_at_zero_and_infinity(trait, at, order):
    # At a whole order, only the Bessel functions of the second kind have series of their own.
    for row in FUNCTIONS.values() if order % 1 else (FUNCTIONS["bessel_y"], FUNCTIONS["bessel_k"]):
        given = [*[as_term(order)] * (len(row.slots) - 1), as_term(at)]
        if row.arity and (parts := getattr(row, trait)(*given)):
            total = sum(
                in_mpmath(part.factor)
                * math.prod(CONTEXT.rf(in_mpmath(a), k) for a in part.upper)
                / math.prod((CONTEXT.rf(in_mpmath(b), k) for b in part.lower), start=CONTEXT.fac(k))
                * in_mpmath(part.variable) ** k
                * (sum(CONTEXT.digamma(in_mpmath(a) + k) for a in part.digammas) or 1)
                for part in parts
                for k in range(16)
            )
            assert close(total / in_mpmath(call(row.name, *given)), 1, 1e-14), row.name


@rows(lambda row: row.readings.sympy_name and row.smoothness is not Smoothness.UNKNOWN)
def test_what_comes_back_from_sympy_has_the_same_value(row):
    *parameters, at = next(p for p in inside(row) if all(x > 0 for x in p) and p[-1] != 1)
    x = Symbol("x")
    back = from_sympy(to_sympy(call(row.name, *parameters, x)))
    found = approximate(Evaluated(back, x, None, as_term(at)), 30)
    assert close(real(found), real(approximate(call(row.name, *parameters, at), 30)))


def test_a_letter_or_a_spelling_is_told_by_its_arguments():
    def names(found):
        return [row.name for row in found]

    assert names(under_letter("K", 1, 1)) == ["bessel_k"]
    assert names(under_letter("K", 0, 1)) == ["elliptic_k", "elliptic_k_modulus"]
    assert names(under_letter(r"\gamma", 0, 0)) == ["euler_gamma"]
    assert {row.arity for row in spelled("Gamma")} == {1, 2}

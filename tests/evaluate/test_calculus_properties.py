"""Integrals and series held against limits, through the fundamental theorem and telescoping."""

from fractions import Fraction

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from stepcheck.differentiate import differentiate
from stepcheck.evaluate.calculus import Convergence, estimate
from stepcheck.terms import INFINITY, ONE, Integral, Limit, Sum, Symbol, as_term, call, substitute

X = Symbol("x")
# All are positive and continuous from 1 on, so that no pole lies inside the range.
POSITIVE = st.recursive(
    st.sampled_from([X, X, as_term(2), as_term(Fraction(1, 3))]),
    lambda inner: st.one_of(
        st.builds(lambda a, b: a + b, inner, inner),
        st.builds(lambda a, b: a / b, inner, inner),
        st.builds(lambda a: call("ln", 1 + a), inner),
        st.builds(lambda a: call("exp", -a), inner),
        st.builds(call, st.sampled_from(["sqrt", "atan", "normal_cdf"]), inner),
    ),
    max_leaves=4,
)


def check(total, antiderivative):
    found, at_infinity = estimate(total, 40), estimate(Limit(antiderivative, X, INFINITY), 40)
    assume(Convergence.UNKNOWN not in (found.outcome, at_infinity.outcome))
    assert found.outcome is at_infinity.outcome
    if found.outcome is Convergence.VALUE:
        start = estimate(substitute(antiderivative, {X: ONE}), 40)
        assert found.ball.overlaps(at_infinity.ball - start.ball)
        assert found.ball.rad() < 1e-6 * (1 + abs(found.ball))


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(POSITIVE)
def test_the_integral_of_a_derivative_is_the_change(function):
    check(Integral(differentiate(function, X), X, ONE, INFINITY), function)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(POSITIVE)
def test_the_sum_of_differences_is_the_change(function):
    check(Sum(substitute(function, {X: X + 1}) - function, X, ONE, INFINITY), function)

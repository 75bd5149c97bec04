"""Seeded properties of the judge, on random expressions."""

from dataclasses import replace
from fractions import Fraction

import mpmath
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from stepcheck import terms
from stepcheck.claims import Claim, Verdict
from stepcheck.differentiate import differentiate
from stepcheck.evaluate import screen
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.functions import FUNCTIONS
from stepcheck.judge import judge
from stepcheck.terms import PI, E, Symbol, as_term, call, compare, map_children, subterms

X, Y = Symbol("x"), Symbol("y")
NAMES = ("sqrt", "ln", "exp", "sin", "cos", "tan", "atan", "asin", "abs", "sinh", "erf", "sign")
SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=70,
    suppress_health_check=list(HealthCheck),
)

leaves = st.sampled_from([X, X, Y, PI, *map(as_term, (1, 2, 3, Fraction(1, 2)))])
expressions = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds(lambda a, b: a + b, inner, inner),
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a, b: a / b, inner, inner),
        st.builds(lambda a, n: a**n, inner, st.sampled_from([2, 3, -1, Fraction(1, 2)])),
        st.builds(lambda a, b: call("max", a, b), inner, inner),
        st.builds(call, st.sampled_from(NAMES), inner),
    ),
    max_leaves=6,
)

SAME = (
    lambda u: (u + X) - X,
    lambda u: call("ln", E**u),
    lambda u: call("sqrt", u) ** 2,
    lambda u: call("sign", u) * call("sqrt", u**2),
    lambda u: call("tan", call("atan", u)),
    lambda u: u * (call("sin", Y) ** 2 + call("cos", Y) ** 2),
    lambda u: (u**2 - 1) / (u + 1) + 1,
    lambda u: call("root", u**3, 3),
    lambda u: call("max", u, 0) + call("min", u, 0),
    lambda u: call("asinh", call("sinh", u)),
)
# Each is right on only a part of the real line.
TEMPTING = (
    lambda u: call("sqrt", u**2),
    lambda u: call("asin", call("sin", u)),
    lambda u: call("atan", call("tan", u)),
    lambda u: call("max", u, -3),
    lambda u: (u**6) ** Fraction(1, 6),
    lambda u: u * call("sign", u + 2) ** 2,
)


def changed(term, place, change):
    parts = list(subterms(term))
    target = parts[place % len(parts)]

    def visit(node):
        return change(node) if node is target else map_children(node, visit)

    return visit(term)


def in_mpmath(term, context, point):
    """A second evaluator, which shares nothing with the judge but the function table."""
    parts = [in_mpmath(part, context, point) for part in terms.children(term)]
    match term:
        case terms.Number(value):
            return context.mpf(value.numerator) / value.denominator
        case terms.Symbol(name):
            return in_mpmath(as_term(Fraction(point[name])), context, point)
        case terms.Constant(name):
            return +getattr(context, name)
        case terms.Call(name):
            return FUNCTIONS[name].mpmath(context, *parts)
        case terms.Negate():
            return -parts[0]
        case terms.Divide():
            return parts[0] / parts[1]
        case terms.Power():
            return parts[0] ** parts[1]
    return context.fsum(parts) if isinstance(term, terms.Add) else context.fprod(parts)


@SEEDED
@given(expressions, st.integers(0, 50), st.sampled_from(SAME))
def test_a_rewritten_self_is_never_refuted(term, place, rewriting):
    claim = Claim(compare(term, "=", changed(term, place, rewriting)))
    assert judge(claim, deep=False).verdict is not Verdict.REFUTED


@SEEDED
@given(expressions, st.integers(0, 50), st.sampled_from(SAME), st.sampled_from([1, 9, 40, 150]))
def test_a_perturbed_self_is_never_accepted(term, place, rewriting, digits):
    nudge = (1 + X**2) / as_term(10) ** digits
    claim = Claim(compare(term, "=", changed(term, place, rewriting) + nudge))
    assert not judge(claim, deep=False).verdict.accepted


@SEEDED
@given(expressions, st.integers(0, 50), st.sampled_from(TEMPTING))
def test_the_hardest_search_contradicts_no_proof(term, place, rewriting):
    claim = Claim(compare(term, "=", changed(term, place, rewriting)))
    if judge(claim, deep=False).verdict is Verdict.PROVED:
        search = CounterexampleSearch(claim)
        search.scrutinise()
        assert search.failure is None


@SEEDED
@given(expressions, expressions)
def test_mpmath_gives_the_values_shown_at_a_counterexample(left, right):
    judgement = judge(Claim(compare(left, "=", right)), deep=False)
    assume(judgement.verdict is Verdict.REFUTED)
    assume(not any("\\" in value for value in judgement.counterexample.values()))
    assume(not any(getattr(part, "name", "") == "sign" for part in subterms(left + right)))
    context = mpmath.mp.clone()
    context.dps = 100
    for side, shown in zip((left, right), judgement.values, strict=True):
        value = in_mpmath(side, context, judgement.counterexample)
        assert context.almosteq(value, context.mpf(shown), rel_eps=1e-5, abs_eps=1e-40)


@SEEDED
@given(expressions)
def test_the_rules_of_differentiation_agree_with_taylor_series(term):
    slope = terms.Derivative(term, X, as_term(1))
    assert screen(Claim(compare(slope, "=", differentiate(term, X)))) is not False
    assert screen(Claim(compare(slope, "=", differentiate(term, X) + 1))) is not True


@settings(SEEDED, max_examples=30)
@given(expressions, expressions)
def test_a_judgement_does_not_depend_on_what_was_judged_before(left, right):
    claim = Claim(compare(left, "<=", right))
    first = judge(claim, deep=False)
    judge(replace(claim, assumptions=(compare(X, ">", 1),)), deep=False)
    assert judge(claim, deep=False) == first

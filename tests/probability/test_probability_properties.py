"""Seeded properties of the back end for probability, on random polynomials and events."""

from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate import approximate
from stepcheck.judge import judge
from stepcheck.meaning.laws import independent
from stepcheck.terms import ONE, ZERO, Declared, Expectation, Logic, Operation, Symbol, as_term

X, Y, A, B, C = map(Symbol, "XYABC")
SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
ARBITRARY = Declared(X, "random"), Declared(Y, "random")

polynomials = st.recursive(
    st.sampled_from([X, X, Y, *map(as_term, (1, 2, -3))]),
    lambda inner: st.one_of(
        st.builds(lambda a, b: a + b, inner, inner),
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
    ),
    max_leaves=5,
)
events = st.recursive(
    st.sampled_from([Operation("occurs", (name,)) for name in (A, B, C)]),
    lambda inner: st.one_of(
        st.builds(lambda a: Logic("not", (a,)), inner),
        st.builds(lambda c, a, b: Logic(c, (a, b)), st.sampled_from(["and", "or"]), inner, inner),
    ),
    max_leaves=4,
)


def verdict(left, right, *facts):
    return judge(Claim(terms.compare(left, "=", right), facts)).verdict


def at(term, x, y):
    return approximate(terms.substitute(term, {X: as_term(x), Y: as_term(y)}), 15)


def given_y(term):
    return Expectation(Operation("given", (term, Y)))


@SEEDED
@given(polynomials)
def test_a_normal_mean_is_that_of_gauss_hermite_quadrature(body):
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    rule = list(zip(map(Fraction, nodes), weights / weights.sum(), strict=True))
    mean = round(
        sum(v * w * float(at(body, 1 + 2 * x, y)) for (x, v), (y, w) in product(rule, rule))
    )
    laws = (
        Declared(X, "random", (Operation("normal law", (ONE, as_term(4))),)),
        Declared(Y, "random", (Operation("normal law", (ZERO, ONE)),)),
        independent([[X], [Y]]),
    )
    assert verdict(Expectation(body * X**0), as_term(mean), *laws) == "proved"
    assert verdict(Expectation(body + X), as_term(mean), *laws) == "refuted"


@SEEDED
@given(polynomials)
def test_the_tower_rule_is_proved_and_a_lost_factor_refuted(body):
    left = Expectation(Y * given_y(body + X**7))
    assert verdict(left, Expectation(Y * (body + X**7)), *ARBITRARY) == "proved"
    assert verdict(left, Expectation(Y) * Expectation(body + X**7), *ARBITRARY) == "refuted"


@SEEDED
@given(polynomials, polynomials)
def test_two_means_are_equal_under_every_law_only_if_the_polynomials_are(one, other):
    grid = product(range(7), repeat=2)
    same = all(at(one - other, x, y) == 0 for x, y in grid)
    found = verdict(Expectation(one + X + Y), Expectation(other + X + Y), *ARBITRARY)
    assert found == ("proved" if same else "refuted")


def happens(event, outcome):
    if isinstance(event, Operation):
        return outcome[event.arguments[0]]
    parts = [happens(each, outcome) for each in event.operands]
    return {"not": not parts[0], "and": prod(parts), "or": any(parts)}[event.connective]


@SEEDED
@given(events, events)
def test_two_events_are_equally_likely_under_every_law_only_if_they_are_equal(one, other):
    outcomes = [dict(zip((A, B, C), each, strict=True)) for each in product((0, 1), repeat=3)]
    same = all(bool(happens(one, each)) == bool(happens(other, each)) for each in outcomes)
    left, right = (Expectation(terms.Cases((ONE,), (each,), ZERO)) for each in (one, other))
    found = verdict(left, right, *(Declared(name, "event") for name in (A, B, C)))
    assert found == ("proved" if same else "refuted")

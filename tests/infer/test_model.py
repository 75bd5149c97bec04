"""The numeric test that searches over sets of premises use."""

import pytest

from stepcheck.claims import Verdict
from stepcheck.infer import Outcome, holds
from stepcheck.judge import judge
from stepcheck.terms import Symbol

ECONOMY = (
    r"Y = K^a L^{1-a}; r = a Y/K; w = (1-a) Y/L; Y = C + J; J = q K; s = J/Y; 1 = b - b q + b r"
)


@pytest.mark.parametrize(
    ("claim", "given", "assume", "outcome"),
    [
        ("s = a q/r", ECONOMY, "", Outcome.HOLDS),
        ("s = a q/(2r)", ECONOMY, "", Outcome.FAILS),
        (r"x = \sqrt{a}", "x^2 = a", "", Outcome.HOLDS),
        ("x = 1", "x + y = 3; x - y = -1", "", Outcome.HOLDS),
        ("x = 1", "x + y = 1; x + y = 2", "", Outcome.UNKNOWN),
        (r"\sum_{i=1}^n x_i = n m", r"\sum_{j=1}^n (x_j - m) = 0", "", Outcome.HOLDS),
        (r"\sum_{i=1}^n x_i = m", r"\sum_{j=1}^n (x_j - m) = 0", "", Outcome.DIFFERS),
        ("y(t) = e^{kt}", "y'(t) = k y(t)", "y(t) = function", Outcome.HOLDS),
        ("y(t) = e^{-kt}", "y'(t) = k y(t)", "y(t) = function", Outcome.DIFFERS),
    ],
)
def test_outcomes(model, claim, given, assume, outcome):
    found, conclusion = model(claim, given, assume)
    assert found.test(conclusion) is outcome


def test_a_model_grows_one_premise_at_a_time_and_finds_a_smallest_set(model):
    whole, conclusion = model("s = a q/r", ECONOMY)
    grown = whole.among(whole.premises[:5])
    assert grown.test(conclusion) is Outcome.FAILS
    assert grown.free(conclusion) == {"s"}
    assert grown.smallest(conclusion) is None
    assert grown.extended(whole.premises[5]).test(conclusion) is Outcome.HOLDS
    assert [premise.label for premise in whole.smallest(conclusion)] == ["(2)", "(5)", "(6)"]


def test_inconsistent_sets_and_forced_letters(model):
    assert not model("x = x", "y = 2x + 1; y = 2x")[0].is_consistent()
    fitting, _ = model("x = x", "y = a x; y = 2x; z = 0", "x > 0")
    assert fitting.is_consistent()
    assert fitting.forced() == {Symbol("a")}


def test_claims_tell_an_edit_that_follows_from_one_that_does_not(model):
    found, right = model("s = a q/r", ECONOMY)
    _, wrong = model("s = a q r", ECONOMY)
    assert [judge(claim).verdict for claim in found.claims(right)] == [Verdict.PROVED]
    assert [judge(claim).verdict for claim in found.claims(wrong)] == [Verdict.REFUTED]


def test_sampled_points_meet_the_premises(model):
    found, conclusion = model("s = a q r", ECONOMY)
    plain, points = found.sampled(conclusion)
    assert len(points) == 2
    for point in points:
        assert all(holds(premise.statement, point) for premise in found.premises)
        assert not holds(plain, point)

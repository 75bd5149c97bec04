"""A step means what the same claim means to `verify`."""

import pytest

from stepcheck import Derivation, verify
from stepcheck.rules import linearity, rearrange

CLAIMS = [
    (r"\frac{\partial}{\partial w_1} \sum_{i=1}^3 w_i^2 = 2 w_1", [], [], "proved"),
    (r"\frac{\partial}{\partial w_1} \sum_{i=1}^3 w_i^2 = 0", [], [], "refuted"),
    (r"\frac{\partial}{\partial q} \cos q = -\sin q", ["q(t) = function"], [], "proved"),
    (r"\dot q = 2\frac{dq}{dt}", ["q(t) = function"], [], "refuted"),
    ("y'' + y = 0", [r"y = \sin x"], [], "proved"),
    (r"\int_0^T v \, dt = v T", ["v = g t"], [], "refuted"),
    ("f(x + y) = f(x) + f(y)", [], [], "refuted"),
    ("h(2) = 4", ["h(x) = x^2"], [], "proved"),
    ("N(x) + N(-x) = 1", ["N = normal_cdf"], [], "proved"),
    ("N(x) + N(-x) = 1", [], [], "undecided"),
    (r"\ln 2 x = \ln(2) \cdot x", [], [], "undecided"),
    ("x_{i+1} = x_{1+i}", [], [], "proved"),
    (r"t = \frac{\ln 2}{k}", [], ["e^{-kt} = 1/2"], "proved"),
    ("x = 2", [], ["x^2 = 4"], "refuted"),
]


@pytest.mark.parametrize(("claim", "assume", "facts", "verdict"), CLAIMS)
def test_a_step_gets_the_verdict_of_verify(claim, assume, facts, verdict):
    record = Derivation("test").step("step", claim, assume=assume, by=facts).record
    assert record.verdict == verify(claim, assume, 30, given=facts).verdict == verdict
    assert record.read_as


@pytest.mark.parametrize("by", [(), rearrange("z^2 = |z|^2")])
def test_a_complex_letter_is_not_taken_for_real(by):
    d = Derivation("test", assume=r"z \in \mathbb{C}")
    assert not d.step("step", "|z|^2 = z z", by=by).verdict.accepted


def test_a_rule_may_work_on_what_is_declared_random():
    d = Derivation("test", assume="X = random")
    step = d.step("step", r"\mathbb{E}[2X + 1] = 2\mathbb{E}[X] + 1", by=linearity("X"))
    assert step.verdict == "proved"


def test_a_sections_declaration_ends_with_it():
    d = Derivation("test")
    d.section("normal", assume="G = normal_cdf")
    inside = d.step("inside", "G(0) = 1/2")
    d.section("plain")
    assert (inside.verdict, d.step("outside", "G(0) = 1/2").verdict) == ("proved", "refuted")


def test_a_refutation_by_a_rule_survives_the_other_readings():
    d = Derivation("test", assume="x > 0")
    by = rearrange(r"y - x \ln(2) = 0")
    assert d.step("either", r"y = \ln 2 x", by=by).verdict == "undecided"
    assert d.step("neither", r"y = \ln 3 x", by=by).verdict == "refuted"

import pytest
import sympy

from stepcheck import Derivation, ScriptError, load
from stepcheck.rules import at, complete_square, rearrange
from stepcheck.scripts import checking
from stepcheck.scripts.second_opinion import SecondOpinion


@pytest.fixture
def d():
    return Derivation("test")


def test_a_line_goes_on_from_the_one_before(d):
    d.step("first", "(a+1)^2 = a^2 + 2a + 1")
    second = d.step("second", "= a(a + 2) + 1")
    third = d.step("third", "= a(a + 2)")
    assert (second.verdict, third.verdict) == ("proved", "refuted")
    assert second.record.rests_on == ("first",)


def test_an_unforeseen_failure_has_its_place_a_counterexample_and_a_fix(d):
    record = d.step("square", "(a+b)^2 = a^2 - 2ab + b^2").record
    assert record.failed
    assert (record.path, record.line > 1) == (__file__, True)
    assert record.counterexample.keys() == {"a", "b"}
    assert record.fix in ("(a+b)^2 = a^2 + 2ab + b^2", "(a-b)^2 = a^2 - 2ab + b^2")


def test_a_counterexample_prefers_the_example():
    d = Derivation("test", example="S = 100")
    assert d.step("wrong", "S + S = S").record.counterexample == {"S": "100"}


def test_later_steps_go_on_from_the_correction(d):
    slip = d.step("slip", "y = 2a + 1", by="y = 2(a + 1)", erratum="y = 2a + 2")
    after = d.step("after", "y/2 = a + 1", by=rearrange(slip), final=True)
    first, second = d.check().records
    assert (after.verdict, second.rests_on_failed, first.affects_result) == ("proved", (), False)


def test_a_step_that_rests_on_a_failed_one_says_so(d):
    wrong = d.step("wrong", "y = 2a + 1", by="y = 2(a + 1)")
    middle = d.step("middle", "y - 1 = 2a", by=rearrange(wrong))
    d.step("last", "2a - y = -1", by=rearrange(middle))
    assert d.check().records[-1].rests_on_failed == ("wrong",)


@pytest.mark.parametrize(
    ("printed", "finding"),
    [
        ("a + a = 2a", {"erratum": "a + a = a + a"}),
        ("a + a = 3a", {"erratum": "a + a = 4a"}),
        ("a + a = 2a", {"garbled": "a + a = a + a"}),
        ("a + a = 2a", {"holds_if": "a > 0"}),
        ("|a| = -a", {"holds_if": "a > 0"}),
    ],
)
def test_a_finding_that_does_not_reproduce_fails(d, printed, finding):
    record = d.step("stale", printed, **finding).record
    assert (record.failed, record.finding) == (True, None)
    assert "does not reproduce" in record.method


def test_a_condition_is_needed_and_travels_with_its_result(d):
    root = d.step("root", "y = a", by=r"y = \sqrt{a^2}", holds_if=r"a \ge 0")
    assert (root.verdict, root.record.finding) == ("proved", "assumption")
    assert root.record.counterexample["a"].startswith("-")
    assert d.step("next", "2y = 2a", by=root).record.assumptions == (r"a \ge 0",)
    assert d.step("outside", "y = -1", by=at(root, "a = -1")).verdict == "undecided"


def test_unreadable_damage_is_garbled_but_no_erratum(d):
    assert d.step("copy", r"\frac{a = a", garbled="a = a").record.finding == "garbled"
    assert d.step("slip", r"\frac{a = a", erratum="a = a").record.failed
    broken = d.step("broken", r"a = \frac{")
    assert broken.verdict == "unread"
    assert "broken" in d.step("next", "a = a", by=broken).record.method


@pytest.mark.parametrize(
    ("printed", "verdict", "fix"),
    [("0.667", "proved", None), ("0.6670", "refuted", "0.6667"), ("0.666", "refuted", "0.667")],
)
def test_a_figure_is_judged_at_its_digits(d, printed, verdict, fix):
    record = d.figure("third", printed, "2/3").record
    assert (record.verdict, record.fix) == (verdict, fix)


def test_only_a_small_error_is_a_rounding(d):
    assert d.figure("small", "0.666", "2/3", rounding=True).record.finding == "rounding"
    assert d.figure("large", "0.6", "2/3", rounding=True).record.failed


def test_a_contradiction_by_mpmath_withholds_the_proof(d, monkeypatch):
    monkeypatch.setattr(checking, "second_opinion", lambda *_: SecondOpinion(True, "1 is not 2"))
    record = d.step("sum", "a + a = 2a").record
    assert (record.verdict, record.contradicted, record.failed) == ("undecided", True, True)


def test_an_accepted_step_is_compared_at_the_digits_asked(d):
    d.step("sum", r"\sin 2a = 2 \sin a \cos a")
    assert "80 digits" in d.check(digits=80).records[0].cross_check


def test_sympy_goes_in_and_comes_out(d):
    x, y = sympy.Symbol("x", positive=True), sympy.Symbol("x", real=True)
    step = d.step("root", sympy.Eq(sympy.log(x**2), 2 * sympy.log(x), evaluate=False))
    assert step.verdict == "proved"
    assert step.sympy.rhs == 2 * sympy.log(x)
    assert d.step("modulus", sympy.Eq(abs(y), y, evaluate=False)).verdict == "refuted"


def test_a_definition_is_written_out_under_a_limit_and_a_derivative(d):
    d.define("g", r"g = \frac{\sin x}{x}")
    d.define("h", "h(y) = y g")
    assert d.step("limit", r"\lim_{x \to 0} h(2) = 2").verdict == "proved"
    assert d.step("slope", r"\frac{dg}{dx} = 0").verdict == "refuted"


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (lambda d: (d.given("a", "x = 1"), d.given("a", "x = 2")), "used twice"),
        (lambda d: d.given("a", r"x = \nonsense"), "column 5"),
        (lambda d: d.define("a", "x = x + 1"), "in terms of itself"),
        (lambda d: d.define("a", "x + 1 = 2"), "has a name"),
        (lambda d: d.section("a", assume="x + 1"), "not a condition"),
        (lambda d: d.declare(functions=["C"]), "with its arguments"),
        (lambda d: d.step("a", "x = x", by=rearrange), "call the rule"),
        (lambda d: d.step("a", "x = x", by=object()), "expected LaTeX"),
        (lambda d: d.step("a", "x = x", eratum="x"), "eratum"),
        (lambda d: d.step("a", "x = 1", erratum="x = x", holds_if="x = 1"), "one finding"),
        (lambda d: d.step("a", "x = \frac{1}{2}"), "raw string"),
        (lambda d: d.figure("a", 0.50, "1/2"), "as text"),
        (lambda d: d["missing"], "no step missing"),
        (lambda d: load("missing.py"), "no script"),
    ],
)
def test_a_bad_statement_names_its_cause(d, statement, cause):
    with pytest.raises(ScriptError, match=cause):
        statement(d)


@pytest.mark.parametrize(
    ("script", "step", "latex"),
    [
        ("greeks", "price", r"C = S N(d_{1}) - K e^{-r \tau} N(d_{2})"),
        ("greeks", "delta", r"\Delta = \frac{\partial C}{\partial S} = N(d_{1})"),
        ("vasicek", "b", r"B = \frac{1 - e^{-a \tau}}{a}"),
    ],
)
def test_a_derived_line_is_written_in_the_scripts_own_names(script, step, latex):
    assert load(script)[step].latex == latex


@pytest.mark.parametrize(
    ("start", "by", "result"),
    [
        ("z^2 + 2az + 1", complete_square("z"), "(z + a)^{2} + 1 - a^{2}"),
        (r"\int_0^1 w^2 dw", (), r"\frac{1}{3}"),
        (r"\frac{d}{dx} x^3", (), "3 x^{2}"),
    ],
)
def test_an_expression_is_worked_out(d, start, by, result):
    step = d.derive("worked", start, by=by)
    assert (step.latex, step.verdict) == (f"{start} = {result}", "proved")

"""A slip is counted once, and the report says what it reaches and what a result rests on."""

import pytest

from stepcheck import Derivation
from stepcheck.report import render
from stepcheck.rules import rearrange, solve, solve_ode, substitute_into


@pytest.fixture
def d():
    return Derivation("test")


def checked(d):
    return {record.id: record for record in d.check().records}


@pytest.mark.parametrize("slip", ["y = 2a + 1", r"y = \sin a + 7 a^3 - \pi"])
@pytest.mark.parametrize("by", ["y = 2(a + 1)", rearrange("y/2 = a + 1")])
def test_a_line_that_is_right_again_is_no_erratum(d, slip, by):
    wrong = d.step("wrong", slip, by=by)
    right = d.step("right", "y/2 - a = 1", by=wrong, final=True)
    d.step("wrong-too", "y/2 - a = 3", by=wrong)
    records = checked(d)
    assert [name for name, record in records.items() if record.finding] == ["wrong", "wrong-too"]
    assert (right.verdict, records["right"].rests_on_failed) == ("proved", ("wrong",))
    assert records["wrong"].affects_result is False


def test_a_slip_that_is_carried_on_affects_the_result(d):
    wrong = d.step("wrong", "y = 2a + 1", by="y = 2(a + 1)")
    carried = d.step("carried", "y - 1 = 2a", by=rearrange(wrong), final=True)
    d.step("right", "y - 2 = 2a", by=rearrange(carried))
    records = checked(d)
    assert [record.failed for record in records.values()] == [True, False, False]
    assert records["wrong"].affects_result is True
    assert "with the slip in (1) mended" in records["right"].method


def test_a_slip_in_a_definition_does_not_clear_the_result(d):
    d.define("root", r"p = \frac{-b + \sqrt{b^2 + 4c}}{2}")
    d.step("check", "p^2 + bp + c = 0")
    d.step("result", "x = 2p", by="x/2 = p", final=True)
    report = d.check()
    assert (report.records[1].finding, report.records[1].affects_result) == ("erratum", None)
    assert "not known" in render(report, "text")
    d.step("again", "(2p + b)^2 = b^2 - 4c")
    assert "check it first" in d.check().records[0].warnings[0]


@pytest.mark.parametrize(
    ("printed", "by", "warning"),
    [
        ("y = 2a", "2a = y", "by itself"),
        ("y = 2a", "y/2 = a", None),
        ("y = m", [r"y = m - \sigma^2/2", "x = m", "x = y"], r"only if $\sigma = 0$"),
        ("y = m + 1", ["y = m + s", "y = m + 2s - 1"], "only if"),
        ("y = m", [r"y = m - \sigma^2/2", r"\sigma = 0"], None),
        ("b = 1", ["a + b = 3", "a - b = 1"], None),
    ],
)
def test_a_step_that_shows_nothing_is_warned_of(d, printed, by, warning):
    record = d.step("step", printed, by=by).record
    assert (record.verdict.accepted, record.failed) == (True, False), record.method
    assert [warning in each for each in record.warnings] == ([True] if warning else [])
    assert ("warning" in render(d.check(), "text")) == bool(warning)


def test_a_final_formula_lists_all_that_it_rests_on(d):
    d.declare(functions=["y(t)"])
    d.define("rate", "k = 2q")
    d.define("unused", "j = 7q")
    path = d.derive("path", by=solve_ode("y' = k y", "y(0) = 3"))
    d.step("result", "y = 3 e^{4t}", by=[path, "q = 2"], final=True)
    listed = render(d.check(), "text", verbose=True).partition("final formula")[2]
    assert all(fact in listed for fact in ("k = 2q", "y(0) = 3", "q = 2"))
    assert "7q" not in listed


def test_steps_are_cited_by_number_whatever_their_ids(d):
    first, second = d.given("line-57", "a = 2b"), d.given("zz", "b = c + 1")
    d.step("next", "a = 2c + 2", by=substitute_into(first, second))
    assert [(r.number, r.reason) for r in d.check().records][2] == ("(3)", "put (2) into (1)")
    d.step("eq-1", "a = 2b", by=[d["next"], second])
    assert d.check().records[3].reason == "by [3] and [2]"


def test_the_roots_to_choose_between_are_shown(d):
    method = d.step("root", "x = 1", by=solve("x^2 + x = 2", "x")).record.method
    assert all(part in method for part in ("$x = 1$", "$x = -2$", "where="))

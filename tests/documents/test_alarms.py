import importlib.util
from pathlib import Path

import pytest

from stepcheck.documents.alarms import Evidence, Explanation
from stepcheck.documents.alarms.comparison import MARGIN, NEAR
from stepcheck.documents.errata import fixes

SPEC = importlib.util.spec_from_file_location(
    "alarms", Path(__file__).parents[2] / "benchmarks/alarms.py"
)
fitting = importlib.util.module_from_spec(SPEC)
SPEC.loader.exec_module(fitting)


def test_the_shipped_weights_are_the_fitted_ones():
    rows = fitting.table()
    shipped = [float(row["weight"]) for row in rows]
    assert list(fitting.fit(fitting.stored(), rows)) == pytest.approx(shipped, abs=0.03)


def test_every_case_has_been_measured():
    assert [case[:3] for case in fitting.stored()] == [case[:3] for case in fitting.cases()]


def test_the_fit_and_the_checker_compare_alike():
    rows = fitting.table()
    weights = [float(row["weight"]) for row in rows]
    for case in filter(lambda case: case.lines, fitting.stored()):
        lead = max(Evidence(line).compare().lead for line in case.lines)
        assert fitting.lead(case, rows, weights) == pytest.approx(lead)


def test_the_dearest_edit_is_the_last_that_is_worth_a_look():
    evidence = Evidence({"work": 3, "size": 3})
    at_the_edge = evidence | {"edit": evidence.dearest_edit()}
    assert at_the_edge.compare().lead == pytest.approx(MARGIN - NEAR, abs=0.01)


def test_a_cue_word_is_outweighed_by_enough_evidence():
    weak = Evidence({"edit": 1, "work": 3, "size": 3, "symmetry words": 1})
    assert not weak.compare().is_alarm and weak.compare().rival is Explanation.VALUE
    assert (weak | {"equal neighbours": 1, "plain middle line": 1}).compare().is_alarm


def test_no_fix_is_sought_for_what_could_be_no_alarm(checked, monkeypatch):
    searched = []
    monkeypatch.setattr(fixes, "find_fixes", lambda text, *_, **__: searched.append(text) or [])
    checked(r"We solve $x^2 + 3x = 10$, and $a b + c = u v + w$. Also $(x + 1)^2 = x^2 - 2x + 1$.")
    assert searched == ["(x + 1)^2 = x^2 - 2x + 1"]

"""What reports say of premises, of what a slip reaches, and of how a claim was read."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest

from stepcheck.claims import Reason, Verdict
from stepcheck.records import Finding, Record, Report, Role
from stepcheck.report import render

FOR_PEOPLE = ["text", "latex", "html", "markdown"]


def line(number, claim, verdict=Verdict.PROVED, method="by algebra", **fields):
    place = {"path": "paper.tex", "line": number, "end_line": number, "column": 1}
    return Record("paper.tex", f"id-{number}", claim, verdict, method, **place, **fields)


def document():
    slip = {"finding": Finding.ERRATUM, "failed": True, "fix": "b = 2a"}
    carried = {"rests_on_failed": ("id-5",)}
    lines = (
        line(2, "b/2 = a", Verdict.GIVEN, "a premise", tag="1", role=Role.ASSUMPTION),
        line(5, "b = a/2", Verdict.REFUTED, "counterexample", rests_on=("id-2",), **slip),
        line(8, "2b = a", rests_on=("id-5",), **carried),
        line(9, "4b = 2a", rests_on=("id-8",), **carried),
        line(12, "c = a", Verdict.UNDECIDED, "needs context", ground=Reason.CONTEXT),
    )
    return Report("check", lines)


def flat(report, format, **options):
    return " ".join(render(report, format, **options).split())


def test_an_erratum_names_its_premises_and_the_lines_that_inherit_it():
    text = flat(document(), "text")
    assert "premises (1) at line 2 inherited by line 8, line 9 reaches line 9" in text
    assert text.endswith(
        "1 premise and 4 conclusions: 2 confirmed, 1 refuted, 1 left open (1 needs context)."
    )


def test_the_page_links_each_line_to_its_premises(audit_report):
    for report in (document(), audit_report):
        page = render(report, "html")
        assert set(re.findall('href="#(.*?)"', page)) <= set(re.findall(' id="(.*?)"', page))
    page = render(document(), "html")
    assert 'uses <a href="#L0">(1) at line 2</a>' in page
    assert page.count('rests on the failed <a href="#L1">line 5</a>') == 2
    assert "href" not in document()._repr_html_().partition("</style>")[2]


def test_what_is_worth_a_look_is_listed_only_on_request():
    near = line(3, "x = 2y", Verdict.UNDECIDED, "one edit mends it", worth_a_look=True, fix="x = y")
    report = Report("check", (near,))
    assert render(report, "text").startswith("No findings.")
    assert "worth a look: one edit mends it" in render(report, "text", verbose=True)


@pytest.mark.parametrize("format", FOR_PEOPLE)
def test_an_unchecked_sort_is_mentioned_once(format):
    method = "$z$ is complex, and complex numbers are not checked yet"
    lines = tuple(line(n, "z = z", Verdict.UNDECIDED, method, ground=Reason.SORT) for n in (1, 2))
    shown = re.sub('title=".*?"', "", flat(Report("check", lines), format, verbose=True))
    assert shown.count("not checked yet") == 1
    assert "leaves 2 conclusions open" in shown


@pytest.mark.parametrize("format", FOR_PEOPLE)
@pytest.mark.parametrize(
    ("claim", "reading", "verdict", "is_shown"),
    [
        ("1/2x = y", r"\frac{1}{2 x} = y", Verdict.PROVED, True),
        ("y' = 1", "y'(x) = 1", Verdict.PROVED, True),
        ("a/b = c^2", r"\frac{a}{b} = c^{2}", Verdict.PROVED, False),
        (r"\sin x = c", r"\sin(x) = c", Verdict.REFUTED, True),
        ("2a = c^2", "2 a = c^{2}", Verdict.REFUTED, False),
    ],
)
def test_a_reading_is_shown_where_it_says_more(format, claim, reading, verdict, is_shown):
    record = line(1, claim, verdict, read_as=reading)
    for command in ("verify", "check"):
        shown = flat(Report(command, (record,)), format, verbose=True)
        assert ("read as" in shown.lower()) == is_shown


def test_a_corrected_line_is_not_followed_by_the_reading_of_its_slip():
    slip = replace(document().records[1], failed=False, rests_on=(), read_as="b = a(t)/2")
    assert render(Report("audit", (slip,)), "markdown").lower().count("read as") == 1


def test_the_fault_in_a_failed_final_formula_is_not_green():
    record = replace(document().records[1], role=Role.RESULT, rests_on=())
    text = render(Report("audit", (record,)), "markdown")
    green = [each for each in text.splitlines() if "green" in each]
    assert green
    assert all(each.startswith("- Correction") for each in green)


def test_a_record_displays_in_jupyter_though_records_know_no_format():
    code = "import stepcheck; print(stepcheck.verify('a = a')._repr_html_())"
    assert (
        b"<math"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    )

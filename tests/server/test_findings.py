"""From records to what the editor shows."""

from dataclasses import replace

import pytest
from lsprotocol import types
from pygls.workspace import PositionCodec

from stepcheck.claims import Verdict
from stepcheck.documents import check
from stepcheck.records import Edit, Finding, Record
from stepcheck.server import findings
from stepcheck.server.actions import quick_fixes
from stepcheck.server.pages import Page
from stepcheck.settings import Limits, Settings

TEXT = "$y = 2x$\n\x0c\n𝛼é $x = y/3$\n"
PREMISE = Record("p", "1:2", "y = 2x", Verdict.GIVEN, "a definition", line=1, end_line=1, column=2)
WRONG = replace(
    Record("p", "3:5", "x = y/3", Verdict.REFUTED, "by numbers", Finding.ERRATUM, {"x": "1"}),
    line=3,
    end_line=3,
    column=5,
    failed=True,
    rests_on=("1:2", "lost"),
    fix="x = y/2",
    edits=(Edit(3, 11, 3, 12, "2"),),
    read_as=r"x = \frac{y}{3}",
)


def page(text=TEXT, records=(PREMISE, WRONG), encoding="utf-16"):
    return Page("file:///p.tex", text, PositionCodec(encoding).client_num_units, tuple(records))


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 14), ("utf-16", 11), ("utf-32", 10)])
def test_columns_are_counted_as_the_editor_counts(encoding, column):
    shown = page(encoding=encoding)
    marked = findings.diagnostic(shown, WRONG, findings.Paper({})).range
    assert marked == types.Range(types.Position(2, column), types.Position(2, column + 1))
    assert TEXT[shown.offset_of(marked.start)] == "3"
    assert TEXT[shown.offset_of(types.Position(2, 999))] == "\n"


def test_premises_are_related_places_and_stand_in_the_hover_with_the_reading():
    shown = page()
    used = findings.Paper({"other": page(records=[replace(WRONG, id="1:2")]), "p": shown})
    (related,) = findings.diagnostic(shown, WRONG, used).related_information
    assert (str(related.location.range), related.message) == ("0:1-0:7", "premise: y = 2x")
    lines = findings.hover(shown, WRONG, used, markdown=False).contents.value.splitlines()
    assert {"read as: x = y/3", "premise: y = 2x (line 1)", "counterexample: x = 1"} <= set(lines)


def test_a_users_text_is_no_markup_in_a_hover():
    record = replace(PREMISE, method="![a](b) <img>")
    assert (
        r"!\[a\](b) \<img\>"
        in findings.hover(page(), record, findings.Paper({}), markdown=True).contents.value
    )


def test_records_move_with_their_lines_and_leave_with_an_edit():
    moved, line = page().edited(TEXT.replace("\x0c", "new\nlines"), 2)
    assert line == 3
    assert [moved.text[slice(*moved.faulty(each))] for each in moved.records] == ["y = 2x", "3"]
    assert page().edited(TEXT.replace("y/3", "y/4"), 2)[0].records == (PREMISE,)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.tex", "Then $RIGHT$ and $SLIP$ and $RIGHT$."),
        ("p.tex", "$RIGHT$\r\n\\begin{equation}\\label{a}\r\n  SLIP\r\n\\end{equation}\r\n$RIGHT$"),
        ("p.tex", "\\def\\be{\\[}\\def\\ee{\\]}$RIGHT$\n\\be\nSLIP\n\\ee $RIGHT$"),
        ("p.md", "Then $RIGHT$ and $SLIP$ and $RIGHT$."),
        ("p.md", "$`SLIP`$ and $RIGHT$, or \\(RIGHT\\)"),
        ("p.md", "$RIGHT$ or {math}`SLIP` and $RIGHT$"),
        ("p.md", "$$RIGHT$$\n\n$$\n\\begin{aligned}\nSLIP\n\\end{aligned}\n$$\n\n$RIGHT$"),
        ("p.md", "$RIGHT$\n\n$$\n\\begin{align}\nSLIP\n\\end{align}\n$$\n\n$RIGHT$"),
        ("p.md", "$RIGHT$ and $$SLIP$$ and $RIGHT$"),
        ("p.md", "$RIGHT$\n\n- item\n  ```math\n  SLIP\n  ```\n\n$RIGHT$"),
        ("p.md", "$RIGHT$\n\n> $$\n> SLIP\n> $$\n\n$RIGHT$"),
    ],
)
def test_the_ignore_comment_silences_its_own_formula_and_no_other(tmp_path, name, text):
    def records(text):
        (tmp_path / name).write_bytes(text.encode())
        return check([tmp_path / name], Settings(limits=Limits(timeout=120)), jobs=1).records

    text = text.replace("RIGHT", "2 + 2 = 4").replace("SLIP", "20 + 30 + 11 = 62")
    (slip,) = filter(findings.is_finding, records(text))
    shown = page(text, [slip])
    *_, action = quick_fixes(shown, slip, None, latex=name == "p.tex", versioned=False)
    (edit,) = action.edit.changes[shown.uri]
    at = shown.offset_of(edit.range.start)
    after = records(text[:at] + edit.new_text + text[at:])
    assert sorted(each.verdict for each in after) == ["given", "proved", "proved"]
    assert not any(each.failed for each in after)

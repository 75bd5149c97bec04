"""A claim about anything but real numbers gets no verdict from real arithmetic."""

import pytest

from stepcheck.claims import Claim, Verdict
from stepcheck.evaluate import admissible_points, screen
from stepcheck.judge import judge
from stepcheck.latex import Notation, read
from stepcheck.terms import Declared, Symbol


def claim(statement, *assumptions, name="z", sort="complex"):
    facts = [read(text, Notation()) for text in assumptions]
    return Claim(read(statement, Notation()), (Declared(Symbol(name), sort), *facts))


@pytest.mark.parametrize(
    "declined",
    [
        claim("|z|^2 = z^2"),
        claim("|z_1|^2 = z_1^2"),
        claim(r"w^2 \ge 0", "w = u + 1", "u = 2z"),
        claim("i^2 = -1", name="i", sort="imaginary unit"),
    ],
)
def test_the_real_search_declines_a_declared_name(declined):
    assert screen(declined) is None
    assert admissible_points(declined, 2) == []


def test_a_declaration_that_does_not_bear_on_the_claim_is_dropped():
    assert judge(claim("|x|^2 = x^2", "z^2 = -1")).verdict is Verdict.PROVED
    assert judge(claim("|x| = x", "z^2 = -1")).verdict is Verdict.REFUTED
    assert admissible_points(claim("|x| = x", "z^2 = -1"), 2)


def test_an_index_is_not_the_imaginary_unit():
    assert judge(claim(r"\sum_{i=1}^3 i = 6", name="i", sort="imaginary unit")).verdict.accepted

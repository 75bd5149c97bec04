"""A conclusion that does not follow gets the smallest edit after which it does."""

import json

import pytest
import sympy

import stepcheck
from stepcheck.cli import main

MOTION = ["v = u + a t", r"s = u t + \frac{1}{2} a t^2"]


@pytest.mark.parametrize(
    ("claim", "given", "assume", "fix"),
    [
        ("v^2 = u^2 - 2 a s", MOTION, [], "v^2 = u^2 + 2 a s"),
        ("x + y = 3", ["x^2 + y^2 = 5", "x y = 2"], [], r"x + y = \pm 3"),
        (
            "N(t) = A e^{k t}",
            ["N'(t) = -k N(t)", "N(0) = A"],
            ["N(t) = function"],
            "N(t) = A e^{-k t}",
        ),
        ("$q = a/b$", ["P = (a - b q) q", r"\frac{dP}{dq} = 0"], ["b > 0"], "$q = a/(2b)$"),
    ],
)
def test_each_fix_follows(claim, given, assume, fix):
    fixes = stepcheck.repair(claim, assume, 60, given=given)
    assert fix.replace(" ", "") in [each.replace(" ", "") for each in fixes]
    for each in fixes:
        assert stepcheck.verify(each, assume, 60, given=given).verdict.accepted


@pytest.mark.parametrize(
    ("claim", "given"),
    [("v^2 = u^2 + 2 a s", MOTION), ("x = 3", ["x = 1", "x = 2"]), ("x = 3", [r"x = \frac{"])],
)
def test_no_fix_for_what_follows_or_has_no_sound_premises(claim, given):
    assert stepcheck.repair(claim, timeout=60, given=given) == []


def test_a_premise_may_be_a_sympy_relation_with_its_own_assumptions():
    x = sympy.Symbol("x", positive=True)
    assert stepcheck.repair("x = -2", timeout=60, given=[sympy.Eq(x**2, 4)])[0] == "x = 2"


def test_the_command_offers_the_fix(capsys):
    main(["verify", "x = y + 1", "--given", "y = x + 1", "--timeout", "60", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["steps"][0]["fix"] == "x = y - 1"

"""True claims are proved, and their changed twins and the false claims are not."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from stepcheck.claims import Claim
from stepcheck.evaluate.assertion import assertion_of
from stepcheck.latex import Notation, read
from stepcheck.prove import deep_proof, quick_proof
from stepcheck.prove.calculus import closed_form, facts, operators
from stepcheck.terms import INFINITY, Relation, subterms

NOTATION = Notation({"f": (), "g": (), "v": ()}, {"N": "normal_cdf", r"\varphi": "normal_pdf"})
TEXT = Path(__file__).with_name("calculus_claims.txt").read_text(encoding="utf-8")
LINES = [line for line in TEXT.splitlines() if line and line[0] != "#"]


def claim_of(line):
    statement, *assumptions = (read(part, NOTATION) for part in line.split(";;"))
    return assertion_of(Claim(statement, tuple(assumptions))).claim


def changed(claim):
    statement = claim.statement
    if statement.operator != "=":
        turned = ">" if "<" in statement.operator else "<"
        return replace(claim, statement=replace(statement, operator=turned))
    infinite = statement.right in (INFINITY, -INFINITY)
    right = read("0", NOTATION) if infinite else statement.right + Fraction(1, 1000)
    return replace(claim, statement=Relation("=", statement.left, right))


TRUE = [line for line in LINES if line[0] != "!"]


@pytest.mark.parametrize("line", TRUE)
def test_a_true_claim_is_proved_and_its_twin_is_not(line, monkeypatch):
    # The twin has the same operators, so their values need to be found only once.
    values, work_out = {}, operators._closed_form

    def once(node, known):
        if (key := (node, known.assumptions)) not in values:
            values[key] = work_out(node, known)
        return values[key]

    monkeypatch.setattr(operators, "_closed_form", once)
    claim = claim_of(line)
    assert quick_proof(claim)
    assert quick_proof(changed(claim)) is None


@pytest.mark.parametrize("line", [line[1:] for line in LINES if line[0] == "!"])
def test_a_false_claim_is_not_proved(line):
    assert quick_proof(claim_of(line)) is None


@pytest.mark.parametrize(
    "line",
    [
        r"\int_0^\infty \frac{x}{1+x} dx",
        r"\int_0^\infty \frac{x^2}{1+x^2} dx",
        r"\int_0^\infty x^{s-1} e^{-x} dx ;; s > -1",
        r"\int_0^1 x^a dx",
        r"\int_{-1}^1 \frac{1}{x^2} dx",
        r"\int_0^\infty x \sin x \,dx",
        r"\int_0^\pi \cos(nx) dx ;; n \in \mathbb{Z}",
        r"\int_{-\infty}^\infty e^{-ax^2} dx ;; a \ge 0",
        r"\sum_{k=0}^\infty x^k ;; -1 \le x < 1",
        r"\sum_{k=1}^\infty \frac{x^k}{k} ;; 0 < x \le 1",
        r"\sum_{k=1}^\infty k^{-s} ;; s > 0",
        r"\sum_{k=0}^n x^k ;; n \in \mathbb{Z} ;; n \ge 0",
        r"\sum_{k=0}^\infty \frac{(-1)^k}{(2k+1)^2}",
        r"\lim_{x \to 0} \frac{|x|}{x}",
        r"\lim_{x \to \infty} \frac{ax+1}{ax+2}",
    ],
)
def test_no_value_is_given_where_one_formula_cannot_serve(line):
    term, *assumptions = (read(part, NOTATION) for part in line.split(";;"))
    assert closed_form(term, assumptions) is None


def test_an_infinite_limit_is_no_number():
    assert closed_form(read(r"\lim_{x \to \infty} \ln x", NOTATION)) == INFINITY
    assert closed_form(read(r"1 + \lim_{x \to \infty} \ln x", NOTATION)) is None
    assert INFINITY not in subterms(closed_form(read(r"\int_1^\infty x^{-2} dx", NOTATION)))


def test_sympy_supplies_an_antiderivative_that_is_then_checked():
    claim = claim_of(r"\int_0^1 \frac{x e^x}{(1+x)^2} dx = \frac{e}{2} - 1")
    assert deep_proof(claim) == "fundamental theorem of calculus"
    assert deep_proof(changed(claim)) is None


def test_a_wrong_guess_from_sympy_proves_nothing(monkeypatch):
    from stepcheck.prove.calculus import proposals

    monkeypatch.setattr(proposals, "proposed_antiderivative", lambda body, x, facts: x)
    assert deep_proof(claim_of(r"\int_0^1 \frac{x e^x}{(1+x)^2} dx = 1")) is None


def test_antiderivatives_do_not_cancel_for_want_of_limits():
    assert quick_proof(Claim(read(r"\int x dx = \int x^2 dx", NOTATION))) is None
    assert quick_proof(Claim(read(r"\int 2x dx = \int (x + x) dx", NOTATION)))


def test_a_deep_proof_goes_on_where_a_quick_one_stops(monkeypatch):
    claim = claim_of(r"\sum_{k=1}^n k^2 = \frac{n(n+1)(2n+1)}{6}")
    monkeypatch.setattr(facts, "_QUICK_BUDGET", 50)
    assert quick_proof(claim) is None
    assert deep_proof(claim)

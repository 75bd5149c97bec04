"""What the algebra proves, what it must not prove, and what its other three functions return."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from stepcheck.claims import Claim
from stepcheck.latex import Notation, read
from stepcheck.prove.algebra import equal, normalise, prove, signs
from stepcheck.terms import Logic, Relation

NOTATION = Notation(
    functions={"f": (), "g": ()},
    known={"N": "normal_cdf", r"\varphi": "normal_pdf", "B": "beta"},
    indices=frozenset("ij"),
)
LINES = Path(__file__).with_name("algebra_claims.txt").read_text(encoding="utf-8").splitlines()
TRUE = [line for line in LINES if line and not line.startswith("%")]

# Each fails only for some signs, at an edge, or by very little.
FALSE = [
    r"\sqrt{x^2} = x",
    r"\sqrt{x^2} = -x ; x < 1",
    r"\sqrt{1-\cos^2 x} = \sin x",
    r"\sqrt{x + 1 - 2\sqrt{x}} = \sqrt{x} - 1",
    r"\sqrt{3 - 2\sqrt2} = 1 - \sqrt2",
    r"\sqrt{10^{100} + 1} = 10^{50} + \frac{1}{2 \cdot 10^{50}}",
    r"(x^a)^b = x^{ab}",
    r"(-1)^{2n} = 1",
    r"0^x = 0",
    r"x^n > 0 ; x \ge 0",
    r"(x-a)^{5999} = (a-x)^{5999}",
    r"\operatorname{sgn}(x)^2 = 1",
    r"y \ge 0 ; x^2 y \ge 0",
    r"\max(K e^x - K, 0) = K \max(e^x - 1, 0)",
    r"\arctan x + \arctan(1/x) = \pi/2",
    r"\arctan a + \arctan b = \arctan\frac{a+b}{1-ab}",
    r"\arctan 2 + \arctan 3 = -\pi/4",
    r"3\arcsin x = \arcsin(3x - 4x^3)",
    r"\arcsin(\sin x) = x ; x > 0 ; x < 1.571",
    r"|\sin x| = \sin x ; x > 0 ; x < 3.1416",
    r"\sin(\pi k) = 0",
    r"\sin(\pi k/2) = 0 ; k \in \mathbb{Z}",
    r"\binom{n}{k} = \binom{n}{n-k} ; n \in \mathbb{Z} ; k \in \mathbb{Z}",
    r"\binom{n}{n+1} = 0 ; n \in \mathbb{Z}",
    r"\Gamma(x) > 0",
    r"\lfloor x + 10^{-30} \rfloor = \lfloor x \rfloor",
    r"\lfloor\sqrt{4n}\rfloor = \lfloor\sqrt{4n+1}\rfloor ; n \in \mathbb{Z} ; n \ge 1",
    r"\lfloor\lfloor x\rfloor/n\rfloor = \lfloor x/n\rfloor ; n \ge 1",
    r"\arcsin x+\arcsin y = \arcsin(x\sqrt{1-y^2}+y\sqrt{1-x^2}) ; x = y ; 0 < x < 0.708",
    r"\sin\frac{\pi (n^5-n)}{60} = 0 ; n \in \mathbb{Z}",
    r"x^2 \ge x",
    r"e^x > 1 + x",
    r"\sin x < x ; x \ge 0",
    r"\tan x > x ; x > 0",
    r"x - \frac{1}{x - 1} \ge 1 ; x \ge 0",
    r"x^2 = 4 \implies x = 2",
    r"ax > ay \iff x > y ; a \ne 0",
    r"x > 0 \land \ln x = \ln x",
    r"x > 0 ; x = 0 \lor \ln x > 0",
    r"\begin{cases} \ln x & x > 0 \\ 0 & x \le 0 \end{cases} = \ln|x|",
    r"|x| + \sum_{k=1}^{n} \sqrt{x} = x + \sum_{k=1}^{n} \sqrt{x}",
    r"\int_{-1}^1 |x| dx = \int_{-1}^1 x dx ; x > 0",
    r"\int_a^b |x - a| dx = \int_a^b (x - a) dx",
    r"\lim_{x \to 0^+} f(x) = \lim_{x \to 0^-} f(x)",
    r"\frac{d}{dx} x^2 = \frac{d}{dx} 4 ; x = 2",
    r"\frac{d^n}{dx^n} x^2 = \frac{d^n}{dx^n} 2x ; x = 2",
    r"f'(x) = f(x)",
    r"f(x) = 1 ; f(0) = 1",
    r"a_i = a_j",
    r"\sum_{k=1}^\infty k < \infty",
    r"\infty - \infty = 0",
]


def claim(line):
    statement, *assumptions = (read(part, NOTATION) for part in line.split(" ; "))
    return Claim(statement, tuple(assumptions))


def changed(statement):
    if isinstance(statement, Relation) and statement.operator == "=":
        return replace(statement, right=statement.right + read("10^{-3}", NOTATION))
    if isinstance(statement, Logic) and statement.connective == "implies":
        premise, conclusion = statement.operands
        return Logic("implies", (premise, Logic("not", (conclusion,))))
    return Logic("not", (statement,))


@pytest.mark.parametrize("line", TRUE, ids=lambda line: line[:70])
def test_a_true_claim_is_proved_and_a_changed_one_is_not(line):
    true = claim(line)
    assert prove(true)
    assert prove(replace(true, statement=changed(true.statement))) is None


@pytest.mark.parametrize("line", FALSE)
def test_a_claim_that_nearly_holds_is_not_proved(line):
    assert prove(claim(line)) is None


@pytest.mark.parametrize(
    "line",
    [
        r"\frac{1}{0} = 1",
        r"\ln(-x^2) = 1",
        r"\Gamma(0) = 1",
        r"\tan(\pi/2) = 1",
        r"x = x + 1 ; x > 1 ; x < 0",
        r"n^2 = n ; n \in \mathbb{Z} ; n > 0 ; n < 1",
    ],
)
def test_having_no_point_is_not_a_proof(line):
    assert prove(claim(line)) is None


@pytest.mark.parametrize(
    "line",
    [
        r"9^{9^{9^{9^9}}} = 1",
        r"((10^9)!)! = 3",
        r"(x + y + z + w + 1)^{60} = 1",
        r"\frac{x^{10^9} - 1}{x - 1} = 2",
        r"\cos(\pi/719) + \cos(\pi/701) + \cos(\pi/691) = 1",
        r"\frac{d^{20}}{dx^{20}} e^{\sin x} = 1",
    ],
)
def test_a_huge_claim_ends_without_a_time_limit(line):
    assert prove(claim(line)) is None


@pytest.mark.parametrize(
    ("line", "method"),
    [
        (r"(x+1)^2 = x^2 + 2x + 1", "rational normal form"),
        (r"\sqrt{5 + 2\sqrt6} = \sqrt2 + \sqrt3", "exact algebraic numbers"),
        (r"\arctan\frac12 + \arctan\frac13 = \frac\pi4", "addition formulas and ranges of angles"),
        (r"e^\pi > \pi^e", "rigorous enclosure"),
        (r"x^4 - x + 1 > 0", "real root isolation"),
        (r"x - x^3/6 \le \sin x ; x \ge 0", "derivative and a value at one point"),
    ],
)
def test_the_method_names_the_argument(line, method):
    assert prove(claim(line)) == method


def test_equal_takes_assumptions():
    root, x = read(r"\sqrt{x^2}", NOTATION), read("x", NOTATION)
    assert equal(root, x, [read("x > 0", NOTATION)])
    assert equal(root, x) is None


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (r"x", {-1, 0, 1}),
        (r"(x - y)^2", {0, 1}),
        (r"\frac{1}{x}", {-1, 1}),
        (r"\sin^2 x + \cos^2 x - 1", {0}),
        (r"\sigma^2 (t - T) ; \sigma \ne 0 ; t < T", {-1}),
        (r"1 - e^{-\delta\tau} ; \delta \ge 0 ; \tau > 0", {0, 1}),
        (r"2n + 1 ; n \in \mathbb{Z}", {-1, 1}),
        (r"\infty - \infty", {-1, 0, 1}),
    ],
)
def test_signs(line, expected):
    term = claim(line)
    assert signs(term.statement, term.assumptions) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (r"\frac{x^2 - 1}{x - 1}", "x + 1"),
        (r"K e^{\ln(S/K)} ; K > 0", "S"),
        (r"\sqrt{x^2} ; x < 0", "-x"),
        (r"N(x) + N(-x)", "1"),
        (r"f(2x - x)", "f(x)"),
        (r"\infty + x", r"\infty + x"),
    ],
)
def test_normalise(line, expected):
    term = claim(line)
    assert normalise(term.statement, term.assumptions) == read(expected, NOTATION)


def test_sympy_is_not_imported():
    code = "import sys, stepcheck.prove.algebra; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

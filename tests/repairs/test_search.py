"""The search in this process: what it proposes before the judge has a say."""

import math
from dataclasses import replace

import pytest

from stepcheck.claims import Claim
from stepcheck.latex import Notation, read
from stepcheck.meaning.letters import lone_notations
from stepcheck.repairs import TYPICAL_COST, Slip
from stepcheck.repairs.best_first import propose
from stepcheck.repairs.differences import applied
from stepcheck.repairs.fixes import Request
from stepcheck.terms import Relation, Symbol, substitute


def search(text, *assume, **options):
    notation = lone_notations([text, *assume], Notation())[0]
    assumptions = tuple(read(each, notation) for each in assume)
    request = Request(
        text, notation, lambda tree: [Claim(tree, assumptions)], None, (), 1, math.inf, 1, math.inf
    )
    return [proposal.fix for proposal in propose(replace(request, **options))[1]]


# The right formula, with [[slip|right]] marking what was mistyped; then any assumptions.
SLIPS = [
    (Slip.SIGN, r"\sinh w = \dfrac{e^{w}  [[+|-]] e^{-w}}{2}"),
    (Slip.SIGN, r"\ln \frac{1}{x} = [[|-]]\ln x"),
    (Slip.SIGN, r"(a+b)(a-b) = a^2 [[+|-]] b^2 = -(b^2 - a^2)"),
    (Slip.SIGN, r"x^2 [[>|\ge]] 0"),
    (
        Slip.SIGN,
        r"\sum_{j=1}^m (u_j - c)^2 = \sum_{j=1}^m u_j^2 - 2c \sum_{j=1}^m u_j [[-|+]] mc^2",
    ),
    (Slip.NUMBER, r"\frac{720-360+30-1}{720}=\frac{[[379|389]]}{720}"),
    (Slip.NUMBER, r"\frac{c_k+8}{3} -4=\frac{\textcolor{blue}{c_k-4}}{[[8|3]]}"),
    (Slip.NUMBER, r"(r - m)^2 = r^2 - 2rm + m^2[[2|]]"),
    (Slip.NUMBER, r"\frac{1}{8} = [[0.152|0.125]]"),
    (Slip.NUMBER, r"23! = 25852016738884976[[7|6]]40000"),
    (Slip.NUMBER, r"\int_1^L \frac{du}{u} = \log L - \log [[0|1]]", "L > 1"),
    (Slip.NUMBER, r"\int_0^\infty \frac{\sin x}{x} dx = \frac{\pi}{[[4|2]]}"),
    (Slip.NUMBER, r"\int_0^1 \int_0^x x y \, dy \, dx = \frac1[[6|8]]"),
    (Slip.EXPONENT, r"\frac{d^2}{dy^2} \frac{1}{y} = 2/y^[[2|3]]"),
    (Slip.EXPONENT, r"\int \sin t \cos t \, dt = \frac12 \sin[[|^2]] t + C"),
    (Slip.EXPONENT, r"\left(\frac{y}{\tau[[^2|]]}\right)^2 = \frac{y}{\tau} \cdot \frac{y}{\tau}"),
    (Slip.EXPONENT, r"\frac{d}{dx} x^n = n x^[[n|{n - 1}]]", "x > 0"),
    (Slip.EXPONENT, "(x + 1)(x - 1) = x[[³|²]] - 1"),
    (Slip.MISSING_TERM, r"\sum_{k=1}^n a_k = \sum_{j=0}^{n-1} a_[[j|{j+1}]]"),
    (Slip.SYMBOL, r"2\zeta(2) = [[\phi|\pi]]^2/3"),
    (Slip.SYMBOL, r"\frac{d}{dt}(K_1 e^{2t} + K_2 e^{3t}) = 2 [[K_2|K_1]] e^{2t} + 3 K_2 e^{3t}"),
    (Slip.SYMBOL, r"\frac{\partial}{\partial [[u|v]]} (u v^3 + u) = 3 u v^2"),
    (Slip.FUNCTION, r"\frac12 \ln \frac{1}{1-c^2} = -\frac12 [[\ln |]]\ln \left(1-c^2\right) \; ."),
    (Slip.FUNCTION, r"\sec^2 x = 1 + [[\cot|\tan]]^2 x"),
    (Slip.FUNCTION, r"(f(x) g(x))' = f'(x) g(x) + f(x) g[[|']](x)"),
    (Slip.LIMIT, r"\sum_{k=[[1|0]]}^\infty x^k = \frac{1}{1-x}", "|x| < 1"),
    (Slip.LIMIT, r"\int_0^[[2|1]] u e^u \, du = 1"),
    (Slip.MISSING_FACTOR, r"\sin 2x = [[|2 ]]\sin x \cos x"),
    (Slip.MISSING_FACTOR, r"\frac{d}{dx} e^{7x} = [[|7]]e^{7x}"),
    (Slip.MISSING_TERM, r"(a+b)^2 &= a^2 \\ &\quad + b^2[[| + 2ab]]"),
    (Slip.MISSING_TERM, r"\Gamma(z) = [[z|(z - 1)]] \Gamma(z - 1)"),
    (Slip.EXTRA_TERM, r"\int_0^n (a - b z) dz = a n -.5 b n^2[[ - cn|]]"),
    (Slip.EXTRA_FACTOR, r"(a + b)^2 - (a - b)^2 = 4 a [[a |]]b"),
    (Slip.REACH, r"\sin(\arctan x) = x / \sqrt{1[[} + x^2| + x^2}]]"),
    (Slip.REACH, r"\int_{-\infty}^\infty e^{-x^2} y \, dx = \sqrt{\pi[[ y}|} y]]"),
    (Slip.REACH, r"\frac{e^a}{e^b} e^c = e^{a - b[[} + c| + c}]]"),
    (Slip.ORDER, r"\frac{1/(k + x)}{1/y} = \frac{[[k + x}{y|y}{k + x]]}"),
    (Slip.OPERATOR, r"\ln(x y) = \ln(x) [[|+ ]]\ln(y)"),
    (Slip.REPEATED, r"(x + 1)^3 - 1 = [[t|x]]^3 + 3[[t|x]]^2 + 3x"),
    (Slip.DOUBLE, r"(a+b)^3 = a^3 [[-|+]] 3a^2 b [[-|+]] 3 a b^2 + b^3"),
]


def version(marked, which):
    head, *rest = marked.split("[[")
    for piece in rest:
        choice, _, after = piece.partition("]]")
        head += choice.split("|")[which] + after
    return head


@pytest.mark.parametrize("case", SLIPS, ids=lambda case: case[1])
def test_the_best_fix_restores_the_authors_own_text(case):
    kind, marked, *assume = case
    wrong, right = version(marked, 0), version(marked, 1)
    best = search(wrong, *assume)[0]
    assert (best.text, best.kind) == (right, kind)
    assert applied(wrong, best.changes) == right
    assert search(right, *assume) == []


@pytest.mark.parametrize(
    "marked",
    [
        r"\frac{d}{dx} \ln(x^3[[| + 5x]]) = \frac{3x^2 + 5}{x^3 + 5x}",
        r"\frac{d}{dx}([[|2 \sin(\sqrt{x}) ]]- 2 \sqrt{x} \cos(\sqrt{x})) = \sin(\sqrt{x})",
        r"\operatorname{erfc}(z) = 1[[| - \operatorname{erf}(z)]]",
        r"\frac{e^2 + e^5 - e^{-2} - e^{-5}}{2} = \sinh 2[[| + \sinh 5]]",
    ],
)
def test_a_lost_term_is_solved_for(marked):
    assert version(marked, 1) in [fix.text for fix in search(version(marked, 0), most=3)]


def test_a_change_covers_only_the_faulty_token():
    text = r"(x + 1)^2 = x^2 + 12x + 1"
    ((span, replacement),) = search(text)[0].changes
    assert (text[slice(*span)], replacement) == ("12", "2")


def test_a_fault_at_one_value_only_is_found():
    integers = r"n \in \mathbb{Z}", r"m \in \mathbb{Z}", r"n \ge 0", r"m \ge 1"
    assert r"\binom{n}{n + m} = 0" in [
        f.text for f in search(r"\binom{m}{n + m} = 0", *integers, most=3)
    ]


@pytest.mark.parametrize(
    "equation",
    [
        "x^2 - 5x + 6 = 0",
        "x + 1 = 3",
        r"\sin x = 0",
        "x + y = 1",
        "f(x) = f(-x)",
        "x - y = 0",
        "a b = 0",
        "n^2 = n",
        "x = x + 1",
    ],
)
def test_an_equation_to_be_solved_has_no_typical_fix(equation):
    assert search(equation, dearest=TYPICAL_COST) == []


@pytest.mark.parametrize("text", ["3 x + y = y", r"\int_0^2 e^{x^2} dx = 0", "x^2 y = y"])
def test_nothing_is_wiped_out_by_a_zero(text):
    assert all(fix.text.count("0") <= text.count("0") for fix in search(text, most=3))


def test_a_fault_too_small_for_floats_gets_no_idle_edit():
    assert search(r"\ln(1 + e^{-500}) = 0", most=3) == []


def test_only_the_given_stretch_is_edited():
    text = r"\sin(a + b) = \sin a \cos b - \cos a \sin b"
    found = search(text, within=(0, text.index("=")), most=3)
    assert found[0].text == r"\sin(a - b) = \sin a \cos b - \cos a \sin b"
    assert all(fix.text.endswith(text[text.index("=") :]) for fix in found)


def defined(tree):
    return [Claim(substitute(tree, {Symbol("h"): read("T - t"), Symbol("k"): read("T + t")}))]


def test_a_further_symbol_may_be_the_one_meant():
    text = "T^2 - 2Tt + t^2 = k^2"
    assert search(text, to_claims=defined, symbols=(Symbol("h"),), within=(18, 21))[0].text == (
        "T^2 - 2Tt + t^2 = h^2"
    )
    assert search(text, to_claims=defined, within=(18, 21), dearest=TYPICAL_COST) == []


def test_claims_that_do_not_keep_the_shape_of_the_text():
    def solves(tree):
        assert isinstance(tree, Relation)
        return [Claim(substitute(read("3x + 6a = 0"), {tree.left: tree.right}))]

    assert search("x = 2a", to_claims=solves, within=(4, 6))[0].text == "x = -2a"


def test_effort_and_time_bound_the_search():
    text = "2(x+3) = 2x + 3"
    assert search(text)
    assert search(text, effort=0) == []
    assert search(text, seconds=0) == []

"""Each document is written once, with its slip and the correction as `«wrong¦right»`."""

import re

import pytest

from stepcheck.records import Finding

CHOICE = re.compile("«(.*?)¦(.*?)»")

SLIPS = {
    "algebra": r"$(r - m)^2 = r^2 - 2rm «-¦+» m^2$",
    "arithmetic": r"$\frac{720 - 360 + 30 - 1}{720} = \frac{«379¦389»}{720}$",
    "figure": r"$\frac{1}{7} + \frac{1}{3} \approx «0.746¦0.476»$",
    "worked example": r"With $r = 0.05$ and $T = 2$, the factor is $e^{-rT} = «0.951¦0.905»$.",
    "transform": r"By Laplace, $\mathcal{L}\{e^{at}\} = \frac{1}{s «+¦-» a}$, $s > a > 0$.",
    "slope of a sum": r"$\frac{d}{dc} \sum_{i=1}^n (c - y_i)^2 = «3¦2» \sum_{i=1}^n (c - y_i)$",
    "definition before": r"Put $h = T - t$. Then $h^2 + 2 t T = T^2 «-¦+» t^2$.",
    "definition after": r"\[ (z + 1)^2 = \frac{a^2 + «3¦2» a + 1}{a^2} \] where $z = 1/a$.",
    "derivative": r"Let $g''(y) = 2/y^2$. Next comes $g'''(y) = -4/y^«2¦3»$.",
    "primed letter": r"If $w = K e^{2t} + L e^{3t}$, then $w' = 2 «L¦K» e^{2t} + 3 L e^{3t}$.",
    "sum": r"With $\bar{u} = \frac{1}{m} \sum_{j=1}^m u_j$, $\sum_{j=1}^m (u_j - \bar{u})^2"
    r" = \sum_{j=1}^m u_j^2 «+¦-» m \bar{u}^2$.",
    "stated assumption": r"For $r > g$, $\int_0^\infty e^{(g-r)u} \, du = \frac{1}{«g-r¦r-g»}$.",
    "substitution": r"With $y = e^t$, $\int e^t \cos(e^t) \, dt = \int «\sin¦\cos» y \, dy$.",
    "evaluation": r"$\int_0^1 a s^2 \, ds = \left[ \frac{a s^3}{«2¦3»} \right]_0^1 = \frac{a}{3}$",
    "series": r"$\sum_{k=1}^\infty \frac{1}{k^2} = 1 + \frac{1}{4} + \frac{1}{«8¦9»} + \cdots$",
    "taylor": r"$\ln(1 + x) = x - \frac{x^2}{2} «-¦+» \frac{x^3}{3} + O(x^4)$",
    "expectation": r"$\mathbb{E}[(X - c)^2] = \mathbb{E}[X^2] - 2 c \mathbb{E}[X] «-¦+» c^2$",
    "normal": r"For the normal law, $S N(d) - S N(-d) = «3¦2» S N(d) - S$.",
    "label": r"Try $w = P \cos t + Q \sin t$ in "
    r"\[ 2 \underbrace{(Q \cos t «+¦-» P \sin t)}_{w'} = \cos t \]",
    "complex": r"In complex numbers, $(a + bi)(a - bi) = a^2 «-¦+» b^2$.",
    "across": r"$(a + b)(a - b) = \unknown = a^2 «+¦-» b^2$ and $1 + 1 = 2$",
    "look-alike": r"$2 \zeta(2) = «\phi¦\pi»^2/3$",
    "no value": r"$\int_1^L \frac{du}{u} = \log L - \log «0¦1» = \log L$",
    "inverse": r"\[ G = \frac{Q/(k-1)}{(1-Q)/(m-k)} \] and back again"
    r"\[ Q = 1 - \frac{1}{G \frac{k-1}{m-k} «-¦+» 1} \]",
    "theorem": r"\begin{theorem} \[ V = \frac{a b}{(a + b)^«3¦2»} \] \end{theorem}"
    r"\begin{proof} \[ V = \frac{a}{a+b} - \frac{a^2}{(a+b)^2} = \frac{a b}{(a + b)^2} \]"
    r"\end{proof}",
    "differential": r"$\int_1^5 \sqrt{x - 1} \, dx = \int_0^4 \sqrt{u} \, d«x¦u»$",
    "directive": "% stepcheck: define q = 1 - p\n" r"$p^2 + p q + q^2 = 1 - p «-¦+» p^2$",
}

NO_IDENTITIES = {
    "equation": r"$x^2 - 5x + 6 = 0$ and $2x + 1 = 2x - 1 + y$",
    "first-order condition": r"$\frac{d}{dq}(pq - q^2) = p - 2q = 0$",
    "name reused": r"Let $g(x) = x^2 + 3x + 1$. Now let $g(x) = x^2 - 3x + 1$.",
    "differential equation": r"$y'' + 4y = \cos t$ with $y(0) = 1$",
    "recurrence": r"$w = w - \eta g$ and $a_{n+1} = a_n/2 + 1$",
    "constraint": r"With weights that add up to one, $\sum_i w_i (r_i - 1) = \sum_i w_i r_i - 1$.",
    "value put in": r"After two seconds the height is $h t^2 + v t = 4h + 2v$.",
    "congruence": r"Modulo 7, $3 \cdot 3 = 2$.",
    "in law": r"$Z + a + b \overset{d}{=} a + b - Z$",
    "independence": r"$\mathbb{E}[UV] = \mathbb{E}[U] \mathbb{E}[V]$",
    "matrices": r"For matrices $A$ and $B$, $(A + B)(A - B) = A^2 + B^2$.",
    "coefficients": r"$a(x-1) + b(x+1) = 2x$",
    "blunder": r"A common blunder is $(a+b)^2 = a^2 - 2ab + b^2$.",
    "question": r"Is it true that $1 + 1 = 3$?",
    "rough method": r"$\int_0^1 x^2 \, dx \approx 0.375$",
    "other section": r"\section{A} Put $h = T - t$. \section{B} $h^2 + 2 t T = T^2 - t^2$",
    "symmetry": r"For an even function, $\int_{-a}^0 f(x) \, dx = \int_0^a f(x) \, dx$.",
    "units": r"$(90 - 45) - 0 = 45 \, \textrm{m}$",
    "exercise": r"\begin{exercise} True or false: \par (a) $2 + 2 = 5$ \end{exercise}",
    "measure": r"$\mathbb{E}[F X^2] = f \mathbb{E}_s[X^2]$",
    "ignored": "% stepcheck: ignore\n$1 + 1 = 3$",
}


def errata(report):
    return [record for record in report.records if record.finding is Finding.ERRATUM]


def patched(text, edits):
    lines = text.split("\n")
    for edit in sorted(edits, key=lambda edit: (edit.line, edit.column), reverse=True):
        assert edit.line == edit.end_line
        line = lines[edit.line - 1]
        lines[edit.line - 1] = (
            line[: edit.column - 1] + edit.replacement + line[edit.end_column - 1 :]
        )
    return "\n".join(lines)


@pytest.mark.parametrize("kind", SLIPS)
def test_a_slip_is_reported_once_and_its_edits_mend_it(checked, kind):
    wrong, right = CHOICE.sub(r"\1", SLIPS[kind]), CHOICE.sub(r"\2", SLIPS[kind])
    (erratum,) = errata(checked(wrong))
    assert erratum.verdict == "refuted" and erratum.failed and erratum.fix and erratum.edits
    for text in dict.fromkeys((right, patched(wrong, erratum.edits))):
        report = checked(text)
        assert not errata(report)
        assert any(record.verdict.accepted for record in report.records)


@pytest.mark.parametrize("kind", NO_IDENTITIES)
def test_what_is_no_identity_raises_no_alarm(checked, kind):
    report = checked(NO_IDENTITIES[kind])
    assert not errata(report)
    assert not report.records[-1].verdict.accepted


def test_one_wrong_line_is_one_report_with_its_place(checked):
    text = "\n".join(
        [
            r"\newcommand{\sq}[1]{#1^2}",
            r"\begin{align*}",
            r"(a + b)^2 - b^2",
            r"  &= \sq{a} + 2ab - b^2 - b^2 \\",
            r"  &= a (a + 2b)",
            r"\end{align*}",
        ]
    )
    first, second = checked(text).records
    assert (first.line, first.column, first.end_line) == (3, 1, 4)
    assert first.counterexample and first.values[0] != first.values[1]
    assert patched(text, first.edits) == text.replace("2ab - b^2", "2ab + b^2")
    assert second.finding is None and "line 4" in second.method


def test_a_figure_that_is_nearly_right_is_no_erratum(checked):
    (record,) = checked(r"$\sqrt{2} = 1.4145$").records
    assert record.finding is Finding.ROUNDING and not record.failed
    assert record.fix == r"\sqrt{2} = 1.4142"


@pytest.mark.parametrize(("factor", "errata"), [("6", 0), ("5", 1)])
def test_a_row_after_a_comma_starts_a_new_statement(checked, factor, errata):
    rows = (
        rf"a = \frac{{c}}{{2}}, \quad b = \frac{{2c}}{{12}} = \frac{{c}}{{{factor}}}, \\ e_1 = 2c"
    )
    records = checked(rf"\begin{{multline*}} {rows} \end{{multline*}}").records
    assert not any("e_1" in record.claim and "frac" in record.claim for record in records)
    assert sum(record.verdict.accepted for record in records) == 1 - errata


def test_the_result_of_a_simplification_is_not_defined_by_it(checked):
    text = r"\[ M_y - N_x = 2y - y = y \] So \[ Q(y) = \frac{M_y - N_x}{M} = \frac{y}{y^2} \]"
    assert [record.claim for record in checked(text).records if record.failed] == []


def test_a_wrong_line_that_is_taken_up_again_is_reported_once(checked):
    text = r"""\[ P = R = e^{-ax} e^{-bx} (x + 1)^2 = e^{-(a + bx)} (x + 1)^2 \]
        which can be rewritten as \[ P = e^{-c x} (x^2 + 2x + 1) \] where $c = a + b$."""
    (erratum,) = errata(checked(text))
    assert erratum.line == 1


def test_a_differential_that_is_not_in_the_integrand_is_mended_first(checked):
    text = r"$\int_1^5 \frac{1}{\sqrt{|x - 1|}} \, dx = \int_0^4 \frac{1}{\sqrt{|u|}} \, dx$"
    (erratum,) = errata(checked(text))
    assert patched(text, erratum.edits) == text.removesuffix("x$") + "u$"

"""Each passage is checked as written and with one slip. `«wrong¦right»` marks the difference."""

import re

import pytest

from stepcheck.documents import check
from stepcheck.settings import Limits, Settings

_MARK = re.compile("«(.*?)¦(.*?)»")

FOLLOWS = {
    "rearranged": r"Demand is \[ q = a - b p. \] Solving for the price gives"
    r" \[ p = \frac{a «+¦-» q}{b}. \]",
    "eliminated": r"\[ u + v = 2 a b \] \[ u - v = 2 c \] Eliminating $v$, we get"
    r" \[ u^2 = (a b «-¦+» c)^2. \]",
    "differentiated": r"Let \[ w(t) = a e^{-k t} + b t^2. \] Differentiating gives"
    r" \[ \frac{dw}{dt} + k w = «3¦2» b t + k b t^2. \]",
    "under an integral": r"\[ \int_0^T g(s) (h(s) - c)^2 \, ds = \int_0^T g(s) h(s)^2 \, ds"
    r" - «¦2» c \int_0^T g(s) h(s) \, ds + c^2 \int_0^T g(s) \, ds \]",
    "under a maximum": r"With $r = 1 + j$, \[ \max_c \left( U(c) + b W(r (a - c)) - r c \right)"
    r" = \max_c \left( U(c) + b W(r (a - c)) - c «+¦-» j c \right) \]",
    "first-order condition in words": r"Profit is \[ \Pi = a q - b q^2 - c q^3 - k q. \]"
    r" The first-order condition gives \[ a - k = 2 b q + «2¦3» c q^2. \]",
    "known at its date": r"\[ E_t \left( a w_t m_t - \frac{b}{1 - l_t} \right) = 0 \] The expected"
    r" value is known, which gives \[ w_t m_t = \frac{b}{a (1 «+¦-» l_t)}. \]",
    "where clause": r"\[ A = (x + y)^2 - z^2 \] Hence \[ A = u^2 «+¦-» z^2, \] where $u = x + y$.",
    "solution with its condition": r"The level $y(t)$ obeys \[ y'(t) = k (m - y(t)) \] with"
    r" $y(0) = 0$. Integrating gives \[ y(t) = m (1 «+¦-» e^{-k t}). \]",
}

NOT_CONFIRMED = {
    "repetition": r"\[ a + b = c d \] Hence \[ d c = b + a \]",
    "forced parameter": r"\[ y = a x \] \[ y = 2 a x \] \[ x = b + 1 \] Hence \[ a b^2 = a x^3 \]",
    "value at one point": r"The value $V(S)$ has \[ V(L) = K - L, \] \[ V'(L) = -1 \]",
    "labels": r"\[ \frac{v_i - v_n}{R} = \frac{v_n - v_o}{S} \] \[ v_n = -v_o / A \]"
    r" Hence \[ v_o = 7 v_i \]",
    "a mean is not multiplicative": r"For random $X$, $Y$: \[ E[f(X) g(Y)] = E[f(X)] E[g(Y)] \]",
    "a maximum is not additive": r"\[ \max_c (f(c) + g(c)) = \max_c f(c) + \max_c g(c) \]",
}

CHAIN = r"""\begin{equation}\label{eq:law} m g - T = m a \end{equation}
\begin{equation} T R^2 = I a \end{equation}
Eliminating the tension from \eqref{eq:law} gives
\begin{equation} m g R^2 = (m R^2 - I) a. \end{equation}
Hence
\begin{equation} a = \frac{m g R^2}{m R^2 - I}. \end{equation}
Substituting gives
\begin{equation} T = \frac{I m g}{m R^2 + I}. \end{equation}
"""


def conclusion(report):
    return max(report.records, key=lambda record: (record.verdict != "given", record.column))


@pytest.mark.parametrize("text", FOLLOWS.values(), ids=FOLLOWS)
def test_a_line_is_confirmed_and_its_twin_is_mended(checked, text):
    right = checked(_MARK.sub(r"\2", text))
    assert conclusion(right).verdict.accepted
    assert not any(record.failed for record in right.records)
    wrong = conclusion(checked(_MARK.sub(r"\1", text)))
    assert not wrong.verdict.accepted
    assert wrong.fix.replace(" ", "") == conclusion(right).claim.replace(" ", "")


@pytest.mark.parametrize("text", NOT_CONFIRMED.values(), ids=NOT_CONFIRMED)
def test_nothing_is_confirmed_vacuously(checked, text):
    assert not checked(text).records[-1].verdict.accepted


def test_a_premise_is_not_confirmed_by_what_follows_from_it(checked):
    first, second = checked(r"\[ 2 x + 3 y = 7 z \] Hence \[ 4 x = 14 z - 6 y \]").records
    assert not first.verdict.accepted
    assert second.verdict.accepted and second.rests_on == (first.id,)


def test_the_first_wrong_line_is_reported_once(checked):
    law, torque, slip, heir, right_again = checked(CHAIN).records
    assert [law.verdict, torque.verdict] == ["given", "given"]
    assert slip.failed and slip.verdict == "refuted" and "(1) and (2)" in slip.method
    assert slip.fix == "m g R^2 = (m R^2 + I) a" and slip.rests_on == (law.id, torque.id)
    assert not heir.failed and heir.rests_on_failed == (slip.id,)
    assert right_again.verdict.accepted and not right_again.rests_on_failed


def test_a_cited_premise_is_found_far_back_and_in_an_included_file(write):
    write(r"\begin{equation}\label{far} a x + b y = c z \end{equation}", "model.tex")
    between = "".join(rf"\[ w_{{{n}}} = a x + b y + c z + {n} \]" for n in range(20))
    text = rf"\input{{model}} {between} By \eqref{{far}}, \[ a x / b = c z / b - y \]"
    premise, *_, last = check([write(text)], Settings(limits=Limits(timeout=120)), jobs=1).records
    assert last.verdict.accepted and last.rests_on == (f"{premise.path}:{premise.id}",)


def test_an_open_line_says_what_was_missing(checked):
    last = checked(r"\[ y = a x \] Substituting gives \[ y + x = x + u^3 / 5 \]").records[-1]
    assert last.verdict == "undecided" and "$u$" in last.method


def test_an_unclosed_bracket_is_a_finding_but_an_interval_is_not(checked):
    (record,) = checked(r"\[ y = a (b + c (d + e) \]").records
    assert record.failed and "never closed" in record.method
    assert not any(each.failed for each in checked(r"\[ I = [0, 1) \]").records)


@pytest.mark.parametrize(
    "text",
    [
        r"Costs do not differ between firms, so that \[ m_t(f) = m_t. \]",
        r"The index is \[ P_t = \int_0^1 P_t(h) \, dh. \] Hence"
        r" \[ 7 = \int_0^1 \frac{7 P_t(h)^2}{P_t^2} \, dh. \]",
        r"Let $\mathrm{a}_t(m)$ be savings. Then \[ \lim_{m \to 0} \mathrm{a}_t(m) = 0. \]",
        r"Let $A$, $B$ and $C$ be matrices. Then \[ A B + C^T = A B, \] and so"
        r" \[ (A B + 3 C)^T = B^T A^T - C. \]",
    ],
)
def test_nothing_is_confirmed_by_a_misreading_or_a_vanishing_term(checked, text):
    assert not checked(text).records[-1].verdict.accepted

"""Each text is written once as `«innocent¦guilty»`: the same failing link, and what clears it."""

import re

import pytest

CHOICE = re.compile("«(.*?)¦(.*?)»")

PAIRS = {
    "abstract algebra": r"«In a Grassmann algebra¦Here», $(u + v)(u - v) = u^2 - uv - uv - v^2$.",
    "identity arrow": r"«With an identity arrow, $g 1'_B = g$.¦» "
    r"$(g + 1)(g - 1) = g^2 + 1$",
    "outer product": r"$(x + x)(x^«T¦2» + 1) = 2 x x^«T¦2» - 2x$",
    "letters of a norm": r"$«\|u - v\|^2¦c» = (u - v)(u - v) = u^2 - 2uv - v^2$",
    "identity matrix": r"«For a matrix¦Here», $(c + 1)(c - 1) I_n = c^2 I_n + I_n$",
    "zero vector": r"$(a + b)(a - b) + «\mathbf{0}¦c» = a^2 + b^2 + «\mathbf{0}¦c»$",
    "symmetry said before": r"The function is «even¦smooth». "
    r"So $\int_0^a f(-x) dx = \int_0^a f(x) dx$.",
    "letters just set equal": r"«Is $p = q$ so here, or is it not so?¦» "
    r"Anyway $c = (p + q)(p + 1) = p^2 + p + pq + p$.",
    "letters that may be equal": "We ask whether $p «=¦<» q$.\n\nThat will be settled below. "
    r"In any event we have $c = (p + q)(p + 1) = p^2 + p + pq + p$.",
    "value from beside a row": r"\begin{align} h^2 + 2 t T &= T^2 «+¦-» t^2"
    r" & h = T - t \end{align}",
    "formula for one model": r"Let $L(m«_1¦») = a^2 + 2a m«_1¦» + m«_1¦»^2$. "
    r"Then $L(m_0) - m_0^2 = a(a - 2 m_0) = a^2 - 2a m_0$.",
    "restriction": r"$«s|_a¦s» + (x + 1)^2 = «s|_a¦s» + x^2 - 2x + 1$",
    "logarithm of a function": r"Take $f(x) = e^x$. $\log 2 f(x) = «\log 2 + x¦e^x \log 3»$",
    "special case between two": r"$p (x + 1) - p x + y - p = «2 y + y¦y + p x + q x y^2»"
    r" = q (x + 1) - q x + y - q$",
    "own map": r"«Take $\Gamma\colon V \to V$.¦» We have $\Gamma(x + 1) = (x + 1) \Gamma(x)$.",
    "chain rule": r"$«\frac{dy}{dx} \frac{dx}{dt}¦c» + \frac{d}{dt}(t^2)"
    r" = «\frac{dy}{dx} \frac{dx}{dt}¦c» - 2t$",
    "place of a function": r"$\partial_t v(S, «T - ¦»t) + \partial_t t^2"
    r" = \partial_t v(S, «T - ¦»t) - 2t$",
    "boundary condition": r"Let $y(x) = A \cos x + B \sin x$. "
    r"Then $«0 = y'(\pi) = -B¦y'(x) = A \sin x + B \cos x»$.",
    "two products": r"$\prod_{k=1}^n a_k \cdot \prod_{k=1}^n b_k = \prod_{k=1}^n (a_k b_k«¦^2»)$",
    "factor after a product": r"$\prod_{k=1}^n a_k \cdot c = c«¦^2» \prod_{k=1}^n a_k$",
    "mean": r"$\mathbb{E}[(X - \mu)^2] = \mathbb{E}[X^2] - 2 "
    r"«\mathbb{E}[X]^2 +¦\mu \mathbb{E}[X] -» \mu^2$",
    "measure": r"$\int_«A¦0^1» f d\lambda = \int_«A¦0^1» 2 f d\lambda - \int_«A¦0^1» 3 f d\lambda$",
    "path": r"$\frac{d}{dt} e^{-\int_0^t r_s ds} = «-¦» r_t e^{-\int_0^t r_s ds}$",
    "another method": "Method 1: take $g(x) = (4 + x)^2$.\n\n«Method 2¦So»: "
    r"$2 g(1 + 2k) = 2 (7 + 2k)^2$",
    "another part": "(a) Put $h = T - t$.\n\n«(b)¦» Then $h^2 + 2 t T = T^2 - t^2$.",
    "definition beside a row": r"Put $h = T + t$. \begin{align} h^2 + 2 t T &= T^2 + t^2"
    r" «& h = T - t¦» \end{align}",
    "one case": r"Put $c = 2a$. «In the event that¦Therefore» $a = 2c$.",
    "constant found to be 0": r"$\int_0^x \cos t \, dt = \sin x + «C¦x»$",
    "implicit derivative": r"$\frac{d}{dx} (4x) = \frac{d}{dx} (4 «y¦x^2» - 1)$",
    "two runs of dots": r"$q + q^2 + q^3 + \dots + q^n = "
    r"«q (1 + q + q^2 + q^3 + \dots + q^{n-1})¦q (q^n + 1)/(q - 1)»$",
    "decimals and dots": r"$\frac{1}{3} + \frac{1}{7} + \dots = 0.333 «+¦-» 0.143 + \dots$",
    "more terms on one side": r"$\frac{1}{3} + \frac{1}{7} + \dots"
    r" = 0.333 «+¦-» 0.143 «+ 0.091¦» + \dots$",
    "entries of a vector": r"$x^\top x - c = «(x - 1)(x + 1) = x^2 + 1¦"
    r"\sum_{i=1}^n (x_i - 1)(x_i + 1) = \sum_{i=1}^n (x_i^2 + 1)»$",
    "error bars": r"$\frac{1}{3} «\pm \frac{1}{900}¦» = 0.«333 \pm 0.001¦433»$",
    "two roots": r"$\frac{7 «\pm¦+» 1}{2} = 3,4$",
    "rounded to a whole number": r"$0.38 \times 60 = «23¦25»$",
    "percent of two digits": r"$100 \cdot \frac{0.00027}{2} = 0.0«14¦41»\%$",
    "even indices from 0": r"$\sum_{n \text{ even}}^\infty \frac{1}{n!} = \frac{e «+¦-» 1/e}{2}$",
    "reflection": r"The two areas are «mirror images¦given», that is, "
    r"$\int_0^a f(x) dx = -\int_{-a}^0 f(x) dx$.",
    "label that looks like a path": r"$\int_0^1 «v_t¦v» t^2 dt = «v_t/3¦v/4»$",
}


@pytest.mark.parametrize("kind", PAIRS)
def test_only_the_guilty_twin_raises_an_alarm(checked, kind):
    innocent, guilty = (checked(CHOICE.sub(choice, PAIRS[kind])) for choice in (r"\1", r"\2"))
    assert not any(record.failed for record in innocent.records)
    assert any(record.failed for record in guilty.records)


def test_abstract_algebra_ends_with_its_section(checked):
    slip = r"$(u + v)(u - v) = u^2 + v^2$"
    records = checked(rf"\section{{Monoids}} {slip} \section{{Numbers}} {slip}").records
    assert [record.failed for record in records] == [False, True]

r"""Claims about chance. `<<right@@wrong>>` marks what a twin changes, and `;;` an assumption."""

import re

import pytest

import stepcheck
from stepcheck.deciding import decided
from stepcheck.meaning.posing import pose

NORMAL = r"X \sim N(\mu, \sigma^2) ;; \sigma > 0 ;; \Phi = normal_cdf"
SAMPLE = r"X_i \overset{iid}{\sim} N(\mu, \sigma^2) ;; n \ge 2"
MOTION = "W = brownian ;; 0 < s < t"
REVERTING = rf"{MOTION} ;; dX_t = k(b - X_t) dt + \sigma dW_t ;; k > 0"
VECTOR = r"x \sim N(\mu, \Sigma) ;; x \in \mathbb{R}^n ;; A \in \mathbb{R}^{n \times n}"

PROVED = [
    rf"E[X^4] = \mu^4 + <<6@@4>> \mu^2 \sigma^2 + 3\sigma^4 ;; {NORMAL}",
    rf"E|X - \mu| = \sigma \sqrt{{<<2@@1>>/\pi}} ;; {NORMAL}",
    rf"P(X > a) = \Phi(\frac{{<<\mu - a@@a - \mu>>}}{{\sigma}}) ;; {NORMAL}",
    rf"aX + b \sim N(a\mu + b, <<a^2@@a>> \sigma^2) ;; {NORMAL}",
    rf"h(X) = \frac12 \ln(2\pi <<e@@>> \sigma^2) ;; {NORMAL}",
    rf"E[e^{{iuX}}] = e^{{iu\mu <<-@@+>> \sigma^2 u^2/2}} ;; {NORMAL} ;; i^2 = -1",
    r"E[X] = e^{m + v<</2@@/3>>} ;; \ln X \sim N(m, v)",
    r"M_X(t) = \exp(\lambda (e^t <<-@@+>> 1)) ;; X \sim Pois(\lambda)",
    r"\mathrm{Var}(T) = \frac{\nu}{\nu - <<2@@1>>} ;; T \sim t_\nu ;; \nu > 2",
    r"P(X > s + t \mid X > s) = P(X > <<t@@s>>) ;; X \sim Exp(r) ;; s > 0 ;; t > 0",
    r"E[X \wedge d] = \frac{1 <<-@@+>> e^{-r d}}{r} ;; X \sim Exp(r) ;; d > 0",
    r"KL(\mathrm{Exp}(a) \| \mathrm{Exp}(b)) = \ln <<(a/b)@@(b/a)>> + b/a - 1",
    r"\mathrm{Var}(X + Y) = a + b ;; X \sim Poisson(a) ;; Y \sim Poisson(b)<< ;; X \perp Y@@>>",
    r"\mathrm{Var}(X + Y) = 2 ;; X \sim N(0, 1) ;; Y \sim N(0, 1)<< ;; X \perp Y@@>>",
    r"E[Y | X = x] = <<r@@r^2>> x"
    r" ;; (X, Y) \sim N(0, \begin{pmatrix} 1 & r \\ r & 1 \end{pmatrix})",
    r"E[p | X = 1] = \frac{a + 1}{a + b<< + 1@@>>} ;; X \mid p \sim Bern(p) ;; p \sim Beta(a, b)",
    r"\mathrm{Var}(X) = E[\mathrm{Var}(X|Y)]<< + \mathrm{Var}(E[X|Y])@@>> ;; X, Y = random",
    r"E[E[X|Y,Z] | Y] = E[X|<<Y@@Z>>] ;; X, Y, Z = random",
    r"E[X] = \sum_y E[X | Y = y]<< P(Y = y)@@>> ;; X, Y = random",
    r"E[X^2] = v + m^<<2@@3>> ;; X = random ;; E[X] = m ;; \mathrm{Var}(X) = v",
    r"P(X \ge a) \le E[X]/a ;; X = random ;; a > 0<< ;; X \ge 0@@>>",
    r"E[h(X) + 1] = E[h(X)] + <<1@@2>> ;; X = random",
    r"E[XY]^2 <<\le@@\ge>> E[X^2] E[Y^2] ;; X, Y = random",
    r"E[e^X] <<\ge@@\le>> e^{E[X]} ;; X = random",
    r"P(A|B) = \frac{P(B|A) P(<<A@@A^c>>)}{P(B)} ;; A, B = event",
    r"P(ABC) = P(A) P(B) P(C) ;; A, B, C = event"
    r" ;; <<A \perp B \perp C@@A \perp B ;; B \perp C ;; A \perp C>>",
    r"P(A \cup B) = <<0.7@@0.9>> ;; A, B = event ;; P(A) = 0.5 ;; P(B) = 0.4 ;; P(AB) = 0.2",
    r"p(x, y | z) = p(x | <<y, @@>>z) p(y | z)",
    r"P(x | y) = \frac{P(y | x) P(<<x@@y>>)}{P(y)}",
    r"p(x) = \int p(x | z) <<p(z)@@>> \, dz",
    r"p(\theta | x) \propto p(x | \theta) <<p(\theta)@@>>",
    r"x^k (1 - x)^n x^{a - 1} \propto x^{a + k<< - 1@@>>} (1 - x)^n ;; 0 < x < 1",
    r"H(X, Y) = H(X) + H(<<Y|X@@X|Y>>) ;; X, Y = random",
    r"H(X|Y) <<\le@@\ge>> H(X) ;; X, Y = random",
    rf"E[\sum_{{i=1}}^n (X_i - \bar X)^2] = <<(n - 1)@@n>> \sigma^2 ;; {SAMPLE}",
    r"\mathrm{Var}(\bar X) = v/n ;; X_i <<\overset{iid}{\sim}@@\sim>> N(m, v)",
    r"\mathrm{Var}(\sum_{i=1}^N X_i) = <<2@@>> a/b^2"
    r" ;; X_i \overset{iid}{\sim} Exp(b) ;; N \sim Poisson(a) ;; N \perp X_i",
    rf"\mathrm{{Cov}}(W_s, W_t) = s <<\wedge@@\vee>> t ;; {MOTION}",
    rf"\mathrm{{Var}}(\int_0^t W_u du) = t^3/<<3@@2>> ;; {MOTION}",
    rf"E[(\int_0^t W_u dW_u)^2] = t^2/<<2@@4>> ;; {MOTION}",
    rf"E[W_t^2 | \mathcal{{F}}_s] = W_s^2<< + t - s@@>> ;; {MOTION}",
    rf"E[W_s | W_t] = <<\frac{{s}}{{t}}@@>> W_t ;; {MOTION}",
    rf"\int_0^t W_u dW_u = W_t^2/2<< - t/2@@>> ;; {MOTION}",
    rf"\mathrm{{Var}}(X_t) = \frac{{\sigma^2}}{{<<2@@>>k}} (1 - e^{{-2kt}}) ;; {REVERTING}",
    r"E[v_t] = b + (v_0 - b) e^{<<-@@>>kt} ;; W = brownian"
    r" ;; dv_t = k(b - v_t) dt + \xi \sqrt{v_t} dW_t ;; k > 0",
    r"E[W_t Z_t] = <<\rho t@@0>> ;; W, Z = brownian ;; dW_t dZ_t = \rho dt",
    rf"E[x^T A x] = \operatorname{{tr}}(A \Sigma)<< + \mu^T A \mu@@>> ;; {VECTOR}",
    rf"Ax \sim N(A \mu, <<A \Sigma A^T@@A^T \Sigma A>>) ;; {VECTOR}",
]
ACCEPTED = [
    r"P(a <<<@@\le>> X \le b) = P(X \le b) - P(X \le a) ;; X = random ;; a < b",
    r"E[X_i X_j] = m^2 ;; X_i \overset{iid}{\sim} N(m, v)<< ;; i \ne j@@>>",
    r"p(x | y, z) = p(x | z) ;; x \perp y<< \mid z@@>>",
    r"P(A \cup B) = P(A) + P(B) ;; A <<\cap B = \emptyset@@\subset B>>",
    r"E[X] = \sum_x x<<@@^2>> P(X = x) ;; X \sim Bin(2, p)",
]
UNDECIDED = [
    r"h(X) \ge 0 ;; X = random",
    r"E[X] = 0 ;; X \sim Cauchy(0, 1)",
    r"E[X] = (1 - p)/p ;; X \sim Geom(p)",
    r"E[X] = 1 ;; X \sim \mathrm{Unheard}(1)",
    r"\mathrm{Skew}(X) = 0 ;; X \sim N(0, 1)",
    r"\mathrm{Var}(X) = \sigma_X^2 ;; X = random",
    r"E[S^2] = 1 ;; X_i \overset{iid}{\sim} N(0, 1) ;; S = random ;; S \sim \mathrm{Other}",
    r"p(r) = p(r | u_1) p(u_1) + p(r | u_2) p(u_2)",
]


def judged(text):
    claim, *assumptions = text.split(" ;; ")
    posed = pose(claim, assumptions)
    *_, last = decided(posed, posed.understood())
    return last


def twins(text):
    return (re.sub(r"<<(.*?)@@(.*?)>>", rf"\{side}", text) for side in (1, 2))


@pytest.mark.parametrize("text", PROVED + ACCEPTED)
def test_a_claim_holds_and_its_twin_is_refuted(text):
    right, wrong = map(judged, twins(text))
    assert right.verdict == "proved" if text in PROVED else right.verdict.accepted, right
    assert wrong.verdict == "refuted", wrong


@pytest.mark.parametrize("text", UNDECIDED)
def test_a_guess_does_not_decide(text):
    assert judged(text).verdict == "undecided"


def test_a_counterexample_is_a_law_on_two_points():
    found = judged("E[XY] = E[X] E[Y] ;; X, Y = random")
    assert list(found.counterexample.values()) == ["1/2", "1/2"]
    assert all(re.fullmatch(r"P\(X = -?\d, Y = -?\d\)", event) for event in found.counterexample)
    assert "independent" in found.holds_if


def test_an_assumed_proportion_has_a_constant_of_its_own():
    assert judged(r"\frac{d}{dx} \ln y = 2/x ;; y \propto x^2").verdict.accepted
    assert not judged(r"y = z ;; y \propto x^2 ;; z \propto x^2").verdict.accepted


@pytest.mark.parametrize(
    "text",
    [
        r"\mathrm{Var}(X + Y) = \mathrm{Var}(X) + \mathrm{Var}(Y) + <<2 @@>>\mathrm{Cov}(X, Y)",
        r"\mathrm{Var}(X) = E[X<<^2@@>>] - E[X]^2",
        r"H(X,Y) = H(X) + H(<<Y|X@@X|Y>>)",
        r"E[N^2] = r^2<< + r@@>>",
        r"p(u,v|z) = p(u|v,z) p(v<<|z@@>>)",
    ],
)
def test_a_slip_is_mended(text):
    right, wrong = twins(text)
    assert right in stepcheck.repair(wrong, ["X, Y = random", r"N \sim Poisson(r)"], timeout=60)

"""Identities of the special functions, the deltas and extremes. «true|false» marks each twin."""

import re

import pytest

from stepcheck import verify

PROVED = r"""
J_{\nu-1}(x) + J_{\nu+1}(x) = «\frac{2\nu}{x}|\frac{\nu}{x}» J_\nu(x); J = bessel_j; x>0
\frac{d}{dx} J_0(x) = «-|+»J_1(x); J = bessel_j
\frac{d}{dx}\left(x^\nu K_\nu(x)\right) = «-|+»x^\nu K_{\nu-1}(x); K = bessel_k; x>0
\frac{d^2}{dx^2}\operatorname{Ai}(x) = «+|-»x\operatorname{Ai}(x)
\Gamma(s+1,x) = s\Gamma(s,x) «+|-» x^s e^{-x}; x>0
\gamma(s,x) «+|-» \Gamma(s,x) = \Gamma(s); \gamma = lower_gamma; x>0; s>0
\psi'(1) = \frac{\pi^2}{«6|12»}; \psi = digamma
\psi_1(x+1) = \psi_1(x) «-|+» \frac{1}{x^2}; \psi = polygamma; x>0
\operatorname{Li}_2(\tfrac12) = \frac{\pi^2}{12} «-|+» \frac{\ln^2 2}{2}
\frac{d}{dx}\operatorname{Li}_2(x) = «-|+»\frac{\ln(1-x)}{x}; x<1
W(x)e^{W(x)} = «x|2x»; W = lambert_w; x>0
W'(x) = \frac{W(x)}{x(1«+|-»W(x))}; W = lambert_w; x>0
\frac{d}{dx}\mathrm{Ei}(x) = \frac{e^{«x|-x»}}{x}
\frac{d}{dx}\operatorname{Si}(x) = \frac{«\sin|\cos» x}{x}
\operatorname{li}(e^x) = \operatorname{Ei}(«x|2x»); x>0
{}_2F_1(1,1;2;x) = «-|+»\frac{\ln(1-x)}{x}; |x|<1
\frac{d}{dk}E(k) = \frac{E(k)-K(k)}{«k|2k»}; K = elliptic_k_modulus; E = elliptic_e_modulus; 0<k<1
(n+1)P_{n+1}(x) = (2n+1)xP_n(x) «-|+» nP_{n-1}(x); P = legendre; n \in \mathbb{Z}; n \ge 1
\int_{-1}^1 P_3(x)^2\,dx = \frac2«7|5»; P = legendre
T_n(\cos\theta) = «\cos|\sin» n\theta; T = chebyshev_t; n \in \mathbb{N}
\frac{d}{dx}H_n(x) = «2n|n»H_{n-1}(x); H = hermite; n \in \mathbb{Z}; n \ge 1
x\frac{d^2}{dx^2}L_n(x) + (1-x)\frac{d}{dx}L_n(x) «+|-» nL_n(x) = 0; L = laguerre; n \in \mathbb{N}
\sigma'(x) = \sigma(x)(1«-|+»\sigma(x)); \sigma = sigmoid
\operatorname{logit}(\operatorname{sigmoid}(x)) = «x|-x»
\operatorname{softplus}(x) «-|+» \operatorname{softplus}(-x) = x
\operatorname{ReLU}(x) «-|+» \operatorname{ReLU}(-x) = x
\int_{-1}^2 \operatorname{ReLU}(x)\,dx = «2|\frac32»
\operatorname{erf}^{-1}(\operatorname{erf}(x)) = «x|-x»
N^{-1}(1-p) = «-|+»N^{-1}(p); N = normal_cdf; 0<p<1
x\,\theta(x) = «\max|\min»(x,0); \theta = heaviside
\int_0^3 x^3\,\delta(x-2)\,dx = «8|0»; \delta = dirac_delta
\int_{-\infty}^\infty f(x)\,\delta(2x-a)\,dx = «\frac12|1» f(a/2); \delta = dirac_delta
\sum_{j=1}^3 j\,\delta_{j,2} = «2|3»; \delta = kronecker_delta
\gcd(12,18) = «6|3»
\gcd(a,b)\operatorname{lcm}(a,b) = «ab|a+b»; a \in \mathbb{N}; b \in \mathbb{N}
\int_0^\infty e^{-x}\ln x\,dx = «-|+»\gamma; \gamma = euler_gamma
\sup_{x>0} x e^{-x} = «1/e|1»
\arg\min_x (x-3)^2 = «3|0»
\max_{0 \le p \le 1} p(1-p) = \frac1«4|2»
\min_x (a x^2 + b x) = -\frac{b^2}{«4|2»a}; a>0
\sup_x (xy - e^x) = y\ln y «-|+» y; y>0
\min_x \left(\lvert x-1\rvert + \lvert x+2\rvert\right) = «3|1»
\inf_{x>0} \frac1x = «0|1»
\arg\max_{0<p<1} (k\ln p + (n-k)\ln(1-p)) = \frac{k}{«n|n+1»}; 0<k<n
\operatorname{Ai}(0) = \frac{1}{3^{«2|1»/3}\Gamma(2/3)}
\psi^{(2)}(1) = -«2|1»\zeta(3); \psi = digamma
\operatorname{Li}_2(-1) = -\frac{\pi^2}{«12|6»}
\ln W(x) = \ln x «-|+» W(x); W = lambert_w; x>0
P_n(-x) = «(-1)^n|1» P_n(x); P = legendre; n \in \mathbb{N}
\int_0^\infty H(t-a)e^{-st}\,dt = \frac{e^{«-|+»as}}{s}; H = heaviside; a>0; s>0
\int_0^1 x\,\delta(x-2)\,dx = «0|2»; \delta = dirac_delta
\int_{-\infty}^\infty \cos x\,(\delta(x-1)+\delta(x+1))\,dx = «2|1»\cos 1; \delta = dirac_delta
"""
ACCEPTED = r"""
J_1(x) Y_0(x) - J_0(x) Y_1(x) = \frac{«2|1»}{\pi x}; J = bessel_j; Y = bessel_y; x>0
\lim_{x\to0} \frac{J_1(x)}{x} = \frac1«2|4»; J = bessel_j
\lim_{x\to\infty} x^{1/4} e^{-\frac23 x^{3/2}}\operatorname{Bi}(x) = \frac{«1|2»}{\sqrt\pi}
\operatorname{Li}_2(x) + \operatorname{Li}_2(1-x) = \frac{\pi^2}{6} «-|+» \ln x \ln(1-x); 0<x<1
\int_0^e W(x)\,dx = e «-|+» 1; W = lambert_w
\lim_{x\to\infty}\operatorname{Si}(x) = \frac{\pi}{«2|4»}
\max_x (\sin x + \cos x) = «\sqrt2|2»
\lim_{x\to0^+} x K_1(x) = «1|0»; K = bessel_k
\lim_{x\to0^+} \frac{Y_0(x)}{\ln x} = \frac{«2|1»}{\pi}; Y = bessel_y
\int_0^1 \frac{\operatorname{Li}_2(x)}{x}\,dx = \zeta(«3|2»)
\lim_{x\to0^+}(\operatorname{Ci}(x) - \ln x) = «+|-»\gamma; \gamma = euler_gamma
P_n'(1) = \frac{n(n«+|-»1)}{2}; P = legendre; n \in \mathbb{N}
\sum_{n=0}^\infty \frac{H_n(x) t^n}{n!} = e^{«2|1»xt - t^2}; H = hermite
\sup_{x} \frac{1}{x^2} = «\infty|1»
\max_{k \in \mathbb{Z}, 0 \le k \le 10} k(7-k) = «12|12.25»
"""
# Conventions differ, or the value does not exist.
UNDECIDED = r"""
H(0) = «1|0»; H = heaviside
\delta(1) = «0|1»; \delta = dirac_delta
\int_0^1 \delta(x)\,dx = «1|0»; \delta = dirac_delta
\int_{-1}^1 \operatorname{sgn}(x)\,\delta(x)\,dx = «0|1»; \delta = dirac_delta
\arg\min_x (x^2-1)^2 = «1|-1»
\max_{0<x<1} x = «1|2»
\sup_{0 \le x \le 2} \lfloor x \rfloor = «2|1»
"""


def verdicts(line):
    claim, *assume = line.split("; ")
    twins = (re.sub(r"«([^|]*)\|([^»]*)»", side, claim) for side in (r"\1 ", r"\2 "))
    return tuple(verify(twin, assume, timeout=60).verdict.value for twin in twins)


@pytest.mark.parametrize("line", PROVED.strip().splitlines())
def test_it_is_proved_and_its_twin_refuted(line):
    assert verdicts(line) == ("proved", "refuted")


@pytest.mark.parametrize("line", ACCEPTED.strip().splitlines())
def test_it_is_accepted_and_its_twin_refuted(line):
    assert verdicts(line) in (("proved", "refuted"), ("agrees", "refuted"))


@pytest.mark.parametrize("line", UNDECIDED.strip().splitlines())
def test_it_gets_no_verdict(line):
    assert verdicts(line) == ("undecided", "undecided")

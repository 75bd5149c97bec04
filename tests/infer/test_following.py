"""Each conclusion follows, and the same with one slip is refuted."""

import pytest

from stepcheck.claims import Verdict

N = r"n \in \mathbb{Z}; n \ge 0"
GBM = r"dS = \mu S\,dt + \sigma S\,dW"
PRICING = r"V_t + \frac12 \sigma^2 S^2 V_{SS} + r S V_S - r V = 0"

# The conclusion, the slip as (old, new), the premises and the assumptions.
TWINS = {
    "a system in polar coordinates": (
        "u'(t) = -1",
        ("-1", "1"),
        r"a'(t) = b(t); b'(t) = -a(t); a(t) = r(t)\cos u(t); b(t) = r(t)\sin u(t)",
        "a(t) = function; b(t) = function; r(t) = function; u(t) = function; r(t) > 0",
    ),
    "decay at infinity": (
        "c(x) = e^{-k x}",
        ("-k", "-2k"),
        r"c''(x) = k^2 c(x); c(0) = 1; \lim_{x\to\infty} c(x) = 0",
        "c(x) = function; k > 0",
    ),
    "a name of two letters": (
        "r = 2/g",
        ("2/g", "3/g"),
        r"\Delta G = 3 r^2 - g r^3; \frac{d\Delta G}{dr} = 0",
        "r > 0; g > 0",
    ),
    "a quadratic in an exponential": (
        r"x = \ln(1 + \sqrt{2})",
        ("1 +", "2 +"),
        "e^{2x} - 2 e^x = 1",
        "",
    ),
    "a forced equation between two ends": (
        "y(x) = e^{2x}",
        ("2x", "2x^2"),
        "y''(x) - y(x) = 3 e^{2x}; y(0) = 1; y(1) = e^2",
        "y(x) = function",
    ),
    "a wave that may stand still": (
        "U''(z) + c U'(z) = 0",
        ("+ c", "- c"),
        "u_t = u_{xx}; u(x,t) = U(x - c t)",
        "u(x,t) = function; U(z) = function",
    ),
    "a letter that drops out in polar coordinates": (
        r"\frac{\partial f}{\partial r} = 2r",
        ("2r", "0"),
        r"x = r\cos u; y = r\sin u; f = x^2 + y^2",
        "r > 0",
    ),
    "a dotted letter with a formula": ("k = a", ("a", "-a"), r"x = e^{k t}; \dot x = a x", ""),
    "induction through a divisor": (
        "1/P_n = 1/p + n",
        ("+ n", "+ 2n"),
        "P_{n+1} = P_n/(1 + P_n); P_0 = p",
        f"P_n = sequence; {N}; p > 0",
    ),
    "a derivative of a derivative by another variable": (
        "C = 1/T^2",
        ("1/T^2", "0"),
        r"b = 1/T; Z = b^2/2; U = -\frac{\partial Z}{\partial b}; C = \frac{dU}{dT}",
        "T > 0",
    ),
    "the bend of a parametric curve": (
        r"\frac{d^2y}{dx^2} = \frac{3}{4t}",
        ("4t", "2t"),
        "x = t^2; y = t^3",
        "t > 0",
    ),
    "an ansatz in plain letters": (
        "w^2 = k/m",
        ("w^2", "w"),
        r"x = A\cos(w t); m\ddot x = -k x",
        "A > 0; m > 0",
    ),
    "a power law": (
        "p = 2/3",
        ("2/3", "1/2"),
        "a(t) = t^p; a(t) a'(t)^2 = C",
        "a(t) = function; t > 0; C > 0",
    ),
    "separated variables": (
        "T'(t) = -k^2 T(t)",
        ("-k", "k"),
        "u_t = u_{xx}; u(x,t) = X(x) T(t); X''(x) = -k^2 X(x)",
        r"u(x,t) = function; X(x) = function; T(t) = function; X(x) \ne 0",
    ),
    "a recurrent inequality": (
        r"e_n \le q^n",
        ("q^n", "q^{n+1}"),
        r"e_{n+1} \le q e_n; e_0 = 1",
        f"e_n = sequence; {N}; q > 0",
    ),
    "steps of a monotone function": (
        r"f(3) \ge f(0)",
        (r"\ge", r"\le"),
        r"f(x + 1) \ge f(x)",
        "f(x) = function",
    ),
    "a backward recurrence": (
        "V_n = F q^{n - M}",
        ("n - M", "M - n"),
        "V_{n+1} = q V_n; V_M = F",
        rf"V_n = sequence; {N}; M \in \mathbb{{Z}}; n < M; q > 1",
    ),
    "an autoregression": (
        r"x_n = q^n x_0 + \sum_{k=1}^n q^{n-k} z_k",
        ("q^{n-k}", "q^k"),
        "x_{n+1} = q x_n + z_{n+1}",
        f"x_n = sequence; z_n = sequence; {N}; q > 0",
    ),
    "a potential": (
        "f(x,y) = x^2 y + y",
        ("x^2", "2 x^2"),
        "f_x = 2 x y; f_y = x^2 + 1; f(0,0) = 0",
        "f(x,y) = function",
    ),
    "a coefficient that is differentiated": (
        "r(t) = a(t)^{-3 w}",
        ("-3", "-2"),
        r"r'(t) = -3 w \frac{a'(t)}{a(t)} r(t); a(0) = 1; r(0) = 1",
        "a(t) = function; r(t) = function; a(t) > 0",
    ),
    "Euler's equation between two ends": (
        "y(x) = x^2",
        ("x^2", "3x - 2"),
        "x^2 y''(x) = 2 y(x); y(1) = 1; y(2) = 4",
        "y(x) = function; x > 0",
    ),
    "a slope that vanishes everywhere": (
        "a = 1",
        ("1", "2"),
        "f(x) = (a - 1) x^2 + b x; f'(x) = 0",
        "f(x) = function",
    ),
    "a parabola of one sign": (
        r"b^2 \le 4 a c",
        (r"\le", "<"),
        r"f(x) = a x^2 + b x + c; f(x) \ge 0",
        "f(x) = function",
    ),
    "a line of one sign": ("f'(x) = 0", ("0", "1"), "f''(x) = 0; f(x) > 0", "f(x) = function"),
    "roots of a sine": (
        r"x = \frac{\pi}{6} \lor x = \frac{5\pi}{6}",
        (r"5\pi", r"4\pi"),
        r"2\sin x = 1",
        r"0 < x < \pi",
    ),
    "roots of a tangent": (
        r"\sin x = \cos x",
        (r"\sin x = \cos x", r"x = \pi/4"),
        r"\tan x = 1",
        "",
    ),
    "a law in a second letter": (
        "f(0) = 0",
        ("f(0)", "f(1)"),
        "f(x + y) = f(x) + f(y)",
        "f(x) = function",
    ),
    "through a logarithm": (
        r"q = r - \frac{1}{T}\ln\frac{F}{S}",
        ("r -", "r +"),
        "F = S e^{(r-q)T}",
        "S > 0",
    ),
    "through a root": (
        r"x - 1 = 2\sqrt{x + 2}",
        ("x - 1", "x + 1"),
        r"\sqrt{3x + 4} = 2 + \sqrt{x + 2}",
        "",
    ),
    "powers on both sides": (
        r"k = (s/n)^{1/(1-a)}",
        ("{1/", "{a/"),
        "s k^a = n k",
        "k > 0; s > 0; n > 0; 0 < a < 1",
    ),
    "elimination": ("v^2 = u^2 + 2 a s", ("2 a", "a"), r"v = u + a t; s = u t + \frac12 a t^2", ""),
    "a lost root": (r"x + y = \pm 3", (r"\pm", ""), "x^2 + y^2 = 5; x y = 2", ""),
    "the quadratic formula": (
        r"x = \frac{-b \pm \sqrt{b^2 - 4ac}}{2a}",
        ("-b", "b"),
        "a x^2 + b x + c = 0",
        "",
    ),
    "a root with no closed form": ("x^4 = 3x - x^2", ("3x", "2x"), "x^3 + x = 3", ""),
    "an inequality": (
        r"n \ge z^2 s^2/c^2",
        (r"\ge", r"\le"),
        r"z s/\sqrt{n} \le c",
        "z > 0; s > 0",
    ),
    "implicit differentiation": (
        r"\frac{dy}{dx} = -\frac{x}{y}",
        ("-", ""),
        "x^2 + y^2 = R^2",
        "y(x) = function",
    ),
    "a parametric curve": (r"\frac{dy}{dx} = \frac{1}{2t}", ("2t", "t"), "x = t^2; y = t", ""),
    "mixed partials": (
        "u_{xx} + u_{yy} = 0",
        ("+", "-"),
        "u_x = v_y; u_y = -v_x",
        "u(x,y) = function; v(x,y) = function",
    ),
    "two first-order conditions": (
        r"x = \frac{a - 2c + k}{3b}",
        ("2c", "c"),
        r"P = a - b x - b y; F = P x - c x; G = P y - k y; \frac{\partial F}{\partial x} = 0;"
        r"\frac{\partial G}{\partial y} = 0",
        "b > 0",
    ),
    "a Lagrangian after its constraint": (
        r"x = a m/p",
        ("a m", "m"),
        r"m = p x + q y; L = a \ln x + (1-a) \ln y + \lambda \cdot (m - p x - q y);"
        r"\frac{\partial L}{\partial x} = 0; \frac{\partial L}{\partial y} = 0",
        "p > 0; q > 0; 0 < a < 1",
    ),
    "an optimum along a constraint": (
        "h = 2r",
        ("2r", "r"),
        r"A = 2\pi r^2 + 2\pi r h; V = \pi r^2 h; \frac{dA}{dr} = 0",
        "r > 0; h > 0",
    ),
    "a likelihood": (
        r"m = \frac{1}{n}\sum_{i=1}^n x_i",
        ("{n}", "{n-1}"),
        r"Q = \sum_{i=1}^n (x_i - m)^2; \frac{\partial Q}{\partial m} = 0",
        "",
    ),
    "a Lagrangian under a sum": (
        r"u'(c_t) = \beta R u'(c_{t+1})",
        (r"\beta R", r"\frac{\beta}{R}"),
        r"L = \sum_{t=0}^{\infty} \beta^t \left(u(c_t) + \lambda_t (R a_t - c_t - a_{t+1})\right);"
        r"\frac{\partial L}{\partial c_t} = 0; \frac{\partial L}{\partial a_{t+1}} = 0",
        r"u(x) = function; c_t = sequence; a_t = sequence; \lambda_t = sequence; \beta > 0",
    ),
    "Lagrange's equation": (
        r"m\ddot x = -k x",
        ("-k", "k"),
        r"L = \frac12 m \dot x^2 - \frac12 k x^2;"
        r"\frac{d}{dt}\frac{\partial L}{\partial\dot x} = \frac{\partial L}{\partial x}",
        "x(t) = function",
    ),
    "a conserved quantity": (
        r"\frac12 y'(t)^2 - \cos y(t) = -\cos a",
        (r"\frac12", ""),
        r"y''(t) + \sin y(t) = 0; y(0) = a; y'(0) = 0",
        "y(t) = function",
    ),
    "a Riccati equation": (
        r"v(t) = \sqrt{g/k} \tanh(\sqrt{g k}\, t)",
        ("g k", "g/k"),
        "v'(t) = g - k v(t)^2; v(0) = 0",
        "v(t) = function; g > 0; k > 0",
    ),
    "a system": (
        r"y(t) = \frac{k a}{l - k}(e^{-k t} - e^{-l t})",
        ("k a", "l a"),
        "x'(t) = -k x(t); y'(t) = k x(t) - l y(t); x(0) = a; y(0) = 0",
        "x(t) = function; y(t) = function",
    ),
    "two boundaries": (
        r"u(x) = \frac{q}{2} x \cdot (L - x)",
        ("{2}", "{4}"),
        "u''(x) + q = 0; u(0) = 0; u(L) = 0",
        "u(x) = function; L > 0",
    ),
    "a half-life": (
        r"T = \frac{\ln 2}{k}",
        (r"\ln 2", "2"),
        "y'(t) = -k y(t); y(T) = y(0)/2",
        "y(t) = function; k > 0; y(0) > 0",
    ),
    "an integral equation": (
        "y(t) = e^{kt}",
        ("kt", "-kt"),
        r"y(t) = 1 + k\int_0^t y(s)\,ds",
        "y(t) = function",
    ),
    "a premise under an integral": (
        r"\int_0^L u_t\,dx = k u_x(L,t) - k u_x(0,t)",
        ("- k", "+ k"),
        "u_t = k u_{xx}",
        "u(x,t) = function",
    ),
    "the mean value theorem": ("f(b) > f(a)", (">", "<"), "f'(x) > 0; b > a", "f(x) = function"),
    "a recurrence": (
        "y_n = (1 + 2n) 2^n",
        ("2n", "4n"),
        "y_{n+2} = 4 y_{n+1} - 4 y_n; y_0 = 1; y_1 = 6",
        f"y_n = sequence; {N}",
    ),
    "a recurrence between two ends": (
        "p_k = k/M",
        ("k/M", "k^2/M^2"),
        "p_{k+1} - 2 p_k + p_{k-1} = 0; p_0 = 0; p_M = 1",
        r"p_k = sequence; k \in \mathbb{Z}; M \in \mathbb{Z}; M > 0",
    ),
    "an ansatz": (
        r"B'(t) = k B(t) - 1",
        ("- 1", "+ 1"),
        r"P_t + k \cdot (m - r) P_r + \frac12 s^2 P_{rr} - r P = 0; P(r,t) = e^{A(t) - B(t) r}",
        "P(r,t) = function; A(t) = function; B(t) = function",
    ),
    "matching sines and cosines": (
        r"B = \frac{c w F}{(k - w^2)^2 + c^2 w^2}",
        ("+ c^2", "- c^2"),
        r"x''(t) + c x'(t) + k x(t) = F\cos(w t); x(t) = A\cos(w t) + B\sin(w t)",
        "x(t) = function; w > 0; c > 0",
    ),
    "a change of variables": (
        r"u_\tau = \frac12\sigma^2 u_{xx} + (r - \frac12\sigma^2) u_x - r u",
        ("r - ", "r + "),
        rf"{PRICING}; x = \ln S; \tau = T - t; V(S,t) = u(x,\tau)",
        r"V(S,t) = function; u(x,\tau) = function; S > 0; \sigma > 0",
    ),
    "a boundary": (
        "u_{xx}(0,t) = 0",
        ("xx", "x"),
        "u_t = k u_{xx}; u(0,t) = 0",
        "u(x,t) = function; k > 0",
    ),
    "smooth pasting": (
        r"L = \frac{b K}{b - 1}",
        ("b - 1", "b + 1"),
        "V(S) = A S^b; V(L) = L - K; V'(L) = 1",
        "V(S) = function; S > 0; L > 0; b > 1",
    ),
    "a finite limit": (
        "A = 0",
        ("A", "B"),
        r"V(S) = A S^2 + B/S; \lim_{S\to\infty} V(S) = 0",
        "V(S) = function; S > 0",
    ),
    "Itô's lemma": (
        r"dY = (\mu - \sigma^2/2)\,dt + \sigma\,dW",
        ("/2", ""),
        rf"{GBM}; Y = \ln S",
        "W = brownian",
    ),
    "Itô's lemma, backwards": (
        r"dX = (\mu - \sigma^2/2)\,dt + \sigma\,dW",
        ("-", "+"),
        f"{GBM}; S = e^X",
        "W = brownian",
    ),
    "correlated noises": (
        r"dZ = \rho s u\,dt + s Y\,dW_1 + u X\,dW_2",
        (r"\rho", ""),
        r"dX = s\,dW_1; dY = u\,dW_2; dW_1\,dW_2 = \rho\,dt; Z = X Y",
        "W_1 = brownian; W_2 = brownian",
    ),
    "a hedge": (
        PRICING,
        (r"\frac12", ""),
        rf"{GBM}; dP = dV - h\,dS; h = V_S; dP = (r V - r h S)\,dt",
        "W = brownian; V(S,t) = function",
    ),
    "a stochastic equation": (
        r"S_T = S_t e^{(\mu - \sigma^2/2)(T-t) + \sigma W_T - \sigma W_t}",
        ("(T-t)", "T"),
        GBM,
        "W = brownian",
    ),
    "a stochastic integral": (
        r"X_t = X_0 e^{-k t} + \sigma\int_0^t e^{-k t + k s}\,dW_s",
        ("-k t + k s", "k t - k s"),
        r"dX_t = -k X_t\,dt + \sigma\,dW_t",
        "W = brownian",
    ),
    "a Gaussian integral": (
        r"c = \frac{1}{\sqrt{2\pi} s}",
        ("2", ""),
        r"\int_{-\infty}^{\infty} c e^{-x^2/(2s^2)}\,dx = 1",
        "s > 0",
    ),
    "a variance": (
        r"\mathbb{E}[(X - m)^2] = s - m^2",
        ("s -", "s +"),
        r"\mathbb{E}[X] = m; \mathbb{E}[X^2] = s",
        "X = random",
    ),
    "a product of densities": (
        r"k = n/\sum_{i=1}^n x_i",
        ("n/", "1/"),
        r"L = \prod_{i=1}^n k e^{-k x_i}; \frac{\partial L}{\partial k} = 0",
        "k > 0",
    ),
    "a double sum": (
        r"\sum_{i=1}^n\sum_{j=1}^n w_i w_j = c^2",
        ("c^2", "c"),
        r"\sum_{i=1}^n w_i = c",
        "",
    ),
    "an antiderivative": (
        r"F(b) - F(a) = \int_a^b f(x)\,dx",
        ("-", "+"),
        r"F(x) = \int f(x)\,dx",
        "F(x) = function; f(x) = function",
    ),
    "a maximum": (
        r"V = \max_y (f(y) + 2 y + 2 a)",
        ("2 a", "a"),
        r"V = \max_x (f(x) + 2 \cdot (x + a))",
        "f(x) = function",
    ),
    "a function on both sides": (
        r"\frac{\partial Y}{\partial G} = \frac{1}{1 - c}",
        ("1 - c", "1 + c"),
        "Y = a + c Y + G",
        "",
    ),
    "simultaneous definitions": (
        r"\frac{dY}{dG} = \frac{1}{1 - c}",
        (r"\frac{1}{1 - c}", "1"),
        "Y = C + G; C = a + c Y",
        "",
    ),
    "feedback through a constraint": (
        r"\frac{dY}{dG} = \frac{1}{1 - c}",
        (r"\frac{1}{1 - c}", "1"),
        "Y = C + G; C - c Y = a",
        "",
    ),
    "a constant rate": ("L(t) = L(0) e^{nt}", ("nt", "-nt"), "n = L'(t)/L(t)", "L(t) = function"),
    "a lognormal mean": (
        r"\mathbb{E}[Y] = e^{m + s^2/2}",
        ("/2", ""),
        "Y = e^{m + s Z}",
        r"Z \sim \mathcal{N}(0,1); s > 0",
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_the_conclusion_is_proved_and_its_twin_refuted(judged, name):
    claim, (old, new), given, assume = TWINS[name]
    assert old in claim
    assert judged(claim, given, assume).verdict is Verdict.PROVED
    assert judged(claim.replace(old, new, 1), given, assume).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("claim", "slip", "given"),
    [
        (
            r"1 = b\,\mathbb{E}_t[c_t R_{t+1}/c_{t+1}]",
            ("c_t R_{t+1}/c_{t+1}", "c_{t+1} R_{t+1}/c_t"),
            r"1/c_t = b\,\mathbb{E}_t[R_{t+1}/c_{t+1}]",
        ),
        (
            r"p_t = b\,\mathbb{E}_t[p_{t+1}] + x_t",
            (r"\mathbb{E}_t[p_{t+1}]", "p_{t+1}"),
            r"p_t = \mathbb{E}_t[b p_{t+1} + x_t]",
        ),
    ],
)
def test_conditional_means_confirm_a_line_and_refute_none(judged, claim, slip, given):
    assert judged(claim, given).verdict is Verdict.PROVED
    assert judged(claim.replace(*slip), given).verdict is Verdict.UNDECIDED

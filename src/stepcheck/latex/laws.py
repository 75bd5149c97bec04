r"""The named laws of probability, one row each. Formulas are LaTeX, read when first needed.

In a row, `x` is a value, `k` the order of a moment, and `t` the argument of the generating
function: `E[e^{tX}]` for a continuous law, and `E[t^X]` for a law on the integers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

_LINE = r"-\infty", r"\infty"
_HALF_LINE = "0", r"\infty"
_WHOLE = r"\in \mathbb{Z}"


class LawVariant(NamedTuple):
    """Another thing that authors mean by the same name. `when` completes "it holds if".

    One that is `excluded` is ruled out by a declaration, and is tried only in documents.
    """

    when: str
    law: str
    parameters: str
    excluded: bool = False


@dataclass(frozen=True)
class Law:
    """`moment` and `generating` are each a formula and the condition under which it exists."""

    name: str
    spellings: str
    parameters: str
    conditions: str
    support: tuple[str, str]
    density: str
    moment: tuple[str, str] | None = None
    generating: tuple[str, str] | None = None
    discrete: bool = False
    means: tuple[tuple[str, str], ...] = ()  # of further functions of `x`
    total: tuple[str, str] | None = None  # the law of a sum of `N` independent copies
    conventions: tuple[LawVariant, ...] = ()

    @property
    def operation(self) -> str:
        return f"{self.name} law"


# fmt: off
_ROWS = (
    Law("normal", "Normal N Gaussian Norm", "m v", "v > 0", _LINE,
        r"(2 \pi v)^{-1/2} e^{-\frac{(x - m)^2}{2v}}",
        generating=(r"e^{m t + v t^2/2}", ""), total=("normal", "N m; N v"),
        conventions=(LawVariant("the second parameter is a deviation", "normal", "m; v^2", True),
                     LawVariant("the second parameter is a precision", "normal", "m; 1/v", True))),
    Law("lognormal", "LogNormal LN LogN LogNorm", "m v", "v > 0", _HALF_LINE,
        r"\frac{1}{x} (2 \pi v)^{-1/2} e^{-\frac{(\ln x - m)^2}{2v}}",
        moment=(r"e^{k m + k^2 v/2}", ""),
        conventions=(LawVariant("the second parameter is a deviation", "lognormal", "m; v^2"),)),
    Law("uniform", "Uniform U Unif", "a b", "a < b", ("a", "b"), r"\frac{1}{b - a}",
        moment=(r"\frac{b^{k+1} - a^{k+1}}{(k + 1)(b - a)}", rf"k \ge 0, k {_WHOLE}"),
        generating=(r"\frac{e^{t b} - e^{t a}}{t \cdot (b - a)}", "")),
    Law("exponential", "Exp Exponential Expo", "r", "r > 0", _HALF_LINE, "r e^{-r x}",
        moment=(r"\frac{\Gamma(k + 1)}{r^k}", "k > -1"), generating=(r"\frac{r}{r - t}", "t < r"),
        total=("gamma", "N; r"),
        conventions=(LawVariant("the parameter is a mean", "exponential", "1/r", True),)),
    Law("gamma", r"Gamma Gam Ga \Gamma Erlang", "a r", "a > 0, r > 0", _HALF_LINE,
        r"\frac{r^a}{\Gamma(a)} x^{a - 1} e^{-r x}",
        moment=(r"\frac{\Gamma(a + k)}{\Gamma(a) r^k}", "k > -a"),
        generating=("(1 - t/r)^{-a}", "t < r"), total=("gamma", "N a; r"),
        conventions=(LawVariant("the second parameter is a scale", "gamma", "a; 1/r", True),)),
    Law("inverse gamma", "InvGamma InverseGamma", "a b", "a > 0, b > 0", _HALF_LINE,
        r"\frac{b^a}{\Gamma(a)} x^{-a - 1} e^{-b/x}",
        moment=(r"\frac{b^k \Gamma(a - k)}{\Gamma(a)}", "k < a")),
    Law("chi-squared", r"ChiSquared ChiSquare ChiSq \chi", "n", "n > 0", _HALF_LINE,
        r"\frac{x^{n/2 - 1} e^{-x/2}}{2^{n/2} \Gamma(n/2)}",
        moment=(r"\frac{2^k \Gamma(n/2 + k)}{\Gamma(n/2)}", "2k > -n"),
        generating=("(1 - 2t)^{-n/2}", "2t < 1")),
    Law("beta", "Beta Bet", "a b", "a > 0, b > 0", ("0", "1"),
        r"\frac{\Gamma(a + b)}{\Gamma(a) \Gamma(b)} x^{a - 1} (1 - x)^{b - 1}",
        moment=(r"\frac{\Gamma(a + k) \Gamma(a + b)}{\Gamma(a) \Gamma(a + b + k)}", "k > -a"),
        means=((r"\ln(1 - x)", r"\operatorname{digamma}(b) - \operatorname{digamma}(a + b)"),)),
    Law("Student", "StudentT Student t", "n", "n > 0", _LINE,
        r"\frac{\Gamma(\frac{n + 1}{2})}{\sqrt{n \pi} \Gamma(n/2)} (1 + x^2/n)^{-\frac{n + 1}{2}}",
        moment=(r"\frac{1 + (-1)^k}{2} \frac{n^{k/2} \Gamma(\frac{k + 1}{2})"
                r" \Gamma(\frac{n - k}{2})}{\sqrt{\pi} \Gamma(n/2)}", rf"0 \le k < n, k {_WHOLE}")),
    Law("Fisher", "FisherF F", "m n", "m > 0, n > 0", _HALF_LINE,
        r"\frac{\Gamma(\frac{m + n}{2})}{\Gamma(m/2) \Gamma(n/2)} (m/n)^{m/2} x^{m/2 - 1}"
        r" (1 + m x/n)^{-\frac{m + n}{2}}",
        moment=(r"(n/m)^k \frac{\Gamma(m/2 + k) \Gamma(n/2 - k)}{\Gamma(m/2) \Gamma(n/2)}",
                "-m < 2k < n")),
    Law("Cauchy", "Cauchy", "m s", "s > 0", _LINE, r"\frac{s}{\pi \cdot (s^2 + (x - m)^2)}",
        moment=("1", "k = 0")),
    Law("Laplace", "Laplace Lap", "m b", "b > 0", _LINE, r"\frac{1}{2b} e^{-\frac{|x - m|}{b}}",
        generating=(r"\frac{e^{m t}}{1 - b^2 t^2}", "-1 < b t < 1"), means=(("|x - m|", "b"),),
        conventions=(LawVariant("the second parameter is a rate", "Laplace", "m; 1/b", True),)),
    Law("logistic", "Logistic", "m s", "s > 0", _LINE,
        r"\frac{e^{-\frac{x - m}{s}}}{s \cdot (1 + e^{-\frac{x - m}{s}})^2}",
        generating=(r"e^{m t} \Gamma(1 - s t) \Gamma(1 + s t)", "-1 < s t < 1")),
    Law("Gumbel", "Gumbel", "m s", "s > 0", _LINE,
        r"\frac{1}{s} e^{-\frac{x - m}{s} - e^{-\frac{x - m}{s}}}",
        generating=(r"e^{m t} \Gamma(1 - s t)", "s t < 1")),
    Law("Rayleigh", "Rayleigh", "s", "s > 0", _HALF_LINE, r"\frac{x}{s^2} e^{-\frac{x^2}{2s^2}}",
        moment=(r"s^k 2^{k/2} \Gamma(1 + k/2)", "k > -2")),
    Law("Weibull", "Weibull", "s c", "s > 0, c > 0", _HALF_LINE,
        r"\frac{c}{s^c} x^{c - 1} e^{-\frac{x^c}{s^c}}", moment=(r"s^k \Gamma(1 + k/c)", "k > -c"),
        conventions=(LawVariant("the shape comes first", "Weibull", "c; s"),
                     LawVariant("a shape is followed by a rate", "Weibull", "1/c; s"),
                     LawVariant("the first parameter is a rate", "Weibull", "1/s; c"))),
    Law("Pareto", "Pareto", "m a", "m > 0, a > 0", ("m", r"\infty"), r"\frac{a m^a}{x^{a + 1}}",
        moment=(r"\frac{a m^k}{a - k}", "k < a"),
        conventions=(LawVariant("the shape comes first", "Pareto", "a; m"),
                     LawVariant("the law starts at 0, and the shape comes first", "Lomax", "m; a"),
                     LawVariant("the law starts at 0", "Lomax", "a; m"))),
    Law("Lomax", "Lomax", "a s", "a > 0, s > 0", _HALF_LINE, r"\frac{a s^a}{(x + s)^{a + 1}}",
        moment=(r"\frac{s^k \Gamma(k + 1) \Gamma(a - k)}{\Gamma(a)}", "-1 < k < a"),
        conventions=(LawVariant("the scale comes first", "Lomax", "s; a"),)),
    Law("Bernoulli", "Bernoulli Bern Ber", "p", r"0 \le p \le 1", ("0", "1"),
        "p^x (1 - p)^{1 - x}", generating=("1 - p + p t", ""), discrete=True,
        total=("binomial", "N; p")),
    Law("binomial", "Binomial Bin Binom B", "n p", rf"n {_WHOLE}, n \ge 0, 0 \le p \le 1",
        ("0", "n"), r"\binom{n}{x} p^x (1 - p)^{n - x}", generating=("(1 - p + p t)^n", ""),
        discrete=True),
    Law("Poisson", "Poisson Pois Poiss Poi Po", "r", "r > 0", _HALF_LINE, r"\frac{r^x e^{-r}}{x!}",
        generating=(r"e^{r \cdot (t - 1)}", ""), discrete=True, total=("Poisson", "N r")),
    Law("geometric", "Geometric Geom Geo", "p", "0 < p < 1", ("1", r"\infty"),
        r"p \cdot (1 - p)^{x - 1}", generating=(r"\frac{p t}{1 - (1 - p) t}", "(1 - p) |t| < 1"),
        discrete=True,
        conventions=(LawVariant("the law counts failures", "negative binomial", "1; p"),)),
    Law("negative binomial", "NegBin NB NegativeBinomial NBin", "r p", "r > 0, 0 < p < 1",
        _HALF_LINE, r"\frac{\Gamma(x + r)}{x! \Gamma(r)} p^r (1 - p)^x",
        generating=(r"p^r (1 - (1 - p) t)^{-r}", "(1 - p) |t| < 1"), discrete=True,
        conventions=(LawVariant("the law counts trials", "Pascal", "r; p"),
                     LawVariant("the law counts successes", "negative binomial", "r; 1 - p"))),
    Law("Pascal", "Pascal", "r p", rf"r {_WHOLE}, r \ge 1, 0 < p < 1", ("r", r"\infty"),
        r"\binom{x - 1}{r - 1} p^r (1 - p)^{x - r}",
        generating=(r"p^r t^r (1 - (1 - p) t)^{-r}", "(1 - p) |t| < 1"), discrete=True),
    Law("discrete uniform", "DiscreteUniform DU", "a b", rf"a {_WHOLE}, b {_WHOLE}, a \le b",
        ("a", "b"), r"\frac{1}{b - a + 1}", discrete=True),
)
# fmt: on
LAWS: Mapping[str, Law] = MappingProxyType({row.operation: row for row in _ROWS})
SPELLED: Mapping[str, Law] = MappingProxyType(
    {
        spelling.lower() if spelling[2:] and spelling.isalpha() else spelling: row
        for row in _ROWS
        for spelling in row.spellings.split()
    }
)

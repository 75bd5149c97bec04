"""The call on the geometric average of a share, with the law of that average derived."""

from stepcheck import Derivation

market = ["S > 0", "K > 0", r"\sigma > 0", "T > 0", "W = brownian", "N = normal_cdf"]
d = Derivation("asian", title="The geometric Asian call", assume=market)

d.section("The average of a Brownian path")
d.define("A", r"A = \frac{1}{T} \int_0^T W_t \, dt")
d.step("parts", r"A = \frac{1}{T} \int_0^T (T - t) \, dW_t", label="a Wiener integral")
d.step("isometry", r"\mathbb{E}[A^2] = \frac{1}{T^2} \int_0^T (T - t)^2 \, dt = \frac{T}{3}")
d.step("terminal", r"\mathbb{E}[A^2] = T", erratum=r"\mathbb{E}[A^2] = \frac{T}{3}")

# The share starts at S and yields q, so its logarithm is the integrand.
d.section("The law of the geometric average")
d.define("L", r"L = \frac{1}{T} \int_0^T (\ln S + (r - q - \sigma^2/2) t + \sigma W_t) \, dt")
d.define("m", r"m = \ln S + \frac{T}{2} (r - q - \sigma^2/2)")
d.define("v", r"v = \frac{\sigma^2 T}{3}")
d.step("mean", r"\mathbb{E}[L] = m")
d.step("variance", r"\operatorname{Var}(L) = v")
d.step("law", r"L \sim \mathcal{N}(m, v)")

d.section("The price")
d.define("d2", r"d_2 = \frac{m - \ln K}{\sqrt{v}}")
d.define("d1", r"d_1 = d_2 + \sqrt{v}")
d.step("exercise", r"\mathbb{P}(L > \ln K) = N(d_2)")
d.step(
    "price",
    r"e^{-rT} \mathbb{E}[(e^L - K)^+] = e^{-rT} (e^{m + v/2} N(d_1) - K N(d_2))",
    final=True,
)

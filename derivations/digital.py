"""The digital call on a share with a dividend yield. stepcheck derives each line."""

from stepcheck import Derivation
from stepcheck.numerics import Contract, quadrature
from stepcheck.rules import gaussian_integrals, ito, normal_expectation, solve_sde

d = Derivation("digital", title="The digital call", assume=["S > 0", "K > 0", r"\sigma > 0"])
d.declare(differentials=["S_t"], brownian=["W_t"], normal_cdf="N", expectation="E")

d.section("The share", assume=["S_t > 0", "t > 0"])
share = d.given("share", r"dS_t = (r - q) S_t \, dt + \sigma S_t \, dW_t")
d.derive("log-price", by=ito(r"X = \ln S_t", share))
path = d.derive("path", by=solve_sde(share, via=r"\ln S_t", start="S"))

d.section("The price, with $t$ years to run", assume="t > 0")
value = d.cite("valuation", r"V = e^{-rt} E[\mathbf{1}_{S_t > K}]")
d.define("d2", r"d_2 = \frac{\ln(S/K) + (r - q - \sigma^2/2) t}{\sigma \sqrt{t}}")
mean = d.derive("integral", "V", by=[value, path, normal_expectation("W_t", variance="t")])
price = d.derive("price", "V", by=[mean, gaussian_integrals()], final=True)
d.derive("delta", r"\Delta = \frac{\partial V}{\partial S}", by=price)

# A formula from elsewhere, with its slip: the correction is proved at every run.
put = d.cite("parity", "P = e^{-rt} - V")
d.step("put", "P = e^{-qt} N(-d_2)", by=[put, price], erratum="P = e^{-rt} N(-d_2)")

digital = Contract(price, r"\mathbf{1}_{S_T > K}", drift="r - q", rate="r", expiry="t")
values = r"S = 100, K = 105, r = 0.05, q = 0.02, \sigma = 0.2, t = 1"
d.confirm("quadrature", quadrature(digital, values))

"""Heston's characteristic function, from its PDE through the Riccati equations."""

from stepcheck import Derivation
from stepcheck.rules import ansatz, solve, solves

model = [r"\kappa > 0", r"\theta > 0", r"\sigma > 0", r"-1 < \rho < 1", r"\tau > 0"]
d = Derivation(
    "heston",
    title="Heston's characteristic function",
    assume=["i^2 = -1", r"f, C, D \in \mathbb{C}", *model],
    example=r"\kappa = 1, \theta = 1, \sigma = 2, \rho = 0, u = 1, \tau = 4",
)
d.declare(functions=[r"f(x,v,\tau)", r"C(\tau)", r"D(\tau)"])

# x is the log forward price, v its variance, and f the mean of exp(iux) after a time tau.
d.section("The affine solution")
pde = d.cite(
    "pde",
    r"f_\tau = \frac{v}{2} (f_{xx} - f_x) + \rho \sigma v f_{xv} + \frac{\sigma^2 v}{2} f_{vv}"
    r" + \kappa (\theta - v) f_v",
    label="Feynman-Kac",
)
form = d.let("form", "f = e^{C + D v + iux}", label="the affine form")
reduced = d.derive("reduced", by=ansatz(pde, form), label="the reduced equation")
system = d.derive("system", by=solve(reduced, ["C'", "D'"], for_all="v"), label="the two ODEs")

d.section("The Riccati equation")
d.define("beta", r"\beta = \kappa - i \rho \sigma u")
d.define("h", r"h = \sqrt{\beta^2 + \sigma^2 (u^2 + iu)}")
d.define("g", r"g = \frac{\beta - h}{\beta + h}")
riccati = d.step(
    "riccati", r"D' = \frac{\sigma^2}{2} D^2 - \beta D - \frac{u^2 + iu}{2}", by=system
)
drift = d.step("drift", r"C' = \kappa \theta D", by=system)
slope = d.step(
    "slope",
    r"D = \frac{\beta - h}{\sigma^2} \frac{1 - e^{-h\tau}}{1 - g e^{-h\tau}}",
    by=solves(riccati, "D(0) = 0"),
)
level = d.step(
    "level",
    r"C = \frac{\kappa\theta}{\sigma^2}"
    r" \left((\beta - h)\tau - 2 \ln\frac{1 - g e^{-h\tau}}{1 - g}\right)",
    by=[slope, solves(drift, "C(0) = 0")],
)
d.step(
    "characteristic",
    r"f = \exp\left(iux + \frac{\beta - h}{\sigma^2} \left(\kappa\theta\tau"
    r" + v \frac{1 - e^{-h\tau}}{1 - g e^{-h\tau}}\right)"
    r" - \frac{2\kappa\theta}{\sigma^2} \ln\frac{1 - g e^{-h\tau}}{1 - g}\right)",
    by=[form, level, slope],
    final=True,
    label="the characteristic function",
)

# Heston's own form has 1/g and -h for g and h. It has the right derivative wherever it has one, but
# its logarithm winds round 0 and jumps at the cut. Only the integral of D can tell the two apart.
d.section("The branch trap")
integral = r"\int_0^\tau (\beta - h) \frac{1 - e^{-hs}}{1 - g e^{-hs}} \, ds"
d.step(
    "trap",
    integral + r" = (\beta + h)\tau - 2 \ln\frac{1 - g^{-1} e^{h\tau}}{1 - g^{-1}}",
    erratum=integral + r" = (\beta - h)\tau - 2 \ln\frac{1 - g e^{-h\tau}}{1 - g}",
    label="Heston's form with the principal logarithm",
)

"""The Markowitz frontier in matrix form, for any number of assets."""

from stepcheck import Derivation

d = Derivation(
    "markowitz",
    title="The Markowitz frontier",
    assume=[
        r"\Sigma \in \mathbb{R}^{n \times n}",
        r"\Sigma \succ 0",
        r"\mu, w, v \in \mathbb{R}^n",
    ],
)

d.section("The least variance for a mean $m$")
d.define("a", r"a = \mathbf{1}^\top \Sigma^{-1} \mathbf{1}")
d.define("b", r"b = \mathbf{1}^\top \Sigma^{-1} \mu")
d.define("c", r"c = \mu^\top \Sigma^{-1} \mu")
budget = d.given("budget", r"\mathbf{1}^\top w = 1", label="the budget")
mean = d.given("mean", r"\mu^\top w = m", label="the target mean")
d.step(
    "gradient",
    r"\nabla_w \left(\tfrac12 w^\top \Sigma w - \lambda (\mu^\top w - m)"
    r" - \gamma (\mathbf{1}^\top w - 1)\right) = \Sigma w - \lambda \mu - \gamma \mathbf{1}",
    label="the gradient of the Lagrangian",
)
flat = d.cite("lagrange", r"\Sigma w - \lambda \mu - \gamma \mathbf{1} = 0", label="Lagrange")
form = d.step("form", r"w = \Sigma^{-1}(\lambda \mu + \gamma \mathbf{1})", by=flat)
facts = [form, budget, mean]
slope = d.step("lambda", r"\lambda = \frac{am - b}{ac - b^2}", by=facts)
level = d.step("gamma", r"\gamma = \frac{c - bm}{ac - b^2}", by=facts)
weights = d.step(
    "weights",
    r"w = \Sigma^{-1} \frac{(am - b) \mu + (c - bm) \mathbf{1}}{ac - b^2}",
    by=[form, slope, level],
    final=True,
    label="the weights",
)
frontier = d.step(
    "frontier",
    r"w^\top \Sigma w = \frac{am^2 - 2bm + c}{ac - b^2}",
    by=weights,
    final=True,
    label="the frontier",
)

d.section("No other portfolio does better")
rival = d.given("rival", r"\mathbf{1}^\top v = 1 \land \mu^\top v = m", label="a rival")
excess = d.step(
    "excess",
    r"v^\top \Sigma v - w^\top \Sigma w = (v - w)^\top \Sigma (v - w)",
    by=[weights, rival],
    label="its excess variance",
)

d.section("The tip of the frontier")
d.step(
    "parabola",
    r"w^\top \Sigma w = \frac{1}{a} + \frac{a}{ac - b^2} \left(m - \frac{b}{a}\right)^2",
    by=frontier,
)
tip = d.step(
    "tip", r"w = \frac{\Sigma^{-1} \mathbf{1}}{a}", by=weights, assume="am = b", final=True
)

# A formula with a common slip: the correction is proved at every run.
d.step(
    "tip-variance",
    r"w^\top \Sigma w = \frac{1}{\mathbf{1}^\top \Sigma \mathbf{1}}",
    by=tip,
    erratum=r"w^\top \Sigma w = \frac{1}{\mathbf{1}^\top \Sigma^{-1} \mathbf{1}}",
)

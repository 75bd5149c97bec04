"""The Markowitz frontier against a search that inverts no matrix and has no multipliers.

The search starts from a portfolio of two assets. It then trades three assets at a time, in the one
proportion that keeps the budget and the mean, and by the amount that lowers the variance most.
"""

from itertools import combinations

import numpy as np

from stepcheck import Derivation, load

theory = load("../derivations/markowitz.py")

MEANS = np.array([0.04, 0.07, 0.10, 0.13])
COVARIANCES = np.array(
    [
        [0.010, 0.003, 0.001, -0.002],
        [0.003, 0.040, 0.012, 0.010],
        [0.001, 0.012, 0.090, 0.030],
        [-0.002, 0.010, 0.030, 0.160],
    ]
)


def least_variance(target: float) -> np.ndarray:
    weights = np.zeros(len(MEANS))
    weights[-1] = (target - MEANS[0]) / (MEANS[-1] - MEANS[0])
    weights[0] = 1 - weights[-1]
    for _ in range(200):
        for i, j, k in combinations(range(len(MEANS)), 3):
            trade = np.zeros(len(MEANS))
            trade[[i, j, k]] = MEANS[[j, k, i]] - MEANS[[k, i, j]]
            weights -= trade * (trade @ COVARIANCES @ weights) / (trade @ COVARIANCES @ trade)
    return weights


def written(matrix: np.ndarray) -> str:
    rows = (" & ".join(f"{entry:.12f}" for entry in np.atleast_1d(row)) for row in matrix)
    return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"


d = Derivation("markowitz-weights", title="The Markowitz frontier, by a search")
d.section("Four assets", assume=[rf"\Sigma = {written(COVARIANCES)}", rf"\mu = {written(MEANS)}"])
for target in (0.02, 0.08, 0.15):
    found = least_variance(target)
    d.step(
        f"weights-{target}",
        rf"\left\| w - {written(found)} \right\| < 10^{{-10}}",
        by=theory["weights"],
        assume=f"m = {target}",
        label=f"the weights for a mean of {target}",
    )
    d.step(
        f"variance-{target}",
        rf"\left| w^\top \Sigma w - {found @ COVARIANCES @ found:.12f} \right| < 10^{{-10}}",
        by=[theory["weights"], theory["frontier"]],
        assume=f"m = {target}",
        label=f"the variance for a mean of {target}",
    )

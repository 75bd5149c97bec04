"""Check a closed-form price against methods that share no algebra with it.

Each method returns a `Measurement`, for `Derivation.confirm` and `Derivation.plot`.
"""

from stepcheck.numerics.contract import Contract
from stepcheck.numerics.grids import finite_differences, trinomial_tree
from stepcheck.numerics.integration import quadrature
from stepcheck.numerics.simulation import monte_carlo, monte_carlo_convergence
from stepcheck.records import Curve
from stepcheck.scripts.measurement import Measurement

__all__ = [
    "Contract",
    "Curve",
    "Measurement",
    "finite_differences",
    "monte_carlo",
    "monte_carlo_convergence",
    "quadrature",
    "trinomial_tree",
]

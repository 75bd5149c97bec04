"""Numbers from SymPy's `lambdify` and mpmath, which share no arithmetic with Arb.

Importing this imports SymPy.
"""

from stepcheck.evaluate.lambdified.callables import lambdified, quadrature
from stepcheck.evaluate.lambdified.comparison import MpmathComparison, compare
from stepcheck.evaluate.lambdified.precision import NoValueError

__all__ = ["MpmathComparison", "NoValueError", "compare", "lambdified", "quadrature"]

"""The bridge to SymPy. Importing it imports SymPy, so the fast paths import it late.

SymPy forgets domains as it builds, so what comes back over the bridge is only a proposal.
"""

from stepcheck.symbolic.errors import ConversionError
from stepcheck.symbolic.from_sympy import assumptions_of, from_sympy, with_unit
from stepcheck.symbolic.to_sympy import to_sympy

__all__ = ["ConversionError", "assumptions_of", "from_sympy", "to_sympy", "with_unit"]

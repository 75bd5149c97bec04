"""Search for the smallest edit of a formula's own text that makes it hold."""

from stepcheck.repairs.finding import find_fixes, repair
from stepcheck.repairs.fixes import TYPICAL_COST, Fix, Replacement, Slip, ToClaims

__all__ = ["TYPICAL_COST", "Fix", "Replacement", "Slip", "ToClaims", "find_fixes", "repair"]

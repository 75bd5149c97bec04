"""Search for the smallest edit of a formula's own text that makes it hold."""

from stepcheck.repairs.finding import find_fixes, repair
from stepcheck.repairs.fixes import TYPICAL_COST, Change, Fix, Slip, ToClaims

__all__ = ["TYPICAL_COST", "Change", "Fix", "Slip", "ToClaims", "find_fixes", "repair"]

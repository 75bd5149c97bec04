"""Search for the smallest edit of a formula's own text that makes it hold."""

from stepcheck.mending.finding import find_fixes, repair
from stepcheck.mending.fixes import TYPICAL_COST, Change, Fix, Slip, ToClaims

__all__ = ["TYPICAL_COST", "Change", "Fix", "Slip", "ToClaims", "find_fixes", "repair"]

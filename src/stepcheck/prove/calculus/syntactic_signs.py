"""Signs that show in the form of a term. Most questions end here, short of the normal form."""

from collections.abc import Callable
from typing import TypeAlias

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.prove.algebra.signsets import ANY, OF_COMPARISON, members
from stepcheck.prove.calculus.arithmetic import whole
from stepcheck.terms import Term

Signs: TypeAlias = frozenset[int]

ANY_SIGN: Signs = frozenset(members(ANY))
SIGNS_OF: dict[str, Signs] = {name: frozenset(members(one)) for name, one in OF_COMPARISON.items()}


def signs_from_parts(term: Term, signs: Callable[[Term], Signs]) -> Signs:
    """The signs that the term can have where it is defined, given those of its children."""
    match term:
        case terms.Number(value):
            return frozenset(((value > 0) - (value < 0),))
        case terms.Constant():
            return SIGNS_OF[">"]
        case terms.Negate(operand):
            return frozenset(-sign for sign in signs(operand))
        case terms.Multiply(factors):
            result = SIGNS_OF[">"]
            for factor in factors:
                result = _times(result, signs(factor))
            return result
        case terms.Divide(top, bottom):
            return _times(signs(top), signs(bottom) - {0})
        case terms.Add(parts):
            found = [signs(part) for part in parts]
            union = frozenset().union(*found)
            if {1, -1} <= union:
                return ANY_SIGN
            return union if all(0 in one for one in found) else union - {0}
        case terms.Power(base, exponent):
            return _raised(signs(base), exponent)
        case terms.Call(name, arguments):
            match FUNCTIONS[name].sign:
                case "positive":
                    return SIGNS_OF[">"]
                case "nonzero":
                    return SIGNS_OF["!="]
                case "argument":
                    return signs(arguments[-1])
                case "size":
                    return frozenset(map(abs, signs(arguments[-1])))
    return ANY_SIGN


def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(one * other for one in first for other in second)


def _raised(base: Signs, exponent: Term) -> Signs:
    if not isinstance(exponent, terms.Number):
        return base | {1}
    if not exponent.value:
        return SIGNS_OF[">"]
    result = base if (whole(exponent) or 0) % 2 else frozenset(map(abs, base))
    return result if exponent.value > 0 else result - {0}

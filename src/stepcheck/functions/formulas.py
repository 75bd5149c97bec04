"""The value of a plain formula, such as a row's definition, in any kind of number."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from stepcheck import terms
from stepcheck.terms import Symbol, Term


def _no_formula(term: Term) -> Any:
    raise TypeError(f"{type(term).__name__} is no part of a plain formula")


@dataclass(frozen=True)
class Arithmetic:
    """The operations that Python's operators do not give. `other` takes all remaining nodes."""

    number: Callable[[Fraction], Any]
    pi: Callable[[], Any]
    call: Callable[[str, Sequence[Any]], Any]
    power: Callable[[Any, Any], Any] = operator.pow
    divide: Callable[[Any, Any], Any] = operator.truediv
    other: Callable[[Term], Any] = _no_formula

    def value(self, term: Term, values: Mapping[Symbol, Any]) -> Any:
        match term:
            case terms.Number(number):
                return self.number(number)
            case Symbol() if term in values:
                return values[term]
            case terms.Add(parts):
                return reduce(operator.add, [self.value(part, values) for part in parts])
            case terms.Multiply(factors):
                return reduce(operator.mul, [self.value(part, values) for part in factors])
            case terms.Negate(operand):
                return -self.value(operand, values)
            case terms.Divide(top, bottom):
                return self.divide(self.value(top, values), self.value(bottom, values))
            case terms.Power(terms.Constant("e"), exponent):
                return self.call("exp", [self.value(exponent, values)])
            case terms.Power(base, exponent):
                return self.power(self.value(base, values), self.value(exponent, values))
            case terms.Call(name, arguments):
                return self.call(name, [self.value(part, values) for part in arguments])
            case terms.Constant("pi"):
                return self.pi()
            case terms.Constant("e"):
                return self.call("exp", [self.number(Fraction(1))])
        return self.other(term)

"""The value of a term at a point, as a complex ball, and the truth of a statement there.

Arb keeps an imaginary part exactly zero through real arithmetic, and multiples of pi are divided
out before an exponential or a sine is taken. So a point on a cut is known to lie on it, and gets
the principal value. A ball that straddles a cut encloses the values on both sides.
"""

from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import reduce
from operator import add, mul
from typing import TypeAlias

from flint import acb, arb, fmpq

from stepcheck import terms
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear, as_real, known_function
from stepcheck.terms import Symbol, Term, free_symbols

Point: TypeAlias = Mapping[Symbol, Term]

_I = acb(0, 1)
_OF_MULTIPLES_OF_PI: Mapping[str, Callable[[acb], acb]] = {
    "exp": lambda turns: (-_I * turns).exp_pi_i(),
    "sin": acb.sin_pi,
    "cos": acb.cos_pi,
}


class Divergent(Unclear):
    """An integral, a series or a limit certainly has no finite value, and nor has the term."""


class ComplexTruth(IntEnum):
    """The nearly true and the nearly false rest on values that match to all the digits asked."""

    FALSE = -2
    NEARLY_FALSE = -1
    OPEN = 0
    NEARLY_TRUE = 1
    TRUE = 2


class ComplexEvaluator:
    """`operator` evaluates sums, integrals and limits. Values should match to `bits` bits.

    One made by `within` has a value for a bound variable too. If it is `analytic`, that value lies
    near the variable's real range, and a term is continued there, or has no finite value.
    """

    def __init__(
        self, point: Point, bits: int, operator: "Callable[[terms.Binder, ComplexEvaluator], acb]"
    ) -> None:
        self.point, self.bits, self.operator = point, bits, operator
        self.known: dict[Term, acb] = {}
        self.outer: ComplexEvaluator | None = None
        self.variable: Symbol | None = None
        self.analytic = False
        self._mirror: ComplexEvaluator | None = None

    def within(self, variable: Symbol, value: acb, analytic: bool = False) -> "ComplexEvaluator":
        inner = ComplexEvaluator(self.point, self.bits, self.operator)
        inner.outer, inner.variable, inner.analytic = self, variable, analytic or self.analytic
        inner.known[variable] = value
        return inner

    def value(self, term: Term) -> acb:
        """Raises `NoComplexValue` or `Unclear`."""
        found = self.known.get(term)
        if found is None:
            if self.outer and self.variable not in free_symbols(term):
                return self.outer.value(term)
            found = self.known[term] = self._computed(term)
        return found

    def truth(self, statement: Term) -> ComplexTruth:
        match statement:
            case terms.Relation("=" | "!=" as sign, left, right):
                equal = self._equality(self.value(left), self.value(right))
                return equal if sign == "=" else ComplexTruth(-equal)
            case terms.Relation("<" | "<=" as sign, low, high):
                return self._order(low, high, sign == "<")
            case terms.Relation(">" | ">=" as sign, high, low):
                return self._order(low, high, sign == ">")
            case terms.Member(element, domain):
                value = self.value(element)
                if domain == "reals" or not value.is_finite():
                    return self._equality(value, value.conjugate())
                return self._equality(value, acb((value.real.mid() + 0.5).floor().mid()))
            case terms.Logic(connective, operands):
                return _connected(connective, [self.truth(each) for each in operands])
        raise Unclear("this statement has no truth value")

    def _computed(self, term: Term) -> acb:
        match term:
            case terms.Multiply(parts):
                return self._folded(mul, parts)
            case terms.Add(parts):
                return self._folded(add, parts)
            case terms.Power(base, exponent):
                return self._call("exp", exponent) if base == terms.E else self._power(term)
            case terms.Negate(operand):
                return -self.value(operand)
            case terms.Divide(top, bottom):
                if (divisor := self._finite(bottom)).is_zero():
                    raise NoComplexValue
                return self.value(top) / divisor
            case terms.Number(value):
                return acb(fmpq(value.numerator, value.denominator))
            case terms.Symbol() if term in self.point:
                return self.value(self.point[term])
            case terms.Call(name, (argument,)) if name in _OF_MULTIPLES_OF_PI:
                return self._call(name, argument)
            case terms.Call("abs", (operand,)):
                return self._reflected("abs", operand)
            case terms.Call(_, arguments):
                values = [self._finite(each) for each in arguments]
                return known_function(term, values, self.analytic, self.value, self._is_true)
            case terms.Operation(name, arguments):
                return self._reflected(name, *arguments) if arguments else _I
            case terms.Constant("pi" | "e" as name):
                return acb(arb.pi() if name == "pi" else arb.const_e())
            case terms.Cases(values, conditions, otherwise):
                chosen = (v for v, c in zip(values, conditions, strict=True) if self._is_true(c))
                if (branch := next(chosen, otherwise)) is None:
                    raise NoComplexValue
                return self.value(branch)
        if isinstance(term, terms.Binder):
            return self.operator(term, self)
        raise Unclear(f"{type(term).__name__.lower()} has no complex value here")

    def _finite(self, term: Term) -> acb:
        """Under a function or in a divisor, a divergence does not show that the whole diverges."""
        try:
            return self.value(term)
        except Divergent as error:
            raise Unclear(str(error)) from None

    def _folded(self, combine: Callable[[acb, acb], acb], parts: tuple[Term, ...]) -> acb:
        values, divergences = [], []
        for part in parts:
            try:
                values.append(self.value(part))
            except Divergent as error:
                divergences.append(error)
        if not divergences:
            return reduce(combine, values)
        swallowed = combine is mul and any(each.contains(0) for each in values)
        if divergences[1:] or swallowed:
            raise Unclear("its parts diverge, and may cancel")
        raise divergences[0]

    def _call(self, name: str, argument: Term) -> acb:
        if not self.analytic and (_shows_pi(argument) or self._is_angle(argument)):
            turns, rest = self._over_pi(argument)
            if name == "exp" or rest.is_zero():
                return _OF_MULTIPLES_OF_PI[name](turns) * rest.exp()
        return acb(getattr(self._finite(argument), name)())

    def _is_angle(self, term: Term) -> bool:
        return any(_shows_pi(self.point.get(each, each)) for each in free_symbols(term))

    def _over_pi(self, term: Term) -> tuple[acb, acb]:
        """The `a` and `b` of `a pi + b`, with `a` from the summands that show that factor."""
        match term:
            case terms.Constant("pi"):
                return acb(1), acb(0)
            case terms.Symbol() if self.outer and term != self.variable:
                return self.outer._over_pi(term)
            case terms.Symbol() if not self.outer and term in self.point:
                return self._over_pi(self.point[term])
            case terms.Negate(operand):
                turns, rest = self._over_pi(operand)
                return -turns, -rest
            case terms.Divide(top, bottom) if not (divisor := self._finite(bottom)).is_zero():
                turns, rest = self._over_pi(top)
                return turns / divisor, rest / divisor
            case terms.Add(parts):
                multiples, rests = zip(*map(self._over_pi, parts), strict=True)
                return reduce(add, multiples), reduce(add, rests)
            case terms.Multiply(factors):
                for at, factor in enumerate(factors):
                    turns, rest = self._over_pi(factor)
                    if not turns.is_zero():
                        others = map(self._finite, (*factors[:at], *factors[at + 1 :]))
                        scale = reduce(mul, others, acb(1))
                        return turns * scale, rest * scale
        return acb(0), self._finite(term)

    def _power(self, term: terms.Power) -> acb:
        base, exponent = self._finite(term.base), self._finite(term.exponent)
        if exponent.is_exact() and exponent.imag.is_zero() and exponent.real.is_integer():
            if base.is_zero() and exponent.real < 0:
                raise NoComplexValue
            return base * base if exponent == 2 else base**exponent
        if base.is_zero():
            if exponent.imag.is_zero() and exponent.real > 0:
                return base
            raise NoComplexValue
        return base.pow(exponent, analytic=self.analytic)

    def _reflected(self, name: str, operand: Term) -> acb:
        """Off the real range, the conjugate of `f` at t is that of `f` at the mirror image of t."""
        value = self.value(operand) if name == "conjugate" else self._finite(operand)
        if not self.analytic:
            if name == "argument" and value.is_zero():
                raise NoComplexValue
            return acb(_PLAIN[name](value))
        mirrored = self._mirrored().value(operand).conjugate()
        match name:
            case "conjugate":
                return mirrored
            case "real part":
                return (value + mirrored) / 2
            case "imaginary part":
                return (value - mirrored) / (2 * _I)
            case "abs":
                return (value * mirrored).sqrt(analytic=True)
        return (value.log(analytic=True) - mirrored.log(analytic=True)) / (2 * _I)

    def _mirrored(self) -> "ComplexEvaluator":
        if not (self.analytic and self.outer and self.variable):
            return self
        if self._mirror is None:
            image = self.known[self.variable].conjugate()
            self._mirror = self.outer._mirrored().within(self.variable, image, analytic=True)
        return self._mirror

    def _is_true(self, condition: Term) -> bool:
        if abs(truth := self.truth(condition)) != ComplexTruth.TRUE:
            raise Unclear("a condition is too close to call")
        return truth is ComplexTruth.TRUE

    def _equality(self, left: acb, right: acb) -> ComplexTruth:
        gap = left - right
        if gap.is_zero():
            return ComplexTruth.TRUE
        if not gap.is_finite():
            return ComplexTruth.OPEN
        if not gap.contains(0):
            return ComplexTruth.FALSE
        size = min(left.abs_lower(), right.abs_lower())
        close = gap.abs_upper() * 2**self.bits < (size if size > 0 else 1)
        return ComplexTruth.NEARLY_TRUE if close else ComplexTruth.OPEN

    def _order(self, low: Term, high: Term, strict: bool) -> ComplexTruth:
        """Only real numbers have an order."""
        sides = [self._finite(low), self._finite(high)]
        left, right = (each.real if self.analytic else as_real(each) for each in sides)
        if left < right or left > right:
            return ComplexTruth.TRUE if left < right else ComplexTruth.FALSE
        equal = self._equality(acb(left), acb(right))
        return ComplexTruth(-equal) if strict else equal


@terms.remembered
def _shows_pi(term: Term) -> bool:
    return terms.PI in terms.subterms(term)


def _connected(connective: terms.Connective, truths: list[ComplexTruth]) -> ComplexTruth:
    match connective:
        case "and":
            return min(truths, default=ComplexTruth.TRUE)
        case "or":
            return max(truths)
        case "not":
            return ComplexTruth(-truths[0])
    first, second = truths
    forward, back = max(ComplexTruth(-first), second), max(first, ComplexTruth(-second))
    return forward if connective == "implies" else min(forward, back)


_PLAIN: Mapping[str, Callable[[acb], acb | arb]] = {
    "conjugate": acb.conjugate,
    "real part": lambda value: value.real,
    "imaginary part": lambda value: value.imag,
    "argument": acb.arg,
    "abs": abs,
}

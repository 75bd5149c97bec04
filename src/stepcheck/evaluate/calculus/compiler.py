"""Terms in one variable as closures over balls: quadrature evaluates them thousands of times.

A real closure encloses the term over its ball, gives a ball that is not finite where the term may
be undefined, and raises `UndefinedError` where it certainly is. A complex closure is finite only
where the term is analytic on the whole ball, which is what `acb.integral` needs to be told.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq

from stepcheck import terms
from stepcheck.evaluate.calculus.effort import Effort, midpoint
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError, error_ball
from stepcheck.evaluate.calculus.prepare import definition
from stepcheck.functions import FUNCTIONS, named
from stepcheck.terms import Symbol, Term, free_symbols, substitute

Closure: TypeAlias = Callable[[Any], Any]
Compiled: TypeAlias = arb | Closure
Test: TypeAlias = Callable[[arb], bool | None]

# Entire functions that are methods of a ball, and need no more than that.
_ENTIRE = named(
    lambda row: (
        row.cuts == () and not row.domain(*row.slots) and hasattr(arb, row.name) and row.arity == 1
    )
)
_COMPARISONS = {
    "<": (operator.lt, operator.ge),
    "<=": (operator.le, operator.gt),
    ">": (operator.gt, operator.le),
    ">=": (operator.ge, operator.lt),
    "=": (operator.eq, operator.ne),
    "!=": (operator.ne, operator.eq),
}


def closure(part: Compiled) -> Closure:
    return (lambda _: part) if isinstance(part, arb) else part


class RealCompiler:
    """Parts without the variable are evaluated once, at the precision then in force."""

    def __init__(self, variable: Symbol | None, work: Effort) -> None:
        self.variable = variable
        self.work = work

    def compile(self, term: Term) -> Compiled:
        match term:
            case terms.Number(number):
                return arb(fmpq(number.numerator, number.denominator))
            case terms.Symbol() if term == self.variable:
                return _identity
            case terms.Constant("pi"):
                return arb.pi()
            case terms.Constant("e"):
                return arb.const_e()
            case terms.Add(parts):
                return self._folded(operator.add, parts)
            case terms.Multiply(factors):
                return self._folded(operator.mul, factors)
            case terms.Negate(operand):
                return _unary(operator.neg, self.compile(operand))
            case terms.Divide(top, bottom):
                return self._quotient(self.compile(top), self.compile(bottom))
            case terms.Power(base, exponent):
                return self._power(self.compile(base), self.compile(exponent))
            case terms.Call():
                return self._call(term)
            case terms.Cases():
                return self._cases(term)
        if isinstance(term, terms.Binder):
            return self._operator(term) if free_symbols(term) else self.work.nested(term)
        raise UnknownError(f"{type(term).__name__.lower()} has no numeric value here")

    def test(self, statement: Term) -> Test:
        """The statement's truth on a ball, or None where it is not the same throughout."""
        match statement:
            case terms.Relation(name, left, right) if name in _COMPARISONS:
                gap, (holds, fails) = closure(self.compile(left - right)), _COMPARISONS[name]
                return lambda x: True if holds(y := gap(x), 0) else False if fails(y, 0) else None
            case terms.Member(element, "integers"):
                member = closure(self.compile(element))
                return lambda x: (
                    (y := member(x)).is_integer() or (None if y.contains_integer() else False)
                )
            case terms.Member():
                return lambda _: True
            case terms.Logic("not", (operand,)):
                inner = self.test(operand)
                return lambda x: None if (truth := inner(x)) is None else not truth
            case terms.Logic("and" | "or" as connective, operands):
                tests, decisive = [self.test(part) for part in operands], connective == "or"
                return lambda x: _connected([test(x) for test in tests], decisive)
        raise UnknownError("a condition has no numeric value")

    def _folded(self, combine: Callable[[Any, Any], Any], parts: tuple[Term, ...]) -> Compiled:
        level = sorted(map(self.compile, parts), key=lambda part: not isinstance(part, arb))
        # Pairwise, so that a long sum does not nest its closures deeply.
        while len(level) > 4:
            pairs = zip(level[::2], level[1::2], strict=False)
            level = [_binary(combine, *pair) for pair in pairs] + level[len(level) // 2 * 2 :]
        return reduce(lambda left, right: _binary(combine, left, right), level)

    def _quotient(self, top: Compiled, bottom: Compiled) -> Compiled:
        plain = isinstance(bottom, arb) and not bottom.is_zero()
        return _binary(operator.truediv if plain else _real_quotient, top, bottom)

    def _power(self, base: Compiled, exponent: Compiled) -> Compiled:
        if isinstance(exponent, arb) and exponent.is_integer() and exponent > 0:
            return _unary(_natural_power(exponent), base)
        return _binary(_real_power, base, exponent)

    def _call(self, term: terms.Call) -> Compiled:
        parts = [self.compile(argument) for argument in term.arguments]
        if term.name in _ENTIRE:
            return _unary(self._method(arb, term.name), parts[0])
        row = FUNCTIONS[term.name]
        guarded = not row.readings.checks_domain and bool(row.domain(*term.arguments))
        ball, arguments = row.ball, [closure(part) for part in parts]
        domain: list[Test] = []

        def evaluate(x: arb) -> Any:
            values = [argument(x) for argument in arguments]
            if not all(map(arb.is_finite, values)):
                return arb.nan()
            result = ball(*values)
            if result.is_finite() and not guarded:
                return result
            if not domain:
                domain.append(self.test(terms.Logic("and", row.domain(*term.arguments))))
            if (inside := domain[0](x)) is False:
                raise UndefinedError(f"{term.name} is taken outside its domain")
            return result if inside else arb.nan()

        return evaluate(arb(0)) if all(isinstance(part, arb) for part in parts) else evaluate

    def _method(self, kind: type, name: str) -> Closure:
        # Arb bounds a wide exponent to 30 bits, which is useless for a huge one. Huge exponents
        # are among the things that call for extra precision.
        if name == "exp" and ctx.prec > self.work.precision + 32:
            return lambda x: x.exp() if x.rad() < 2**-20 else (m := x.mid()).exp() * (x - m).exp()
        method: Closure = getattr(kind, name)
        return method

    def _cases(self, term: terms.Cases) -> Compiled:
        tests: list[Test] = [*map(self.test, term.conditions), lambda _: True]
        branches: list[Closure] = [
            self._branch(branch) for branch in (*term.values, term.otherwise)
        ]

        def evaluate(x: arb) -> Any:
            possible = []
            for test, branch in zip(tests, branches, strict=True):
                if (truth := test(x)) is not False:
                    possible.append(branch)
                if truth:
                    break
            if len(possible) == 1:
                return possible[0](x)
            try:
                return reduce(arb.union, (branch(x) for branch in possible))
            except UndefinedError:
                return arb.nan()

        return evaluate if free_symbols(term) else evaluate(arb(0))

    def _branch(self, branch: Term | None) -> Closure:
        try:
            return _undefined if branch is None else closure(self.compile(branch))
        except UndefinedError:
            return _undefined

    def _operator(self, term: Term) -> Compiled:
        variable, work = self.variable, self.work
        if variable is None or free_symbols(term) != {variable}:
            raise UnknownError("a symbol has no value")

        def evaluate(x: arb) -> arb:
            if x.rel_accuracy_bits() < work.bits:
                return arb.nan()
            return work.nested(substitute(term, {variable: midpoint(x)}))

        return evaluate


class ComplexCompiler(RealCompiler):
    """For terms whose kinks and cases have been resolved."""

    def _quotient(self, top: Compiled, bottom: Compiled) -> Compiled:
        return _binary(operator.truediv, top, bottom)

    def _power(self, base: Compiled, exponent: Compiled) -> Compiled:
        if isinstance(exponent, arb) and isinstance(base, arb):
            return _real_power(base, exponent)
        if isinstance(exponent, arb) and exponent.is_integer():
            return _unary(_natural_power(exponent) if exponent > 0 else lambda z: z**exponent, base)
        if isinstance(base, arb) and base.is_zero():
            return base
        return _binary(lambda z, w: acb(z).pow(w, analytic=True), base, exponent)

    def _call(self, term: terms.Call) -> Compiled:
        if not free_symbols(term):
            return RealCompiler(None, self.work).compile(term)
        if term.name in ("ln", "sqrt"):
            method = acb.log if term.name == "ln" else acb.sqrt
            return _unary(lambda z: method(z, analytic=True), self._varying(term))
        row, leading = FUNCTIONS[term.name], term.arguments[:-1]
        if row.cuts == () and row.arity == 1 and hasattr(acb, term.name):
            return _unary(self._method(acb, term.name), self._varying(term))
        continued = row.readings.complex_ball
        if continued is None or row.cuts is None or any(map(free_symbols, leading)):
            if (defined := definition(term)) is None:
                raise UnknownError(f"{term.name} has no analytic continuation here")
            return self.compile(defined)
        parameters = [acb(closure(self.compile(each))(arb(0))) for each in leading]
        cuts = [
            cut
            for cut in row.cuts
            if not (cut.unless_whole_order and parameters[0].real.is_integer())
        ]
        return _unary(
            lambda z: (
                acb(arb.nan()) if any(cut.meets(z) for cut in cuts) else continued(*parameters, z)
            ),
            self._varying(term),
        )

    def _varying(self, term: terms.Call) -> Closure:
        part = self.compile(term.arguments[-1])
        return (lambda _: acb(part)) if isinstance(part, arb) else part

    def _cases(self, term: terms.Cases) -> Compiled:
        return RealCompiler(None, self.work).compile(term)

    def _operator(self, term: Term) -> Compiled:
        raise UnknownError("an inner operator has no analytic continuation here")


def lacks_continuation(node: Term) -> bool:
    """Whether it is a smooth function whose values off the real line are not to be had."""
    if not isinstance(node, terms.Call) or not free_symbols(node):
        return False
    row = FUNCTIONS[node.name]
    unknown = (
        row.cuts is None
        or not row.readings.complex_ball
        or any(map(free_symbols, node.arguments[:-1]))
    )
    return unknown and not row.breaks(*node.arguments) and definition(node) is None


def _identity(x: Any) -> Any:
    return x


def _undefined(_: arb) -> arb:
    raise UndefinedError("no case gives a value")


def _connected(truths: list[bool | None], decisive: bool) -> bool | None:
    return decisive if decisive in truths else None if None in truths else not decisive


def _unary(function: Closure, part: Compiled) -> Compiled:
    if isinstance(part, arb):
        return arb(function(part))
    return function if part is _identity else lambda x: function(part(x))


def _binary(function: Callable[[Any, Any], Any], left: Compiled, right: Compiled) -> Compiled:
    if isinstance(left, arb):
        if isinstance(right, arb):
            return arb(function(left, right))
        return lambda x: function(left, right(x))
    if isinstance(right, arb):
        return lambda x: function(left(x), right)
    return lambda x: function(left(x), right(x))


def _real_quotient(top: arb, bottom: arb) -> arb:
    if bottom.is_zero():
        raise UndefinedError("a division by zero")
    return top / bottom


def _natural_power(exponent: arb) -> Closure:
    # Arb's own power is nan on a ball whose midpoint is zero.
    if exponent == 2:
        return lambda x: x * x
    return lambda x: y if (y := x**exponent).is_finite() else _about_zero(x, exponent)


def _about_zero(x: Any, exponent: arb) -> Any:
    reach = error_ball(x.abs_upper() ** exponent) if x.is_finite() else arb.nan()
    return reach if isinstance(x, arb) else acb(reach, reach)


def _real_power(base: arb, exponent: arb) -> arb:
    if base > 0:
        return base**exponent
    if base.is_zero():
        if exponent < 0:
            raise UndefinedError("a division by zero")
        return base if exponent > 0 else arb(1) if exponent.is_zero() else arb.nan()
    if base.is_finite() and exponent.is_integer():
        return base**exponent
    if base < 0 and exponent.is_finite() and not exponent.contains_integer():
        raise UndefinedError("a negative number has a fractional power")
    return arb.nan()

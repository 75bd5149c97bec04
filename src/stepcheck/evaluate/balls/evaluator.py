"""The value of a term, and the truth of a statement, at one point and one precision."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, assert_never

from flint import arb, ctx, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls import operators
from stepcheck.evaluate.balls.angles import circular_at, multiple_of_pi
from stepcheck.evaluate.balls.derivatives import derivative
from stepcheck.evaluate.balls.doubts import Doubts
from stepcheck.evaluate.balls.elementary import divide, finite, power
from stepcheck.evaluate.balls.instances import Instances, slots
from stepcheck.evaluate.balls.truth import Truth, compare_unbounded, compare_values, is_integer
from stepcheck.evaluate.balls.values import Unbounded, Uncertain, Undefined, Unknown, Value, ball
from stepcheck.evaluate.calculus import Estimate
from stepcheck.functions import FUNCTIONS, Growth, Smoothness, named
from stepcheck.terms import Term

_VANISHING = fmpq(1, 10**60)
_CIRCULAR = named(lambda row: row.period and row.definition(*row.slots)) | {"sin", "cos"}
_STEPS = named(lambda row: row.smoothness is Smoothness.STEPPED)
_LEVELLING = named(lambda row: row.growth in (Growth.LEVELLING, Growth.UNKNOWN) and row.is_analytic)
_SATURATING = named(
    lambda row: row.growth in (Growth.SLOW, Growth.UNKNOWN) and not row.breaks(*row.slots)
) - {"sqrt", "ln", "log"} | {"root"}


@dataclass
class Evaluator(Doubts):
    """Call it inside `precision`. Each ball that it returns contains the true value, unless it
    ends up `presumed` or `estimated`.
    """

    values: dict[str, Value]
    instances: Instances = field(default_factory=Instances)
    bits: int = 128  # asked of integrals, series and limits
    matching_bits: int = 100  # values this close are likely equal
    most_terms: int = 400  # of finite sums and products
    at_kink: bool = False  # look for derivatives where a part of the function is not smooth
    estimates: dict[Term, tuple[int, Estimate]] = field(default_factory=dict)
    compared: tuple[Value, Value] | None = None  # the sides of the last relation

    def value(self, term: Term) -> Value:
        return _RULES[type(term)](self, term)

    def value_with(self, bound: Mapping[str, Value], term: Term) -> Value:
        outer = self.values
        self.values = {**outer, **bound}
        try:
            return self.value(term)
        finally:
            self.values = outer

    def extended_value(self, term: Term) -> Value | Unbounded:
        try:
            return self.value(term)
        except Unbounded as unbounded:
            return unbounded

    def finite_value(self, term: Term) -> Value:
        try:
            return _RULES[type(term)](self, term)
        except Unbounded:
            raise Undefined from None

    def truth(self, statement: Term, *, whole: bool = False) -> Truth:
        """With `whole`, every part must be defined, even one that the outcome does not need."""
        if type(statement) is terms.Relation:
            # The right side is usually the cheap one, and may show that the point is no use.
            right, left = self.extended_value(statement.right), self.extended_value(statement.left)
            if type(left) is Unbounded or type(right) is Unbounded:
                return compare_unbounded(left, statement.operator, right)
            self.compared = left, right
            truth = compare_values(left, statement.operator, right, self.matching_bits)
            is_open = truth is Truth.OPEN and self.lenient and statement.operator == "="
            if is_open and all(abs(side) < _VANISHING for side in self.compared):
                # One side has cancelled to nothing, which is all that the digits can say for it.
                self.blurred = True
                return Truth.LIKELY
            return truth
        if type(statement) is terms.Member:
            value = self.extended_value(statement.element)
            if type(value) is Unbounded:
                return Truth.FALSE
            whole_number = statement.domain == "integers"
            return is_integer(value, self.matching_bits) if whole_number else Truth.TRUE
        if type(statement) is not terms.Logic:
            raise Unknown("an expression stands where a statement should")
        return self._logic(statement, whole)

    def holds(self, condition: Term) -> bool:
        truth = self.truth(condition)
        if truth is Truth.TRUE or truth is Truth.FALSE:
            return truth is Truth.TRUE
        # What was lost in a ball may be just what decides, as in tanh(1000) >= 1.
        if truth is Truth.OPEN or not self.lenient or self.blurred:
            raise Uncertain
        self.presumed = True
        return truth is Truth.LIKELY

    def call(self, name: str, arguments: Sequence[Value]) -> Value:
        row = FUNCTIONS[name]
        if (
            all(type(each) is fmpq for each in arguments)
            and (found := row.exact(*arguments)) is not None
        ):
            return found
        if not row.readings.checks_domain and _domain(name, len(arguments)):
            self._check_domain(name, arguments)
        if name in _STEPS:
            return self._step(name, arguments)
        result = row.ball(*map(ball, arguments))
        if result.is_finite():
            if name in _LEVELLING and not result.is_exact() and result.contains_integer():
                self.blurred = True
            if name in ("sinh", "cosh") and abs(arguments[0]) * 3 > ctx.prec:
                self.blurred = True
            for argument in arguments[-1:]:
                self._note_extreme(argument, large=name in _SATURATING)
            return result
        self._check_domain(name, arguments)
        if row.has_closed_edge and not row.subscripts and type(arguments[0]) is arb:
            self.presumed_defined = True
            return self.call(name, [self._presumed_integer(arguments[0]), *arguments[1:]])
        raise Uncertain

    def _logic(self, statement: terms.Logic, whole: bool) -> Truth:
        connective = statement.connective
        deciding = None if whole else {"and": Truth.FALSE, "or": Truth.TRUE}.get(connective)
        truths = []
        for operand in statement.operands:
            truths.append(self.truth(operand, whole=whole))
            if truths[-1] is deciding:
                break
        if connective in ("and", "or"):
            return min(truths) if connective == "and" else max(truths)
        if connective == "not":
            return truths[0].negated()
        first, second = truths
        forward = max(first.negated(), second)
        return forward if connective == "implies" else min(forward, max(second.negated(), first))

    def _check_domain(self, name: str, arguments: Sequence[Value]) -> None:
        outer = self.values
        self.values = {s.name: a for s, a in zip(slots(len(arguments)), arguments, strict=True)}
        try:
            if not all(map(self.holds, _domain(name, len(arguments)))):
                raise Undefined
        finally:
            self.values = outer

    def _presumed_integer(self, value: Value) -> Value:
        if not self.lenient or self.blurred or is_integer(value, self.matching_bits) < Truth.LIKELY:
            raise Uncertain
        self.presumed = True
        return fmpq(value.unique_fmpz())

    def _step(self, name: str, arguments: Sequence[Value]) -> Value:
        result = FUNCTIONS[name].ball(*map(ball, arguments))
        if result.is_exact() and abs(result) < 1 << 4096:
            return result.fmpq()
        if all(type(x) is fmpq for x in arguments):
            raise Uncertain
        return self.call(
            name, [x if type(x) is fmpq else self._presumed_integer(x) for x in arguments]
        )

    def _add(self, term: terms.Add) -> Value:
        try:
            parts = [_RULES[type(part)](self, part) for part in term.terms]
        except Unbounded:
            raise operators.unbounded_sum([*map(self.extended_value, term.terms)]) from None
        result = sum(parts[1:], parts[0])
        self.note_lost(parts, result)
        return result

    def _negate(self, term: terms.Negate) -> Value:
        try:
            return -self.value(term.operand)
        except Unbounded as unbounded:
            raise Unbounded(-unbounded.sign) from None

    def _multiply(self, term: terms.Multiply) -> Value:
        try:
            result = self.value(term.factors[0])
            for factor in term.factors[1:]:
                result = result * _RULES[type(factor)](self, factor)
        except Unbounded:
            raise operators.unbounded_product([*map(self.extended_value, term.factors)]) from None
        return result

    def _divide(self, term: terms.Divide) -> Value:
        bottom = self.finite_value(term.denominator)
        try:
            return divide(self.value(term.numerator), bottom)
        except Unbounded as unbounded:
            raise operators.unbounded_product([unbounded, bottom]) from None

    def _power(self, term: terms.Power) -> Value:
        exponent = self.finite_value(term.exponent)
        if type(term.exponent) is not terms.Number:
            self._note_extreme(exponent)
        if type(term.base) is terms.Constant and term.base.name == "e":
            return fmpq(1) if exponent == 0 else finite(ball(exponent).exp())
        base = self.finite_value(term.base)
        try:
            return power(base, exponent)
        except Uncertain:
            self.presumed_defined = True
            if type(base) is arb and base.contains(0):
                return power(self._presumed_integer(base), exponent)
            if type(exponent) is arb and base < 0:
                return power(base, self._presumed_integer(exponent))
            raise

    def _call(self, term: terms.Call) -> Value:
        arguments = [self.finite_value(argument) for argument in term.arguments]
        if term.name not in _CIRCULAR or type(arguments[0]) is fmpq:
            return self.call(term.name, arguments)
        self._note_extreme(arguments[0])
        result = FUNCTIONS[term.name].ball(arguments[0])
        if not result.is_finite() or (2 * result).contains_integer():
            turns = multiple_of_pi(term.arguments[0], self.value)
            if turns is not None and turns.q <= 6:
                return circular_at(term.name, turns)
        return finite(result)

    def _apply(self, term: terms.Apply) -> Value:
        arguments = zip(slots(len(term.arguments)), term.arguments, strict=True)
        bound = {slot.name: self.finite_value(argument) for slot, argument in arguments}
        return self.value_with(bound, self.instances.partial(term))

    def branch(self, term: terms.Cases) -> Term:
        for value, condition in zip(term.values, term.conditions, strict=True):
            if self.holds(condition):
                return value
        if term.otherwise is None:
            raise Undefined
        return term.otherwise


@cache
def _domain(name: str, arity: int) -> tuple[Term, ...]:
    return FUNCTIONS[name].domain(*slots(arity))


def _constant(_: Evaluator, term: terms.Constant) -> Value:
    if term.name == "infinity":
        raise Unbounded(1)
    return arb.pi() if term.name == "pi" else arb.const_e()


def _meaningless(_: Evaluator, term: Term) -> Value:
    raise Unknown(f"{type(term).__name__} has no numeric value")


def _rule(node: terms.Node) -> Callable[[Evaluator, Any], Value]:
    match node:
        case terms.Number():
            return lambda _, term: fmpq(*term.value.as_integer_ratio())
        case terms.Symbol():
            return lambda evaluator, term: evaluator.values[term.name]
        case terms.Constant():
            return _constant
        case terms.Add():
            return Evaluator._add
        case terms.Negate():
            return Evaluator._negate
        case terms.Multiply():
            return Evaluator._multiply
        case terms.Divide():
            return Evaluator._divide
        case terms.Power():
            return Evaluator._power
        case terms.Call():
            return Evaluator._call
        case terms.Apply():
            return Evaluator._apply
        case terms.Cases():
            return lambda evaluator, term: evaluator.value(evaluator.branch(term))
        case terms.Derivative():
            return derivative
        case terms.Sum() | terms.Product():
            return operators.repeated
        case terms.Evaluated():
            return operators.evaluated
        case terms.Integral():
            return operators.integral
        case terms.Limit() | terms.Extremum():
            return operators.estimated
        case terms.Indexed() | terms.PlusMinus():  # spelled out before any point is tried
            return _meaningless
        case terms.Expectation() | terms.Differential() | terms.Dots():
            return _meaningless
        case terms.Operation():  # left to the back end of its sort
            return _meaningless
        case terms.Relation() | terms.Member() | terms.Declared() | terms.Logic():
            return _meaningless
        case _:
            assert_never(node)


_RULES = terms.by_kind(_rule)

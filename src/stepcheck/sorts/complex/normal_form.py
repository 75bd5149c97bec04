"""Terms as elements of the `Field`.

A complex letter and its conjugate are two generators, and the other operations are made from them.
A logarithm is split over a product only where the assumptions keep the sum of the arguments inside
the principal range.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations

from flint import fmpz

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.sorts.complex.field import ComplexQuotient, Field, FormTooLarge
from stepcheck.sorts.complex.formulas import (
    HALF,
    UNIT,
    conjugate,
    exp,
    exponent_of,
    imaginary_part,
    in_simpler_functions,
    is_integer,
    ln,
    real_part,
    whole,
)
from stepcheck.sorts.complex.parts import Splitter, Unsplit
from stepcheck.terms import PI, Call, Operation, Power, Symbol, Term, call, children

_MOST_INTEGERS = 4
_LONGEST_SHIFT = 8
_NO_BOUND = 3  # quarter turns, more than any principal argument


class ComplexNormalForm:
    """`splitter` holds the assumptions, and settles signs."""

    def __init__(self, splitter: Splitter, scales: dict[int, int]) -> None:
        self.splitter, self.problem, self.field = splitter, splitter.problem, Field(scales)
        self._known: dict[tuple[Term, bool], ComplexQuotient] = {}
        counts = sorted(splitter.integers, key=lambda each: each.name)[:_MOST_INTEGERS]
        for count in (*counts, *(a * b for a, b in combinations(counts, 2))):
            self.field.whole_turns(self.of(count))

    def of(self, term: Term, mirrored: bool = False) -> ComplexQuotient:
        """With `mirrored`, the form of its conjugate. Raises `FormTooLarge` or `Refine`."""
        if (term, mirrored) not in self._known:
            self._known[term, mirrored] = self._form(term, mirrored)
        return self._known[term, mirrored]

    def _form(self, term: Term, mirrored: bool) -> ComplexQuotient:
        field = self.field
        if (exponent := exponent_of(term)) is not None:
            return field.exponential(self.of(exponent, mirrored))
        match term:
            case terms.Number(value):
                return field.number(value)
            case terms.Constant("pi"):
                return field.pi
            case terms.Add(parts) | terms.Multiply(parts):
                combine = field.plus if isinstance(term, terms.Add) else field.times
                return reduce(combine, (self.of(each, mirrored) for each in parts))
            case terms.Negate(operand):
                return field.minus(field.number(0), self.of(operand, mirrored))
            case terms.Divide(top, bottom):
                return field.over(self.of(top, mirrored), self.of(bottom, mirrored))
            case Power(base, exponent):
                return self._power(base, exponent, mirrored)
            case Operation("unit"):
                return self.of(-UNIT) if mirrored else field.unit
            case Operation("conjugate", (operand,)):
                return self.of(operand, not mirrored)
            case Operation("real part", (operand,)):
                return self.of((operand + conjugate(operand)) / 2)
            case Operation("imaginary part", (operand,)):
                return self.of((operand - conjugate(operand)) / (2 * UNIT))
            case Operation("argument", (operand,)):
                return self.of(imaginary_part(ln(operand)))
            case Call():
                return self._call(term, mirrored)
            case Symbol() | terms.Apply() | terms.Indexed():
                is_real = not self.problem.holds_complex(term) and all(
                    map(self._is_real, children(term))
                )
                name = (
                    term.name,
                    getattr(term, "orders", ()),
                    len(children(term)),
                    type(term).__name__,
                )
                return field.atom((name, mirrored and not is_real), *map(self.of, children(term)))
            case terms.Constant():
                raise FormTooLarge
        if terms.is_antiderivative(term):
            raise FormTooLarge
        return field.atom((term, mirrored and not self._is_real(term)))

    def _power(self, base: Term, exponent: Term, mirrored: bool) -> ComplexQuotient:
        if (times := whole(exponent)) is not None:
            return self.field.power(self.of(base, mirrored), times)
        if is_integer(exponent, self.splitter.integers):
            # Any logarithm of the base will do, so it splits freely.
            if (inner := exponent_of(base)) is not None:
                return self.of(exp(inner * exponent), mirrored)
            if (shift := self.field.rational(self.of(exponent))) is not None:
                return self.field.power(self.of(base, mirrored), int(shift))
            match base:
                case terms.Multiply() | terms.Divide():
                    return self.of(terms.map_children(base, lambda x: x**exponent), mirrored)
                case terms.Negate(operand):
                    return self.of(exp(UNIT * PI * exponent) * operand**exponent, mirrored)
                case Power(inner, times_) if is_integer(times_, self.splitter.integers):
                    return self.of(inner ** (times_ * exponent), mirrored)
            logarithm = self._logarithm_of(self.of(base, mirrored))
            return self.field.exponential(self.field.times(self.of(exponent), logarithm))
        return self.of(exp(exponent * ln(base)), mirrored)

    def _call(self, term: Call, mirrored: bool) -> ComplexQuotient:
        row, field = FUNCTIONS[term.name], self.field
        match term.name, term.arguments:
            case "sqrt", (z,):
                return self.of(z**HALF, mirrored)
            case "abs", (z,):
                return self.of(self._modulus(z))
            case "ln", (z,):
                return self._logarithm(z, mirrored)
            case "sin", (z,):
                return self.of((exp(UNIT * z) - exp(-UNIT * z)) / (2 * UNIT), mirrored)
            case "cos", (z,):
                return self.of((exp(UNIT * z) + exp(-UNIT * z)) / 2, mirrored)
            case "gamma", (z,):
                return self._gamma(conjugate(z) if mirrored else z)
        if (simpler := in_simpler_functions(term)) is not None:
            return self.of(simpler, mirrored)
        if row.cuts == ():  # it is real on the real line, so it commutes with conjugation
            arguments = [self.of(each, mirrored) for each in term.arguments]
            if row.parity in ("even", "odd") and row.arity == 1:
                twin = field.found(term.name, self.of(-term.arguments[0], mirrored))
                if twin is not None:
                    return field.times(field.number(1 if row.parity == "even" else -1), twin)
            return field.atom(term.name, *arguments)
        name = term.name, len(term.arguments), mirrored and not self._is_real(term)
        return field.atom(name, *map(self.of, term.arguments))

    def _gamma(self, z: Term) -> ComplexQuotient:
        """By the recurrence and the reflection formula, from a value that was met before."""
        field, own = self.field, self.of(z)
        for (old,), value in [*field.known("gamma")]:
            shift, both = (field.rational(join(own, old)) for join in (field.minus, field.plus))
            if shift is not None and shift.denominator == 1 and abs(shift) <= _LONGEST_SHIFT:
                return field.times(value, self._rising(old, int(shift)))
            if both is not None and both.denominator == 1 and abs(both) <= _LONGEST_SHIFT:
                reflected = field.over(self.of(PI / call("sin", PI * (z + 1 - both))), value)
                return field.times(
                    reflected, self._rising(field.minus(field.one, old), int(both) - 1)
                )
        return field.atom("gamma", own)

    def _rising(self, start: ComplexQuotient, count: int) -> ComplexQuotient:
        field = self.field
        steps = (field.plus(start, field.number(k)) for k in range(min(count, 0), max(count, 0)))
        return field.power(reduce(field.times, steps, field.one), -1 if count < 0 else 1)

    def _modulus(self, term: Term) -> Term:
        if (exponent := exponent_of(term)) is not None:
            return exp(real_part(exponent))
        match term:
            case terms.Multiply() | terms.Divide():
                return terms.map_children(term, self._modulus)
            case terms.Negate(operand) | Operation("conjugate", (operand,)):
                return self._modulus(operand)
            case Call("sqrt", (base,)):
                return self._modulus(base) ** HALF
            case Power(base, exponent) if self._is_real(exponent):
                return self._modulus(base) ** exponent
        return term if self._spread(term) == 0 else exp(_norm_logarithm(term) / 2)

    def _logarithm(self, term: Term, mirrored: bool) -> ComplexQuotient:
        field = self.field
        if isinstance(term, terms.Multiply) and term.factors[1:] == (conjugate(term.factors[0]),):
            if self._spread(term.factors[0]) == 0:
                return self.of(2 * ln(term.factors[0]))
            return self._logarithm_of(self.of(term))
        if (exponent := exponent_of(term)) is not None and self._is_principal(exponent):
            return self.of(exponent, mirrored)
        if isinstance(term, Call) and term.name == "abs":
            return self.of(ln(self._modulus(*term.arguments)))
        factors = [*self._factors(term, Fraction(1))]
        if factors != [(term, Fraction(1))]:
            spreads = [(self._spread(each), power) for each, power in factors]
            loose = [power for spread, power in spreads if spread]
            if loose == [1] or sum(spread * abs(power) for spread, power in spreads) <= 2:
                return self.of(terms.total(terms.as_term(p) * ln(x) for x, p in factors), mirrored)
        value, spread = self.of(term), self._spread(term)
        if mirrored and spread:
            return self.of(_norm_logarithm(term) - ln(term))
        is_new = 0 < spread < _NO_BOUND and field.found("ln", value) is None
        if is_new and (twin := field.found("ln", self.of(term, True))):
            return field.minus(self.of(_norm_logarithm(term)), twin)
        return self._logarithm_of(value)

    def _logarithm_of(self, value: ComplexQuotient) -> ComplexQuotient:
        """That of a rational, or of a rational times i, is a sum over primes and a quarter turn."""
        field = self.field
        for turned, angle in ((value, 0), (field.over(value, field.unit), 1)):
            ratio = field.rational(turned)
            if ratio and max(abs(ratio.numerator), ratio.denominator) < 10**12:
                quarters = angle if ratio > 0 else (2, -1)[angle]
                found = field.times(field.number(Fraction(quarters, 2)), field.half_turn)
                for part, sign in ((abs(ratio.numerator), 1), (ratio.denominator, -1)):
                    for prime, count in fmpz(part).factor():
                        own = field.logarithm(field.number(int(prime)))
                        found = field.plus(found, field.times(field.number(sign * int(count)), own))
                return found
        return field.logarithm(value)

    def _factors(self, term: Term, power: Fraction) -> Iterator[tuple[Term, Fraction]]:
        match term:
            case terms.Multiply(factors):
                for factor in factors:
                    yield from self._factors(factor, power)
            case terms.Divide(top, bottom):
                yield from self._factors(top, power)
                yield from self._factors(bottom, -power)
            case Call("sqrt", (base,)):
                yield base, power / 2
            case Power(base, exponent) if base != terms.E and (p := terms.rational_value(exponent)):
                yield base, power * p
            case _:
                yield term, power

    def _spread(self, term: Term) -> int:
        """A number of quarter turns that its argument is certainly smaller than, or is if 0."""
        try:
            real, imaginary = self.splitter.parts(term)
        except Unsplit:
            return _NO_BOUND
        shows = self.splitter.shows
        if imaginary == terms.ZERO:
            return 0 if shows(real, ">=") else _NO_BOUND
        return 1 if shows(real, ">") else 2 if shows(imaginary, "!=") else _NO_BOUND

    def _is_real(self, term: Term) -> bool:
        try:
            return self.splitter.parts(term).imaginary == terms.ZERO
        except Unsplit:
            return False

    def _is_principal(self, exponent: Term) -> bool:
        try:
            angle = self.splitter.parts(exponent).imaginary
        except Unsplit:
            return False
        shows = self.splitter.shows
        return angle == terms.ZERO or (shows(angle + PI, ">") and shows(angle - PI, "<="))


def _norm_logarithm(term: Term) -> Term:
    return ln(term * conjugate(term))

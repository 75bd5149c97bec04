"""Linearity: a term as a sum of constant coefficients times products of random atoms.

An exponential of a sum is a product of powers of `e^{atom}`, and a compound event is a polynomial
in indicators by inclusion and exclusion. Coefficients are left for the judge to simplify.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import TypeAlias

from stepcheck import terms
from stepcheck.terms import ONE, ZERO, Call, Cases, E, Logic, Number, Power, Term, as_term

Monomial: TypeAlias = frozenset[tuple[Term, Term]]  # each atom with its exponent
Polynomial: TypeAlias = dict[Monomial, Term]

CONSTANT: Monomial = frozenset()
_MOST_TERMS = 600
_HIGHEST_POWER = 12
_MINUS = as_term(-1)


class NoExpansion(Exception):
    """The message says what could not be worked out."""


def plus(parts: Iterable[Term]) -> Term:
    flat = [t for part in parts for t in (part.terms if type(part) is terms.Add else (part,))]
    number = sum((part.value for part in flat if type(part) is Number), Fraction(0))
    return terms.total((*(part for part in flat if type(part) is not Number), as_term(number)))


def times(*parts: Term) -> Term:
    flat = [
        f for part in parts for f in (part.factors if type(part) is terms.Multiply else (part,))
    ]
    number = prod((part.value for part in flat if type(part) is Number), start=Fraction(1))
    return terms.product((as_term(number), *(part for part in flat if type(part) is not Number)))


def minus(left: Term, right: Term) -> Term:
    return ZERO if left == right else plus((left, times(_MINUS, right)))


def whole(term: Term) -> int | None:
    return int(term.value) if type(term) is Number and term.value.denominator == 1 else None


def raised(base: Term, exponent: Term) -> Term:
    count = whole(exponent)
    if count == 1:
        return base
    if count == 0 or base == ONE:
        return ONE
    if (
        count is not None
        and abs(count) < 200
        and type(base) is Number
        and (base.value or count > 0)
    ):
        return as_term(base.value**count)
    if base == E and type(exponent) is Call and exponent.name == "ln":
        return exponent.arguments[0]
    return Power(base, exponent)


def folded(node: Term) -> Term:
    """The node with its arithmetic on numbers done, if that of its children is."""
    match node:
        case terms.Add(parts):
            return plus(parts)
        case terms.Multiply(factors):
            return times(*factors)
        case terms.Negate(operand):
            return times(_MINUS, operand)
        case terms.Divide(top, Number(value)) if value:
            return times(as_term(1 / value), top)
        case Power(base, exponent):
            return raised(base, exponent)
        case Call("abs" | "max" | "min" as name, parts) if all(type(p) is Number for p in parts):
            values = [part.value for part in parts if type(part) is Number]
            return as_term({"abs": abs(values[0]), "max": max(values), "min": min(values)}[name])
        case Cases((value,), (condition,), otherwise) if (holds := truth(condition)) is not None:
            return value if holds else otherwise or node
    return node


def tidy(term: Term) -> Term:
    return terms.rewrite(term, folded)


def replaced(term: Term, values: Mapping[Term, Term]) -> Term:
    return terms.rewrite(term, lambda node: values.get(node, node))


def truth(statement: Term) -> bool | None:
    """Of a statement between numbers."""
    match statement:
        case terms.Relation(sign, Number(left), Number(right)):
            order = "<" if left < right else ">" if left > right else "="
            return order != "=" if sign == "!=" else order in sign
        case terms.Member(Number(value), domain):
            return domain == "reals" or value.denominator == 1
        case Logic("not", (operand,)):
            return None if (found := truth(operand)) is None else not found
        case Logic("and" | "or" as connective, operands):
            answers, decisive = [*map(truth, operands)], connective == "or"
            return decisive if decisive in answers else None if None in answers else not decisive
    return None


def indicator(event: Term) -> Term:
    return Cases((ONE,), (event,), ZERO)


def event_of(atom: Term) -> Term | None:
    is_indicator = type(atom) is Cases and atom.values == (ONE,) and atom.otherwise == ZERO
    return atom.conditions[0] if is_indicator and type(atom) is Cases else None


def exponent_of(atom: Term) -> Term | None:
    return atom.exponent if type(atom) is Power and atom.base == E else None


def ordered(monomial: Iterable[tuple[Term, Term]]) -> list[tuple[Term, Term]]:
    return sorted(monomial, key=repr)


def written(monomial: Iterable[tuple[Term, Term]]) -> Term:
    return times(
        *(
            raised(E, times(power, inner)) if (inner := exponent_of(atom)) else raised(atom, power)
            for atom, power in ordered(monomial)
        )
    )


def expanded(term: Term, is_random: Callable[[Term], bool]) -> Polynomial:
    return _Expansion(is_random).of(term)


def _atom(atom: Term, power: Term = ONE) -> Polynomial:
    return {frozenset(((atom, power),)): ONE}


def _sum(parts: Iterable[Polynomial]) -> Polynomial:
    gathered: dict[Monomial, list[Term]] = {}
    for part in parts:
        for monomial, coefficient in part.items():
            gathered.setdefault(monomial, []).append(coefficient)
    if len(gathered) > _MOST_TERMS:
        raise NoExpansion("an expectation has too many terms to expand")
    sums = ((monomial, plus(each)) for monomial, each in gathered.items())
    return {monomial: coefficient for monomial, coefficient in sums if coefficient != ZERO}


def _joined(one: Monomial, other: Monomial) -> Monomial:
    powers = dict(one)
    for atom, power in other:
        powers[atom] = (
            power if atom not in powers or event_of(atom) else plus((powers[atom], power))
        )
    return frozenset(pair for pair in powers.items() if pair[1] != ZERO)


def _product(*parts: Polynomial) -> Polynomial:
    found: Polynomial = {CONSTANT: ONE}
    for part in parts:
        found = _sum(
            {_joined(m, n): times(a, b)} for m, a in found.items() for n, b in part.items()
        )
    return found


def _complement(event: Polynomial) -> Polynomial:
    return _sum(({CONSTANT: ONE}, _product({CONSTANT: _MINUS}, event)))


class _Expansion:
    def __init__(self, is_random: Callable[[Term], bool]) -> None:
        self.is_random = is_random

    def of(self, term: Term) -> Polynomial:
        if not self.is_random(term):
            return {CONSTANT: term} if term != ZERO else {}
        match term:
            case terms.Add(parts):
                return _sum(map(self.of, parts))
            case terms.Negate(operand):
                return _product({CONSTANT: _MINUS}, self.of(operand))
            case terms.Multiply(factors):
                return _product(*map(self.of, factors))
            case terms.Divide(top, bottom):
                return _product(self.of(top), self._power(bottom, _MINUS))
            case Call("exp", (exponent,)):
                return self._exponential(E, exponent)
            case Call("sqrt", (base,)):
                return self._power(base, as_term(Fraction(1, 2)))
            case Call("ln", (argument,)):
                return self._logarithm(argument) or _atom(term)
            case Power(base, exponent) if not self.is_random(base):
                return self._exponential(base, exponent)
            case Power(base, exponent) if not self.is_random(exponent):
                return self._power(base, tidy(exponent))
            case Cases(values, conditions, otherwise) if otherwise is not None:
                found = self.of(otherwise)
                for value, event in reversed(
                    [*zip(values, map(self._event, conditions), strict=True)]
                ):
                    found = _sum(
                        (_product(event, self.of(value)), _product(_complement(event), found))
                    )
                return found
            case terms.Integral() | terms.Sum() if not any(
                map(self.is_random, terms.children(term)[2:])
            ):
                return _sum(self._inside(term, *each) for each in self.of(term.body).items())
        return _atom(term)

    def _power(self, base: Term, exponent: Term) -> Polynomial:
        count = whole(exponent)
        if type(base) is Call and base.name == "abs" and count is not None and count % 2 == 0:
            base = base.arguments[0]
        inner = self.of(base)
        if len(inner) == 1:
            ((monomial, coefficient),) = inner.items()
            plain = [power for atom, power in monomial if not exponent_of(atom)]
            events = any(event_of(atom) for atom, _ in monomial)
            if not events and (
                count is not None or not plain or (plain, coefficient) == ([ONE], ONE)
            ):
                powers = frozenset((atom, times(power, exponent)) for atom, power in monomial)
                return {_joined(CONSTANT, powers): raised(coefficient, exponent)}
        if count is not None and 0 <= count <= _HIGHEST_POWER:
            return _product(*[inner] * count)
        return _atom(Power(base, exponent))

    def _exponential(self, base: Term, exponent: Term) -> Polynomial:
        scale = ONE if base == E else Call("ln", (base,))
        factors: list[Polynomial] = []
        for monomial, coefficient in self.of(exponent).items():
            inner = written(monomial)
            if not monomial:
                factors.append({CONSTANT: raised(base, coefficient)})
            elif type(inner) is Call and inner.name == "ln":
                factors.append(self._power(inner.arguments[0], times(coefficient, scale)))
            else:
                factors.append(_atom(Power(E, inner), times(coefficient, scale)))
        return _product(*factors)

    def _logarithm(self, argument: Term) -> Polynomial | None:
        parts = self.of(argument)
        if len(parts) != 1:
            return None
        ((monomial, coefficient),) = parts.items()
        inner = [(exponent_of(atom), power) for atom, power in monomial]
        if not all(exponent for exponent, _ in inner):
            return None
        logarithms = (times(power, exponent) for exponent, power in inner if exponent)
        return self.of(
            plus((*logarithms, ZERO if coefficient == ONE else Call("ln", (coefficient,))))
        )

    def _event(self, event: Term) -> Polynomial:
        if not self.is_random(event):
            return self.of(folded(indicator(event)))
        match event:
            case Logic("and", operands):
                return _product(*map(self._event, operands))
            case Logic("or", operands):
                return _complement(_product(*(_complement(self._event(o)) for o in operands)))
            case Logic("not", (operand,)):
                return _complement(self._event(operand))
            case terms.Relation("!=", left, right):
                return _complement(self._event(terms.compare(left, "=", right)))
            case terms.Relation(sign, Call(name, parts), bound) if sign[0] in "<>" and (
                name in ("max", "min", "abs")
            ):
                parts = (parts[0], -parts[0]) if name == "abs" else parts
                links = tuple(terms.compare(part, sign, bound) for part in parts)
                return self._event(
                    Logic("and" if (name == "min") == (">" in sign) else "or", links)
                )
        return _atom(indicator(event))

    def _inside(self, node: terms.Integral | terms.Sum, monomial: Monomial, c: Term) -> Polynomial:
        """One term of the body, with what does not hold the variable taken out."""
        inner = {pair for pair in monomial if node.variable in terms.free_symbols(written([pair]))}
        moves = node.variable in terms.free_symbols(c)
        body = times(c if moves else ONE, written(inner))
        outside: Mapping[Monomial, Term] = {monomial - inner: ONE if moves else c}
        if body == ONE and node.lower is not None and node.upper is not None:
            size = plus(
                (minus(node.upper, node.lower), as_term((type(node) is terms.Sum and 1) or 0))
            )
            return _product(dict(outside), {CONSTANT: size})
        part = replace(node, body=body)
        return _product(dict(outside), _atom(part) if inner else {CONSTANT: part})

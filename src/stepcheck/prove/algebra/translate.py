"""From terms to values. Each term given here is taken to be defined at the points in question."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

from stepcheck import terms
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.prove.algebra.budget import GiveUp, Impossible
from stepcheck.prove.algebra.calls import CALLS, Unsettled, divide, power
from stepcheck.prove.algebra.constants import same
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import exact
from stepcheck.prove.algebra.powers import exponential, integer_power, logarithm
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.rows import by_row, take_domain
from stepcheck.prove.algebra.signsets import NONZERO
from stepcheck.prove.algebra.values import Generator, Value, shape
from stepcheck.terms import Logic, Symbol, Term, children, rational_value, substitute, subterms

# Whether two integrals, sums or the like are the same, apart from how they are written.
Matcher: TypeAlias = Callable[[Term, Term], bool]

MOST_SUMMANDS = 256
# The tree of such a derivative swells unless it is tidied on the way.
_HIGH_ORDERS = range(4, 101)


class Translator:
    def __init__(self, facts: Facts, matches: Matcher) -> None:
        self.facts = facts
        self.ring = facts.ring
        self.matches = matches
        self.symbols: dict[str, Value] = {}
        self.operators: list[Generator] = []
        self.laws: list[Term] = []  # what the rows say of the atoms so far, yet to be assumed
        # Shared subtrees are translated once; the term is kept so that its id stays its own.
        self._done: dict[int, tuple[Term, Value]] = {}
        self._calls: dict[tuple[str, ...], Value] = {}

    def value(self, term: Term) -> Value:
        if isinstance(term, Symbol):
            if term.name not in self.symbols:
                self.symbols[term.name] = self.ring.create("atom", term=term).value
            return self.ring.current(self.symbols[term.name])
        if isinstance(term, terms.Number):
            return self.ring.number(exact(term.value))
        if (done := self._done.get(id(term))) is None:
            done = self._done[id(term)] = term, self._compound(term)
        return self.ring.current(done[1])

    def _compound(self, term: Term) -> Value:
        ring, facts = self.ring, self.facts
        match term:
            case terms.Multiply((first, *others)):
                result = self.value(first)
                for factor in others:
                    result *= self.value(factor)
                return result
            case terms.Add((first, *others)):
                result = self.value(first)
                for part in others:
                    result += self.value(part)
                return result
            case terms.Negate(operand):
                return -self.value(operand)
            case terms.Divide(top, terms.Number(number)) if number:
                return self.value(top) / exact(number)
            case terms.Divide(top, bottom):
                return divide(facts, self.value(top), self.value(bottom))
            case terms.Power(base, terms.Number(count)) if (
                base != terms.E and count.denominator == 1 and count.numerator > 0
            ):
                return integer_power(facts, self.value(base), count.numerator)
            case terms.Power(terms.Constant("e"), exponent):
                return self._call(term, "exp", exponential, exponent)
            case terms.Power(base, exponent):
                return self._call(term, "^", power, base, exponent)
            case terms.Call("ln", (terms.Call("abs", (inner,)),)):
                facts.state(self.value(inner), NONZERO)
                return logarithm(facts, self.value(inner))
            case terms.Call(name, arguments):
                function = CALLS.get(name) or (lambda _, *values: by_row(self, term, [*values]))
                return self._call(term, name, function, *arguments)
            case terms.Constant("pi"):
                return ring.pi()
            case terms.Constant("e"):
                return exponential(facts, ring.one)
            case terms.Apply():
                return self.atom(term).value
            case terms.Indexed():
                return self._member(term)
            case terms.Cases():
                return self._cases(term)
            case terms.PlusMinus(operand):
                return self._either_sign() * self.value(operand)
            case terms.Derivative() | terms.Evaluated():
                return self._resolved(term)
            case terms.Sum() | terms.Product():
                return self._written_out(term)
            case terms.Integral() | terms.Limit() | terms.Expectation() | terms.Differential():
                return self._operator(term)
        raise GiveUp

    def _call(self, term: Term, name: str, function: Callable[..., Value], *given: Term) -> Value:
        arguments = [self.value(argument) for argument in given]
        arguments = [self.ring.current(argument) for argument in arguments]
        if name == "^" and (count := arguments[1].rational()) is not None and count.q == 1:
            return function(self.facts, *arguments)
        key = (name, *(f"{argument.top}|{argument.bottom}" for argument in arguments))
        if key not in self._calls:
            try:
                self._calls[key] = function(self.facts, *arguments)
            except Unsettled as unsettled:
                generator = self.atom(term)
                if unsettled.question is not None:
                    self.facts.questions.append((generator, unsettled.question))
                self._calls[key] = generator.value
        return self._calls[key]

    def atom(self, term: Term) -> Generator:
        """An atom for a function of its children's values."""
        inputs = [self.value(child) for child in children(term)]
        head = shape(term)
        for other in self.ring.of_kind("atom"):
            alike = other.inputs and other.term is not None and shape(other.term) == head
            if alike and all(map(same, inputs, other.inputs)):
                return other
        return self.ring.create("atom", *inputs, term=term)

    def _member(self, term: terms.Indexed) -> Value:
        indices = [self.value(index) for index in term.indices]
        if all(index.rational() is not None for index in indices):
            numbered = replace(term, indices=tuple(express(self.facts, one) for one in indices))
            return self.value(substitute(numbered, {Symbol(""): terms.ZERO}))
        return self.atom(term).value

    def _cases(self, term: terms.Cases) -> Value:
        for value, condition in zip(term.values, term.conditions, strict=True):
            if condition not in self.facts.decided:
                generator = self._structural(term)
                cases = [condition, Logic("not", (condition,))]
                self.facts.questions.append((generator, cases.copy))
                return generator.value
            if self.facts.decided[condition]:
                return self.value(value)
        if term.otherwise is None:
            raise Impossible
        return self.value(term.otherwise)

    def _either_sign(self) -> Value:
        generator = self._structural(terms.PlusMinus(terms.ONE))
        if generator.index not in self.ring.rules:
            self.ring.relate(generator, 2, self.ring.one)
        return generator.value

    def _resolved(self, term: terms.Derivative | terms.Evaluated) -> Value:
        order = rational_value(term.order) if isinstance(term, terms.Derivative) else None
        if isinstance(term, terms.Derivative) and order is not None and order in _HIGH_ORDERS:
            resolved = term.body
            for _ in range(int(order)):
                resolved = differentiate(self._tidied(resolved), term.variable)
        else:
            resolved = resolve_derivatives(term)
        if resolved == term:
            return self._operator(term)
        if isinstance(term, terms.Derivative):
            self._take_domain(term.body)
        return self.value(resolved)

    def _tidied(self, term: Term) -> Term:
        """A normal form that holds in a whole neighbourhood, so it is found with no hypotheses."""
        facts = Facts(Ring(self.ring.size, self.ring.budget))
        value = Translator(facts, lambda *_: False).value(term)
        if facts.questions:
            self.ring.budget.spend(
                sum(1 for _ in islice(subterms(term), self.ring.budget.left + 1))
            )
            return resolve_derivatives(term)
        return express(facts, value)

    def _take_domain(self, term: Term) -> None:
        """A function is defined where it has a derivative, and a logarithm's slope forgets that."""
        if isinstance(term, terms.Call):
            take_domain(self, term)
        if not isinstance(term, terms.Binder | terms.Cases | terms.Expectation):
            for child in children(term):
                self._take_domain(child)

    def _written_out(self, term: terms.Sum | terms.Product) -> Value:
        if terms.mentions_infinity(term.lower + term.upper):
            return self._operator(term)
        lower = self.value(term.lower)
        count = (self.value(term.upper) - lower + 1).rational()
        if count is None or count.q != 1 or count > MOST_SUMMANDS:
            return self._operator(term)
        if not self.facts.integers.includes(lower):
            return self._operator(term)
        result = self.ring.zero if isinstance(term, terms.Sum) else self.ring.one
        for step in range(int(count.p)):
            index = express(self.facts, lower + step)
            part = self.value(substitute(term.body, {term.variable: index}))
            result = result + part if isinstance(term, terms.Sum) else result * part
        return result

    def _operator(self, term: Term) -> Value:
        if any(isinstance(part, terms.Dots) for part in subterms(term)):
            raise GiveUp
        for other in self.operators:
            if other.term == term:
                return other.value
        for other in self.operators:
            if other.term is not None and self.matches(other.term, term):
                return other.value
        return self._structural(term).value

    def _structural(self, term: Term) -> Generator:
        for other in self.operators:
            if other.term == term:
                return other
        self.operators.append(self.ring.create("atom", term=term))
        return self.operators[-1]

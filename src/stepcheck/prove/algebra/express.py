"""From values back to terms, which are defined wherever the values are."""

from fractions import Fraction

from stepcheck import terms
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import Monomial, Polynomial, fraction, monomials
from stepcheck.prove.algebra.signsets import NONNEGATIVE, NONPOSITIVE, NONZERO, within
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import PI, Number, Term, as_term, call, compare, product, total


def express(facts: Facts, value: Value) -> Term:
    value = facts.ring.current(value)
    top = _polynomial(facts, value.top)
    return top if value.bottom.is_one() else top / _polynomial(facts, value.bottom)


def _polynomial(facts: Facts, polynomial: Polynomial) -> Term:
    parts = []
    for monomial, number in monomials(polynomial):
        part = product((Number(fraction(abs(number))), *_monomial(facts, monomial)))
        parts.append(part if number > 0 else -part)
    return total(parts)


def _monomial(facts: Facts, monomial: Monomial) -> list[Term]:
    factors = []
    for index, power in monomial:
        generator = facts.ring.generators[index]
        if generator.kind == "exp":
            factors.append(call("exp", express(facts, generator.inputs[0] * power)))
        else:
            base = _generator(facts, generator)
            factors.append(base if power == 1 else base**power)
    return factors


def _generator(facts: Facts, generator: Generator) -> Term:
    if isinstance(generator.term, terms.Apply) and generator.inputs:
        arguments = tuple(express(facts, one) for one in generator.inputs)
        return terms.Apply(generator.term.name, arguments, generator.term.orders)
    if isinstance(generator.term, terms.Indexed) and generator.inputs:
        return terms.Indexed(
            generator.term.name, tuple(express(facts, one) for one in generator.inputs)
        )
    if generator.term is not None:
        return generator.term
    if generator.kind == "pi":
        return PI
    if generator.kind == "cyclotomic":
        return 2 * call("cos", PI / generator.degree)
    inner = generator.inputs[0]
    match generator.kind:
        case "log":
            return call("ln", _size(facts, inner))
        case "root" if generator.degree == 2:
            return call("sqrt", _size(facts, inner))
        case "root":
            return _size(facts, inner) ** Fraction(1, generator.degree)
        case "power":
            return express(facts, inner) ** generator.degree
        case "rgamma":
            argument = express(facts, inner)
            reciprocal = 1 / call("gamma", argument)
            if within(facts.signs(generator.value), NONZERO):
                return reciprocal
            return terms.Cases((as_term(0),), (is_pole(argument),), reciprocal)
    return call(generator.kind, express(facts, inner))


def is_pole(argument: Term) -> Term:
    return terms.all_of((terms.Member(argument, "integers"), compare(argument, "<=", 0)))


def _size(facts: Facts, value: Value) -> Term:
    signs = facts.signs(value)
    if within(signs, NONNEGATIVE):
        return express(facts, value)
    if within(signs, NONPOSITIVE):
        return express(facts, -value)
    return call("abs", express(facts, value))

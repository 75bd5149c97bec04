"""Taking statements as true: inequalities become facts, and equations become rules."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise, starmap

from stepcheck import terms
from stepcheck.prove.algebra.budget import GiveUp, Impossible
from stepcheck.prove.algebra.constants import is_constant
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.monotone import binomials, equivalents, norm
from stepcheck.prove.algebra.polynomials import Polynomial, bits_of, coefficients
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import ANY, NONNEGATIVE, NONZERO, OF_COMPARISON, ZERO, within
from stepcheck.prove.algebra.translate import Translator
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import Logic, Member, Relation, Symbol, Term, all_of, compare, subterms


def negation(statement: Term) -> Term:
    """With the `not` pushed inwards. Where the statement is undefined, so is this."""
    match statement:
        case Logic("not", (operand,)):
            return operand
        case Logic("and", operands):
            return Logic("or", tuple(map(negation, operands)))
        case Logic("or", operands):
            return Logic("and", tuple(map(negation, operands)))
        case Logic("implies" | "iff"):
            return negation(plain(statement))
    return terms.negation(statement)


def plain(statement: Term) -> Term:
    """The statement with `and` or `or` at the top, or as a literal. A chain means each link."""
    match statement:
        case Logic("not", (Relation() | Logic() as operand,)):
            opposite = negation(operand)
            return opposite if opposite == statement else plain(opposite)
        case Logic("implies" | "iff" as connective, operands):
            links = list(pairwise(operands))
            if connective == "iff":
                links += [(second, first) for first, second in links]
            return all_of(Logic("or", (negation(first), second)) for first, second in links)
    return statement


@dataclass
class Hypotheses:
    literals: list[Term] = field(default_factory=list)
    alternatives: list[tuple[Term, ...]] = field(default_factory=list)

    def add(self, statements: Iterable[Term]) -> None:
        for statement in map(plain, statements):
            if isinstance(statement, Logic) and statement.connective == "and":
                self.add(statement.operands)
            elif isinstance(statement, Logic) and statement.connective == "or":
                self.alternatives.append(statement.operands)
            else:
                self.literals.append(statement)


def assume(translator: Translator, literals: list[Term]) -> None:
    """Simple statements go first, since they decide how the functions in the others are read."""
    for literal in sorted(literals, key=_rank):
        # A hypothesis that is out of reach is left out, which only makes the proof harder.
        with suppress(GiveUp):
            _assume_one(translator, literal)


def assume_laws(translator: Translator) -> None:
    """Those of the known functions met so far. A recurrence may bring in members with more."""
    done: set[Term] = set()
    while laws := [law for law in dict.fromkeys(translator.laws) if law not in done]:
        done.update(laws)
        assume(translator, laws)


def _rank(literal: Term) -> tuple[int, int]:
    if isinstance(literal, Member) and isinstance(literal.element, Symbol):
        return -1, 0
    functions = sum(
        isinstance(part, terms.Call | terms.Cases | terms.Apply | terms.Indexed)
        or (isinstance(part, terms.Power) and not _is_integer(part.exponent))
        for part in subterms(literal)
    )
    if isinstance(literal, Relation):
        return functions, 0 if literal.operator == "=" else 2
    return functions, 1


def _is_integer(term: Term) -> bool:
    return isinstance(term, terms.Number) and term.value.denominator == 1


def _assume_one(translator: Translator, literal: Term) -> None:
    facts = translator.facts
    match literal:
        case Relation(operator, left, right) if operator in OF_COMPARISON:
            difference = translator.value(left) - translator.value(right)
            facts.state(difference, OF_COMPARISON[operator])
            if operator == "=":
                _solve(facts, difference)
        case Member(element, "integers"):
            value = translator.value(element)
            if facts.integers.excludes(value):
                raise Impossible
            if not facts.integers.includes(value):
                facts.integers.add(value)
                if not (value.bottom.is_one() and facts.ring.lone(value.top)):
                    _name_integer(facts, value, element)
        case Logic("not", (Member(element, "integers"),)):
            value = translator.value(element)
            if facts.integers.includes(value):
                raise Impossible
            facts.integers.outside.append(value)
            facts.state(value, NONZERO)


def _name_integer(facts: Facts, value: Value, term: Term) -> None:
    """With k for the integer n/2, the symbol n is 2k from here on."""
    named = facts.ring.create("atom", term=term)
    facts.integers.add(named.value)
    facts.state(value - named.value, ZERO)
    _solve(facts, value - named.value, named)


def _solve(facts: Facts, difference: Value, kept: Generator | None = None, steps: int = 2) -> None:
    """Make a rule of an equation, or of what is left once `steps` functions are undone."""
    ring = facts.ring
    if difference.rational() is not None:
        return
    factors = [
        factor
        for factor, _ in ring.factors(difference.top)[1]
        if facts.signs(difference.ring.whole(factor)) & ZERO
    ]
    if not factors:
        raise Impossible
    if len(factors) > 1:
        cases = [compare(express(facts, ring.whole(factor)), "=", 0) for factor in factors]
        facts.questions.append((ring.occurring(factors[0])[0], lambda: [*cases]))
        return
    if not _isolate(facts, factors[0], kept, symbols_only=steps > 0) and steps:
        unwrapped = chain(
            equivalents(facts, factors[0]), starmap(norm, binomials(ring, factors[0]))
        )
        for consequence in islice(unwrapped, 1):
            facts.state(consequence, ZERO)
            _solve(facts, ring.current(consequence), kept, steps - 1)
        _solve(facts, ring.current(difference), kept, 0)


def _isolate(
    facts: Facts, equation: Polynomial, kept: Generator | None, symbols_only: bool
) -> bool:
    """Turn an equation into a rule for one generator, by preference a real symbol of degree 1."""
    ring, options = facts.ring, []
    for generator in ring.occurring(equation):
        if generator is not kept and _can_rewrite(ring, generator, equation):
            *lower, leading = coefficients(equation, generator.index)
            if symbols_only and (generator.kind != "atom" or len(lower) > 1):
                continue
            if within(facts.signs(ring.whole(leading)), NONZERO):
                integer = bool(facts.integers.generators >> generator.index & 1)
                awkward = not leading.is_constant(), integer and not (leading * leading).is_one()
                rank = len(lower), not generator.inputs, integer, awkward, generator.index
                options.append((rank, generator, leading))
    if not options:
        return False
    (degree, _, integer, *_), generator, leading = min(options, key=lambda option: option[0])
    value = ring.whole(leading * generator.value.top**degree - equation) / ring.whole(leading)
    if generator.signs != ANY:
        facts.state(generator.value, generator.signs)
    if degree % 2 == 0:
        facts.state(value, NONNEGATIVE)
    ring.rewrite(generator, degree, value)
    if integer and degree == 1:
        if facts.integers.excludes(value):
            raise Impossible
        facts.integers.add(value)
    return True


def _can_rewrite(ring: Ring, generator: Generator, equation: Polynomial) -> bool:
    """Whether the rule would end: nothing else in the equation may lead back to the generator."""
    if generator.index in ring.rules or is_constant(ring, generator.value.top):
        return False
    return not ring.leads_to(bits_of(equation) & ~(1 << generator.index), generator)

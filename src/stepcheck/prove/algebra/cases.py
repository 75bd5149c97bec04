"""Ways to divide the points into cases, in each of which more is known."""

from collections.abc import Iterator

from stepcheck.prove.algebra.constants import ancestry
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.facts import Facts, Question
from stepcheck.prove.algebra.hypotheses import Hypotheses
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.polynomials import content
from stepcheck.prove.algebra.ranges import is_finite
from stepcheck.prove.algebra.signsets import OF_COMPARISON, ZERO, is_definite
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import Comparison, Member, Symbol, Term, all_of, compare

_LARGEST_MODULUS = 12
_MOST_VALUES = 12
_MOST_SYMBOLS = 3
_STRICT: tuple[Comparison, ...] = (">", "<", "=")


def case_splits(
    inequalities: Inequalities, value: Value, hypotheses: Hypotheses
) -> Iterator[list[Term]]:
    """Lists of statements, one of which holds at each point; the most promising list first."""
    facts = inequalities.facts
    ring = facts.ring
    value = ring.current(value)
    relevant = ring.ancestors(value.top) | ring.ancestors(value.bottom)
    for generator in reversed(ancestry(ring, relevant)):
        if generator.index in ring.rules:
            relevant |= ring.rules[generator.index][1].uses
    questions = list(facts.questions)
    near = [question for one, question in questions if relevant >> one.index & 1]
    far = [question for one, question in questions if not relevant >> one.index & 1]
    for question in near:
        yield _answers(inequalities, question)
    yield from map(list, hypotheses.alternatives)
    for fact in facts.known():
        if fact.signs == ZERO and fact.polynomial.total_degree() == 1:
            # An equation that was only deduced becomes a rule once it is assumed.
            yield [compare(express(facts, ring.whole(fact.polynomial)), "=", 0)]
    generators = ancestry(ring, relevant)
    for generator in generators:
        yield from _residues(facts, generator)
    for question in far:
        yield _answers(inequalities, question)
    for generator in generators:
        yield from _few_values(facts, generator)
    for generator in generators:
        if generator.kind == "floor":
            yield from _fractional_parts(facts, generator)


def symbol_splits(inequalities: Inequalities, value: Value) -> Iterator[list[Term]]:
    """The sign of each symbol, when there are few: the last resort for an inequality."""
    ring = inequalities.ring
    generators = ancestry(ring, ring.ancestors(ring.current(value).top))
    symbols = [one.value for one in generators if isinstance(one.term, Symbol)]
    for symbol in symbols if len(symbols) <= _MOST_SYMBOLS else ():
        if not is_definite(inequalities.facts.signs(symbol)):
            yield _answers(inequalities, symbol)


def _answers(inequalities: Inequalities, question: Question) -> list[Term]:
    if not isinstance(question, Value):
        return question()
    signs = inequalities.signs(question)
    term = express(inequalities.facts, question)
    return [compare(term, one, 0) for one in _STRICT if OF_COMPARISON[one] & signs]


def _residues(facts: Facts, generator: Generator) -> Iterator[list[Term]]:
    """Split an integer by its remainder, where a floor or a sine sees a fraction of it."""
    ring = facts.ring
    if generator.kind not in ("floor", "cos", "sin"):
        return
    argument = ring.current(generator.inputs[0])
    if generator.kind != "floor":
        argument = argument / ring.pi() / 2
    yield from _residues_of(facts, argument)


def _residues_of(facts: Facts, value: Value) -> Iterator[list[Term]]:
    for integer in facts.ring.occurring(value.top) if value.bottom.is_one() else ():
        slope = value.top - value.top.subs({integer.index: 0})
        if (
            facts.integers.covers(slope)
            and 1 < (modulus := int(content(slope).q)) <= _LARGEST_MODULUS
        ):
            term = express(facts, integer.value)
            yield [Member((term - rest) / modulus, "integers") for rest in range(modulus)]


def _few_values(facts: Facts, generator: Generator) -> Iterator[list[Term]]:
    if facts.integers.generators >> generator.index & 1 and not facts.ring.is_replaced(generator):
        low, high = facts.ranges.of_generator(generator)
        if is_finite(low) and is_finite(high) and 0 <= high - low <= _MOST_VALUES:
            term = express(facts, generator.value)
            yield [compare(term, "=", one) for one in range(int(low // 1), int(high // 1) + 1)]


def _fractional_parts(facts: Facts, generator: Generator) -> Iterator[list[Term]]:
    """Write a real symbol under a floor as an integer plus a part in [0, 1), both new symbols."""
    argument = facts.ring.current(generator.inputs[0])
    if not argument.bottom.is_one() or argument.top.total_degree() != 1:
        return
    for part in facts.ring.occurring(argument.top):
        bounded = all(map(is_finite, facts.ranges.of_generator(part)))
        if isinstance(part.term, Symbol) and not (bounded or facts.integers.covers(part.value.top)):
            # No name that the reader gives has a space in it.
            whole, rest = (Symbol(f"{part.term.name} {word}") for word in ("whole", "rest"))
            inside = compare(rest, ">=", 0), compare(rest, "<", 1)
            parts = Member(whole, "integers"), compare(part.term, "=", whole + rest), *inside
            yield [all_of(parts)]

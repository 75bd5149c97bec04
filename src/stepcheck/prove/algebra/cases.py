"""Ways to divide the points into cases, in each of which more is known."""

from collections.abc import Iterator

from stepcheck.prove.algebra.constants import ancestry
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.facts import Facts, Question
from stepcheck.prove.algebra.hypotheses import Hypotheses
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.intervals import is_finite
from stepcheck.prove.algebra.polynomials import content
from stepcheck.prove.algebra.ring import Generator, Value
from stepcheck.prove.algebra.signsets import OF_COMPARISON
from stepcheck.terms import Comparison, Member, Term, compare

_LARGEST_MODULUS = 12
_MOST_VALUES = 12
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
    if (
        argument.is_zero()
        or not argument.bottom.is_one()
        or not facts.integers.covers(argument.top)
    ):
        return
    for integer in ring.occurring(argument.top):
        slope = argument.top - argument.top.subs({integer.index: 0})
        if 1 < (modulus := int(content(slope).q)) <= _LARGEST_MODULUS:
            term = express(facts, integer.value)
            yield [Member((term - rest) / modulus, "integers") for rest in range(modulus)]


def _few_values(facts: Facts, generator: Generator) -> Iterator[list[Term]]:
    if facts.integers.generators >> generator.index & 1 and not facts.ring.is_replaced(generator):
        low, high = facts.ranges.of_generator(generator)
        if is_finite(low) and is_finite(high) and 0 <= high - low <= _MOST_VALUES:
            term = express(facts, generator.value)
            yield [compare(term, "=", one) for one in range(int(low // 1), int(high // 1) + 1)]


def _fractional_parts(facts: Facts, generator: Generator) -> Iterator[list[Term]]:
    """Write a real symbol under a floor as an integer and a part in [0, 1)."""
    yield from ()

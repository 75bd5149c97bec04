r"""A recurrence at each index between the members that a claim names.

`\partial h_t / \partial h_{t-2}` passes through `h_{t-1}`, and `m_2` comes from `m_0` in two steps.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stepcheck.latex.name_parts import as_member
from stepcheck.latex.usual_letters import INDICES
from stepcheck.meaning.constraints import is_constraint
from stepcheck.meaning.definitions import Definition, definition_in
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import operator_variables
from stepcheck.meaning.spellings import with_indices
from stepcheck.terms import (
    ONE,
    ZERO,
    Indexed,
    Relation,
    Symbol,
    Term,
    as_term,
    children,
    free_symbols,
    rational_value,
    rewrite,
    substitute,
    subterms,
)

_MOST_STEPS = 12


class _Member(NamedTuple):
    """Its index is `offset` past the `letter`, or with no letter, past 0."""

    family: str
    letter: Symbol | None
    offset: int


class Steps(NamedTuple):
    definitions: list[Definition]
    facts: list[Term]


def stepped(stated: Sequence[Term], facts: Sequence[Term]) -> Steps:
    """The facts, with the instances of a recurrence in its place wherever those say enough."""
    recurrences = [fact for fact in facts if _is_recurrence(fact)]
    others = [fact for fact in facts if fact not in recurrences]
    families = {member.family for fact in recurrences for member in _members(fact)}
    named = [each for part in stated for each in _members(part)]
    variables = [each for v in operator_variables(stated) for each in _members(v)]
    variables = sorted((each for each in variables if each.family in families), key=str)
    running = (node for part in stated for node in subterms(part) if isinstance(node, Indexed))
    letter = variables[0].letter if variables else None
    if not recurrences or any(running) or any(each.letter != letter for each in named):
        return Steps([], list(facts))
    named += (each for fact in others for each in _members(fact) if each.letter == letter)
    offsets = [each.offset for each in named if each.family in families]
    if not offsets or max(offsets) - min(offsets) > _MOST_STEPS:
        if variables:
            raise Meaningless("the recurrence is too long to follow")
        return Steps([], list(facts))
    found, wanted = Steps([], others), {each.family for each in named if each not in variables}
    for recurrence in recurrences:
        assert isinstance(recurrence, Relation)
        own = _members(recurrence)
        left = _members(recurrence.left) if isinstance(recurrence.left, Symbol) else []
        lowest, highest = min(each.offset for each in own), max(each.offset for each in own)
        first = min(each.offset for each in variables) - highest if variables else None
        first = min(offsets) - lowest if first is None else first
        for shift in range(first, max(offsets) - lowest + 1):
            name, value = children(_shifted(recurrence, letter, shift))
            fresh = left and not any(_members(name) == [each] for each in variables)
            if fresh and (left[0].family in wanted or recurrences[1:]):
                found.definitions.append(Definition(name, value))
            elif not left or any(
                each in named for each in _members(value) if each not in variables
            ):
                found.facts.append(Relation("=", name - value, ZERO))
    return found


def _is_recurrence(fact: Term) -> bool:
    if not is_constraint(fact):
        return False
    own = _members(fact)
    letters = {each.letter for each in own}
    definition = definition_in(fact, (), {})
    explicit = definition is not None and bool(definition.parameters)
    shifts = len({each.offset for each in own}) > 1
    return shifts and len(letters) == 1 and None not in letters and not explicit


def _members(term: Term) -> list[_Member]:
    symbols = (node for node in subterms(term) if isinstance(node, Symbol))
    return [member for symbol in dict.fromkeys(symbols) for member in _as_member(symbol)]


def _as_member(symbol: Symbol) -> Iterator[_Member]:
    if (member := as_member(symbol, 1)) is None:
        return
    letters = free_symbols(member)
    if len(letters) > 1 or any(each.name not in INDICES for each in letters):
        return
    at = (substitute(member.indices[0], dict.fromkeys(letters, count)) for count in (ZERO, ONE))
    offset, after = map(rational_value, at)
    if offset is not None and offset.denominator == 1 and after == offset + len(letters):
        yield _Member(member.name, next(iter(letters), None), int(offset))


def _shifted(term: Term, letter: Symbol | None, shift: int) -> Term:
    """With `letter + shift` for its own index letter."""
    own = _members(term)[0].letter

    def index(offset: int) -> Term:
        if letter is None or not offset:
            return letter or as_term(offset)
        return letter + offset if offset > 0 else letter - -offset

    def change(node: Term) -> Term:
        for member in _as_member(node) if isinstance(node, Symbol) else ():
            return Symbol(with_indices(member.family, [index(member.offset + shift)]))
        return index(shift) if node == own else node

    return rewrite(term, change)

r"""A recurrence at each index between the members that a claim names.

`\partial h_t / \partial h_{t-2}` passes through `h_{t-1}`, and `m_2` comes from `m_0` in two steps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stepcheck.latex.name_parts import as_member, spelling_of
from stepcheck.latex.usual_letters import INDICES
from stepcheck.meaning.constraints import is_constraint
from stepcheck.meaning.definitions import Definition, definition_in
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import operator_variables
from stepcheck.meaning.spellings import with_indices
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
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
    recurrences = [fact for fact in facts if _is_recurrence(fact) or _is_in_loop(fact, facts)]
    others = [fact for fact in facts if fact not in recurrences]
    families = {member.family for fact in recurrences for member in _members(fact)}
    named = [each for part in stated for each in _members(part)]
    variables = [each for v in operator_variables(stated) for each in _members(v)]
    variables = sorted((each for each in variables if each.family in families), key=str)
    running = (node for part in stated for node in subterms(part) if isinstance(node, Indexed))
    letter = variables[0].letter if variables else None
    regular = not any(running) and all(each.letter == letter for each in named)
    nodes = (node for part in stated for node in subterms(part) if isinstance(node, Symbol | Apply))
    own = {
        node
        for node in nodes
        if spelling_of(node.name).subscript and spelling_of(node.name).family in families
    }
    regular = regular and all(map(_members, own))
    spoken = (each for fact in others if is_constraint(fact) for each in _members(fact))
    regular = regular and all(each.letter == letter for each in spoken if each.family in families)
    given = [each for fact in others for each in _members(fact) if each.letter == letter]
    offsets = [each.offset for each in named + given if each.family in families]
    valued = any(_members(f.left) and not _members(f.right) for f in others if is_constraint(f))
    if offsets and letter is None and operator_variables(stated) and not (variables or valued):
        offsets.append(0)  # every later member depends on the recurrence's parameters
    if not (regular and offsets and max(offsets) - min(offsets) <= _MOST_STEPS):
        if variables and len(own) > 1:
            raise Meaningless("the recurrence cannot be followed from one member to the other")
        return Steps([], list(facts))
    named += given
    found, wanted = Steps([], others), {each.family for each in named if each not in variables}
    for recurrence in recurrences:
        assert isinstance(recurrence, Relation)
        left = _members(recurrence.left) if isinstance(recurrence.left, Symbol | Apply) else []
        shifts = [each.offset for each in _members(recurrence)]
        lowest, highest = min(shifts), max(shifts)
        first = min(each.offset for each in variables) - highest if variables else None
        first = min(offsets) - lowest if first is None else first
        for shift in range(first, max(offsets) - lowest + 1):
            name, value = children(_shifted(recurrence, letter, shift))
            if not variables and max(each.offset for each in _members(name - value)) > max(offsets):
                break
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
    explicit = (
        definition is not None and definition.name != fact.left and bool(definition.parameters)
    )
    shifts = len({each.offset for each in own}) > 1
    return shifts and len(letters) == 1 and None not in letters and not explicit


def _is_in_loop(fact: Term, facts: Sequence[Term]) -> bool:
    """As both `h_t = f(a_t)` and `a_t = w h_{t-1}` are, which make one recurrence together."""
    links = [
        (each, own[0].family, {member.family for member in _members(each.right)})
        for each in facts
        if is_constraint(each) and isinstance(each.left, Symbol)
        if (own := _members(each.left)) and own[0].letter
    ]
    for _, family, sources in (link for link in links if link[0] is fact):
        reached = sources - {family}
        for _ in links:
            reached = reached.union(
                *(more for _, name, more in links if name in reached - {family})
            )
        return family in reached
    return False


def _members(term: Term) -> list[_Member]:
    symbols = (Symbol(node.name) for node in subterms(term) if isinstance(node, Symbol | Apply))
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
        if isinstance(node, Symbol | Apply):
            for member in _as_member(Symbol(node.name)):
                name = with_indices(member.family, [index(member.offset + shift)])
                return replace(node, name=name, span=None)
        return index(shift) if node == own else node

    return rewrite(term, change)

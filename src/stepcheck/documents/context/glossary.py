"""The definitions of a document, and those of them that may bear on a link."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace

from stepcheck.documents.context import cues
from stepcheck.documents.context.situation import Situation
from stepcheck.documents.context.statements import Statement
from stepcheck.documents.following.question import takes_any
from stepcheck.meaning.definitions import Definition, key_of, keys_for, unplaced
from stepcheck.meaning.dots import has_omissions
from stepcheck.meaning.isolating import isolate
from stepcheck.meaning.names import has_operator, is_constrained, is_name, names_in, unknowns
from stepcheck.meaning.spellings import as_member
from stepcheck.terms import INFINITY, Apply, Negate, Term, free_symbols, subterms

_LOOKED_BACK = 16
_LOOKED_AHEAD = 10
_FRESH = 8  # formulas
_LARGEST_SUBSTITUTION = 20  # nodes
_REACH = 100  # formulas
_MOST_READINGS = 3
_MOST_RIVALS = 5


@dataclass(frozen=True)
class _Entry:
    definition: Definition
    situation: Situation
    firm: bool  # it is meant as a definition, and for more than one case
    directed: bool = False
    implicit: bool = False  # it was solved for
    aside: bool = False  # it stands beside the main statement of its row


class Glossary:
    def __init__(self, customary: Iterable[Definition]) -> None:
        self.customary = tuple(customary)
        self.entries: dict[Hashable, list[_Entry]] = defaultdict(list)
        self.signatures: dict[str, tuple[Term, ...]] = {}  # as each function was first shown

    def direct(self, definition: Definition, situation: Situation) -> None:
        self.entries[key_of(definition.name)].append(_Entry(definition, situation, True, True))

    def learn(self, statement: Statement) -> None:
        """A name at either end of a run of equal sides stands for the other sides."""
        chain, situation = statement.chain, statement.situation
        for tree in statement.terms:
            for call in subterms(tree) if isinstance(tree, Term) else ():
                if isinstance(call, Apply) and Definition(call, call).parameters:
                    self.signatures.setdefault(call.name, call.arguments)
        if chain.listed:
            return
        special = cues.is_special_case(situation)
        self._learn_substitution(statement)
        for run in _equal_runs(statement):
            for at, others in ((run[0], run[:0:-1]), (run[-1], run[-2::-1])):
                name = statement.term(at)
                if name is None or not (is_name(name) or is_constrained(name)):
                    continue
                values = [(side, term) for side in others if (term := statement.term(side))]
                usable = [(side, term) for side, term in values if _can_define(name, term)]
                if at == run[-1] and any(name in subterms(term) for _, term in values):
                    continue  # in `a = 2y - y = y`, the last side is a result and not a name
                for side, usual in dict([*usable[:1], *usable[-1:]]).items():
                    named_last = len(run) > 2 or chain.signs[at - 1].defining
                    leading = at == run[0] or (named_last and not is_name(usual))
                    momentary = special and (is_name(usual) or not unknowns(usual))
                    firm = (
                        leading
                        and is_name(name)
                        and not (chain.label or momentary or _is_law(name))
                    )
                    for value in statement.readings(side)[:_MOST_READINGS]:
                        line = statement.line(side)
                        definition = Definition(
                            name, unplaced(value), situation.position, line, side
                        )
                        definition = replace(definition, general=self._takes_any(definition))
                        general = firm and _is_general(definition)
                        entry = _Entry(definition, situation, general, aside=chain.aside)
                        self.entries[key_of(name)].append(entry)

    def _takes_any(self, definition: Definition) -> bool:
        """Once a function is known as `V(S)`, a formula for `V(L)` is about the one point `L`."""
        name = definition.name
        if not isinstance(name, Apply) or name.name not in self.signatures:
            return True
        return takes_any(name.arguments, self.signatures[name.name])

    def _learn_substitution(self, statement: Statement) -> None:
        """`x - 1 = 2 \\sin u` or `p + q = 1` defines its letters, though neither stands alone."""
        left, right = statement.term(0), statement.term(1)
        if len(statement.sides) != 2 or not (left and right and statement.is_equation(0)):
            return
        letters = sorted(free_symbols(left + right), key=lambda symbol: symbol.name)
        small = (
            len(letters) in (2, 3) and len(list(subterms(left + right))) <= _LARGEST_SUBSTITUTION
        )
        if not small or has_operator(left + right) or len(unknowns(left + right)) > len(letters):
            return
        situation = statement.situation
        firm = cues.names_substitution(situation) and not (is_name(left) or is_name(right))
        for letter in letters:
            if letter not in (left, right) and (value := isolate(letter, left, right)):
                definition = Definition(
                    letter, unplaced(value), situation.position, statement.line(0)
                )
                self.entries[letter.name].append(_Entry(definition, situation, firm, implicit=True))

    def candidates(self, node: Term, here: Situation, *, at_head: bool) -> list[Definition]:
        """The definitions that may be meant, the likeliest first. Only that one is trusted.

        `at_head` is for a node that is a whole side.
        """
        near: list[_Entry] = []
        for key in keys_for(node):
            entries = self.entries.get(key, [])
            at = bisect_left(entries, here.position, key=lambda entry: entry.situation.position)
            near += entries[max(0, at - _LOOKED_BACK) : at + _LOOKED_AHEAD]
        ranked = sorted(
            (
                (_rank(entry, here), entry)
                for entry in near
                if entry.situation.position != here.position and entry.definition.applies_to(node)
                if _is_implied_here(entry, node, here)
                or (not entry.implicit and self._is_near(entry, here))
            ),
            key=lambda pair: pair[0],
        )
        # What a chain says of the name at its head outdates all that was said before.
        own = (e for e in near if e.firm and e.situation.position == here.position)
        renewed = any(entry.definition.name == node for entry in own) and not at_head
        found: dict[tuple[Term, Term], Definition] = {}
        for (tier, _), entry in ranked:
            definition = entry.definition
            nearest = entry.situation.position == ranked[0][1].situation.position
            trusted = nearest and entry.firm and tier <= 2 and self._is_fresh(entry, here)
            trusted = trusted and not renewed and not _is_for_another(definition, node)
            found.setdefault(
                (definition.name, definition.value), replace(definition, trusted=trusted)
            )
        custom = [
            each for each in self.customary if isinstance(node, Apply) and each.applies_to(node)
        ]
        stated = list(found.values())[:_MOST_RIVALS]
        if any(each.trusted for each in stated):
            return [*stated, *(replace(each, trusted=False) for each in custom)]
        return [*custom, *stated]

    def _is_fresh(self, entry: _Entry, here: Situation) -> bool:
        """A name that a document defines again and again is soon used for something else."""
        there = entry.situation
        steps = abs(here.position - there.position)
        if here.is_apart_from(there) and not entry.directed:
            return False
        if entry.directed or steps <= _FRESH or abs(here.paragraph - there.paragraph) <= 1:
            return True
        if there.role and there.scope == here.scope and steps <= 4 * _FRESH:
            return True
        return self._is_rare(entry)

    def _is_near(self, entry: _Entry, here: Situation) -> bool:
        steps = here.position - entry.situation.position
        behind = _REACH if here.sees(entry.situation) else _REACH // 4
        return entry.directed or -_REACH // 4 <= steps <= behind or self._is_rare(entry)

    def _is_rare(self, entry: _Entry) -> bool:
        entries = [e for e in self.entries[key_of(entry.definition.name)][:40] if not e.implicit]
        rare = len(entries) <= _MOST_RIVALS and len({e.situation.position for e in entries}) <= 2
        return rare and bool(unknowns(entry.definition.value))

    def earlier_values(self, name: Term, here: Situation) -> list[tuple[Definition, bool]]:
        """The latest formula for a name and, at its last mention in a proof, the theorem's."""
        entries = self.entries.get(key_of(name), [])
        at = bisect_left(entries, here.position, key=lambda entry: entry.situation.position)
        near = [
            entry
            for entry in entries[max(0, at - 2 * _LOOKED_BACK) : at + _LOOKED_AHEAD]
            if entry.firm and entry.definition.name == name and entry.definition.side
            if here.sees(entry.situation) and entry.situation.position != here.position
        ]
        earlier = [entry for entry in near if entry.situation.position < here.position]
        claimed = [entry for entry in earlier if entry.situation.role == "result"]
        concludes = here.role == "proof" and len(earlier) == len(near) and len(claimed) == 1
        if concludes:
            return [(claimed[0].definition, True)]
        latest = [e for e in earlier if e.situation.position == earlier[-1].situation.position]
        return [(entry.definition, False) for entry in latest[:1] if self._is_fresh(entry, here)]


def _equal_runs(statement: Statement) -> Iterator[list[int]]:
    run = [0]
    for link in range(len(statement.sides)):
        if not statement.is_equation(link):
            if run[1:]:
                yield run
            run = []
        run.append(link + 1)


def _is_law(name: Term) -> bool:
    """`p(a|b)` and `p(b|a)` are different functions with one name."""
    return isinstance(name, Apply) and "|" in name.name


def _is_for_another(definition: Definition, node: Term) -> bool:
    """A formula for `L(m_1)` is about that one thing, and may not hold for `m_0`."""
    member = len(definition.parameters) == 1 and as_member(definition.parameters[0])
    numbered = member and not free_symbols(member)
    return bool(numbered) and isinstance(node, Apply) and node != definition.name


def _is_general(definition: Definition) -> bool:
    """A value without its parameters depends on them in a hidden way, or is for one event only."""
    letters, parameters = free_symbols(definition.value), definition.parameters
    if not parameters or not letters.isdisjoint(parameters):
        return True
    return not letters and all(parameter.name in "xtus" for parameter in parameters)


def _can_define(name: Term, value: Term) -> bool:
    if has_omissions(value) or value in (INFINITY, Negate(INFINITY)):
        return False
    return name not in names_in(value)


def _is_implied_here(entry: _Entry, node: Term, here: Situation) -> bool:
    steps = here.position - entry.situation.position
    return (
        entry.implicit
        and node == entry.definition.name
        and here.sees(entry.situation)
        and -3 < steps <= 2 * _FRESH
    )


def _rank(entry: _Entry, here: Situation) -> tuple[int, int]:
    there = entry.situation
    distance = abs(here.position - there.position)
    if not here.sees(there):
        return 4, distance
    if entry.implicit and not entry.firm:
        return 3, distance
    if there.position < here.position:
        return (0 if entry.directed and distance == 1 else 2), distance
    beside = entry.aside and distance == 1 and there.paragraph == here.paragraph
    if there.scope == here.scope and (beside or cues.explains(there, here)):
        return 1, distance
    return (2, 2 * distance) if entry.directed else (3, distance)

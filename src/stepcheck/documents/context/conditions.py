"""What a document assumes of its letters, in formulas and in words."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import Generic, TypeVar

from stepcheck.documents.context.situation import Situation
from stepcheck.documents.context.statements import Statement
from stepcheck.latex import ReadError, read
from stepcheck.terms import (
    Add,
    Apply,
    Call,
    Member,
    Number,
    Symbol,
    Term,
    compare,
    conjuncts,
    free_symbols,
    subterms,
)

Fact = TypeVar("Fact")

_ORDERINGS = ("<", ">", r"\le", r"\ge", r"\ne", r"\in")
_LARGEST_CONDITION = 14  # nodes
_AHEAD = 8  # formulas, within the paragraph
_ADJECTIVES = r"(?:(?:strictly|positive|negative|non-?negative|non-?zero|even|odd|real|fixed) )*"
_NOUNS = r"(?:integer|natural number|whole number|number|constant|real|parameter)s?"
_DESCRIBED_BEFORE = re.compile(rf"\b({_ADJECTIVES}{_NOUNS}|positive) (?:\$(?:,| and|, and) )*$")
_DESCRIBED_AFTER = re.compile(
    rf"(?:(?:,| and|, and) \$)* (?:is|are|be)(?: an?y?| both| all)? ({_ADJECTIVES}(?:{_NOUNS})?)"
)


class ScopedFacts(Generic[Fact]):
    """Facts about letters, each in force from where it is said to the end of its scope."""

    def __init__(self) -> None:
        self.entries: dict[str, list[tuple[Situation, Fact]]] = defaultdict(list)

    def add(self, name: str, situation: Situation, fact: Fact) -> None:
        self.entries[name].append((situation, fact))

    def latest(self, name: str, here: Situation) -> Fact | None:
        """What the same paragraph goes on to say comes before what was said in an earlier one."""
        entries = self.entries.get(name, [])
        at = bisect_left(entries, here.position, key=lambda entry: entry[0].position)
        earlier = [entry for entry in entries[max(0, at - 20) : at] if here.sees(entry[0])][-1:]
        later = [
            (there, fact)
            for there, fact in entries[at : at + 2]
            if 0 < there.position - here.position <= _AHEAD
            and there.scope == here.scope
            and there.paragraph <= here.paragraph + 1
        ][:1]
        fresh = earlier and earlier[0][0].paragraph >= here.paragraph - 1
        found = earlier if fresh else later or earlier
        return found[0][1] if found else None


class StatedConditions:
    def __init__(self) -> None:
        self.bounds: ScopedFacts[tuple[Term, ...]] = ScopedFacts()
        self.kinds: ScopedFacts[tuple[Term, ...]] = ScopedFacts()

    def learn(self, statement: Statement) -> None:
        situation = statement.situation
        stated = conditions_of(statement)
        for symbol in free_symbols(Add(stated)):
            own = tuple(each for each in stated if symbol in free_symbols(each))
            ledger = self.kinds if any(isinstance(each, Member) for each in own) else self.bounds
            ledger.add(symbol.name, situation, own)
        subject = statement.term(0)
        if isinstance(subject, Symbol):
            self._described(subject, statement)

    def about(self, names: Iterable[str], here: Situation) -> tuple[Term, ...]:
        found = (
            ledger.latest(name, here) or ()
            for name in sorted(names)
            for ledger in (self.kinds, self.bounds)
        )
        return tuple(dict.fromkeys(condition for group in found for condition in group))

    def _described(self, symbol: Symbol, statement: Statement) -> None:
        situation, name = statement.situation, symbol.name
        before, after = situation.before[-80:], situation.after[:80]
        words = _DESCRIBED_BEFORE.search(before) or _DESCRIBED_AFTER.match(after)
        if words and (said := _in_words(symbol, words[1])):
            self.kinds.add(name, situation, said)
        if (
            statement.chain.listed
            and isinstance(first := statement.term(1), Number)
            and not first.places
        ):
            self.kinds.add(
                name, situation, (Member(symbol, "integers"), compare(symbol, ">=", first))
            )


def _in_words(symbol: Symbol, words: str) -> tuple[Term, ...]:
    found: list[Term] = []
    if re.search("integer|natural|whole|even|odd", words):
        found.append(Member(symbol, "integers"))
    if parity := re.search("even|odd", words):
        found.append(Member((symbol if parity[0] == "even" else symbol + 1) / 2, "integers"))
    if re.search("non-?negative|natural", words):
        found.append(compare(symbol, ">=", 0))
    elif sign := re.search("positive|negative|zero", words):
        found.append(compare(symbol, {"p": ">", "n": "<", "z": "!="}[sign[0][0]], 0))  # type: ignore[arg-type]
    return tuple(found)


def conditions_of(statement: Statement) -> tuple[Term, ...]:
    """The conditions that a chain such as `0 < a, b < 1` or `n \\in \\mathbb{N}` states."""
    signs = statement.chain.signs
    if not signs or any(sign.name not in _ORDERINGS for sign in signs):
        return ()
    try:
        whole = read(statement.stretch(0, len(signs)).text, statement.notations[0])
    except ReadError:
        return ()
    parts = conjuncts(whole)
    return tuple(parts) if all(map(_is_condition, parts)) else ()


def _is_condition(part: Term) -> bool:
    nodes = list(subterms(part))
    if len(nodes) > _LARGEST_CONDITION or not free_symbols(part):
        return False
    calls = [node for node in nodes if isinstance(node, Call | Apply)]
    if any(node.name != "abs" for node in calls):
        return any(isinstance(side, Symbol) for side in nodes[1:2] + nodes[-1:]) and len(nodes) < 7
    return not any(hasattr(node, "variable") for node in nodes)

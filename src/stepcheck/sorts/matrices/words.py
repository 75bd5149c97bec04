"""Polynomials in matrices that do not commute, and their reduction by known relations.

A word is a product of atoms. Relations become rewriting rules by Buchberger's completion, which
need not end for words and is cut off after a count of steps. A part of a word that runs from a row
to a column is a number: like any trace, it moves into the coefficient.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush

from stepcheck.sorts.matrices.coefficients import Generators, SizeRatio
from stepcheck.sorts.matrices.expressions import Unsupported
from stepcheck.sorts.matrices.sizes import SINGLE, Size
from stepcheck.terms import Symbol

Word = tuple[int, ...]
Polynomial = dict[Word, SizeRatio]

UNITY = SizeRatio.of(1)
_MOST_STEPS = 40_000
_MOST_RULES = 150
_LONGEST_OVERLAP = 9


@dataclass
class MatrixAtom:
    rows: Size
    columns: Size
    weight: int
    transpose: int


def combined(parts: Iterable[tuple[Word, SizeRatio]]) -> Polynomial:
    found: Polynomial = {}
    for word, factor in parts:
        found[word] = found[word] + factor if word in found else factor
    return {word: factor for word, factor in found.items() if factor}


def scaled(factor: SizeRatio, polynomial: Polynomial) -> Polynomial:
    return combined((word, factor * own) for word, own in polynomial.items())


def difference(one: Polynomial, other: Polynomial) -> Polynomial:
    return combined((*one.items(), *((word, -factor) for word, factor in other.items())))


class Words:
    def __init__(self) -> None:
        self.atoms: list[MatrixAtom] = []
        self.numbers = Generators()
        self.rules: dict[Word, Polynomial] = {}
        self.vanishing: list[SizeRatio] = []  # the numbers that the relations make zero
        self._overlaps: list[tuple[int, Word, Word, int]] = []
        self._normal: dict[Word, Polynomial] = {}
        self._steps = 0

    def atom(self, rows: Size, columns: Size, weight: int = 1, *, symmetric: bool = False) -> int:
        """A new atom. Unless it is symmetric, the next one is its transpose."""
        at = len(self.atoms)
        self.atoms.append(MatrixAtom(rows, columns, weight, at + (not symmetric)))
        if not symmetric:
            self.atoms.append(MatrixAtom(columns, rows, weight, at))
        return at

    def rank(self, word: Word) -> tuple[int, int, Word]:
        return sum(self.atoms[each].weight for each in word), len(word), word

    def mirrored(self, word: Word) -> Word:
        return tuple(self.atoms[each].transpose for each in reversed(word))

    def transposed(self, polynomial: Polynomial) -> Polynomial:
        return self.reduced({self.mirrored(word): factor for word, factor in polynomial.items()})

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return self.reduced(
            combined((u + v, a * b) for u, a in left.items() for v, b in right.items())
        )

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        return combined(
            (each, factor * own)
            for word, factor in polynomial.items()
            for each, own in self._word(word).items()
        )

    def _word(self, word: Word) -> Polynomial:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise Unsupported("the normal form is too long")
        if word not in self._normal:
            self._normal[word] = self._rewritten(word) or self._without_numbers(word)
            self._normal[word] = {w: factor for w, factor in self._normal[word].items() if factor}
        return self._normal[word]

    def _rewritten(self, word: Word) -> Polynomial | None:
        for end in range(1, len(word) + 1):
            for start in range(end):
                if (rule := self.rules.get(word[start:end])) is not None:
                    found = {word[:start] + each + word[end:]: own for each, own in rule.items()}
                    return self.reduced(found) or {(): SizeRatio.of(0)}
        return None

    def _without_numbers(self, word: Word) -> Polynomial:
        start = None
        for at, each in enumerate(word):
            start = at if self.atoms[each].rows == SINGLE else start
            if start is not None and self.atoms[each].columns == SINGLE:
                number = self._cycle(word[start : at + 1], SINGLE)
                return scaled(number, self._word(word[:start] + word[at + 1 :]))
        return {word: UNITY}

    def size(self, size: Size) -> SizeRatio:
        found = SizeRatio.of(0)
        for monomial, count in size.parts:
            summand = SizeRatio.of(count)
            for letter in monomial:
                summand *= self.numbers(("size", letter), Symbol(f"n_{{{letter}}}"))
                self.numbers.note_divisor(self.numbers(("size", letter)))
            found += summand
        return found

    def trace(self, polynomial: Polynomial, size: Size) -> SizeRatio:
        parts = (factor * self._cycle(word, size) for word, factor in polynomial.items())
        return sum(parts, SizeRatio.of(0))

    def turns(self, word: Word) -> Iterator[Word]:
        for each in (word, self.mirrored(word)):
            yield from (each[at:] + each[:at] for at in range(len(each)))

    def _cycle(self, word: Word, size: Size) -> SizeRatio:
        """A trace goes by the least of its word's rotations and mirror images, once reduced."""
        if not word:
            return self.size(size)
        turns = list(self.turns(word))
        numbers = [turn for turn in turns if self.atoms[turn[0]].rows == SINGLE]
        least = min(numbers or turns, key=self.rank)
        if sum(self.atoms[each].rows == SINGLE for each in word) > 1:
            return self._word(least).get((), SizeRatio.of(0))
        for turn in turns:
            # A rule that only reorders atoms may lead back to a rotation of the word.
            rewritten = self._step(turn)
            first = next(iter(rewritten)) if rewritten and len(rewritten) == 1 else None
            if rewritten and first in turns and rewritten[first].value == -1:
                return SizeRatio.of(0)  # as for the trace of a skew matrix
            if rewritten is not None and all(self._least(w) < self._least(word) for w in rewritten):
                return self.trace(rewritten, self.atoms[turn[0]].rows)
        return self.numbers(("trace", least))

    def _least(self, word: Word) -> tuple[int, int, Word]:
        return min(map(self.rank, self.turns(word)), default=(0, 0, ()))

    def _step(self, word: Word) -> Polynomial | None:
        self._steps += 1
        for end in range(1, len(word) + 1):
            if (rule := self.rules.get(word[:end])) is not None:
                return {each + word[end:]: own for each, own in rule.items()}
        return None

    def relate(self, vanishing: Polynomial) -> None:
        """Note that a polynomial is zero, and with it its transpose."""
        self._add(self.reduced(vanishing))
        self._add(self.transposed(vanishing))

    def declare(self, word: Word, value: Polynomial) -> None:
        """A rule for a word that is a number, which `relate` would take for a coefficient."""
        self._add({word: UNITY} | scaled(-UNITY, value))

    def _add(self, vanishing: Polynomial) -> None:
        if not vanishing:
            return
        lead = max(vanishing, key=self.rank)
        if not lead:
            self.vanishing.append(vanishing[lead])
        if not lead or not self.numbers.may_divide(vanishing[lead]):
            return
        rest = {word: factor for word, factor in vanishing.items() if word != lead}
        stale = {old: self.rules.pop(old) for old in list(self.rules) if _contains(old, lead)}
        self.rules[lead] = scaled(-vanishing[lead].reciprocal(), rest)
        self._normal.clear()
        for other in self.rules:
            for first, second in {(lead, other), (other, lead)}:
                for shared in range(1, min(len(first), len(second))):
                    if first[-shared:] == second[:shared]:
                        whole = first + second[shared:]
                        if len(whole) <= _LONGEST_OVERLAP:
                            heappush(self._overlaps, (self.rank(whole)[0], first, second, shared))
        for old, value in stale.items():
            self._add(self.reduced(difference({old: UNITY}, value)))

    def complete(self, count: int) -> bool:
        """Resolve so many overlaps of rules, the lightest first. False once none is left."""
        while self._overlaps and count and len(self.rules) < _MOST_RULES:
            _, first, second, shared = heappop(self._overlaps)
            if first in self.rules and second in self.rules:
                one = self.product(self.rules[first], {second[shared:]: UNITY})
                other = self.product({first[:-shared]: UNITY}, self.rules[second])
                self._add(difference(one, other))
                count -= 1
        return not count


def _contains(word: Word, part: Word) -> bool:
    return any(word[at : at + len(part)] == part for at in range(len(word)))

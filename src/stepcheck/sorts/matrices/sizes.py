"""Numbers of rows and columns, as polynomials in letters, and their unification."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import prod

from stepcheck import terms
from stepcheck.terms import Symbol, Term

Monomial = tuple[str, ...]
UNKNOWN = "?"  # starts the name of a size that nobody stated


@dataclass(frozen=True)
class Size:
    parts: tuple[tuple[Monomial, int], ...]

    @staticmethod
    def of(value: int | str) -> "Size":
        return _collected([((value,), 1) if isinstance(value, str) else ((), value)])

    def __add__(self, other: "Size") -> "Size":
        return _collected((*self.parts, *other.parts))

    def __sub__(self, other: "Size") -> "Size":
        return self + Size.of(-1) * other

    def __mul__(self, other: "Size") -> "Size":
        return _collected(
            (tuple(sorted(one + two)), a * b) for one, a in self.parts for two, b in other.parts
        )

    @cached_property
    def letters(self) -> list[str]:
        return sorted({letter for monomial, _ in self.parts for letter in monomial})

    @property
    def is_stated(self) -> bool:
        return not any(letter[0] == UNKNOWN for letter in self.letters)

    def value(self, values: Mapping[str, int]) -> int:
        return sum(count * prod(values[each] for each in part) for part, count in self.parts)

    def as_term(self) -> Term:
        def summand(monomial: Monomial, count: int) -> Term:
            size = terms.product((terms.as_term(abs(count)), *map(Symbol, monomial)))
            return size if count > 0 else -size

        ordered = sorted(self.parts, key=lambda part: (part[1] < 0, not part[0]))
        return terms.total(summand(*part) for part in ordered)


def _collected(parts: Iterable[tuple[Monomial, int]]) -> Size:
    counts: Counter[Monomial] = Counter()
    for monomial, count in parts:
        counts[monomial] += count
    return Size(tuple(sorted(part for part in counts.items() if part[1])))


NONE, SINGLE = Size.of(0), Size.of(1)


def size_of(term: Term) -> Size | None:
    """None unless the term is a polynomial with whole coefficients."""
    match term:
        case terms.Number(value) if value.denominator == 1:
            return Size.of(int(value))
        case Symbol(name):
            return Size.of(name)
        case terms.Power(base, terms.Number(value)) if value in (2, 3):
            return size_of(terms.Multiply((base,) * int(value)))
        case terms.Add() | terms.Multiply() | terms.Negate():
            parts = [size for part in terms.children(term) if (size := size_of(part))]
            if len(parts) < len(terms.children(term)):
                return None
            if isinstance(term, terms.Multiply):
                return prod(parts, start=SINGLE)
            return sum(parts, NONE) if isinstance(term, terms.Add) else NONE - parts[0]
    return None


class Sizes:
    """What the shapes in a claim have shown of its sizes."""

    def __init__(self) -> None:
        self.bound: dict[str, Size] = {}
        self.resolved: dict[tuple[tuple[Monomial, int], ...], Size] = {}
        self.waiting: list[Size] = []  # must vanish, but could not be solved for a letter
        self.assuming = False  # an assumption may tie stated sizes, which a claim may not
        self.unknowns: list[str] = []

    def fresh(self) -> Size:
        self.unknowns.append(f"{UNKNOWN}{len(self.unknowns):03}")
        return Size.of(self.unknowns[-1])

    def __call__(self, size: Size) -> Size:
        """In the letters that are still free."""
        known = self.resolved.get(size.parts, size)
        if not self.bound.keys().isdisjoint(known.letters):
            known = self.resolved[size.parts] = self._substituted(known)
        return known

    def _substituted(self, size: Size) -> Size:
        if size.parts == (((size.letters[0],), 1),):
            return self(self.bound[size.letters[0]])
        found = NONE
        for monomial, count in size.parts:
            summand = Size.of(count)
            for letter in monomial:
                summand *= self(self.bound[letter]) if letter in self.bound else Size.of(letter)
            found += summand
        return found

    def equate(self, one: Size, other: Size) -> bool:
        """Make two sizes equal, or say that they cannot be."""
        one, other = self(one), self(other)
        if one == other:
            return True
        gap = _without_common_factor(one - other)
        free = [letter for letter in gap.letters if letter[0] == UNKNOWN]
        for letter in free[::-1] or (gap.letters[::-1] if self.assuming else ()):
            if (value := _solved(gap, letter)) and any(count > 0 for _, count in value.parts):
                self.bound[letter] = value
                return True
        if len({count > 0 for _, count in gap.parts}) < 2 or not (free or self.assuming):
            return False
        self.waiting.append(gap)
        return True

    def settle(self) -> bool:
        r"""Try the waiting equations again. In `A \otimes I + I \otimes B`, factors cross over."""
        waiting, self.waiting = self.waiting, []
        for gap in map(self, waiting):
            gap = _without_common_factor(gap)
            if [len(monomial) for monomial, _ in gap.parts] == [2, 2]:
                (first, second), (third, fourth) = (monomial for monomial, _ in gap.parts)
                if first[0] == third[0] == UNKNOWN:
                    self.equate(Size.of(first), Size.of(fourth))
                    self.equate(Size.of(third), Size.of(second))
            if not self.equate(gap, NONE):
                return False
        return True


def _without_common_factor(gap: Size) -> Size:
    if len(gap.parts) < 2:
        return gap
    common = Counter(gap.parts[0][0])
    for monomial, _ in gap.parts[1:]:
        common &= Counter(monomial)
    return _collected((tuple((Counter(m) - common).elements()), count) for m, count in gap.parts)


def _solved(gap: Size, letter: str) -> Size | None:
    """The value of the letter at which the gap vanishes, if that is a polynomial."""
    own = [(monomial, count) for monomial, count in gap.parts if letter in monomial]
    if len(own) != 1 or own[0][0] != (letter,):
        return None
    rest = [(monomial, count) for monomial, count in gap.parts if letter not in monomial]
    if any(count % own[0][1] for _, count in rest):
        return None
    return _collected((monomial, -count // own[0][1]) for monomial, count in rest)

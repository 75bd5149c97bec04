"""Which equations a line may follow from, the likeliest first.

It is a best-first search. What the text cites comes first, then the lines just before and those
that look most alike, then whatever gives a value to a letter of the lines chosen so far. Each
look-up is bounded, so the time grows with the length of the document and no faster.
"""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from stepcheck.documents.context import Statement, Study, cues
from stepcheck.documents.following.equations import Equation, Equations
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import Symbol

_MOST = 14
_JUST_BEFORE = 6  # equations
_PER_NAME = 8
_AHEAD = 6  # equations that may stand in a "where" clause
_LONGEST_PROOF = 40  # equations
_FRESH = 16  # formulas, for which a number stays the value of a letter
_DEAREST = 9.0


class Candidate(NamedTuple):
    equation: Equation
    cited: bool
    distance: int  # in equations


class Candidates:
    def __init__(self, study: Study, equations: Equations) -> None:
        self.study = study
        self.all = [each for own in equations.premises.values() for each in own[::-1]]
        self.positions = [equation.position for equation in self.all]
        self.using: dict[str, list[int]] = defaultdict(list)
        self.defining: dict[str, list[int]] = defaultdict(list)
        self.by_row: dict[tuple[int, int], list[int]] = defaultdict(list)
        for at, equation in enumerate(self.all):
            for name in equation.names:
                self.using[name].append(at)
            for stem in equation.stems:
                self.using[f"_{stem}"].append(at)
            if subject := equation.subject:
                self.defining[subject].append(at)
                self.defining[f"_{spelling_of(subject).stem}"].append(at)
            for formula, row in equation.statement.chain.rows:
                self.by_row[id(formula), row.start].append(at)

    def of(self, line: Equation) -> list[Candidate]:
        here = bisect_left(self.positions, line.position)
        cited = [at for at in self._cited(line) if at < here]
        order = count()
        waiting = [(0.01 * rank, next(order), at) for rank, at in enumerate(cited)]
        waiting += ((cost, next(order), at) for cost, at in self._first(line, here))
        heapq.heapify(waiting)
        chosen: dict[int, None] = {}
        known = set(line.names)
        while waiting and len(chosen) < _MOST:
            cost, _, at = heapq.heappop(waiting)
            if at in chosen or cost > _DEAREST or not self._may_serve(self.all[at], line):
                continue
            chosen[at] = None
            for name in sorted(self.all[at].names - known):
                for more, other in self._about(name, line, here):
                    heapq.heappush(waiting, (max(cost, more) + 0.5, next(order), other))
            known |= self.all[at].names
        return [Candidate(self.all[at], at in cited, self._distance(at, here)) for at in chosen]

    def later(self, line: Equation, most: int) -> list[Statement]:
        """The next statements that may build on a line."""
        start = bisect_left(self.positions, line.position + 1)
        near = self.all[start : start + 3 * most]
        sharing = (each.statement for each in near if len(each.stems & line.stems) > 1)
        return list(dict.fromkeys(sharing))[:most]

    def has_new_name(self, line: Equation) -> bool:
        """Whether its subject is in no earlier equation, so that it can only be a definition."""
        if line.subject is None:
            return False
        here = bisect_left(self.positions, line.position)
        return not any(at < here for at in self.using[line.subject][:1])

    def _cited(self, line: Equation) -> Iterator[int]:
        statement = line.statement
        references = *statement.chain.signs[line.last - 1].references, *statement.situation.cites
        for reference in references:
            for formula, row in self.study.document.cited(reference):
                yield from reversed(self.by_row.get((id(formula), row.start), ()))

    def _first(self, line: Equation, here: int) -> Iterator[tuple[float, int]]:
        for at in range(max(0, here - _JUST_BEFORE), here):
            yield self._cost(at, line, here), at
        for name in sorted(line.names):
            yield from self._about(name, line, here)
            for at in _last_before(self.using[name], here, _PER_NAME):
                yield self._cost(at, line, here) + 1, at
        situation = line.statement.situation
        reach = _LONGEST_PROOF if situation.role == "result" else _AHEAD
        for at in range(here, min(len(self.all), here + reach)):
            other = self.all[at]
            if _is_proved_by(line, other):
                yield 3 - 3 * _likeness(line, other), at
            elif at < here + _AHEAD and _is_explained_by(line, other):
                yield 1.0, at

    def _about(self, name: str, line: Equation, here: int) -> Iterator[tuple[float, int]]:
        """The last formulas for a name, and the last equation that has it."""
        for rank, at in enumerate(_last_before(self.defining[name], here, 3)):
            yield 0.5 * self._cost(at, line, here) + 1 + rank, at
        for at in _last_before(self.defining[f"_{spelling_of(name).stem}"], here, 2):
            yield self._cost(at, line, here) + 1, at
        using = self.using[name] if self.using[name][:1] < [here] else ()
        for at in _last_before(using or self.using[f"_{spelling_of(name).stem}"], here, 2):
            yield self._cost(at, line, here) + 1, at

    def _cost(self, at: int, line: Equation, here: int) -> float:
        other = self.all[at]
        there, situation = other.statement.situation, line.statement.situation
        cost = 3 + math.log2(self._distance(at, here)) - 3 * _likeness(line, other)
        cost += 1.0 * (not situation.sees(there)) + 3.0 * situation.is_apart_from(there)
        return cost + 2.0 * cues.is_special_case(there) * (here - at > 2)

    @staticmethod
    def _distance(at: int, here: int) -> int:
        return max(here - at, 1)

    @staticmethod
    def _may_serve(premise: Equation, line: Equation) -> bool:
        """A proof may not use its theorem, nor a "where" clause the line that it explains."""
        if premise.statement is line.statement:
            return False
        there, here = premise.statement.situation, line.statement.situation
        is_value = isinstance(premise.terms[0], Symbol) and len(premise.names) == 1
        if is_value and cues.is_special_case(there) and not cues.share_a_sentence(here, there):
            return False
        if is_value and line.position - premise.position > _FRESH:
            return False
        return not (_is_proved_by(premise, line) or _is_explained_by(premise, line))


def _last_before(places: Sequence[int], here: int, most: int) -> Sequence[int]:
    end = bisect_left(places, here)
    return places[max(0, end - most) : end][::-1]


def _likeness(one: Equation, other: Equation) -> float:
    pairs = (one.names, other.names), (one.stems, other.stems)
    return sum(len(a & b) / (len(a | b) or 1) for a, b in pairs) / 2


def _is_explained_by(line: Equation, clause: Equation) -> bool:
    if clause.position <= line.position or clause.subject not in line.names - {line.subject}:
        return False
    there, here = clause.statement.situation, line.statement.situation
    return there.scope == here.scope and cues.explains(there, here)


def _is_proved_by(claim: Equation, step: Equation) -> bool:
    here, there = claim.statement.situation, step.statement.situation
    if (here.role, there.role) != ("result", "proof") or claim.position >= step.position:
        return False
    return here.scope == there.scope and not cues.is_supposed(here)

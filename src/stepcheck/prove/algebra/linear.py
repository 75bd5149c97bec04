"""Linear arithmetic by Fourier-Motzkin elimination, with each monomial as an unknown."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from flint import fmpq

from stepcheck.prove.algebra.budget import Budget
from stepcheck.prove.algebra.polynomials import Monomial
from stepcheck.prove.algebra.signsets import ANY, NEGATIVE, POSITIVE, ZERO

Form: TypeAlias = dict[Monomial, fmpq]  # the empty monomial holds the constant
Row: TypeAlias = tuple[Form, bool]  # the form is at least zero, and above it if the flag is set

_TARGET: Monomial = ((-1, 1),)
_MOST_ROWS = 150


def rows_of(form: Form, signs: int) -> list[Row]:
    strict = not signs & ZERO
    rows = [] if signs & NEGATIVE else [(form, strict)]
    if not signs & POSITIVE:
        rows.append(({monomial: -number for monomial, number in form.items()}, strict))
    return rows


def linear_signs(form: Form, given: Iterable[Row], budget: Budget) -> int:
    """The signs that the form can take where all the rows hold."""
    rows = [*given, *rows_of({**form, _TARGET: fmpq(-1)}, ZERO)]
    while True:
        above: Counter[Monomial] = Counter()
        below: Counter[Monomial] = Counter()
        for row, _ in rows:
            for monomial, number in row.items():
                if monomial and monomial != _TARGET:
                    (above if number > 0 else below)[monomial] += 1
        budget.spend(1 + len(rows) // 2)
        if unbounded := above.keys() ^ below.keys():
            rows = [row for row in rows if unbounded.isdisjoint(row[0])]
            continue
        if not above:
            return _target_signs(rows)
        chosen = min(above, key=lambda one: above[one] * below[one] - above[one] - below[one])
        if len(rows) + above[chosen] * below[chosen] > _MOST_ROWS:
            return ANY
        rows = _eliminated(rows, chosen)


def _eliminated(rows: list[Row], unknown: Monomial) -> list[Row]:
    kept = [row for row in rows if unknown not in row[0]]
    lower = [row for row in rows if row[0].get(unknown, 0) > 0]
    upper = [row for row in rows if row[0].get(unknown, 0) < 0]
    for first, first_strict in lower:
        for second, second_strict in upper:
            scale, combined = -first[unknown] / second[unknown], dict(first)
            for monomial, number in second.items():
                if total := combined.pop(monomial, 0) + scale * number:
                    combined[monomial] = total
            if (row := (combined, first_strict or second_strict)) not in kept:
                kept.append(row)
    return kept


def _target_signs(rows: list[Row]) -> int:
    signs = ANY
    if any(_TARGET in row for row, _ in rows):
        for row, strict in rows:
            slope, constant = row.get(_TARGET, 0), row.get((), 0)
            if slope and constant <= 0:
                signs &= (POSITIVE if slope > 0 else NEGATIVE) | (0 if strict or constant else ZERO)
        rows = _eliminated(rows, _TARGET)
    absurd = any(row.get((), 0) < 0 or (strict and not row) for row, strict in rows)
    return 0 if absurd else signs

"""Name a row of values: a rational times up to two parts of the formula or common constants."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import isfinite

import numpy as np

from stepcheck import terms
from stepcheck.functions import family_of
from stepcheck.repairs.schemes import Values
from stepcheck.repairs.screening import Screen
from stepcheck.repairs.sites import EditableFormula, factors, multiplied, size
from stepcheck.terms import ONE, PI, E, Number, Term, as_term, call, free_symbols

_MOST_ATOMS = 48
_MOST_ANSWERS = 2
_FEW = 60
_CONSTANTS = (
    PI,
    PI**2,
    E,
    E**-ONE,
    call("sqrt", 2),
    call("sqrt", 3),
    call("sqrt", PI),
    call("ln", 2),
    call("ln", 3),
)


def price(term: Term) -> float:
    """What it costs to write a term that was not there."""
    numbers = [node for node in terms.subterms(term) if isinstance(node, Number) and not node.span]
    digits = sum(number.value.numerator.bit_length() // 4 for number in numbers)
    # What is long has mostly been copied from elsewhere in the formula.
    length = min(size(term), 3 + 0.4 * size(term))
    invented = sum(isinstance(node, terms.Call) and not node.span for node in terms.subterms(term))
    return 0.3 * length + 0.25 * digits + 0.4 * invented


def relatives(node: Term, symbols: Sequence[Term]) -> list[Term]:
    """Where a function stands, a lost term may hold it or its kin, at this or a like argument."""
    if not isinstance(node, terms.Call) or len(node.arguments) != 1:
        return []
    names = family_of(node.name)
    (argument,) = node.arguments
    found = [call(name, inner) for name in names for inner in (argument, *symbols)]
    if names[1:] and isinstance(argument, Number | terms.Symbol):
        doubled = as_term(2 * argument.value) if isinstance(argument, Number) else 2 * argument
        found += [call(name, doubled) for name in names[:2]]
    return found


def nearest_rational(values: Values, errors: Values) -> Fraction | None:
    """The one rational that all the values are, if it is too simple to be a coincidence."""
    pairs = zip(values.tolist(), errors.tolist(), strict=True)
    known = [(4 * error + 1e-11 * abs(value), value) for value, error in pairs if isfinite(value)]
    error, value = min(known, default=(1.0, 0.0))
    if not error < 0.1 or any(abs(other - value) > error + more for more, other in known):
        return None
    fraction = Fraction(value).limit_denominator(max(1, int((0.0002 / (error + 1e-15)) ** 0.5)))
    return fraction if abs(fraction - value) <= error else None


class Recogniser:
    def __init__(self, formula: EditableFormula, screen: Screen) -> None:
        self.formula = formula
        self.screen = screen
        self.answers: dict[bytes, list[Term]] = {}

    def recognise(self, values: Values, errors: Values) -> list[Term]:
        """The simplest terms that take these values at the points."""
        key = values.astype(np.float32).tobytes()
        if key not in self.answers:
            found = sorted(self._matches(values, errors), key=price)
            self.answers[key] = found[:_MOST_ANSWERS]
        return self.answers[key]

    def _matches(self, values: Values, errors: Values) -> Iterator[Term]:
        if (rational := nearest_rational(values, errors)) is not None:
            if rational:
                yield _scaled(rational, [], [])
            return
        known = np.isfinite(values) & (values != 0)
        if not known.any():
            return
        atoms, shapes, table = self._table
        self.screen.floats.work += 100 + len(shapes) / 50
        relative = (4 * errors[known] / abs(values[known]) + 1e-11).max()
        points = np.flatnonzero(known)
        first = values[points[0]] / table[points[0]]
        rows = np.flatnonzero((abs(first) > 1e-4) & (abs(first) < 1e4))
        for point in points[1:]:
            rows = rows[abs(values[point] / table[point, rows] / first[rows] - 1) <= 2 * relative]
        # Among many rows, only a very simple coefficient is more than chance.
        largest = int((0.003 / relative / max(len(rows), 1)) ** 0.5)
        for block, most in ((rows[:_FEW], 360), (rows[_FEW:], 12)):
            multiples = first[block, None] * np.arange(1, min(largest, most) + 1)
            self.screen.floats.work += multiples.size / 100
            close = abs(multiples - np.rint(multiples)) <= relative * abs(multiples)
            close &= abs(multiples) <= 3 * min(largest, most)
            for at in np.flatnonzero(close.any(axis=1))[:12].tolist():
                column = int(close[at].argmax())
                coefficient = Fraction(round(multiples[at, column]), column + 1)
                shape = shapes[block[at]].tolist()
                above = [atoms[number - 1] for number in shape if number > 0]
                yield _scaled(coefficient, above, [atoms[-n - 1] for n in shape if n < 0])
        yield from self._monomial(values, errors, known)
        yield from _surds_and_logarithms(values, errors)

    def _monomial(self, values: Values, errors: Values, known: Values) -> Iterator[Term]:
        """Whole powers of the symbols, from a linear fit of the logarithms."""
        symbols = self.formula.own_symbols
        if not symbols or known.sum() < len(symbols) + 2:
            return
        columns = np.array([self._row(symbol) for symbol in symbols])
        logarithms = np.log(abs(columns[:, known]))
        if not np.isfinite(logarithms).all():
            return
        design = np.vstack([logarithms, np.ones(known.sum())]).T
        fitted = np.linalg.lstsq(design, np.log(abs(values[known])), rcond=None)[0][:-1]
        powers = np.rint(fitted)
        if abs(fitted - powers).max() > 1e-5 or abs(powers).max() > 20:
            return
        monomial = (columns ** powers[:, None]).prod(axis=0)
        if coefficient := nearest_rational(values / monomial, errors / abs(monomial)):
            pairs = list(zip(symbols, map(int, powers), strict=True))
            above = [_raised(symbol, power) for symbol, power in pairs if power > 0]
            below = [_raised(symbol, -power) for symbol, power in pairs if power < 0]
            yield _scaled(coefficient, above, below)

    @cached_property
    def _table(self) -> tuple[list[Term], Values, Values]:
        """The atoms; products of one or two as signed numbers of atoms; their values by point."""
        atoms: list[Term] = []
        rows: list[Values] = []
        seen = set()
        for atom in self._atoms():
            row = self._row(atom)
            key = abs(row).astype(np.float32).tobytes()
            useful = np.isfinite(row).any() and nearest_rational(row, 0 * abs(row)) is None
            if len(atoms) == _MOST_ATOMS:
                break
            if useful and key not in seen:
                seen.add(key)
                atoms.append(atom)
                rows.append(row)
        numbers = np.array([0, *(sign * n for n in range(1, len(atoms) + 1) for sign in (1, -1))])
        powers = np.array([rows[0] ** 0, *(power for row in rows for power in (row, 1 / row))]).T
        first, second = np.triu_indices(len(numbers))
        useful = numbers[first] != -numbers[second]
        first, second = first[useful], second[useful]
        shapes = np.stack([numbers[first], numbers[second]], axis=1)
        return atoms, shapes, powers[:, first] * powers[:, second]

    def _atoms(self) -> list[Term]:
        formula = self.formula
        free = {*formula.own_symbols}
        found: list[Term] = [*formula.own_symbols, *formula.further_symbols[:8]]
        for site in formula.everywhere:
            node = site.node
            if isinstance(node, terms.Negate):
                continue
            if site.path and free_symbols(node) <= free:
                found.append(node)
            others = relatives(node, formula.own_symbols[:4])
            found += [other for other in others if free_symbols(other) <= free]
        found += [symbol + step for symbol in formula.own_symbols[:4] for step in (ONE, -ONE)]
        return [*_CONSTANTS, *sorted(dict.fromkeys(found), key=size)]

    def _row(self, atom: Term) -> Values:
        return self.screen.floats.row(self.screen.shortcut.image(atom))


def _surds_and_logarithms(values: Values, errors: Values) -> Iterator[Term]:
    sign = Fraction(int(np.sign(np.nanmax(values))))
    for name, inner, slope in (
        ("sqrt", values**2, 2 * abs(values)),
        ("ln", np.exp(abs(values)), np.exp(abs(values))),
    ):
        rational = nearest_rational(inner, errors * slope)
        if sign and rational and rational.numerator * rational.denominator < 1000:
            yield _scaled(sign, [call(name, _scaled(rational, [], []))], [])


def _raised(base: Term, power: int) -> Term:
    return base if power == 1 else base**power


def _scaled(coefficient: Fraction, above: Sequence[Term], below: Sequence[Term]) -> Term:
    top = _product(abs(coefficient.numerator), above)
    bottom = _product(coefficient.denominator, below)
    term = top if bottom == ONE else top / bottom
    return term if coefficient > 0 else -term


def _product(number: int, parts: Sequence[Term]) -> Term:
    if len(parts) == 2 and parts[0] is parts[1]:
        parts = [parts[0] ** 2]
    leading = [] if number == 1 else [as_term(number)]
    return multiplied([*leading, *(factor for part in parts for factor in factors(part))])

"""An expression of fixed size as a table of real terms, for the judge's prover."""

from collections.abc import Callable, Mapping
from functools import reduce

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.sorts.matrices.expressions import (
    MIRRORED,
    Expression,
    Op,
    Unsupported,
    slot,
)
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.sizes import Size
from stepcheck.terms import ONE, ZERO, Symbol, Term, as_term, product, rational_value, total

Table = list[list[Term]]

_LARGEST = 9
_LARGEST_DETERMINANT = 4


def _tabulated(rows: int, columns: int, entry: Callable[[int, int], Term]) -> Table:
    return [[entry(i, j) for j in range(columns)] for i in range(rows)]


def _times(left: Table, right: Table) -> Table:
    return [
        [total(map(product, zip(row, column, strict=True))) for column in zip(*right, strict=True)]
        for row in left
    ]


def _cofactor(table: Table, row: int, column: int) -> Term:
    minor = [[*line[:column], *line[column + 1 :]] for line in (*table[:row], *table[row + 1 :])]
    return -_determinant(minor) if (row + column) % 2 else _determinant(minor)


def _determinant(table: Table) -> Term:
    if len(table) > _LARGEST_DETERMINANT:
        raise Unsupported("the determinant is too long to write out")
    if not table:
        return ONE
    return total(product((entry, _cofactor(table, 0, at))) for at, entry in enumerate(table[0]))


def _inverse(table: Table) -> Table:
    whole = _determinant(table)
    return _tabulated(len(table), len(table), lambda i, j: _cofactor(table, j, i) / whole)


class Entries:
    def __init__(self, problem: MatrixProblem, bound: Mapping[str, Table] | None = None) -> None:
        self.problem, self.bound = problem, bound or {}
        self._known: dict[Expression, Table] = {}

    def __call__(self, part: Expression) -> Table:
        if part not in self._known:
            self._known[part] = self._new(part)
        return self._known[part]

    def _count(self, size: Size) -> int:
        size = self.problem.sizes(size)
        if size.letters or size.value({}) > _LARGEST:
            raise Unsupported("the size is not a small number")
        return size.value({})

    def _whole(self, part: Expression) -> int:
        value = rational_value(self(part)[0][0])
        if value is None or value.denominator != 1 or abs(value) > _LARGEST:
            raise Unsupported("an index or a power is not a small number")
        return int(value)

    def _new(self, part: Expression) -> Table:
        rows, columns, op = self._count(part.rows), self._count(part.columns), part.op

        def table(entry: Callable[[int, int], Term]) -> Table:
            return _tabulated(rows, columns, entry)

        if op in (Op.SLOPE, Op.GRADIENT, Op.JACOBIAN):
            return self._derivative(part, table)
        if op in (Op.AT, Op.SERIES):
            values = [self(part.arguments[1])]
            if op is Op.SERIES:
                lower, upper = map(self._whole, part.arguments[1:])
                values = [[[as_term(at)]] for at in range(lower, upper + 1)]
            bodies = [self._with(part.detail, value)(part.arguments[0]) for value in values]
            return table(lambda i, j: total(body[i][j] for body in bodies))
        given = [*map(self, part.arguments)]
        first, last = (given[0], given[-1]) if given else ([], [])
        match op:
            case Op.LETTER:
                return self._letter(part.detail, [*map(self._whole, part.arguments)], rows, columns)
            case Op.FUNCTION:
                flat = tuple(entry for each in given for row in each for entry in row)
                return table(
                    lambda i, j: terms.Apply(f"{part.detail} {i} {j}", flat, (0,) * len(flat))
                )
            case Op.SIZE:
                return [[as_term(self._count(part.detail))]]
            case Op.SCALAR:

                def value(i: int, j: int) -> Term:
                    own = (each[i % len(each)][j % len(each[0])] for each in given)
                    return terms.substitute(part.detail, {slot(at): x for at, x in enumerate(own)})

                return table(value)
            case Op.IDENTITY | Op.ZERO | Op.ONES:
                return table(
                    lambda i, j: as_term(int(op is Op.ONES or (op is Op.IDENTITY and i == j)))
                )
            case Op.BASIS:
                return table(lambda i, _: as_term(int(i + 1 == self._whole(part.arguments[0]))))
            case Op.BLOCKS:
                bands = (given[at : at + part.detail] for at in range(0, len(given), part.detail))
                return [
                    [x for piece in line for x in piece]
                    for band in bands
                    for line in zip(*band, strict=True)
                ]
            case Op.SUM:
                return table(lambda i, j: total(each[i][j] for each in given))
            case Op.SCALED:
                return table(lambda i, j: product((first[0][0], last[i][j])))
            case Op.PRODUCT:
                return reduce(_times, given)
            case Op.KRONECKER:
                high, wide = len(last), len(last[0])
                return table(lambda i, j: first[i // high][j // wide] * last[i % high][j % wide])
            case Op.HADAMARD:
                return table(lambda i, j: product((first[i][j], last[i][j])))
            case Op.TRANSPOSE:
                return table(lambda i, j: first[j][i])
            case Op.INVERSE:
                return _inverse(first)
            case Op.POWER if rows == 1:
                return [[first[0][0] ** last[0][0]]]
            case Op.POWER if count := self._whole(part.arguments[1]):
                return reduce(_times, [first if count > 0 else _inverse(first)] * abs(count))
            case Op.TRACE:
                return [[total(row[at] for at, row in enumerate(first))]]
            case Op.DETERMINANT:
                return [[_determinant(first)]]
            case Op.STACKED:
                return table(lambda i, _: first[i % len(first)][i // len(first)])
            case Op.DIAGONAL:
                return table(lambda i, j: first[i][0] if i == j else ZERO)
        raise Unsupported(f"{op} is not written out in entries")

    def _with(self, name: str, value: Table) -> "Entries":
        return Entries(self.problem, {**self.bound, name: value})

    def _letter(self, name: str, indices: list[int], rows: int, columns: int) -> Table:
        letter = self.problem.letters[name]
        if name in self.bound:
            return self.bound[name]
        if name in self.problem.definitions:
            return self(self.problem.definitions[name])
        if letter.complex or letter.moves:
            raise Unsupported("the entries are no real constants")
        mirrored = not MIRRORED.isdisjoint(letter.structure)

        def entry(i: int, j: int) -> Term:
            return Symbol(f"{name} {indices} {sorted((i, j)) if mirrored else (i, j)}")

        return _tabulated(rows, columns, entry)

    def _derivative(
        self, part: Expression, table: Callable[[Callable[[int, int], Term]], Table]
    ) -> Table:
        """The variable gets entries of its own, which have no structure, and then its value."""
        name, letter = part.detail, self.problem.letters[part.detail]
        height, width = self._count(letter.rows), self._count(letter.columns)
        point = [x for row in self._letter(name, [], height, width) for x in row]
        own = [Symbol(f"{name} moving {id(part)} {at}") for at in range(len(point))]
        moving = _tabulated(height, width, lambda i, j: own[i * width + j])
        body = self._with(name, moving)(part.arguments[0])

        def slope(entry: Term, at: int) -> Term:
            return terms.substitute(
                differentiate(entry, own[at]), dict(zip(own, point, strict=True))
            )

        if part.op is Op.GRADIENT:
            return table(lambda i, j: slope(body[0][0], i * width + j))
        if part.op is Op.JACOBIAN:
            return table(lambda i, j: slope(body[i][0], j))
        steps = [*enumerate(x for row in self(part.arguments[1]) for x in row)]
        return table(lambda i, j: total(product((x, slope(body[i][j], at))) for at, x in steps))

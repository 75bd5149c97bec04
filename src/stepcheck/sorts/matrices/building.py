"""Constructors of expressions, which check that the shapes fit and learn sizes from them."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

from stepcheck.latex import to_latex
from stepcheck.sorts.matrices.expressions import Convention, Expression, Op, ShapeError, slot
from stepcheck.sorts.matrices.sizes import NONE, SINGLE, Size, Sizes
from stepcheck.terms import Operand, Term, as_term, call


def number(value: Operand) -> Expression:
    return Expression(Op.SCALAR, detail=as_term(value))


def like(model: Expression, op: Op, *arguments: Expression, detail: object = None) -> Expression:
    return Expression(op, arguments, model.rows, model.columns, detail)


def scaled(factor: Expression, matrix: Expression) -> Expression:
    return like(matrix, Op.SCALED, factor, matrix)


def negated(matrix: Expression) -> Expression:
    return scaled(number(-1), matrix)


def transposed(matrix: Expression) -> Expression:
    return Expression(Op.TRANSPOSE, (matrix,), matrix.columns, matrix.rows)


def chained(*factors: Expression) -> Expression:
    """A product of factors that are known to fit."""
    return Expression(Op.PRODUCT, factors, factors[0].rows, factors[-1].columns)


def formula(term: Term, *arguments: Expression) -> Expression:
    return Expression(Op.SCALAR, arguments, detail=term)


def basis(index: Expression, size: Size) -> Expression:
    return Expression(Op.BASIS, (index,), size)


class Builder:
    """`unusual` are the conventions of this reading, and `met` gathers those that matter to it."""

    def __init__(self, unusual: frozenset[Convention], is_complex: bool) -> None:
        self.sizes = Sizes()
        self.unusual = unusual
        self.met: dict[Convention, None] = {}
        self.is_complex = is_complex
        self.sources: dict[Expression, Term] = {}

    def takes(self, convention: Convention) -> bool:
        self.met[convention] = None
        return convention in self.unusual

    def is_number(self, part: Expression) -> bool:
        return self.is_column(part) and self.is_row(part)

    def is_column(self, part: Expression) -> bool:
        return self.sizes(part.columns) == SINGLE

    def is_row(self, part: Expression) -> bool:
        return self.sizes(part.rows) == SINGLE

    def is_vector(self, part: Expression) -> bool:
        return self.is_column(part) != self.is_row(part)

    def fit(self, one: Size, other: Size, *parts: Expression, need: str = "") -> None:
        if not self.sizes.equate(one, other):
            found = " and ".join(map(self._described, parts))
            raise ShapeError(f"the shapes do not fit: {found}{need and ', where ' + need}")

    def _described(self, part: Expression) -> str:
        rows, columns = (self.sizes(size) for size in (part.rows, part.columns))
        shown = (
            to_latex(size.as_term()) if size.is_stated else r"\ast" for size in (rows, columns)
        )
        shape = "a number" if self.is_number(part) else "$" + r" \times ".join(shown) + "$"
        source = self.sources.get(part)
        return f"{'a part' if source is None else f'${to_latex(source)}$'} is {shape}"

    def square(self, matrix: Expression) -> Expression:
        self.fit(matrix.rows, matrix.columns, matrix, need="a square matrix is needed")
        return matrix

    def as_number(self, part: Expression) -> Expression:
        for size in (part.rows, part.columns):
            self.fit(size, SINGLE, part, need="a number is needed")
        return part

    def as_column(self, vector: Expression) -> Expression:
        if self.is_row(vector) and not self.is_column(vector):
            return transposed(vector)
        self.fit(vector.columns, SINGLE, vector, need="a vector is needed")
        return vector

    def identity(self, size: Size | None = None) -> Expression:
        size = size or self.sizes.fresh()
        return Expression(Op.IDENTITY, (), size, size)

    def zero(self) -> Expression:
        return Expression(Op.ZERO, (), self.sizes.fresh(), self.sizes.fresh())

    def alike(self, parts: Sequence[Expression]) -> list[Expression]:
        """The terms of a sum or the sides of a relation."""
        stated = (p for p in parts if self.sizes(p.rows).is_stated or p.op is Op.IDENTITY)
        model = next((part for part in stated if not self.is_number(part)), None)
        mixed = model and not self.is_vector(model) and any(map(self.is_number, parts))
        if mixed and self.takes(Convention.NUMBER_AS_IDENTITY):
            parts = [scaled(p, self.identity()) if self.is_number(p) else p for p in parts]
        for part in parts[1:]:
            self.fit(parts[0].rows, part.rows, parts[0], part)
            self.fit(parts[0].columns, part.columns, parts[0], part)
        return list(parts)

    def total(self, parts: Sequence[Expression]) -> Expression:
        parts = self.alike(parts)
        return like(next(filter(self.is_number, parts), parts[0]), Op.SUM, *parts)

    def product(self, factors: Sequence[Expression]) -> Expression:
        """A run from a row to a column is a number, and may multiply anything."""
        numbers: list[Expression] = []
        chain: list[Expression] = []
        for factor in factors:
            if self.is_number(factor):
                numbers.append(factor)
                continue
            chain.append(factor)
            opening = [at for at, each in enumerate(chain) if self.is_row(each)]
            if opening and self.is_column(factor):
                numbers.append(self._chain(chain[opening[-1] :]))
                del chain[opening[-1] :]
        last = self._chain(chain) if chain else numbers.pop()
        return reduce(lambda rest, each: scaled(each, rest), reversed(numbers), last)

    def _chain(self, factors: Sequence[Expression]) -> Expression:
        for left, right in pairwise(factors):
            self.fit(left.columns, right.rows, left, right)
        return chained(*factors) if factors[1:] else factors[0]

    def inverse(self, matrix: Expression) -> Expression:
        return like(self.square(matrix), Op.INVERSE, matrix)

    def conjugate(self, matrix: Expression) -> Expression:
        return like(matrix, Op.CONJUGATE, matrix) if self.is_complex else matrix

    def real(self, matrix: Expression) -> Expression:
        return like(matrix, Op.REAL, matrix) if self.is_complex else matrix

    def adjoint(self, matrix: Expression) -> Expression:
        return transposed(self.conjugate(matrix))

    def trace(self, matrix: Expression) -> Expression:
        return Expression(Op.TRACE, (self.square(matrix),))

    def determinant(self, matrix: Expression) -> Expression:
        return Expression(Op.DETERMINANT, (self.square(matrix),))

    def length(self, matrix: Expression) -> Expression:
        """The Euclidean or Frobenius norm."""
        square = self.real(self.trace(chained(self.adjoint(matrix), matrix)))
        return formula(call("sqrt", slot(0)), square)

    def blocks(self, rows: Sequence[Sequence[Expression]]) -> Expression:
        for row in rows:
            for block, top in zip(row, rows[0], strict=True):
                self.fit(block.rows, row[0].rows, row[0], block)
                self.fit(block.columns, top.columns, top, block)
        height = sum((row[0].rows for row in rows), NONE)
        width = sum((block.columns for block in rows[0]), NONE)
        every = tuple(block for row in rows for block in row)
        return Expression(Op.BLOCKS, every, height, width, len(rows[0]))

    def entry(self, matrix: Expression, *indices: Expression) -> Expression:
        if not indices[1:]:
            matrix = self.as_column(matrix)
        row = transposed(basis(indices[0], matrix.rows))
        return chained(row, matrix, *(basis(index, matrix.columns) for index in indices[1:]))

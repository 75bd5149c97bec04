"""The meaning of each named operation, once the shapes of its arguments are known."""

from collections.abc import Sequence

from stepcheck.sorts.matrices.building import (
    Builder,
    chained,
    formula,
    like,
    negated,
    number,
    scaled,
    transposed,
)
from stepcheck.sorts.matrices.expressions import Convention, Expression, Op, Unsupported, slot
from stepcheck.sorts.matrices.sizes import SINGLE, Size
from stepcheck.terms import INFINITY, ONE, Term, as_term, call

_SPACE = Size.of(3)


def operation(build: Builder, name: str, arguments: Sequence[Expression]) -> Expression:
    first, last = arguments[0], arguments[-1]
    if name == "adjoint" and build.takes(Convention.PSEUDOINVERSE):
        name = "pseudoinverse"
    match name:
        case "transpose":
            return transposed(first)
        case "adjoint":
            return build.adjoint(first)
        case "conjugate":
            return build.conjugate(first)
        case "real part":
            return build.real(first)
        case "imaginary part":
            turned = scaled(negated(Expression(Op.UNIT)), first)
            return like(first, Op.REAL, turned)
        case "pseudoinverse":
            return Expression(Op.PSEUDOINVERSE, (first,), first.columns, first.rows)
        case "trace":
            return build.trace(first)
        case "determinant":
            return build.determinant(first)
        case "adjugate":
            return scaled(build.determinant(first), build.inverse(first))
        case "rank":
            return Expression(Op.RANK, (first,))
        case "definiteness":
            return Expression(Op.LEAST_EIGENVALUE, (build.square(first),))
        case "frobenius":
            return build.length(first)
        case "vectorisation":
            return Expression(Op.STACKED, (first,), first.rows * first.columns)
        case "diagonal":
            return _diagonal(build, arguments)
        case "commutator":
            there, back = (build.product(pair) for pair in (arguments, arguments[::-1]))
            if any(build.is_vector(each) or build.is_number(each) for each in arguments):
                raise Unsupported("a bracket of vectors may be a matrix or a commutator")
            return build.total([there, negated(back)])
        case "kronecker":
            if build.is_column(first) and build.is_column(last) and build.takes(Convention.OUTER):
                return chained(first, transposed(last))
            shape = first.rows * last.rows, first.columns * last.columns
            return Expression(Op.KRONECKER, (first, last), *shape)
        case "hadamard":
            if build.is_vector(first) != build.is_vector(last):
                raise Unsupported("an entrywise product of a vector and a matrix may broadcast")
            return like(first, Op.HADAMARD, *build.alike(arguments))
        case "inner":
            return _inner(build, first, last)
        case "dot":
            return _dot(build, first, last)
        case "cross":
            return _cross(build, first, last)
    raise Unsupported(f"the {name} of a matrix is not checked")


def norm(build: Builder, matrix: Expression, order: Term | None) -> Expression:
    """Of a matrix, the norms 1, 2 and infinity are the induced ones."""
    flat = build.is_column(matrix) or build.is_row(matrix)
    if order is None and (flat or not build.takes(Convention.SPECTRAL_NORM)):
        return build.length(matrix)
    if order in (None, as_term(2)):
        if flat:
            return build.length(matrix)
        least = Expression(Op.LEAST_EIGENVALUE, (negated(chained(build.adjoint(matrix), matrix)),))
        return formula(call("sqrt", slot(0)), negated(least))
    matrix = build.as_column(matrix) if flat else matrix
    if build.is_complex:
        squares = build.real(like(matrix, Op.HADAMARD, build.conjugate(matrix), matrix))
        sizes = like(matrix, Op.SCALAR, squares, detail=call("sqrt", slot(0)))
    else:
        sizes = like(matrix, Op.SCALAR, matrix, detail=call("abs", slot(0)))
    across, down = (Expression(Op.ONES, (), size) for size in (matrix.columns, matrix.rows))
    if order == INFINITY:
        return Expression(Op.LARGEST_ENTRY, (chained(sizes, across),))
    if order == ONE:
        return Expression(Op.LARGEST_ENTRY, (chained(transposed(down), sizes),))
    if not flat or not getattr(order, "value", 0) > 0:
        raise Unsupported("this norm is not checked")
    assert order is not None
    powers = like(matrix, Op.SCALAR, sizes, detail=slot(0) ** order)
    return formula(slot(0) ** (1 / order), chained(transposed(down), powers))


def _diagonal(build: Builder, arguments: Sequence[Expression]) -> Expression:
    first = arguments[0]
    if arguments[1:]:
        rows = [[one if one is other else build.zero() for other in arguments] for one in arguments]
        return build.blocks(rows)
    if build.is_vector(first):
        column = build.as_column(first)
        return Expression(Op.DIAGONAL, (column,), column.rows, column.rows)
    kept = like(build.square(first), Op.HADAMARD, first, build.identity(first.rows))
    if build.takes(Convention.DIAGONAL_MATRIX):
        return kept
    return chained(kept, Expression(Op.ONES, (), first.rows))


def _inner(build: Builder, first: Expression, second: Expression) -> Expression:
    if build.is_vector(first) and build.is_vector(second):
        first, second = build.as_column(first), build.as_column(second)
    build.alike([first, second])
    if build.is_complex and build.takes(Convention.LINEAR_FIRST):
        first, second = second, first
    return build.trace(chained(build.adjoint(first), second))


def _dot(build: Builder, first: Expression, second: Expression) -> Expression:
    """It joins the last index of one factor to the first of the next."""
    if build.is_number(first) or build.is_number(second) or not build.is_column(first):
        both_rows = build.is_vector(first) and build.is_row(second) and build.is_vector(second)
        return build.product([first, transposed(second) if both_rows else second])
    if build.is_row(second):
        return build.product([first, second])
    row = transposed(first)
    joined = build.product([row, second])
    return joined if build.is_number(joined) else transposed(joined)


def _cross(build: Builder, first: Expression, second: Expression) -> Expression:
    if not (build.is_vector(first) and build.is_vector(second)):
        return build.product([first, second])
    first, second = build.as_column(first), build.as_column(second)
    for each in (first, second):
        if build.sizes(each.rows) == Size.of(2):
            raise Unsupported("a cross product in the plane is not checked")
        build.fit(each.rows, _SPACE, each, need="a vector in space is needed")
    return axial(build, chained(second, transposed(first)))


def axial(build: Builder, matrix: Expression) -> Expression:
    """The vector of a matrix's skew part: the curl, if the matrix is a Jacobian."""

    def component(i: int, j: int) -> list[Expression]:
        there, back = (build.entry(matrix, *map(number, pair)) for pair in ((i, j), (j, i)))
        return [Expression(Op.SUM, (there, negated(back)), SINGLE, SINGLE)]

    return build.blocks([component(3, 2), component(1, 3), component(2, 1)])

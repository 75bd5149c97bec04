"""FLINT's matrices, exact where they can be, with dual numbers for derivatives.

A `Dual` is a value with its derivative along one direction (forward-mode differentiation). Duals
nest for higher derivatives, the one with the highest level outermost.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from flint import acb, acb_mat, arb, arb_mat, fmpq_mat

from stepcheck.evaluate.balls.values import Uncertain, Undefined, Unknown

# An `fmpq_mat`, `arb_mat` or `acb_mat`, or a `Dual` of them. python-flint has no types for these.
Matrix: TypeAlias = Any


class Dual(NamedTuple):
    level: int
    value: Matrix
    slope: Matrix


def level_of(*matrices: Matrix) -> int:
    return max((each.level for each in matrices if type(each) is Dual), default=0)


def primal(matrix: Matrix) -> Matrix:
    while type(matrix) is Dual:
        matrix = matrix.value
    return matrix


def shape(matrix: Matrix) -> tuple[int, int]:
    return primal(matrix).nrows(), primal(matrix).ncols()


def split(matrix: Matrix, level: int) -> tuple[Matrix, Matrix]:
    if type(matrix) is Dual and matrix.level == level:
        return matrix.value, matrix.slope
    return matrix, fmpq_mat(*shape(matrix))


def _kind(values: Sequence[Any]) -> Any:
    kinds = set(map(type, values))
    return acb_mat if kinds & {acb, acb_mat} else arb_mat if kinds & {arb, arb_mat} else fmpq_mat


def promoted(*matrices: Matrix) -> Sequence[Matrix]:
    kind = _kind(matrices)
    return [each if type(each) is kind else kind(arb_mat(each)) for each in matrices]


def tabulated(rows: int, columns: int, entry: Callable[[int, int], Any]) -> Matrix:
    entries = [entry(i, j) for i in range(rows) for j in range(columns)]
    return _kind(entries)(rows, columns, entries)


def single(value: Any) -> Matrix:
    return _kind([value])(1, 1, [value])


def identity(size: int) -> Matrix:
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def unit(rows: int, columns: int, place: int) -> Matrix:
    return fmpq_mat(rows, columns, [int(at == place) for at in range(rows * columns)])


def linear(function: Callable[..., Matrix], *matrices: Matrix) -> Matrix:
    if not (level := level_of(*matrices)):
        return function(*promoted(*matrices))
    values, slopes = zip(*(split(each, level) for each in matrices), strict=True)
    return Dual(level, linear(function, *values), linear(function, *slopes))


def bilinear(function: Callable[[Matrix, Matrix], Matrix], left: Matrix, right: Matrix) -> Matrix:
    if not (level := level_of(left, right)):
        return (
            function(left, right) if type(left) is type(right) else function(*promoted(left, right))
        )
    (a, da), (b, db) = split(left, level), split(right, level)
    slopes = [bilinear(function, da, b)] if a is not left else []
    slopes += [bilinear(function, a, db)] if b is not right else []
    return Dual(level, bilinear(function, a, b), plus(*slopes))


def plus(*matrices: Matrix) -> Matrix:
    return linear(lambda *parts: sum(parts[1:], parts[0]), *matrices)


def minus(left: Matrix, right: Matrix) -> Matrix:
    return linear(lambda one, other: one - other, left, right)


def times(left: Matrix, right: Matrix) -> Matrix:
    return bilinear(lambda one, other: one * other, left, right)


def scaled(factor: Matrix, matrix: Matrix) -> Matrix:
    return bilinear(lambda number, other: other * number[0, 0], factor, matrix)


def transposed(matrix: Matrix) -> Matrix:
    return linear(lambda each: each.transpose(), matrix)


def conjugate(matrix: Matrix) -> Matrix:
    return linear(lambda each: each.conjugate() if type(each) is acb_mat else each, matrix)


def real(matrix: Matrix) -> Matrix:
    return linear(lambda each: each.real if type(each) is acb_mat else each, matrix)


def adjoint(matrix: Matrix) -> Matrix:
    return transposed(conjugate(matrix))


def trace(matrix: Matrix) -> Matrix:
    return linear(lambda a: single(sum((a[i, i] for i in range(1, a.nrows())), a[0, 0])), matrix)


def corner(matrix: Matrix, top: int, left: int, rows: int, columns: int) -> Matrix:
    return linear(lambda a: tabulated(rows, columns, lambda i, j: a[top + i, left + j]), matrix)


def blocks(parts: Sequence[Matrix], width: int) -> Matrix:
    def joined(*every: Matrix) -> Matrix:
        bands = [every[at : at + width] for at in range(0, len(every), width)]
        rows = [
            [entry for piece in pieces for entry in piece]
            for band in bands
            for pieces in zip(*(block.tolist() for block in band), strict=True)
        ]
        return type(every[0])(rows)

    return linear(joined, *parts)


def kronecker(left: Matrix, right: Matrix) -> Matrix:
    def product(a: Matrix, b: Matrix) -> Matrix:
        return blocks([b * entry for entry in a.entries()], a.ncols())

    return bilinear(product, left, right)


def hadamard(left: Matrix, right: Matrix) -> Matrix:
    return bilinear(lambda a, b: tabulated(*shape(a), lambda i, j: a[i, j] * b[i, j]), left, right)


def inverse(matrix: Matrix) -> Matrix:
    if type(matrix) is Dual:
        value = inverse(matrix.value)
        slope = times(value, times(matrix.slope, value))
        return Dual(matrix.level, value, linear(lambda each: -each, slope))
    try:
        return matrix.inv()
    except ZeroDivisionError:
        raise Undefined if type(matrix) is fmpq_mat else Uncertain from None


def determinant(matrix: Matrix) -> Matrix:
    if type(matrix) is not Dual:
        return single(matrix.det())
    value = determinant(matrix.value)
    return Dual(
        matrix.level, value, times(value, trace(times(inverse(matrix.value), matrix.slope)))
    )


def power(matrix: Matrix, count: int) -> Matrix:
    base, found = matrix if count >= 0 else inverse(matrix), identity(shape(matrix)[0])
    for _ in range(abs(count)):
        found = times(found, base)
    return found


def exponential(matrix: Matrix) -> Matrix:
    """The exponential of the block matrix [[A, dA], [0, A]] has the derivative in its corner."""
    size = shape(matrix)[0]
    if type(matrix) is not Dual:
        return (arb_mat(matrix) if type(matrix) is fmpq_mat else matrix).exp()
    both = exponential(blocks([matrix.value, matrix.slope, fmpq_mat(size, size), matrix.value], 2))
    return Dual(matrix.level, corner(both, 0, 0, size, size), corner(both, 0, size, size, size))


def _exact(matrix: Matrix, what: str) -> Matrix:
    if type(matrix) is not fmpq_mat:
        raise Unknown(f"{what} needs exact real entries, and has no derivative here")
    return matrix


def rank(matrix: Matrix) -> Matrix:
    return single(_exact(matrix, "a rank").rank())


def pseudoinverse(matrix: Matrix) -> Matrix:
    """From the rank factorisation A = C R, where R holds the rows of the echelon form."""
    echelon, count = _exact(matrix, "a pseudoinverse").rref()
    if not count:
        return matrix.transpose()
    rows = corner(echelon, 0, 0, count, matrix.ncols())
    right = rows.transpose() * (rows * rows.transpose()).inv()
    columns = matrix * right
    return right * (columns.transpose() * columns).inv() * columns.transpose()


def _hermitian(matrix: Matrix) -> Matrix:
    if type(matrix) is Dual:
        raise Unknown("eigenvalues are not differentiated")
    gap = minus(matrix, adjoint(matrix))
    if any(entry != 0 for entry in gap.entries()):  # for balls, this means certainly
        raise Unknown("a matrix that should be symmetric is not")
    return matrix


def least_eigenvalue(matrix: Matrix) -> Matrix:
    if type(_hermitian(matrix)) is fmpq_mat:
        polynomial = matrix.charpoly()
        roots = [root.real for root, _ in polynomial.complex_roots()]
        exact = [root for root, _ in polynomial.roots()]
        roots = [*exact, *(root for root in roots if not any(root.contains(arb(r)) for r in exact))]
    else:
        try:
            roots = [root.real for root in acb_mat(matrix).eig(multiple=True)]
        except ValueError:
            raise Uncertain from None
    return largest_entry_of([-root for root in roots]) * -1


def largest_entry_of(values: Sequence[Any]) -> Matrix:
    best = values[0]
    for value in values[1:]:
        best = value if value >= best else best if value <= best else arb(best).max(arb(value))
    return single(best)


def spectral(matrix: Matrix, function: Callable[[Any], Any]) -> Matrix:
    """A function of a positive definite matrix, through its eigenvalues."""
    try:
        values, vectors = acb_mat(*promoted(_hermitian(matrix), acb_mat(1, 1))[:1]).eig(right=True)
    except ValueError:
        raise Uncertain from None
    if not all(value.real > 0 for value in values):
        raise Undefined
    images = [acb(function(value.real)) for value in values]
    middle = tabulated(len(images), len(images), lambda i, j: images[i] * int(i == j))
    found = vectors * middle * inverse(vectors)
    return found if type(matrix) is acb_mat else found.real

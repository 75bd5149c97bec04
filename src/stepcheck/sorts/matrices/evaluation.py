"""The value of an expression, and the truth of a formula, at one point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from random import Random
from typing import Any, assert_never

from flint import acb, acb_mat, fmpq, fmpq_mat

from stepcheck.differentiate import differentiate
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.truth import Truth, compare_values
from stepcheck.evaluate.balls.values import Undefined, Unknown, rational
from stepcheck.sorts.matrices import arithmetic as do
from stepcheck.sorts.matrices.arithmetic import Dual, Matrix
from stepcheck.sorts.matrices.expressions import Expression, Formula, MatrixRelation, Op, slot
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.sizes import Size
from stepcheck.terms import Number, Term

MATCHING_BITS = 100
_MOST_TERMS = 64  # of a sum, and the highest power
_LARGEST = 400  # entries in a row or a column
_OF_VALUES: Mapping[Op, Any] = {
    Op.SUM: do.plus,
    Op.SCALED: do.scaled,
    Op.PRODUCT: lambda *factors: reduce(do.times, factors),
    Op.KRONECKER: do.kronecker,
    Op.HADAMARD: do.hadamard,
    Op.TRANSPOSE: do.transposed,
    Op.CONJUGATE: do.conjugate,
    Op.REAL: do.real,
    Op.INVERSE: do.inverse,
    Op.PSEUDOINVERSE: do.pseudoinverse,
    Op.POWER: lambda base, count: do.power(base, _whole(count)),
    Op.EXPONENTIAL: do.exponential,
    Op.TRACE: do.trace,
    Op.DETERMINANT: do.determinant,
    Op.RANK: do.rank,
    Op.LEAST_EIGENVALUE: do.least_eigenvalue,
    Op.UNIT: lambda: do.single(acb(0, 1)),
}

Member = tuple[str, tuple[int, ...]]


@dataclass
class MatrixPoint:
    """A letter gets its value from `draw` when it is first asked for."""

    problem: MatrixProblem
    sizes: Mapping[str, int]
    draw: Callable[[str], Matrix]
    seed: int = 0  # of the functions that stand in for unknown ones
    values: dict[Member, Matrix] = field(default_factory=dict)
    counts: dict[Size, int] = field(default_factory=dict)

    def count(self, size: Size) -> int:
        if (found := self.counts.get(size)) is None:
            found = self.counts[size] = self.problem.sizes(size).value(self.sizes)
        if not 0 < found <= _LARGEST:
            raise Undefined
        return found

    def member(self, name: str, indices: tuple[int, ...] = ()) -> Matrix:
        if (name, indices) not in self.values:
            self.values[name, indices] = self.draw(name)
        return self.values[name, indices]


class MatrixEvaluation:
    """`bound` holds the letters that a sum, a derivative or a trial has given other values."""

    def __init__(self, point: MatrixPoint, bound: Mapping[str, Matrix] | None = None) -> None:
        self.point, self.bound = point, bound or {}
        self.known: dict[Expression, Matrix] = {}

    def __call__(self, part: Expression) -> Matrix:
        if part not in self.known:
            self.known[part] = self._new(part)
        return self.known[part]

    def truth(self, formula: Formula) -> Truth:
        if isinstance(formula, MatrixRelation):
            return _compared(self(formula.left), formula.operator, self(formula.right))
        truths = [*map(self.truth, formula.operands)]
        match formula.connective:
            case "and":
                return min(truths)
            case "or":
                return max(truths)
            case "not":
                return truths[0].negated()
            case "implies":
                return max(truths[0].negated(), truths[1])
            case "iff":
                return max(min(truths), max(truths).negated())
            case _:
                assert_never(formula.connective)

    def letter(self, name: str, indices: tuple[int, ...] = ()) -> Matrix:
        problem = self.point.problem
        if name in self.bound:
            return self.bound[name]
        if name in problem.definitions:
            return self(problem.definitions[name])
        moves = problem.letters[name].moves
        if moves and type(time := self.bound.get(moves[0])) is Dual:
            still = self._with(moves[0], time.value)
            return Dual(
                time.level, still.letter(name), do.scaled(time.slope, still.letter(moves[1]))
            )
        return self.point.member(name, indices)

    def _with(self, name: str, value: Matrix) -> "MatrixEvaluation":
        return MatrixEvaluation(self.point, {**self.bound, name: value})

    def _new(self, part: Expression) -> Matrix:
        op, arguments, count = part.op, part.arguments, self.point.count
        if op in _OF_VALUES:
            return _OF_VALUES[op](*map(self, arguments))
        rows, columns = count(part.rows), count(part.columns)
        match op:
            case Op.LETTER:
                return self.letter(part.detail, tuple(_whole(self(each)) for each in arguments))
            case Op.SCALAR if isinstance(part.detail, Number):
                return fmpq_mat(1, 1, [rational(part.detail.value)])
            case Op.SCALAR:
                return _entrywise(part.detail, [*map(self, arguments)], rows, columns)
            case Op.SIZE:
                return do.single(count(part.detail))
            case Op.IDENTITY:
                return do.identity(rows)
            case Op.ZERO | Op.ONES:
                return fmpq_mat(rows, columns, [int(op is Op.ONES)] * (rows * columns))
            case Op.BASIS:
                if not 1 <= (place := _whole(self(arguments[0]))) <= rows:
                    raise Undefined
                return do.unit(rows, 1, place - 1)
            case Op.BLOCKS:
                return do.blocks([*map(self, arguments)], part.detail)
            case Op.STACKED:
                return _stacked(self(arguments[0]))
            case Op.DIAGONAL:
                spread = do.times(self(arguments[0]), fmpq_mat(1, rows, [1] * rows))
                return do.hadamard(spread, do.identity(rows))
            case Op.LARGEST_ENTRY:
                if type(matrix := self(arguments[0])) in (Dual, acb_mat):
                    raise Unknown("a largest entry must be real, and is not differentiated")
                return do.largest_entry_of(matrix.entries())
            case Op.SPECTRAL:
                return do.spectral(self(arguments[0]), lambda x: _real_value(part.detail, [x]))
            case Op.FUNCTION:
                return self._function(part.detail, [*map(self, arguments)], rows, columns)
            case Op.SERIES | Op.REPEATED:
                return self._repeated(part, rows, columns)
            case Op.AT:
                return self._with(part.detail, self(arguments[1]))(arguments[0])
            case Op.SLOPE:
                return self._slope(part, self(arguments[1]))
            case Op.GRADIENT | Op.JACOBIAN:
                height, width = do.shape(self.letter(part.detail))
                units = (do.unit(height, width, at) for at in range(height * width))
                return do.blocks([self._slope(part, each) for each in units], columns)
        raise Unknown(f"{op} has no value")

    def _slope(self, part: Expression, direction: Matrix) -> Matrix:
        level = do.level_of(*self.bound.values(), direction) + 1
        moved = self._with(part.detail, Dual(level, self.letter(part.detail), direction))
        return do.split(moved(part.arguments[0]), level)[1]

    def _repeated(self, part: Expression, rows: int, columns: int) -> Matrix:
        body, *limits = part.arguments
        lower, upper = (_whole(self(limit)) for limit in limits)
        values = (self._with(part.detail, do.single(at))(body) for at in range(lower, upper + 1))
        if part.op is Op.SERIES:
            return do.plus(fmpq_mat(rows, columns), *values)
        return reduce(do.times, values, do.identity(rows))

    def _function(self, name: str, arguments: Sequence[Matrix], rows: int, columns: int) -> Matrix:
        """A sum of fourth powers of affine forms, with a matrix for each coefficient."""
        random = Random(f"{name} {self.point.seed}")
        point = do.blocks([do.single(1), *map(_stacked, arguments)], 1)

        def drawn(height: int, width: int) -> Matrix:
            return fmpq_mat(height, width, [random.randint(-3, 3) for _ in range(height * width)])

        forms = do.times(drawn(6, do.shape(point)[0]), point)
        squares = do.hadamard(forms, forms)
        values = do.times(drawn(rows * columns, 6), do.hadamard(squares, squares))
        return do.linear(lambda each: type(each)(rows, columns, each.entries()), values)


def _stacked(matrix: Matrix) -> Matrix:
    return do.linear(lambda a: type(a)([[entry] for entry in a.transpose().entries()]), matrix)


def _whole(matrix: Matrix) -> int:
    if type(matrix) is not fmpq_mat or matrix[0, 0].q != 1:
        raise Undefined
    if abs(matrix[0, 0]) > _MOST_TERMS:
        raise Unknown("a power or a sum is too long")
    return int(matrix[0, 0].p)


def _as_real(value: Any) -> Any:
    if type(value) is not acb:
        return value
    if not value.imag.contains(0):
        raise Unknown("a real number is needed, and a complex one was found")
    return value.real


def _real_value(term: Term, arguments: Sequence[Any]) -> Any:
    evaluator = Evaluator({slot(at).name: _as_real(each) for at, each in enumerate(arguments)})
    value = evaluator.value(term)
    if evaluator.estimated or evaluator.presumed:
        raise Unknown("a number was only estimated")
    return value


def _entrywise(term: Term, arguments: Sequence[Matrix], rows: int, columns: int) -> Matrix:
    """A real formula at each entry. A number among the arguments stands at every entry."""
    ones = fmpq_mat(rows, columns, [1] * (rows * columns))
    arguments = [a if do.shape(a) == (rows, columns) else do.scaled(a, ones) for a in arguments]
    if not (level := do.level_of(*arguments)):
        return do.tabulated(
            rows, columns, lambda i, j: _real_value(term, [a[i, j] for a in arguments])
        )
    values, slopes = zip(*(do.split(each, level) for each in arguments), strict=True)
    chain = (
        do.hadamard(_entrywise(differentiate(term, slot(at)), values, rows, columns), slopes[at])
        for at, argument in enumerate(arguments)
        if argument is not values[at]
    )
    return Dual(level, _entrywise(term, values, rows, columns), do.plus(*chain))


def _compared(left: Matrix, operator: str, right: Matrix) -> Truth:
    if operator == "!=":
        return _compared(left, "=", right).negated()
    if operator == "=" and type(left) is type(right) is fmpq_mat:
        return Truth.TRUE if left == right else Truth.FALSE
    pairs = list(zip(left.entries(), right.entries(), strict=True))
    if operator == "=":
        pairs = [both for pair in pairs for both in zip(*map(_parts, pair), strict=True)]
    return min(compare_values(_as_real(a), operator, _as_real(b), MATCHING_BITS) for a, b in pairs)


def _parts(value: Any) -> tuple[Any, Any]:
    return (value.real, value.imag) if type(value) is acb else (value, fmpq(0))

"""The derivative of an expression along a direction, by the rules of matrix calculus."""

from dataclasses import replace

from stepcheck.differentiate import differentiate
from stepcheck.sorts.matrices.building import chained, like, negated, number, scaled
from stepcheck.sorts.matrices.expressions import DERIVATIVES, Expression, Op, Unsupported, slot
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.terms import Number

_LINEAR = (Op.TRANSPOSE, Op.TRACE, Op.CONJUGATE, Op.REAL, Op.STACKED, Op.DIAGONAL)
_MULTILINEAR = (Op.SCALED, Op.PRODUCT, Op.KRONECKER, Op.HADAMARD)


class Slopes:
    """`commuting` gathers the pairs that must commute for the result to be right."""

    def __init__(self, problem: MatrixProblem, variable: str, direction: Expression) -> None:
        self.problem, self.variable, self.direction = problem, variable, direction
        self.commuting: list[tuple[Expression, Expression]] = []
        self._known: dict[Expression, Expression | None] = {}

    def __call__(self, part: Expression) -> Expression:
        return self._of(part) or like(part, Op.ZERO)

    def _of(self, part: Expression) -> Expression | None:
        if part not in self._known:
            self._known[part] = self._letter(part) if part.op is Op.LETTER else self._new(part)
        return self._known[part]

    def _letter(self, part: Expression) -> Expression | None:
        name = part.detail
        if name == self.variable:
            return self.direction
        if name in self.problem.definitions:
            return self._of(self.problem.definitions[name])
        moves = self.problem.letters[name].moves if name in self.problem.letters else None
        if moves and moves[0] == self.variable:
            return scaled(self.direction, replace(part, detail=moves[1]))
        return None

    def _new(self, part: Expression) -> Expression | None:
        op, arguments = part.op, part.arguments
        slopes = {at: slope for at, each in enumerate(arguments) if (slope := self._of(each))}
        if not slopes:
            return None
        first = arguments[0]
        if op in _LINEAR or ({*slopes} == {0} and op in (*DERIVATIVES, Op.SERIES)):
            return replace(part, arguments=(slopes[0], *arguments[1:]))
        if op in (Op.SUM, Op.BLOCKS):
            return replace(part, arguments=tuple(map(self, arguments)))
        if op in _MULTILINEAR:
            each = ((*arguments[:at], slope, *arguments[at + 1 :]) for at, slope in slopes.items())
            return like(part, Op.SUM, *(replace(part, arguments=own) for own in each))
        match op:
            case Op.INVERSE:
                return negated(chained(part, slopes[0], part))
            case Op.DETERMINANT:
                ratio = chained(like(first, Op.INVERSE, first), slopes[0])
                if not self._is_invertible(first):
                    raise Unsupported("the determinant may be zero")
                return scaled(part, Expression(Op.TRACE, (ratio,)))
            case Op.POWER if isinstance(count := arguments[1].detail, Number) and count.value:
                base = first if count.value > 0 else like(first, Op.INVERSE, first)
                return self._of(chained(*[base] * abs(int(count.value))))
            case Op.EXPONENTIAL:
                self.commuting.append((first, slopes[0]))
                return chained(slopes[0], part)
            case Op.SCALAR if self.problem.is_number(part):
                outer = {
                    at: replace(part, detail=differentiate(part.detail, slot(at))) for at in slopes
                }
                return like(
                    part, Op.SUM, number(0), *(scaled(outer[at], slopes[at]) for at in slopes)
                )
        raise Unsupported(f"no rule differentiates {op}")

    def _is_invertible(self, matrix: Expression) -> bool:
        """Jacobi's formula needs the inverse, as does a claim that has one or a logarithm."""
        return any(
            each.op is Op.INVERSE
            or (each.op is Op.SCALAR and getattr(each.detail, "name", "") == "ln")
            for each in self.problem.parts()
        ) and self.problem.is_square(matrix)

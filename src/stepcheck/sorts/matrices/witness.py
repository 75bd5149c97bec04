"""A counterexample, written out for a reader."""

from typing import Any

from flint import acb, fmpq

from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import precision
from stepcheck.latex import to_latex
from stepcheck.sorts.evidence import Counterexample
from stepcheck.sorts.matrices.arithmetic import Matrix, shape
from stepcheck.sorts.matrices.evaluation import MatrixEvaluation, MatrixPoint
from stepcheck.sorts.matrices.expressions import Op, links_of, parts_of
from stepcheck.sorts.matrices.matrix_trials import BITS
from stepcheck.sorts.matrices.sizes import UNKNOWN

_LONGEST_RATIONAL = 14


def counterexample(point: MatrixPoint) -> Counterexample:
    problem = point.problem
    with precision(BITS):
        at = MatrixEvaluation(point)
        link = min(links_of(problem.statement), key=at.truth)
        sides = (_written(at(link.left)), _written(at(link.right)))
        values = {(name, ()): at.letter(name) for name in _defined(point)} | point.values
        shown = {name: str(size) for name, size in point.sizes.items() if name[0] != UNKNOWN}
        for (name, indices), value in sorted(values.items(), key=lambda item: item[0]):
            label = to_latex(problem.letters[name].term)
            label += f"_{{{','.join(map(str, indices))}}}" if indices else ""
            shown[label] = _written(value, exactly=True)
        is_link = at.truth(link) is Truth.FALSE
    method = "counterexample by exact and ball arithmetic on the entries"
    if any(part.op is Op.FUNCTION for part in parts_of(problem.statement)):
        method += ", with polynomials of degree 4 for the unknown functions"
    return Counterexample(method, shown, sides if is_link else None)


def _defined(point: MatrixPoint) -> list[str]:
    used = {part.detail for part in parts_of(point.problem.statement) if part.op is Op.LETTER}
    return [name for name in point.problem.definitions if name in used]


def _written(matrix: Matrix, exactly: bool = False) -> str:
    if shape(matrix) == (1, 1):
        return _number(matrix[0, 0], exactly)
    rows = (" & ".join(_number(entry, exactly) for entry in row) for row in matrix.tolist())
    return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"


def _number(value: Any, exactly: bool) -> str:
    if type(value) is acb:
        real, imaginary = _number(value.real, exactly), _number(value.imag, exactly)
        if imaginary == "0":
            return real
        imaginary = {"1": "i", "-1": "-i"}.get(imaginary, imaginary + "i")
        return imaginary if real == "0" else f"{real} + {imaginary}".replace("+ -", "- ")
    if type(value) is fmpq:
        if exactly or len(str(value)) <= _LONGEST_RATIONAL:
            return str(value)
        value = acb(value).real
    if value.contains(0):
        return "0"
    mantissa, mark, exponent = str(value.mid().str(6, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent

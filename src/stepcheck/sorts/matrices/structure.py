"""Assumptions that give one letter a structure: how they are written, and values that have it."""

from collections.abc import Callable, Mapping
from random import Random

from flint import acb, acb_mat, fmpq, fmpq_mat

from stepcheck.sorts.matrices import arithmetic
from stepcheck.sorts.matrices.arithmetic import Matrix, adjoint, identity, inverse, times
from stepcheck.sorts.matrices.expressions import Expression, MatrixRelation, Op, Structure
from stepcheck.terms import Call, Number

# With `A` for the letter, `'` for a transpose and `*` for a conjugate.
_FORMS: Mapping[tuple[str, str, str], Structure] = {
    ("A", "=", "A'"): Structure.SYMMETRIC,
    ("A", "=", "A*'"): Structure.HERMITIAN,
    ("A", "=", "-1A'"): Structure.SKEW,
    ("A'", "=", "-1A"): Structure.SKEW,
    ("A+A'", "=", "0"): Structure.SKEW,
    ("A", "=", "-1A*'"): Structure.SKEW_HERMITIAN,
    ("A*'", "=", "-1A"): Structure.SKEW_HERMITIAN,
    ("least(A)", ">", "0"): Structure.DEFINITE,
    ("least(A)", ">=", "0"): Structure.SEMIDEFINITE,
    **{
        form: Structure.ORTHONORMAL_COLUMNS
        for mark in ("'", "*'")
        for form in (
            (f"A{mark}A", "=", "I"),
            (f"A{mark}A", "=", "1"),
            (f"A{mark}", "=", "inverse(A)"),
            (f"tr(A{mark}A)", "=", "1"),
            (f"sqrt(tr(A{mark}A))", "=", "1"),
            (f"sqrt(tr(A{mark}A))sqrt(tr(A{mark}A))", "=", "1"),
        )
    },
    ("AA'", "=", "I"): Structure.ORTHONORMAL_ROWS,
    ("AA*'", "=", "I"): Structure.ORTHONORMAL_ROWS,
    ("A", "=", "A.I"): Structure.DIAGONAL,
    ("AA", "=", "A"): Structure.IDEMPOTENT,
    ("AA", "=", "I"): Structure.INVOLUTION,
    ("det(A)", "=", "1"): Structure.UNIMODULAR,
}
_SPELLINGS = {
    Op.LETTER: "A",
    Op.IDENTITY: "I",
    Op.ZERO: "0",
    Op.TRANSPOSE: "{}'",
    Op.CONJUGATE: "{}*",
    Op.REAL: "{}",
    Op.HADAMARD: "{}.{}",
    Op.SCALED: "{}{}",
    Op.INVERSE: "inverse({})",
    Op.TRACE: "tr({})",
    Op.DETERMINANT: "det({})",
    Op.LEAST_EIGENVALUE: "least({})",
}


def structure_in(link: MatrixRelation) -> tuple[str, Structure] | None:
    """A guide to drawing values only: every assumption is still tested at the point."""
    parts = [part for side in (link.left, link.right) for part in side.parts()]
    names = {part.detail for part in parts if part.op is Op.LETTER and _is_no_index(part, parts)}
    if len(names) != 1 or len(parts) > 16:
        return None
    left, right = _spelled(link.left), _spelled(link.right)
    found = _FORMS.get((left, link.operator, right))
    found = found or (_FORMS.get((right, "=", left)) if link.operator == "=" else None)
    return (names.pop(), found) if found else None


def _is_no_index(letter: Expression, parts: list[Expression]) -> bool:
    return not any(part.op is Op.LETTER and letter in part.arguments for part in parts)


def _spelled(part: Expression) -> str:
    inner = [*map(_spelled, part.arguments)]
    if part.op in (Op.PRODUCT, Op.SUM):
        return "".join(inner) if part.op is Op.PRODUCT else "+".join(sorted(inner))
    if part.op is Op.SCALED and inner[0] == "1":
        return inner[1]
    if part.op is Op.POWER and inner[1] == "2":
        return inner[0] * 2
    if part.op is Op.SCALAR and isinstance(part.detail, Number):
        return str(part.detail.value)
    if part.op is Op.SCALAR and isinstance(part.detail, Call) and inner:
        return f"{part.detail.name}({inner[0]})"
    return _SPELLINGS.get(part.op, "?").format(*inner)


Draw = Callable[[int, int], Matrix]


def with_structure(
    structure: set[Structure], rows: int, columns: int, draw: Draw, random: Random
) -> Matrix:
    """A matrix with the structure, built from ones that `draw` gives."""
    if Structure.DIAGONAL in structure:
        whole = with_structure(structure - {Structure.DIAGONAL}, rows, columns, draw, random)
        return arithmetic.hadamard(whole, identity(rows))
    is_normal = not structure.isdisjoint(
        (Structure.SYMMETRIC, Structure.HERMITIAN, Structure.SEMIDEFINITE, Structure.DEFINITE)
    )
    orthonormal = structure & {Structure.ORTHONORMAL_COLUMNS, Structure.ORTHONORMAL_ROWS}
    if structure & {Structure.IDEMPOTENT, Structure.INVOLUTION} or (orthonormal and is_normal):
        values = (0, 1) if Structure.IDEMPOTENT in structure else (-1, 1)
        diagonal = _diagonal([random.choice(values) for _ in range(rows)])
        frame = _unitary(rows, draw, random) if is_normal or orthonormal else draw(rows, rows)
        return times(times(frame, diagonal), inverse(frame))
    if orthonormal:
        whole = _unitary(max(rows, columns), draw, random)
        return arithmetic.corner(whole, 0, 0, rows, columns)
    if structure & {Structure.DEFINITE, Structure.SEMIDEFINITE}:
        strict = Structure.DEFINITE in structure
        root = draw(rows, rows if strict or random.random() < 0.5 else random.randint(1, rows))
        return times(root, adjoint(root))
    free = draw(rows, columns)
    if is_normal or structure & {Structure.SKEW, Structure.SKEW_HERMITIAN}:
        conjugated = structure & {Structure.HERMITIAN, Structure.SKEW_HERMITIAN}
        return _mirrored(free, 1 if is_normal else -1, bool(conjugated))
    if Structure.UNIMODULAR in structure:
        scale = inverse(arithmetic.determinant(free))[0, 0]
        return arithmetic.tabulated(rows, rows, lambda i, j: free[i, j] * (1 if i else scale))
    return free


def _diagonal(values: list[int]) -> Matrix:
    size = len(values)
    return fmpq_mat(size, size, [values[i] * (i == j) for i in range(size) for j in range(size)])


def _mirrored(free: Matrix, sign: int, conjugated: bool) -> Matrix:
    """The upper triangle, and its mirror image below."""
    image = (adjoint(free) if conjugated else free.transpose()) * sign
    half = acb(1) / 2 if isinstance(free, acb_mat) else fmpq(1, 2)

    def entry(i: int, j: int) -> object:
        return free[i, j] if i < j else image[i, j] if i > j else (free[i, i] + image[i, i]) * half

    return arithmetic.tabulated(free.nrows(), free.nrows(), entry)


def _unitary(size: int, draw: Draw, random: Random) -> Matrix:
    """The Cayley transform of a skew matrix is rational. Signs reach the other components."""
    skew = _mirrored(draw(size, size), -1, conjugated=True)
    rotation = times(
        inverse(arithmetic.plus(identity(size), skew)), arithmetic.plus(identity(size), -skew)
    )
    return times(rotation, _diagonal([random.choice((1, 1, -1)) for _ in range(size)]))

"""Matrix expressions in which every shape is known and no notation has two meanings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, TypeAlias

from stepcheck.sorts.matrices.sizes import SINGLE, Size
from stepcheck.terms import Comparison, Connective, Symbol, Term


class Unsupported(Exception):
    """The claim holds something that is not checked for matrices; the text says what."""


class ShapeError(Exception):
    """The shapes do not fit; the text says where."""


class Op(StrEnum):
    """A number is a 1 by 1 matrix. The comments give the arguments, and then the `detail`."""

    LETTER = auto()  # the indices of a member; its name
    FUNCTION = auto()  # the arguments of an unknown function; its name
    SIZE = auto()  # a `Size`, as a number
    SCALAR = auto()  # matrices of one shape, or numbers; a real formula in `slot`s, entry by entry
    UNIT = auto()  # the imaginary unit
    IDENTITY = auto()
    ZERO = auto()
    ONES = auto()
    BASIS = auto()  # the place of its 1
    BLOCKS = auto()  # the blocks, row by row; how many are in a row
    SUM = auto()
    SCALED = auto()  # a number and a matrix
    PRODUCT = auto()
    KRONECKER = auto()
    HADAMARD = auto()
    TRANSPOSE = auto()
    CONJUGATE = auto()
    REAL = auto()
    INVERSE = auto()
    PSEUDOINVERSE = auto()
    POWER = auto()  # a matrix and a whole number
    EXPONENTIAL = auto()
    SPECTRAL = auto()  # a positive definite matrix, and numbers; a formula for its eigenvalues
    TRACE = auto()
    DETERMINANT = auto()
    RANK = auto()
    LEAST_EIGENVALUE = auto()
    LARGEST_ENTRY = auto()
    STACKED = auto()  # the columns, one below the other
    DIAGONAL = auto()  # the diagonal matrix of a vector
    SERIES = auto()  # a body and two limits; the index
    REPEATED = auto()  # likewise, for a product
    SLOPE = auto()  # a body and a direction; the letter that moves
    GRADIENT = auto()  # a number; the letter, whose shape it has
    JACOBIAN = auto()  # a column; the letter, with a column for each of its entries
    AT = auto()  # a body and a value; the letter that takes it


DERIVATIVES = (Op.SLOPE, Op.GRADIENT, Op.JACOBIAN)


@dataclass(frozen=True, eq=False)
class Expression:
    op: Op
    arguments: tuple["Expression", ...] = ()
    rows: Size = SINGLE
    columns: Size = SINGLE
    detail: Any = None

    def parts(self) -> Iterator["Expression"]:
        """Itself and all below it, each once."""
        seen, waiting = {self}, [self]
        while waiting:
            yield (part := waiting.pop())
            waiting += (new := [each for each in dict.fromkeys(part.arguments) if each not in seen])
            seen.update(new)


def slot(at: int) -> Symbol:
    return Symbol(f"#{at}")


@dataclass(frozen=True, eq=False)
class MatrixRelation:
    """A relation between two matrices of one shape, entry by entry."""

    operator: Comparison
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Joined:
    connective: Connective
    operands: tuple["Formula", ...]


Formula: TypeAlias = MatrixRelation | Joined


def links_of(formula: Formula) -> list[MatrixRelation]:
    if isinstance(formula, MatrixRelation):
        return [formula]
    return [link for operand in formula.operands for link in links_of(operand)]


def parts_of(formula: Formula) -> Iterator[Expression]:
    for link in links_of(formula):
        yield from link.left.parts()
        yield from link.right.parts()


class Structure(Enum):
    """What can be built into a letter's value, rather than solved for."""

    SYMMETRIC = auto()
    HERMITIAN = auto()
    SKEW = auto()
    SKEW_HERMITIAN = auto()
    SEMIDEFINITE = auto()
    DEFINITE = auto()
    ORTHONORMAL_COLUMNS = auto()
    ORTHONORMAL_ROWS = auto()
    IDEMPOTENT = auto()
    INVOLUTION = auto()
    UNIMODULAR = auto()
    DIAGONAL = auto()


MIRRORED = frozenset((Structure.SYMMETRIC, Structure.SEMIDEFINITE, Structure.DEFINITE))


@dataclass
class Letter:
    """`term` is how the claim writes it. A `guessed` letter's shape was not declared."""

    term: Term
    rows: Size = SINGLE
    columns: Size = SINGLE
    complex: bool = False
    integer: bool = False
    guessed: bool = False
    limit: Size | None = None  # of an index
    moves: tuple[str, str] | None = None  # of a function's value: its variable and its derivative
    structure: set[Structure] = field(default_factory=set)


class Convention(Enum):
    """Notation that authors use in two ways. Each value is the less usual, and follows "if"."""

    DENOMINATOR_LAYOUT = "a Jacobian has a row for each variable"
    SPECTRAL_NORM = "the norm of a matrix is its largest singular value"
    JACOBIAN = "the gradient of a vector is its Jacobian"
    HESSIAN = r"$\nabla^2$ is the Hessian"
    PSEUDOINVERSE = "the dagger is the pseudoinverse"
    LINEAR_FIRST = "the inner product is linear in its first argument"
    OUTER = r"$u \otimes v$ is the matrix $u v^\top$"
    DIAGONAL_MATRIX = "the diagonal of a matrix is a matrix"
    ONES_AS_IDENTITY = r"$\mathbf{1}$ is the identity"
    NUMBER_AS_IDENTITY = "a number beside a matrix is that multiple of the identity"
    ROW_GRADIENT = "a gradient has the shape of its variable's transpose"
    ROW_VECTORS = "a small letter before a matrix is a row"
    ENTRYWISE = "a function of a matrix is taken entry by entry"

    @property
    def is_common(self) -> bool:
        """Whether a claim that holds this way alone is right as it stands."""
        doubtful = "NUMBER_AS_IDENTITY", "ROW_GRADIENT", "ROW_VECTORS", "ENTRYWISE"
        return self.name not in doubtful

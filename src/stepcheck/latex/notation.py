"""What the letters of a formula stand for, where its own text cannot say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from stepcheck.terms import Symbol


class Doubt(Enum):
    """Ink that a document may mean in two ways. The reader knows which of them is the usual one."""

    LABEL = auto()  # `x^{(i)}`, `w_t^i`: a label or a power
    INCREMENT = auto()  # `\Delta t`: one name or a product
    WORD = auto()  # `RSS`: one name or a product
    CALL = auto()  # `\mathrm{cost}(n - 1)`: a function or a factor
    MIXED_NUMBER = auto()  # `2\frac{1}{3}`: a sum or a product
    DECIMAL_COMMA = auto()  # `1,500`: thousands or decimals
    SCIENTIFIC = auto()  # `2e-3`: a power of ten or Euler's number
    LONG_EXPONENT = auto()  # `x^10`: as TeX prints it, or as it was meant
    FACTORIAL = auto()  # `2k!`: of `k` or of `2k`
    SHORT_ARGUMENT = auto()  # `\ln 2 x`: of the whole product or of its first factor
    LONG_ARGUMENT = auto()  # `\ln(x)^2`, `\cos(n+1)x`: whether the bracket ends the argument
    COMMON_LOGARITHM = auto()  # `\log 100`: natural, or to base 10
    BINARY_LOGARITHM = auto()  # `\log 8`: natural, or to base 2
    REACH = auto()  # `\sum_k a_k + b`: how many terms the operator takes
    LAST_FACTORS = auto()  # `\prod_k a_k \cdot c`: whether the product takes what lacks its index
    DIVISOR = auto()  # `a / b \cdot c`: whether the slash reaches past the dot
    STRAY_INDEX = auto()  # `\lim_{h \to 0} x + h`: whether the second h is free
    INDEX_PAIR = auto()  # `a_{2k}`, `\sum_{i<j}`: one index or two
    NATURALS = auto()  # `\sum_{n \in \mathbb{N}}`, `\sum_{n \text{ even}}`: from 0 or from 1
    BRACES = auto()  # `x \underbrace{a + b}`: as printed, or grouped as it is marked
    EVALUATED = auto()  # `[x t]_0^1`: the likeliest variable or the next
    COMMA = auto()  # `1,5`: within a number, or between two
    SIGN_MARK = auto()  # `x^+`, `x^-`: the positive and negative parts, or labels
    DEGREES = auto()  # `p^\circ`: an angle, or a label
    INDEX = auto()  # `u[j]`: a member of a sequence, or a product
    CONCENTRATION = auto()  # `[ES]`: one name, or a bracket
    CONVOLUTION = auto()  # `u * w`: a product, or a convolution
    DIFFERENTIAL = auto()  # `2x\,dx` outside an integral: a differential, or a factor `d`
    AT_POINT = auto()  # `\frac{dh}{dt}(t)`: the derivative there, or a product
    INTEGRATOR = auto()  # `\int_a^b f\,d\cos\theta`: limits of the letter, or of the cosine
    CONGRUENCE = auto()  # `a = b \bmod n`: a remainder, or a congruence
    BIG_LETTER = auto()  # `\Sigma_i x_i`: a name, or a sum
    SLASH = auto()  # `1/2x`, which `Notation.wide_slash` settles
    OPERATOR = auto()  # `\sin a/b`, which `Notation.wide_operators` settles


# Where the usual reading is no formula at all, the other side of one of these is taken.
DECISIVE = (Doubt.INCREMENT, Doubt.COMMA, Doubt.LABEL, Doubt.WORD, Doubt.DIFFERENTIAL)


@dataclass(frozen=True)
class Notation:
    """Names are canonical LaTeX, as in `Symbol.name`. By default a letter is a real variable."""

    # Unknown functions with their usual arguments, so that `C` is `C(S,t)` and `C_S` a derivative.
    # With none listed, the name is a function only before a bracket.
    functions: Mapping[str, tuple[Symbol, ...]] = field(default_factory=dict)
    # Letters that stand for a row of the function table: {"N": "normal_cdf"}.
    known: Mapping[str, str] = field(default_factory=dict)
    # Names whose bracket is part of the name, as in `S_{+1}(i+1)`.
    labelled: frozenset[str] = frozenset()
    # Second spellings of a name: {"S_{t}": "S"}.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Names after which `d` makes a differential outside an integral.
    differentials: frozenset[str] = frozenset()
    # Names that take a bracket as an expectation, besides `\mathbb{E}`.
    expectations: frozenset[str] = frozenset()
    # Letters that make a subscript an index, besides those that a sum or product binds.
    indices: frozenset[str] = frozenset()
    # Names of matrices, vectors and fields. With one of them in a formula, `^T` transposes.
    matrices: frozenset[str] = frozenset()
    # Whether a complex number is about, so that `\overline{z + w}` and `\arg z` are read.
    complex: bool = False
    # Names of random variables, events and processes. They turn the grammar of probability on.
    random: frozenset[str] = frozenset()
    # Built-in names to read as plain symbols: `e`, `\pi`, `\Gamma`, `\zeta`.
    plain: frozenset[str] = frozenset()
    # The function that a derivative with no operand acts on, in an equation between operators.
    operand: str | None = None
    # Whether a slash takes the whole product after it, so that `1/2\pi` is `1/(2\pi)`.
    wide_slash: bool = True
    # Whether `\frac{d}{dx}(a) b`, `\sin a/b` and `a + b|_0^1` reach as far as they can.
    wide_operators: bool = False
    # Whether the usual side of each doubt is a document's: `\Delta t` and `RSS` as names.
    informal: bool = False
    # The doubts that are to be settled in the less usual way.
    unusual: frozenset[Doubt] = frozenset()
    # Whether a command that nobody defined, a norm and an inner product are read as opaque parts.
    opaque: bool = False

    @property
    def variables(self) -> frozenset[str]:
        """The names that the unknown functions usually take as arguments."""
        return frozenset(symbol.name for usual in self.functions.values() for symbol in usual)

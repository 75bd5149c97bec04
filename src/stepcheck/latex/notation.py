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
    STRAY_INDEX = auto()  # `\lim_{h \to 0} x + h`, read strictly: whether the second h is free
    INDEX_PAIR = auto()  # `a_{2k}`, `\sum_{i<j}`: one index or two
    NATURALS = auto()  # `\sum_{n \in \mathbb{N}}`, `\sum_{n \text{ even}}`: from 0 or from 1
    BRACES = auto()  # `x \underbrace{a + b}`: as printed, or grouped as it is marked
    EVALUATED = auto()  # `[x t]_0^1`: the likeliest variable or the next
    SLASH = auto()  # `1/2x`, which `Notation.wide_slash` settles
    OPERATOR = auto()  # `\sin a/b`, which `Notation.wide_operators` settles


# The doubts that even a strictly read formula raises.
EVERYWHERE = frozenset((Doubt.MIXED_NUMBER, Doubt.COMMON_LOGARITHM, Doubt.STRAY_INDEX))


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
    # Built-in names to read as plain symbols: `e`, `\pi`, `\Gamma`, `\zeta`.
    plain: frozenset[str] = frozenset()
    # The function that a derivative with no operand acts on, in an equation between operators.
    operand: str | None = None
    # Whether a slash takes the whole product after it, so that `1/2\pi` is `1/(2\pi)`.
    wide_slash: bool = True
    # Whether `\frac{d}{dx}(a) b`, `\sin a/b` and `a + b|_0^1` reach as far as they can.
    wide_operators: bool = False
    # Whether to take the liberties of a document: `\Delta t`, `12,500`, `p(y|x)`, `\sum_k a_k`.
    informal: bool = False
    # The doubts of an informal formula that are to be settled in the less usual way.
    unusual: frozenset[Doubt] = frozenset()

    @property
    def variables(self) -> frozenset[str]:
        """The names that the unknown functions usually take as arguments."""
        return frozenset(symbol.name for usual in self.functions.values() for symbol in usual)

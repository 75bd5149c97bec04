"""What the letters of a formula stand for, where its own text cannot say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stepcheck.terms import Symbol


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

    @property
    def variables(self) -> frozenset[str]:
        """The names that the unknown functions usually take as arguments."""
        return frozenset(symbol.name for usual in self.functions.values() for symbol in usual)

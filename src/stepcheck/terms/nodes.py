"""The nodes of the immutable tree that every formula is read into.

Nothing is simplified on construction, so `\\sqrt{x}^2` keeps its domain. Equality and hashing
ignore source spans.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

Span: TypeAlias = tuple[int, int]
Operand: TypeAlias = "Term | int | Fraction"
Comparison: TypeAlias = Literal["=", "!=", "<", "<=", ">", ">=", "approx", "sim"]
Connective: TypeAlias = Literal["and", "or", "not", "implies", "iff"]
Side: TypeAlias = Literal["both", "+", "-"]


@dataclass(frozen=True)
class Term:
    """An expression or a statement. `span` is its place in the source, less enclosing brackets."""

    span: Span | None = field(default=None, kw_only=True, compare=False, repr=False)

    def __add__(self, other: Operand) -> Term:
        return Add((self, as_term(other)))

    def __radd__(self, other: Operand) -> Term:
        return Add((as_term(other), self))

    def __sub__(self, other: Operand) -> Term:
        return Add((self, Negate(as_term(other))))

    def __rsub__(self, other: Operand) -> Term:
        return Add((as_term(other), Negate(self)))

    def __mul__(self, other: Operand) -> Term:
        return Multiply((self, as_term(other)))

    def __rmul__(self, other: Operand) -> Term:
        return Multiply((as_term(other), self))

    def __truediv__(self, other: Operand) -> Term:
        return Divide(self, as_term(other))

    def __rtruediv__(self, other: Operand) -> Term:
        return Divide(as_term(other), self)

    def __pow__(self, other: Operand) -> Term:
        return Power(self, as_term(other))

    def __neg__(self) -> Term:
        return Negate(self)


@dataclass(frozen=True)
class Number(Term):
    """An exact rational. `places` counts the decimals that were printed, if any were."""

    value: Fraction
    places: int | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Symbol(Term):
    """A real variable, named by its canonical LaTeX: `x`, `\\tilde{r}`, `d_{1}`, `S_{t}^{*}`."""

    name: str


@dataclass(frozen=True)
class Constant(Term):
    name: Literal["pi", "e", "infinity"]


@dataclass(frozen=True)
class Add(Term):
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Negate(Term):
    """`a - b` is `Add((a, Negate(b)))`, and the span of the negation takes in its sign."""

    operand: Term


@dataclass(frozen=True)
class Multiply(Term):
    factors: tuple[Term, ...]


@dataclass(frozen=True)
class Divide(Term):
    numerator: Term
    denominator: Term


@dataclass(frozen=True)
class Power(Term):
    """A negative base needs an integer exponent, a zero base one that is not negative; 0^0 = 1."""

    base: Term
    exponent: Term


@dataclass(frozen=True)
class Call(Term):
    """A known function: `name` is a key of `stepcheck.functions.FUNCTIONS`."""

    name: str
    arguments: tuple[Term, ...]


@dataclass(frozen=True)
class Apply(Term):
    """An unknown smooth function, differentiated `orders[i]` times in its i-th argument."""

    name: str
    arguments: tuple[Term, ...]
    orders: tuple[int, ...]


@dataclass(frozen=True)
class Indexed(Term):
    """A member of an unknown sequence. With numbers for indices it becomes a `Symbol`."""

    name: str
    indices: tuple[Term, ...]


@dataclass(frozen=True)
class Derivative(Term):
    body: Term
    variable: Symbol
    order: Term


@dataclass(frozen=True)
class Integral(Term):
    """Definite with both limits; with neither, an antiderivative, whose variable stays free."""

    body: Term
    variable: Symbol
    lower: Term | None = None
    upper: Term | None = None


@dataclass(frozen=True)
class Sum(Term):
    """Over the integers from `lower` to `upper`; empty when `upper` is the smaller."""

    body: Term
    variable: Symbol
    lower: Term
    upper: Term


@dataclass(frozen=True)
class Product(Term):
    body: Term
    variable: Symbol
    lower: Term
    upper: Term


@dataclass(frozen=True)
class Limit(Term):
    body: Term
    variable: Symbol
    target: Term
    side: Side = "both"


@dataclass(frozen=True)
class Evaluated(Term):
    """`[body]_lower^upper`, or the value at `upper` alone when there is no `lower`."""

    body: Term
    variable: Symbol
    lower: Term | None
    upper: Term


@dataclass(frozen=True)
class Cases(Term):
    """The first value whose condition holds, else `otherwise`, else undefined."""

    values: tuple[Term, ...]
    conditions: tuple[Term, ...]
    otherwise: Term | None = None


@dataclass(frozen=True)
class Expectation(Term):
    """`measure` and `given` are labels in LaTeX: `E_Q(X | F_t)` has `Q` and `F_t`."""

    body: Term
    measure: str = ""
    given: str = ""


@dataclass(frozen=True)
class Differential(Term):
    body: Term


@dataclass(frozen=True)
class PlusMinus(Term):
    """`\\pm operand`. All of a statement's signs are linked, and `\\mp` is its negation."""

    operand: Term


@dataclass(frozen=True)
class Dots(Term):
    """An ellipsis among terms or factors."""


@dataclass(frozen=True)
class Relation(Term):
    operator: Comparison
    left: Term
    right: Term


@dataclass(frozen=True)
class Member(Term):
    """Membership of the integers or reals. Intervals and the naturals are read as inequalities."""

    element: Term
    domain: Literal["integers", "reals"]


@dataclass(frozen=True)
class Logic(Term):
    """A chain `a = b < c` is the `and` of its links."""

    connective: Connective
    operands: tuple[Term, ...]


def as_term(value: Operand) -> Term:
    return value if isinstance(value, Term) else Number(Fraction(value))


ZERO = as_term(0)
ONE = as_term(1)
PI = Constant("pi")
E = Constant("e")
INFINITY = Constant("infinity")

"""The nodes of the immutable tree that every formula is read into.

Nothing is simplified on construction, so `\\sqrt{x}^2` keeps its domain. Equality and hashing
ignore source spans.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypeVar, dataclass_transform

Span: TypeAlias = tuple[int, int]
Operand: TypeAlias = "Term | int | Fraction"
Side: TypeAlias = Literal["both", "+", "-"]


@dataclass(frozen=True)
class Term:
    """An expression or a statement. `span` is its place in the source, less enclosing brackets."""

    span: Span | None = field(default=None, kw_only=True, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        # Remembered hashes of strings would be wrong in another process.
        return {name: part for name, part in vars(self).items() if name[0] != "_"}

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


_Node = TypeVar("_Node", bound=Term)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def node(kind: type[_Node]) -> type[_Node]:
    """A frozen dataclass that remembers its hash, since trees are often keys."""
    kind = dataclass(frozen=True)(kind)
    hash_of_fields = kind.__hash__

    def remembered_hash(term: _Node) -> int:
        memory = term.__dict__
        if (found := memory.get("_hash")) is None:
            found = memory["_hash"] = hash_of_fields(term)
        return found

    kind.__hash__ = remembered_hash  # type: ignore[method-assign, assignment]
    return kind


@node
class Number(Term):
    """An exact rational. `places` counts the decimals that were printed, if any were."""

    value: Fraction
    places: int | None = field(default=None, compare=False, repr=False)

    # A fraction's own comparison and hash are several times slower.
    def __eq__(self, other: object) -> bool:
        if type(other) is not Number:
            return False
        return self is other or self.value.as_integer_ratio() == other.value.as_integer_ratio()

    def __hash__(self) -> int:
        return hash(self.value.as_integer_ratio())


@node
class Symbol(Term):
    """A real variable, named by its canonical LaTeX: `x`, `\\tilde{r}`, `d_{1}`, `S_{t}^{*}`."""

    name: str


@node
class Constant(Term):
    name: Literal["pi", "e", "infinity"]


@node
class Add(Term):
    terms: tuple[Term, ...]


@node
class Negate(Term):
    """`a - b` is `Add((a, Negate(b)))`, and the span of the negation takes in its sign."""

    operand: Term


@node
class Multiply(Term):
    factors: tuple[Term, ...]


@node
class Divide(Term):
    numerator: Term
    denominator: Term


@node
class Power(Term):
    """A negative base needs an integer exponent, a zero base one that is not negative; 0^0 = 1."""

    base: Term
    exponent: Term


@node
class Call(Term):
    """A known function: `name` is a key of `stepcheck.functions.FUNCTIONS`."""

    name: str
    arguments: tuple[Term, ...]


@node
class Apply(Term):
    """An unknown smooth function, differentiated `orders[i]` times in its i-th argument."""

    name: str
    arguments: tuple[Term, ...]
    orders: tuple[int, ...]


@node
class Operation(Term):
    """An operation of another sort than the reals, such as a transpose or a conjugate.

    `stepcheck.sorts.BACK_ENDS` lists the names.
    """

    name: str
    arguments: tuple[Term, ...]


@node
class Indexed(Term):
    """A member of an unknown sequence. With numbers for indices it becomes a `Symbol`."""

    name: str
    indices: tuple[Term, ...]


@node
class Derivative(Term):
    """`partial` says that it was written with `\\partial`. Equality ignores that."""

    body: Term
    variable: Symbol
    order: Term
    partial: bool = field(default=False, compare=False, repr=False)


@node
class Integral(Term):
    """Definite with both limits; with neither, an antiderivative, whose variable stays free."""

    body: Term
    variable: Symbol
    lower: Term | None = None
    upper: Term | None = None


@node
class Sum(Term):
    """Over the integers from `lower` to `upper`; empty when `upper` is the smaller."""

    body: Term
    variable: Symbol
    lower: Term
    upper: Term


@node
class Product(Term):
    body: Term
    variable: Symbol
    lower: Term
    upper: Term


@node
class Limit(Term):
    body: Term
    variable: Symbol
    target: Term
    side: Side = "both"


@node
class Evaluated(Term):
    """`[body]_lower^upper`, or the value at `upper` alone when there is no `lower`."""

    body: Term
    variable: Symbol
    lower: Term | None
    upper: Term


@node
class Extremum(Term):
    """Over the values of the variable that meet the `condition`, or with none, over all reals.

    The variable is bound in the condition as well as in the body.
    """

    body: Term
    variable: Symbol
    condition: Term | None
    kind: Literal["max", "min", "sup", "inf", "argmax", "argmin"]


@node
class Cases(Term):
    """The first value whose condition holds, else `otherwise`, else undefined."""

    values: tuple[Term, ...]
    conditions: tuple[Term, ...]
    otherwise: Term | None = None


@node
class Expectation(Term):
    """`measure` and `given` are labels in LaTeX: `E_Q(X | F_t)` has `Q` and `F_t`."""

    body: Term
    measure: str = ""
    given: str = ""


@node
class Differential(Term):
    body: Term


@node
class PlusMinus(Term):
    """`\\pm operand`. All of a statement's signs are linked, and `\\mp` is its negation."""

    operand: Term


@node
class Dots(Term):
    """An ellipsis among terms or factors."""


_SMALL = {count: Number(Fraction(count)) for count in range(-16, 65)}


def as_term(value: Operand) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, int):
        return _SMALL.get(value) or Number(Fraction(value))
    return Number(value if type(value) is Fraction else Fraction(value))


ZERO = as_term(0)
ONE = as_term(1)
PI = Constant("pi")
E = Constant("e")
INFINITY = Constant("infinity")

"""The nodes that are true or false."""

from typing import Literal, TypeAlias

from stepcheck.terms.nodes import Term, node

Comparison: TypeAlias = Literal["=", "!=", "<", "<=", ">", ">=", "approx", "sim"]
Connective: TypeAlias = Literal["and", "or", "not", "implies", "iff"]
Sort: TypeAlias = Literal[
    "complex", "imaginary unit", "matrix", "field", "random", "event", "brownian"
]


@node
class Relation(Term):
    operator: Comparison
    left: Term
    right: Term


@node
class Member(Term):
    """Membership of the integers or reals. Intervals and the naturals are read as inequalities."""

    element: Term
    domain: Literal["integers", "reals"]


@node
class Declared(Term):
    """An assumption that `subject` is no real number, but of another sort.

    The `parameters` of a matrix are its numbers of rows and columns, those of a field its two
    dimensions, and those of a random variable its law, where these are known.
    """

    subject: Term
    sort: Sort
    parameters: tuple[Term, ...] = ()


@node
class Logic(Term):
    """A chain `a = b < c` is the `and` of its links."""

    connective: Connective
    operands: tuple[Term, ...]

"""What is recorded of a known function.

Every trait has a default that claims nothing, so that a short row is safe: what is left out makes
a claim undecided or slower, never wrong. Traits of "the argument" speak of the last one; those
before it are parameters.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, Literal, TypeAlias

from stepcheck.functions.readings import BY_DEFINITION, Readings
from stepcheck.terms import ZERO, Comparison, Logic, Member, Relation, Symbol, Term, subterms

Statements: TypeAlias = tuple[Term, ...]
# A simpler term with the same value, and the comparisons under which it has that value.
SpecialCase: TypeAlias = tuple[Term, *tuple[Relation, ...]]

_STRICT: dict[str, Comparison] = {">=": ">", "<=": "<"}


class Smoothness(Enum):
    ANALYTIC = auto()  # inside its domain, and continuous up to the domain's edge
    KINKED = auto()  # continuous, and analytic but for its `breaks`
    STEPPED = auto()  # constant between its `breaks`, with rational values
    UNKNOWN = auto()  # it may jump anywhere


class Growth(Enum):
    """How it behaves as its argument grows."""

    SLOW = auto()  # like a power or a logarithm, or it nears a constant at such a rate
    EXPONENTIAL = auto()  # it grows or decays at least that fast
    LEVELLING = auto()  # it nears a constant other than zero exponentially fast
    PERIODIC = auto()
    UNKNOWN = auto()  # it may do any of these, or oscillate


@dataclass(frozen=True)
class Cut:
    """A branch cut from `low` to `high` on the real axis, or else on the imaginary one."""

    low: float
    high: float
    imaginary: bool = False
    unless_whole_order: bool = False  # there is none if the first argument is an integer

    def meets(self, ball: Any) -> bool:
        """Whether a complex ball may have a point on it."""
        along, across = (ball.imag, ball.real) if self.imaginary else (ball.real, ball.imag)
        return across.contains(0) and not (along < self.low or along > self.high)


@dataclass(frozen=True)
class Recurrence:
    """A linear relation among `length` members, whose arguments rise by `step` each time.

    `relation` takes the members and then the arguments of the first, and gives a term that is zero
    wherever they are defined. A member between two that are defined must be defined too.
    """

    step: tuple[int, ...]
    length: int
    relation: Callable[..., Term]


@dataclass(frozen=True)
class SeriesPart:
    """`factor` times the hypergeometric series in `variable`, which need only be asymptotic."""

    factor: Term
    upper: tuple[Term, ...]
    lower: tuple[Term, ...]
    variable: Term
    digammas: tuple[Term, ...] = ()  # if any, term k is multiplied by the sum of digamma(each + k)


def _nothing(*_: Term) -> tuple[()]:
    return ()


def _no_value(*_: Any) -> None:
    return None


@dataclass(frozen=True)
class Function:
    name: str
    readings: Readings = BY_DEFINITION
    # By the last argument, or a tuple with an entry for each. It is right wherever it is defined.
    derivative: Callable[..., Term | tuple[Term | None, ...]] | None = None
    domain: Callable[..., Statements] = _nothing  # where it has a real value
    arity: int | None = 1  # None: two or more

    # How it is written.
    written: str | None = None  # its commands and operator names, if they are not just its name
    letters: tuple[str, ...] = ()  # those that usually stand for it, though they need not
    subscripts: int = 0  # so many leading arguments stand in the subscript
    inverse: str | None = None  # what the exponent -1 on the name means
    family: str = ""  # functions of one family are easily written for each other

    # Its shape on the real line.
    smoothness: Smoothness = Smoothness.UNKNOWN
    breaks: Callable[..., Statements] = _nothing  # its kinks or jumps: equations and memberships
    poles: Callable[..., tuple[Term, ...]] = _nothing  # it has one where these are 0, -1, -2, ...
    parity: Literal["even", "odd", "degree"] | None = None  # "degree": that of its first argument
    # "argument" and "size": the sign of the argument, and that of its absolute value.
    sign: Literal["positive", "nonzero", "argument", "size"] | None = None
    range: tuple[Fraction | float, Fraction | float] = (-inf, inf)  # bounds; a float is infinite
    monotone: Literal[-1, 0, 1] = 0  # strictly, on a domain that is one interval
    growth: Growth = Growth.UNKNOWN
    period: Term | None = None

    # In the complex plane it has only poles off these cuts. None: they are not known.
    cuts: tuple[Cut, ...] | None = None

    # What it equals. A definition holds on the whole domain, or is None for these arguments.
    definition: Callable[..., Term | None] = _no_value
    primitive: bool = False  # exact arguments work on the function, and not on its definition
    exact: Callable[..., Any] = _no_value  # at rationals: its value, if that is rational
    special_cases: Callable[..., Iterable[SpecialCase]] = _nothing
    laws: Callable[..., tuple[Relation, ...]] = _nothing  # true wherever it is defined
    recurrence: Recurrence | None = None
    # Sums of series, for an argument that tends to zero or to an infinity.
    near_zero: Callable[..., tuple[SeriesPart, ...]] = _nothing
    near_infinity: Callable[..., tuple[SeriesPart, ...]] = _nothing
    near_minus_infinity: Callable[..., tuple[SeriesPart, ...]] = _nothing

    @cached_property
    def spellings(self) -> tuple[str, ...]:
        """The first is the one printed."""
        return tuple((self.name if self.written is None else self.written).split())

    @cached_property
    def ball(self) -> Callable[..., Any]:
        return self.readings.ball

    @property
    def mpmath(self) -> Callable[..., Any]:
        return self.readings.mpmath

    @property
    def sympy(self) -> Callable[..., Any]:
        return self.readings.sympy

    @cached_property
    def slots(self) -> tuple[Symbol, ...]:
        """Stand-ins for its arguments, which no formula can spell."""
        count = 2 if self.arity is None else self.arity
        return tuple(Symbol(f"#argument{at}") for at in range(count))

    @property
    def is_analytic(self) -> bool:
        return self.smoothness is Smoothness.ANALYTIC

    @property
    def may_jump(self) -> bool:
        return self.smoothness in (Smoothness.STEPPED, Smoothness.UNKNOWN)

    @property
    def may_oscillate(self) -> bool:
        return self.growth in (Growth.PERIODIC, Growth.UNKNOWN) and not self.monotone

    @cached_property
    def has_closed_edge(self) -> bool:
        """Whether its domain may end at a point that belongs to it."""
        parts = (part for condition in self.domain(*self.slots) for part in subterms(condition))
        return any(isinstance(part, Relation) and part.operator in _STRICT for part in parts)

    def partials(self, *arguments: Term) -> tuple[Term | None, ...]:
        """One derivative for each argument, with None for those that are not known."""
        found = self.derivative(*arguments) if self.derivative else None
        return found if isinstance(found, tuple) else (*[None] * (len(arguments) - 1), found)

    def interior(self, *arguments: Term) -> Statements:
        """The domain without its edges."""
        return tuple(map(_strict, self.domain(*arguments)))

    def edges(self, *arguments: Term) -> tuple[list[Term], list[Term]]:
        """Its breaks, as the terms that are zero there and the terms that are integers there."""
        breaks = self.breaks(*arguments)
        equations = (each for each in breaks if isinstance(each, Relation))
        return (
            [each.left if each.right == ZERO else each.left - each.right for each in equations],
            [each.element for each in breaks if isinstance(each, Member)],
        )


def _strict(condition: Term) -> Term:
    if isinstance(condition, Logic) and condition.connective in ("and", "or"):
        return Logic(condition.connective, tuple(map(_strict, condition.operands)))
    if isinstance(condition, Relation) and condition.operator in _STRICT:
        return Relation(_STRICT[condition.operator], condition.left, condition.right)
    return condition

"""Which undeclared letters of a claim about matrices are no numbers, as their use shows."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from stepcheck import terms
from stepcheck.terms import ONE, Apply, Indexed, Negate, Operation, Symbol, Term, children

_LETTER = re.compile(r"(?:\\[a-z]+\{|\\[Dd]elta )*(\\?[A-Za-z]+)")
_BOLD = (r"\mathbf{", r"\boldsymbol{", r"\vec{")
_TRANSPOSING = ("transpose", "adjoint")
_OF_NUMBERS_TOO: tuple[str, ...] = (
    "matrix",
    "row",
    "gradient",
    "laplacian",
    "dot",
    "cross",
    "diagonal",
)
_OF_NUMBERS_TOO += ("unit", "conjugate", "real part", "imaginary part", "argument")
_NEVER_VECTORS = ("t", r"\tau", r"\lambda", "n")
Named = Symbol | Indexed | Apply


def is_capital(name: str) -> bool:
    found = _LETTER.match(name)
    return bool(found) and found[1].lstrip("\\")[0].isupper()  # type: ignore[index]


@dataclass
class MatrixUses:
    """The names that stand in each kind of place."""

    shown: set[str] = field(default_factory=set)  # bold, transposed, or under a trace or the like
    transposed: set[str] = field(default_factory=set)
    numbers: set[str] = field(default_factory=set)  # divisors, exponents, limits, indices
    leading: set[str] = field(default_factory=set)  # before another factor
    trailing: set[str] = field(default_factory=set)  # last in a product, or a whole term
    factors: set[str] = field(default_factory=set)  # in a product with others
    entries: set[str] = field(default_factory=set)  # in an explicit matrix
    every: set[str] = field(default_factory=set)

    def matrices(self, declared: Collection[str], *, rows: bool) -> set[str]:
        """With `rows`, a small letter may be a vector although it leads a product."""
        lettered = bool(declared or self.shown)
        capitals = {name for name in self.every if is_capital(name)}
        small = self.trailing - capitals - {*_NEVER_VECTORS}
        small -= set() if rows else self.leading
        likely = (capitals if lettered else capitals & self.trailing) | small
        blocks = capitals if not self.entries.isdisjoint({*declared, *self.shown}) else set()
        return self.shown | likely - self.numbers - (self.entries - blocks)


def uses_in(statements: Iterable[Term]) -> MatrixUses:
    uses = MatrixUses()
    for statement in statements:
        for node in terms.subterms(statement):
            _note(node, uses)
    return uses


def _names(parts: Iterable[Term]) -> set[str]:
    return {part.name for part in parts if isinstance(part, Named)}


def _plain_letters(term: Term) -> set[str]:
    """The letters of a formula that only does arithmetic on them."""
    nodes = list(terms.subterms(term))
    return set() if any(isinstance(node, Operation) for node in nodes) else _names(nodes)


def _small(names: set[str]) -> set[str]:
    return {name for name in names if not is_capital(name)}


def _note(node: Term, uses: MatrixUses) -> None:
    match node:
        case Symbol(name) | Indexed(name) | Apply(name):
            uses.every.add(name)
            if any(font in name for font in _BOLD):
                uses.shown.add(name)
            if isinstance(node, Indexed):
                uses.numbers |= _plain_letters(terms.Add(node.indices))
        case Operation():
            _note_operation(node, uses)
        case terms.Power(base, exponent):
            if exponent == Negate(ONE):
                uses.shown |= _names([base]) - _small(_names([base]))
            else:
                uses.numbers |= _small(_names([base]))
            letters = _plain_letters(exponent)
            uses.numbers |= _small(letters) if base == terms.E else letters
        case terms.Divide(top, bottom):
            uses.numbers |= _plain_letters(bottom)
            uses.trailing |= _names([top])
        case terms.Multiply(factors):
            uses.factors |= _names(factors)
            uses.leading |= _names(factors[:-1])
            uses.trailing |= _names(factors[-1:])
        case terms.Relation(operator) if operator not in ("=", "!="):
            uses.numbers |= _small(_names(children(node)))
        case terms.Add() | Negate() | terms.Relation():
            uses.trailing |= _names(children(node))
        case terms.Call(name, arguments) if name != "abs":
            uses.numbers |= _small(_names(arguments))
        case terms.Sum() | terms.Product() | terms.Integral() | terms.Limit():
            uses.numbers |= _plain_letters(terms.Add(tuple(children(node)[1:])))
            uses.trailing |= _names([node.body])
        case terms.Member(element):
            uses.numbers |= _plain_letters(element)


def _note_operation(node: Operation, uses: MatrixUses) -> None:
    operands = node.arguments[:1] if node.name in ("entry", "norm") else node.arguments
    if node.name == "row":
        uses.entries |= _names(part for each in operands for part in terms.subterms(each))
    if node.name in ("entry", "norm", "partial", "basis"):
        rest = {"partial": 2, "basis": 0}.get(node.name, 1)
        uses.numbers |= _plain_letters(terms.Add(node.arguments[rest:]))
    if node.name in _OF_NUMBERS_TOO or node.name in ("partial", "basis"):
        return
    uses.shown |= _names(operands)
    letters = set().union(*map(_plain_letters, operands))
    if node.name in _TRANSPOSING:
        uses.transposed |= letters
    if node.name in _TRANSPOSING and not isinstance(operands[0], Named):
        uses.shown |= letters - _small(letters) - uses.numbers - uses.entries

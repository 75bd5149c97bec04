"""A claim and its assumptions as a user states them, in LaTeX or SymPy, made ready to judge."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import (
    Notation,
    ReadError,
    guess_notation,
    is_statement,
    read,
    readings,
    to_latex,
    with_paths,
)
from stepcheck.latex.notation import Doubt
from stepcheck.latex.reader import read_with_doubts
from stepcheck.latex.vocabulary import GREEK
from stepcheck.terms import (
    Apply,
    Derivative,
    Relation,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    map_children,
    rewrite,
    substitute,
    subterms,
)

NORMAL_LETTERS: Mapping[str, str] = {
    "N": "normal_cdf",
    r"\Phi": "normal_cdf",
    "n": "normal_pdf",
    r"\phi": "normal_pdf",
    r"\varphi": "normal_pdf",
}
_BUILT_IN = ("e", r"\pi", r"\Gamma", r"\zeta")
_DECLARATION = re.compile(r"\s*(\\?[A-Za-z]+)\s*(?:=|is)\s*(?:the\s+)?normal[ _](cdf|pdf)\s*", re.I)
_DEFINED_NAME = re.compile(r"\s*(\\?[A-Za-z]+)\s*(?:\\left)?\([^()=]*\)\s*:?=")
_AS_VARIABLE = re.compile(
    r"(\\Gamma|\\zeta)(?![A-Za-z]|(?:\s|\\[,!;])*(?:['^_(\[{]|\\(?:m?left|[bB]ig)))"
)
_BINDS_E = re.compile(r"\\(?:sum|prod)(?:\\limits)?_\{\s*e\s*=")
_DELIMITED = re.compile(r"\s*(?:\$\$?|\\\(|\\\[)(.*?)(?:\$\$?|\\\)|\\\])\s*", re.S)


class Unreadable(ValueError):
    """The text names the place and the cause."""


@dataclass(frozen=True)
class Posed:
    """The spans of a tree read from `text` are places in the user's own text."""

    text: str
    notation: Notation
    assumptions: tuple[Term, ...]
    definitions: Mapping[str, tuple[tuple[Symbol, ...], Term]]
    statement: Term | None = None  # when it came as a tree, with only one reading
    steady: bool = False  # `X_t` is a constant even under an operator in `t`

    def claim(self, statement: Term) -> Claim:
        """The claim that a reading of the text, or of an edit of it, makes."""
        parts = [statement, *self.assumptions]
        if self.definitions:
            parts = [rewrite(part, self._expanded) for part in parts]
        if terms.operators(parts[0]):
            # The letters of a tree are declared, whatever they look like.
            parts = parts if self.steady or self.statement else self._with_paths(parts)
            if any(type(node) is Derivative for node in subterms(parts[0])):
                parts = _with_dependence(parts)
        return Claim(parts[0], tuple(parts[1:]))

    def _with_paths(self, parts: list[Term]) -> list[Term]:
        """An assumption such as `r_s = a + b s` then defines the path."""
        statement, *facts = with_paths(parts, partial=r"\partial" in self.text)
        if statement == parts[0]:
            return parts
        posed = _with_definitions(replace(self, definitions={}), facts)
        return [rewrite(part, posed._expanded) for part in (statement, *posed.assumptions)]

    def usual(self) -> Claim:
        try:
            statement = self.statement or self._reading[0]
        except ReadError as error:
            raise Unreadable(str(error)) from None
        if not is_statement(statement):
            raise Unreadable("this is an expression, not a claim: it needs a relation such as =")
        return self.claim(statement)

    def claims(self) -> list[Claim]:
        """One for each plausible reading, the usual one first."""
        return [self.usual(), *self.others()]

    def others(self) -> list[Claim]:
        """The less usual readings of a text that can be read."""
        if self.statement or not self._reading[1]:
            return []
        return [*map(self.claim, readings(self.text, self.notation)[1:])]

    @cached_property
    def _reading(self) -> tuple[Term, tuple[Doubt, ...]]:
        return read_with_doubts(self.text, self.notation)

    def _expanded(self, node: Term) -> Term:
        if not isinstance(node, Apply) or node.name not in self.definitions:
            return node
        parameters, body = self.definitions[node.name]
        if len(parameters) != len(node.arguments):
            raise Unreadable(f"{node.name} is defined with {len(parameters)} argument(s)")
        for parameter, order in zip(parameters, node.orders, strict=True):
            body = Derivative(body, parameter, terms.as_term(order)) if order else body
        return substitute(body, dict(zip(parameters, node.arguments, strict=True)))


def plain(claim: object, assume: object) -> tuple[str | Term, list[str | Term]]:
    """SymPy objects as trees, which unlike them can be pickled without being evaluated."""
    alone = isinstance(assume, str) or not isinstance(assume, Iterable)
    given: list[Any] = [] if assume is None else [assume] if alone else [*assume]  # type: ignore[misc]
    found: list[str | Term] = []
    declared: list[Term] = []
    for place, item in enumerate((claim, *given)):
        what = f"assumption {place}" if place else "the claim"
        if isinstance(item, str | Term):
            found.append(item)
        elif isinstance(item, bool):
            raise Unreadable(f"{what} is just {item}: with SymPy, write Eq(a, b), not a == b")
        elif "sympy" not in sys.modules or not isinstance(item, sys.modules["sympy"].Basic):
            raise Unreadable(f"{what} must be LaTeX or a SymPy relation, not {type(item).__name__}")
        else:
            from stepcheck.symbolic import ConversionError, assumptions_of, from_sympy

            try:
                found.append(from_sympy(item))
                declared += assumptions_of(item)
            except (ConversionError, RecursionError) as error:
                raise Unreadable(f"{what}: {error}") from None
    return found[0], [*found[1:], *dict.fromkeys(declared)]


def pose(claim: object, assume: object = ()) -> Posed:
    """Raises `Unreadable`. Besides conditions, `assume` takes `f(x) = x^2` and `N = normal_cdf`."""
    claim, given = plain(claim, assume)
    known, texts = {}, {}
    for place, item in enumerate(given, 1):
        if isinstance(item, str) and (declared := _DECLARATION.fullmatch(item)):
            known[declared[1]] = f"normal_{declared[2].lower()}"
        elif isinstance(item, str):
            texts[place] = _undelimited(item)
    text = _undelimited(claim) if isinstance(claim, str) else to_latex(claim)
    notation = _notation(text if isinstance(claim, str) else "", texts, known)
    facts = []
    for place, item in enumerate(given, 1):
        try:
            fact = read(texts[place], notation) if place in texts else item
        except ReadError as error:
            raise Unreadable(f"assumption {place}, {error}") from None
        if isinstance(fact, Term):
            if not is_statement(fact):
                raise Unreadable(f"assumption {place} is not a condition, such as x > 0")
            facts += conjuncts(fact)
    posed = Posed(text, notation, (), {}, None if isinstance(claim, str) else claim)
    return _with_definitions(posed, facts)


def _undelimited(text: str) -> str:
    """Blanks take the place of `$...$`, so that columns stay true."""
    found = _DELIMITED.fullmatch(text)
    return (
        text if not found or "$" in found[1] else (" " * found.start(1) + found[1]).ljust(len(text))
    )


def _notation(text: str, assumptions: Mapping[int, str], known: Mapping[str, str]) -> Notation:
    guessed, texts = Notation(), [text, *assumptions.values()]
    # Reading the texts one by one will say which is at fault.
    with suppress(ReadError):
        guessed = guess_notation(texts) if any("(" in each for each in texts) else guessed
    defined = (found[1] for each in assumptions.values() if (found := _DEFINED_NAME.match(each)))
    functions = {**guessed.functions}
    for name in defined:
        is_letter = (len(name) == 1 or name in GREEK) and name not in _BUILT_IN
        stands_bare = re.search(
            rf"(?<![\\A-Za-z]){re.escape(name)}(?![A-Za-z'_^]|\s*(\\left)?\()", text
        )
        if is_letter and not stands_bare:
            functions.setdefault(name, ())
    functions |= dict.fromkeys(known, ())  # so that they can be primed
    plain = frozenset(found[1] for each in texts for found in _AS_VARIABLE.finditer(each))
    plain |= {"e"} if _BINDS_E.search(text) else set()
    return replace(guessed, functions=functions, known={**guessed.known, **known}, plain=plain)


def _with_definitions(posed: Posed, facts: Sequence[Term]) -> Posed:
    """A definition may use those before it and after it, but not itself."""
    x = Symbol("x")
    definitions: dict[str, tuple[tuple[Symbol, ...], Term]] = {
        name: ((x,), terms.call(row, x))
        for name, row in posed.notation.known.items()
        if name in posed.notation.functions
    }
    assumptions = []
    for fact in facts:
        head = fact.left if isinstance(fact, Relation) and fact.operator == "=" else None
        if isinstance(head, Apply) and isinstance(fact, Relation) and not any(head.orders):
            parameters = tuple(dict.fromkeys(a for a in head.arguments if isinstance(a, Symbol)))
            body = rewrite(fact.right, replace(posed, definitions=definitions)._expanded)
            uses = {node.name for node in subterms(body) if isinstance(node, Apply)}
            if parameters == head.arguments and head.name not in {*uses, *definitions}:
                expand = replace(posed, definitions={head.name: (parameters, body)})._expanded
                definitions = {n: (p, rewrite(b, expand)) for n, (p, b) in definitions.items()}
                definitions[head.name] = parameters, body
                continue
        assumptions.append(fact)
    return replace(posed, assumptions=tuple(assumptions), definitions=definitions)


def _with_dependence(parts: list[Term]) -> list[Term]:
    """Whoever assumes `y = x^2`, or writes `dy/dx`, means y to vary with x."""
    statement, *assumptions = parts
    variables = {node.variable for node in subterms(statement) if isinstance(node, Derivative)}
    for at in range(len(assumptions)):
        match assumptions[at]:
            case Relation("=", Symbol() as name, body) if name not in variables | free_symbols(
                body
            ):
                statement = _replaced(statement, name, body)
                assumptions = [
                    fact if place == at else _replaced(fact, name, body)
                    for place, fact in enumerate(assumptions)
                ]
    arguments: dict[Symbol, dict[Symbol, None]] = {}
    for name, variable in _differentiated_names(statement):
        if name not in variables:
            arguments.setdefault(name, {})[variable] = None
    parts = [statement, *assumptions]
    for name, usual in arguments.items():
        function = Apply(name.name, tuple(usual), (0,) * len(usual))
        parts = [_replaced(part, name, function) for part in parts]
    return parts


def _differentiated_names(statement: Term) -> Iterator[tuple[Symbol, Symbol]]:
    """`dy/dx` makes y a function, whereas `\\frac{d}{dx}(c)` is the derivative of a constant."""
    for node in subterms(statement):
        if isinstance(node, Derivative):
            body = node.body
            while isinstance(body, Derivative):
                body = body.body
            above, below = body.span, node.variable.span
            if isinstance(body, Symbol) and above and below and above < below:
                yield body, node.variable


def _replaced(term: Term, name: Symbol, value: Term) -> Term:
    """Unlike `substitute`, this lets a derivative capture the variables of the value."""
    if term == name:
        return value
    if isinstance(term, terms.Binder) and name not in free_symbols(term):
        return term
    return map_children(term, lambda child: _replaced(child, name, value))

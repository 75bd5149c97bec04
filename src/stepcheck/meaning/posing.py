"""A claim, its assumptions and its premises as a user states them, in LaTeX or SymPy."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

from stepcheck.claims import Claim
from stepcheck.latex import Notation, ReadError, is_statement, read, to_latex
from stepcheck.latex.reader import read_with_doubts
from stepcheck.meaning.context import Context
from stepcheck.meaning.declarations import declared, signature_of
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess
from stepcheck.meaning.laws import with_densities, with_stated_law
from stepcheck.meaning.letters import lone_notations, uses_in
from stepcheck.meaning.matrices import with_shown_matrices
from stepcheck.meaning.understanding import Understanding, understand
from stepcheck.terms import (
    Apply,
    Symbol,
    Term,
    conjuncts,
    subterms,
)

Stated: TypeAlias = str | Term

_DELIMITED = re.compile(r"\s*(?:\$\$?|\\\(|\\\[)(.*?)(?:\$\$?|\\\)|\\\])\s*", re.S)


class Unreadable(ValueError):
    """The text names the place and the cause. With `scalar` off, it is about another sort."""

    def __init__(self, message: str, scalar: bool = True) -> None:
        super().__init__(message, scalar)
        self.scalar = scalar

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Posed:
    """The spans of a tree read from `text` are places in the user's own text.

    `declared` is in force beside the `conditions`, which are numbered as the user gave them.
    `notations` are the other plausible choices of function letters.
    """

    stated: Stated
    declared: Context
    conditions: tuple[tuple[int, Stated], ...] = ()
    given: tuple[Stated, ...] = ()
    notations: tuple[Notation, ...] = ()

    @property
    def notation(self) -> Notation:
        return self.declared.notation

    @property
    def text(self) -> str:
        return self.stated if isinstance(self.stated, str) else to_latex(self.stated)

    @cached_property
    def doubted(self) -> list[str]:
        """Those of the texts read so far whose ink has several readings."""
        return []

    @cached_property
    def statement(self) -> Term:
        return self._read(self.stated, "", "this is an expression, not a claim")

    @cached_property
    def context(self) -> Context:
        facts = (
            self._read(fact, f"assumption {place}, ", f"assumption {place} is not a condition")
            for place, fact in self.conditions
        )
        return self.declared.assuming(*(part for fact in facts for part in conjuncts(fact)))

    @cached_property
    def premises(self) -> tuple[Term, ...]:
        return tuple(
            self._read(premise, f"premise {place}, ", f"premise {place} is not a statement")
            for place, premise in enumerate(self.given, 1)
        )

    def understood(self, unusual: frozenset[Guess] = frozenset()) -> Understanding:
        """Raises `Unreadable` or `Meaningless`."""
        if isinstance(self.stated, str) and _has_stray_argument(self.stated, self.notation):
            raise Meaningless("the bracket after a function may hold an argument or a factor")
        return understand(self.statement, self.context, self.premises, unusual=unusual)

    def claim(self, statement: Term) -> Claim:
        """The claim that an edit of the text makes."""
        return with_densities(understand(statement, self.context).claim)

    def claims(self) -> list[Claim]:
        return [with_densities(self.understood().claim)]

    def in_notation(self, notation: Notation) -> "Posed":
        return replace(self, declared=replace(self.declared, notation=notation), notations=())

    def _read(self, stated: Stated, place: str, complaint: str) -> Term:
        try:
            tree = stated
            if isinstance(tree, str):
                tree, doubts = read_with_doubts(tree, self.notation)
                self.doubted.extend([stated] if doubts and isinstance(stated, str) else [])
        except ReadError as error:
            raise Unreadable(f"{place}{error}", error.scalar) from None
        if not is_statement(tree):
            raise Unreadable(f"{complaint}: it needs a relation such as = or >")
        return tree


def _has_stray_argument(text: str, notation: Notation) -> bool:
    """`(f + g)(2)` or `f[2]`, which the reader takes for products."""
    name = "|".join(re.escape(name) for name, own in notation.functions.items() if own)
    combined = rf"\((?:(?:{name}|\\cdot)[-+/\s]*)+\)\s*\("
    return bool(name and re.search(rf"(?<![\w}}])(?:{combined}|(?:{name})\[\w\])", text))


def listed(formulas: object) -> list[Any]:
    alone = isinstance(formulas, str) or not isinstance(formulas, Iterable)
    return [] if formulas is None else [formulas] if alone else [*formulas]  # type: ignore[misc]


def plain(claim: object, assume: object) -> tuple[Stated, list[Stated]]:
    """SymPy objects as trees, which unlike them can be pickled without being evaluated."""
    flags: list[Term] = []
    first = _plain(claim, "the claim", flags)
    others = [_plain(each, f"assumption {at}", flags) for at, each in enumerate(listed(assume), 1)]
    return first, [*others, *dict.fromkeys(flags)]


def plain_premises(given: object) -> tuple[list[Stated], list[Term]]:
    """The premises, and what their SymPy symbols assume of themselves."""
    flags: list[Term] = []
    found = [_plain(each, f"premise {at}", flags) for at, each in enumerate(listed(given), 1)]
    return found, flags


def _plain(item: object, what: str, flags: list[Term]) -> Stated:
    if isinstance(item, str | Term):
        return item
    if isinstance(item, bool):
        raise Unreadable(f"{what} is just {item}: with SymPy, write Eq(a, b), not a == b")
    if "sympy" not in sys.modules or not isinstance(item, sys.modules["sympy"].Basic):
        raise Unreadable(f"{what} must be LaTeX or a SymPy relation, not {type(item).__name__}")
    from stepcheck.symbolic import ConversionError, assumptions_of, from_sympy

    try:
        flags += assumptions_of(item)
        return from_sympy(item)
    except (ConversionError, RecursionError) as error:
        raise Unreadable(f"{what}: {error}") from None


def pose(claim: object, assume: object = (), given: Sequence[Stated] = ()) -> Posed:
    """Raises `Unreadable`. The formulas themselves are read when they are first needed."""
    claim, assumptions = plain(claim, assume)
    claim, given = _undelimited(claim), tuple(map(_undelimited, given))
    context, conditions = Context(), []
    for place, item in enumerate(map(_undelimited, assumptions), 1):
        try:
            found = declared(context, item) if isinstance(item, str) else None
        except ReadError as error:
            raise Unreadable(f"assumption {place}, {error}") from None
        context = found or context
        conditions += [] if found else [(place, item)]
    for premise in given:
        if isinstance(premise, str) and r"\sim" in premise:
            context = with_stated_law(context, premise)
    formulas = (claim, *(item for _, item in conditions), *given)
    texts = [formula for formula in formulas if isinstance(formula, str)]
    context = with_shown_matrices(context, texts)
    notation = with_defined_functions(context.notation, texts[isinstance(claim, str) :])
    if not isinstance(claim, str):
        # The letters of a tree are declared, whatever they look like.
        letters = (node.name for node in subterms(claim) if isinstance(node, Symbol))
        notation = replace(notation, plain=notation.plain.union(letters))
    if context.brownian or (texts[1:] and any(map(_relates_differentials, texts))):
        names = (use.name for text in texts for use in uses_in(text))
        notation = replace(notation, differentials=frozenset(names))
    usual, *others = lone_notations(texts, notation)
    context = replace(context, notation=usual)
    return Posed(claim, context, tuple(conditions), tuple(given), tuple(others))


def _relates_differentials(text: str) -> bool:
    try:
        return "d" in text and has_differentials(read(text))
    except ReadError:
        return False


def _undelimited(text: Stated) -> Stated:
    """Blanks take the place of `$...$`, so that columns stay true."""
    found = _DELIMITED.fullmatch(text) if isinstance(text, str) else None
    if not found or "$" in found[1]:
        return text
    return (" " * found.start(1) + found[1]).ljust(len(found.string))


def with_defined_functions(notation: Notation, texts: Sequence[str]) -> Notation:
    """`f(x,y) = ...` names the arguments, so that `f_x` and `\\partial f/\\partial y` are read."""
    functions = dict(notation.functions)
    values: dict[str, Term] = {}
    for head, sign, value in (text.partition("=") for text in texts):
        with suppress(ReadError):
            # `f'(x) = ...` speaks of f, and names no function of its own.
            if sign and "'" not in head:
                values[head.strip(": ")] = read(value.strip(), replace(notation, informal=True))
    new: dict[Term, Term] = {
        Symbol(head): value for head, value in values.items() if "(" not in head
    }
    for head, tree in values.items():
        with suppress(ReadError):
            name, own = signature_of(head) or ("e", ())
            if name in (*functions, *notation.known, "e", r"\pi"):
                continue
            call, letters = read(head, Notation({name: ()})), set(subterms(tree))
            letters |= {each for letter in letters & new.keys() for each in subterms(new[letter])}
            if isinstance(call, Apply) and call.name == name and letters.issuperset(own):
                functions[name] = own
                # `V(S,t) = u(x,t)` beside `x = \ln S` names the arguments of `u` too.
                for inner in (node for node in subterms(tree) if isinstance(node, Apply)):
                    others = Definition(inner, inner).parameters
                    if others[1:] and not new.keys().isdisjoint(others):
                        functions.setdefault(inner.name, others)
    return replace(notation, functions=functions)

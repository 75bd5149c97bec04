"""A position in a formula's tokens, and the productions that the parts of the grammar share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import TypeVar

from stepcheck.latex.complex_marks import is_about_complex_numbers
from stepcheck.latex.errors import ReadError
from stepcheck.latex.grouping import Ungrouped, matching_brackets, ungrouped
from stepcheck.latex.matrices_marks import is_about_matrices
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.respelling import respelled
from stepcheck.latex.tokens import Token, tokenize
from stepcheck.latex.vocabulary import ACCENTS, BRACKETS, FONTS, LABELS
from stepcheck.terms import Span, Term, subterms

DEEPEST_NESTING = 50
_LARGEST_COPY = 2000
Read = TypeVar("Read")


@lru_cache(maxsize=512)
def _prepared(
    text: str, informal: bool, unusual: frozenset[Doubt]
) -> tuple[Ungrouped, Mapping[int, int], tuple[Doubt, ...]]:
    """The tokens, their brackets and the doubts so far. One text is read in many notations."""
    met: list[Doubt] = []

    def prefers(doubt: Doubt, usually: bool) -> bool:
        met.append(doubt)
        return usually != (doubt in unusual)

    ink = ungrouped(respelled(tokenize(text), prefers), informal, prefers)
    return ink, matching_brackets(ink.tokens), tuple(met)


def usual_tokens(text: str) -> list[Token]:
    return list(_prepared(text, False, frozenset())[0].tokens)


class Cursor(ABC):
    def __init__(self, text: str, notation: Notation) -> None:
        self.text = text
        self.notation = notation
        self.informal = notation.informal
        self.ink, self.closings, met = _prepared(text, self.informal, notation.unusual)
        self.met = dict.fromkeys(met)  # the doubts that this formula has raised, in order
        self.tokens = list(self.ink.tokens)  # the grammar changes one for a moment
        self.matrices = is_about_matrices(self.tokens, notation.matrices)  # so their grammar is on
        self.complex = notation.complex or is_about_complex_numbers(self.tokens)
        self.open_norms = 0
        self.index = 0
        self.depth = 0
        self.inside_bars = False  # so the next plain bar closes rather than opens
        self.listing = False  # so a comma between digits separates two numbers
        self.bound_indices: list[str] = []
        self.ranges: dict[str, tuple[Term, Term]] = {}  # of the indices that sums have bound
        self.open_operators = 0  # how many derivatives in the present bracket lack an operand
        self.operators = 0  # how many sums, limits and derivatives are waiting for their operand
        self.differentials: dict[int, int] = {}  # each integral's `d`, with `operators` there

    @abstractmethod
    def statement(self) -> Term: ...

    @abstractmethod
    def expression(self) -> Term: ...

    @abstractmethod
    def signed_product(self, ends: Callable[[], bool] | None = None) -> Term:
        """`ends` is asked before each factor but the first."""

    @abstractmethod
    def factor(self) -> Term: ...

    @abstractmethod
    def primary(self) -> Term:
        """A factor without its exponent or other marks."""

    @abstractmethod
    def argument(self) -> Term:
        """What TeX takes as one argument: a braced group or a single token."""

    @abstractmethod
    def at_factor(self) -> bool: ...

    def doubts(self, doubt: Doubt) -> bool:
        """Note that the ink can be read in two ways, and say whether to take the less usual."""
        self.met[doubt] = None
        return doubt in self.notation.unusual

    def prefers(self, doubt: Doubt, usually: bool) -> bool:
        """Whether to take a reading, given whether it is the usual side of this doubt."""
        return usually != self.doubts(doubt)

    def slash_is_wide(self) -> bool:
        self.met[Doubt.SLASH] = None
        return self.notation.wide_slash

    def operator_is_wide(self) -> bool:
        self.met[Doubt.OPERATOR] = None
        return self.notation.wide_operators

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    def peek(self, ahead: int = 1) -> Token:
        try:
            return self.tokens[self.index + ahead]
        except IndexError:
            return self.tokens[-1]

    def advance(self) -> Token:
        token = self.tokens[self.index]
        if token.kind == "end":
            raise self.unexpected()
        self.index += 1
        return token

    def at(self, *signs: str) -> bool:
        token = self.tokens[self.index]
        return token.text in signs and token.kind == "sign"

    def at_word(self, *words: str) -> bool:
        return self.token.kind == "word" and self.token.text.strip(" ,.") in words

    def accept(self, *signs: str) -> bool:
        token = self.tokens[self.index]
        found = token.text in signs and token.kind == "sign"
        self.index += found
        return found

    def accept_spelled(self, *texts: str) -> bool:
        found = all(self.peek(ahead).text == text for ahead, text in enumerate(texts))
        self.index += len(texts) * found
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(sign)

    def error(self, cause: str) -> ReadError:
        return ReadError(cause, self.token.start)

    def unexpected(self, wanted: str | None = None) -> ReadError:
        token = self.token
        found = self.text[token.start : token.end] or token.text
        if wanted:
            return self.error(f"expected {wanted}, found {found or 'the end of the formula'}")
        if token.kind == "end":
            return self.error("the formula ends too soon")
        if token.kind == "word":
            return self.error(f"the words {found} are not mathematics")
        if found.startswith("\\") and found[1:].isalpha():
            return self.error(f"the command {found} is unknown or out of place")
        return self.error(f"unexpected {found}")

    def span_from(self, start: int) -> Span:
        end = self.tokens[self.index - 1].end
        return self.ink.balanced(start, end) if self.ink.groups else (start, max(start, end))

    def closing_index(self, opening: int) -> int:
        """The token that closes the bracket at `opening`, or the end."""
        if opening in self.closings:
            return self.closings[opening]
        last = len(self.tokens) - 1
        return last if opening >= last or self.tokens[opening].is_sign(*BRACKETS) else opening

    def after(self, first: int) -> int:
        """The token after the one at `first`, or after the bracket that it opens."""
        return min(self.closing_index(first) + 1, len(self.tokens) - 1)

    def outer_tokens(self, first: int, stops: tuple[str, ...] = ()) -> list[int]:
        """The tokens from `first` that no further bracket holds, and last the one that ends them.

        That is the end, a closing bracket or one of `stops`.
        """
        found = [min(first, len(self.tokens) - 1)]
        ends = (*BRACKETS.values(), r"\end{cases}", *stops)
        while (token := self.tokens[found[-1]]).kind != "end" and not token.is_sign(*ends):
            found.append(self.after(found[-1]))
        return found

    def copied(self, term: Term) -> Term:
        """A term that the tree will hold twice. Nested copies must not double it without end."""
        if next(islice(subterms(term), _LARGEST_COPY, None), None):
            raise self.error(f"a part that is used twice has over {_LARGEST_COPY} nodes")
        return term

    def reread(self, first: int, read: Callable[[], Read]) -> Read:
        """Read from an earlier token, and come back."""
        after, self.index = self.index, first
        content = read()
        self.index = after
        return content

    def nested(self, *, inside_bars: bool = False, listing: bool = False) -> "_Level":
        return _Level(self, inside_bars, listing)

    def bracketed(self, read: Callable[[], Read], *, listing: bool = False) -> Read:
        if not self.at(*BRACKETS):
            raise self.unexpected("a bracket")
        opening = self.advance()
        with _Level(self, False, listing):
            content = read()
        if not self.accept(BRACKETS[opening.text]):
            if self.token.kind == "end":
                raise ReadError(f"this {opening.text} is never closed", opening.start)
            raise self.unexpected(BRACKETS[opening.text])
        return content

    @contextmanager
    def before_bar(self, bar: int | None) -> Iterator[list[Token]]:
        """Enter a bracket, to read up to its conditioning bar. This gives the tokens after that."""
        closing = self.closing_index(self.index)
        opening = self.advance()
        if not self.tokens[closing].is_sign(BRACKETS[opening.text]):
            raise ReadError(f"this {opening.text} is never closed", opening.start)
        stop = bar or closing
        kept = self.tokens[stop]
        self.tokens[stop] = kept._replace(text=BRACKETS[opening.text])
        with self.nested(listing=True):
            yield self.tokens[stop + 1 : closing]
        self.tokens[stop] = kept
        if self.index != stop:
            raise self.unexpected(kept.text)
        self.index = closing + 1

    @contextmanager
    def up_to(self, stop: int) -> Iterator[None]:
        """Read as if the formula ended at this token, which must be reached."""
        kept = self.tokens[stop]
        self.tokens[stop] = kept._replace(kind="end", text="")
        try:
            yield
        finally:
            self.tokens[stop] = kept
        if self.index != stop:
            raise self.unexpected()

    def operand(self, ends: Callable[[], bool] | None = None) -> Term:
        """What a sum, a limit or a derivative acts on: the rest of the product."""
        self.operators += 1
        with self.nested(inside_bars=self.inside_bars, listing=self.listing):
            body = self.signed_product(ends)
        self.operators -= 1
        return body

    def listed(self) -> tuple[Term, ...]:
        self.listing = True
        items = [self.expression()]
        while self.accept(",", ";"):
            items.append(self.expression())
        return tuple(items)

    def raw_argument(self) -> list[Token]:
        """The tokens of one argument, unread, as a label needs them."""
        if not self.at("{"):
            if self.at(*FONTS, *ACCENTS):
                with self.nested():
                    command, inside = self.advance(), self.raw_argument()
                braces = [command._replace(text=brace) for brace in "{}"]
                return [command, braces[0], *inside, braces[1]]
            if self.token.kind == "sign" and not self.at(*LABELS):
                raise self.unexpected("a letter, a digit or {")
            return [self.advance()]
        first, last = self.index, self.closing_index(self.index)
        if not self.tokens[last].is_sign("}"):
            raise self.error("this { is never closed")
        self.index = last + 1
        return self.tokens[first + 1 : last]


class _Level:
    """One level of nesting. It is entered for every bracket, and a class is quickest for that."""

    __slots__ = ("cursor", "state")

    def __init__(self, cursor: Cursor, inside_bars: bool, listing: bool) -> None:
        self.cursor = cursor
        self.state = inside_bars, listing

    def __enter__(self) -> None:
        cursor = self.cursor
        if cursor.depth >= DEEPEST_NESTING:
            raise cursor.error(f"the formula is nested over {DEEPEST_NESTING} deep")
        cursor.depth += 1
        outer = cursor.inside_bars, cursor.listing
        (cursor.inside_bars, cursor.listing), self.state = self.state, outer

    def __exit__(self, *_: object) -> None:
        self.cursor.depth -= 1
        self.cursor.inside_bars, self.cursor.listing = self.state

"""A position in a formula's tokens, and the productions that the parts of the grammar share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Notation
from stepcheck.latex.tokens import Token, tokenize
from stepcheck.latex.vocabulary import BRACKETS
from stepcheck.terms import Span, Term

DEEPEST_NESTING = 50
Read = TypeVar("Read")


class Cursor(ABC):
    def __init__(self, text: str, notation: Notation) -> None:
        self.text = text
        self.notation = notation
        self.tokens = tokenize(text)
        self.index = 0
        self.depth = 0
        self.inside_bars = False  # so the next plain bar closes rather than opens
        self.bound_indices: list[str] = []
        self.operators = 0  # how many sums, limits and derivatives are waiting for their operand
        self.differentials: dict[int, int] = {}  # each integral's `d`, with `operators` there

    @abstractmethod
    def statement(self) -> Term: ...

    @abstractmethod
    def expression(self) -> Term: ...

    @abstractmethod
    def signed_product(self) -> Term: ...

    @abstractmethod
    def factor(self) -> Term: ...

    @abstractmethod
    def argument(self) -> Term:
        """What TeX takes as one argument: a braced group or a single token."""

    @abstractmethod
    def at_factor(self) -> bool: ...

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def advance(self) -> Token:
        token = self.token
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
        found = self.at(*signs)
        self.index += found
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
        return start, self.tokens[self.index - 1].end

    def closing_index(self, opening: int) -> int:
        """The token that closes the bracket at `opening`, or the end."""
        depth = 0
        for index in range(opening, len(self.tokens)):
            token = self.tokens[index]
            depth += token.is_sign(*BRACKETS) - token.is_sign(*BRACKETS.values())
            if depth <= 0:
                return index
        return len(self.tokens) - 1

    @contextmanager
    def nested(self, *, inside_bars: bool = False) -> Iterator[None]:
        if self.depth >= DEEPEST_NESTING:
            raise self.error(f"the formula is nested over {DEEPEST_NESTING} deep")
        outer = self.inside_bars
        self.depth, self.inside_bars = self.depth + 1, inside_bars
        try:
            yield
        finally:
            self.depth, self.inside_bars = self.depth - 1, outer

    def bracketed(self, read: Callable[[], Read]) -> Read:
        if not self.at(*BRACKETS):
            raise self.unexpected("a bracket")
        opening = self.advance()
        with self.nested():
            content = read()
        if self.token.kind == "end":
            raise ReadError(f"this {opening.text} is never closed", opening.start)
        self.expect(BRACKETS[opening.text])
        return content

    def operand(self) -> Term:
        """What a sum, a limit or a derivative acts on: the rest of the product."""
        self.operators += 1
        with self.nested(inside_bars=self.inside_bars):
            body = self.signed_product()
        self.operators -= 1
        return body

    def listed(self) -> tuple[Term, ...]:
        items = [self.expression()]
        while self.accept(",", ";"):
            items.append(self.expression())
        return tuple(items)

    def raw_argument(self) -> list[Token]:
        """The tokens of one argument, unread, as a label needs them."""
        if not self.at("{"):
            if self.token.kind == "sign" and not self.at("+", "-", "*", r"\pm", r"\infty"):
                raise self.unexpected("a letter, a digit or {")
            return [self.advance()]
        first, last = self.index, self.closing_index(self.index)
        if not self.tokens[last].is_sign("}"):
            raise self.error("this { is never closed")
        self.index = last + 1
        return self.tokens[first + 1 : last]

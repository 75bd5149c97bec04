"""The grammar of expressions: sums, products and quotients."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from stepcheck.latex import (
    calls,
    matrices,
    names,
    opaque,
    operators,
    scope,
    statements,
)
from stepcheck.latex import complex as complex_numbers
from stepcheck.latex.cursor import Cursor, usual_tokens
from stepcheck.latex.errors import ReadError
from stepcheck.latex.factors import (
    LONGEST_RUN,
    OPERATORS,
    STARTS,
    read_argument,
    read_factor,
    read_primary,
)
from stepcheck.latex.macros.standard import expanded
from stepcheck.latex.notation import DECISIVE, Doubt, Notation
from stepcheck.latex.probability_laws import read_least
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import JOINING_WORDS
from stepcheck.terms import (
    Add,
    Call,
    Differential,
    Divide,
    Multiply,
    Negate,
    Number,
    PlusMinus,
    Side,
    Symbol,
    Term,
)

_PLAIN = Notation()
_ENDS = frozenset(("+", "-", ")", "}", "]", "=", ",", ""))
_QUOTIENTS = ("/", r"\bmod", r"\mod", r"\%")
_SIGNS = ("+", "-", r"\pm", r"\mp")


def read(text: str, notation: Notation | None = None) -> Term:
    """The tree of a statement or an expression. All of the text is read, or `ReadError` raised."""
    return reading(text, notation or _PLAIN).term


def read_with_doubts(text: str, notation: Notation) -> tuple[Term, tuple[Doubt, ...]]:
    return reading(text, notation)[:2]


class Reading(NamedTuple):
    term: Term
    doubts: tuple[Doubt, ...]
    notation: Notation  # the one given, but for a doubt that only one side of could be read


def reading(text: str, notation: Notation) -> Reading:
    if not (source := expanded(text)):
        return _reading(text, notation)
    try:
        found = _reading(source.text, notation)
    except ReadError as error:
        raise error.moved(source.place) from None
    return found._replace(term=source.placed(found.term))


def _reading(text: str, notation: Notation) -> Reading:
    reader = _Reader(text, notation)
    try:
        return Reading(reader.whole(), tuple(reader.met), notation)
    except ReadError as error:
        for doubt in DECISIVE:
            if doubt in reader.met and doubt not in notation.unusual and error.scalar:
                other = _Reader(text, replace(notation, unusual=notation.unusual | {doubt}))
                with suppress(ReadError):
                    return Reading(other.whole(), tuple(other.met), other.notation)
        raise scope.explained(error, reader.tokens) from None


def plain_tokens(text: str) -> list[Token]:
    """The tokens as the grammar sees them, type aside. Their places are in the expanded text."""
    source = expanded(text)
    return usual_tokens(source.text if source else text)


def read_approach(text: str, notation: Notation) -> tuple[Symbol, Term, Side]:
    """What stands under a limit, such as `t \\to T^-`."""
    reader = _Reader(text, notation)
    approach = operators.read_approach(reader)
    reader.finish()
    return approach


class _Reader(Cursor):
    def whole(self) -> Term:
        term = self.statement()
        self.finish()
        if self.open_operators:
            raise ReadError("a derivative in this formula has nothing to act on", 0)
        return term

    def finish(self) -> None:
        while self.accept(".", ",", ";"):
            pass
        if self.token.kind != "end":
            raise self.unexpected()

    def statement(self) -> Term:
        return statements.read_statement(self)

    def expression(self) -> Term:
        start = self.tokens[self.index].start
        terms, bars = [self.signed_product()], 0
        while True:
            token = self.tokens[self.index]
            if token.text in _SIGNS and token.kind == "sign":
                terms.append(self._signed(self._product))
                continue
            whole = Add(tuple(terms), span=self.span_from(start)) if terms[1:] else terms[0]
            if self.notation.random and token.is_sign(r"\land", r"\lor"):
                return read_least(self, whole, start) or whole
            if token.text != "|" or not self._at_evaluation_bar():
                return whole
            if (bars := bars + 1) > LONGEST_RUN:
                raise self.error(f"over {LONGEST_RUN} bars stand in one sum")
            self.advance()
            terms = [operators.read_evaluation(self, whole, start)]

    def signed_product(self, ends: Callable[[], bool] | None = None) -> Term:
        if self.tokens[self.index].text in _SIGNS:
            return self._signed(lambda: self._product(ends))
        return self._product(ends)

    def factor(self) -> Term:
        return read_factor(self)

    def primary(self) -> Term:
        return read_primary(self)

    def argument(self) -> Term:
        return read_argument(self)

    def at_factor(self) -> bool:
        token = self.token
        if self.matrices and (token.is_sign(r"\|") or matrices.at_factor(self)):
            return matrices.at_factor(self)
        if token.kind in ("letter", "digit") or (self.complex and complex_numbers.at_factor(self)):
            return True
        if token.kind == "word":
            joining = self.at_word(*JOINING_WORDS, "odd", "even", "elsewhere")
            return not joining and bool(names.at_name(self) or calls.function_ahead(self))
        if token.is_sign("|"):
            if token.side:
                return token.side == "open"
            if self.inside_bars:
                return self._opens_inner_bars()
            return not self.peek().is_sign("_", "^")
        if token.is_sign("."):
            return token.side == "open"
        if token.kind != "sign" or token.side == "close":
            return False
        if token.text == "(" and self.peek().text in statements.MODULI:
            return False
        if opaque.at_part(self):
            return True
        return token.text in STARTS or names.at_name(self) or bool(calls.function_ahead(self))

    def _opens_inner_bars(self) -> bool:
        """In `|2|x|| + 1`, two bars stand at the end of a term, and only closing ones can."""
        later = [at for at in self.outer_tokens(self.index + 1) if self.tokens[at].is_sign("|")]
        if len(later) < 2 or later[0] == self.index + 1 or later[1] != later[0] + 1:
            return False
        after = self.tokens[later[1] + 1].text
        return after in _ENDS and after not in _SIGNS and self.peek().kind in ("letter", "digit")

    def _signed(self, read_operand: Callable[[], Term]) -> Term:
        if not self.at(*_SIGNS):
            return read_operand()
        sign = self.advance()
        if self.at(*_SIGNS):
            with self.nested(inside_bars=self.inside_bars, listing=self.listing):
                operand = self._signed(read_operand)
        else:
            operand = read_operand()
        span = self.span_from(sign.start)
        if sign.text in (r"\pm", r"\mp"):
            operand = PlusMinus(operand, span=span)
        return Negate(operand, span=span) if sign.text in ("-", r"\mp") else operand

    def _product(self, ends: Callable[[], bool] | None = None) -> Term:
        if self.matrices:
            return matrices.read_product(self, self._factors, ends)
        return self._factors(ends)

    def _factors(self, ends: Callable[[], bool] | None) -> Term:
        start = self.tokens[self.index].start
        first = read_factor(self)
        if self.tokens[self.index].text in _ENDS:
            return first
        factors, quotients = [first], 0
        while (token := self.tokens[self.index]).text not in _ENDS:
            sign = token.text if token.kind == "sign" else ""
            if self.differentials and sign != "/" and self._ends_integrand(factors):
                break
            if ends and ends():
                break
            if sign in (r"\cdot", "*"):
                self.advance()
                factors.append(self._signed(self.factor))
                if sign == "*" and (both := opaque.convolution(self, token, *factors[-2:])):
                    factors[-2:] = [both]
            elif token.text in statements.MODULI and statements.at_modulus(self):
                break
            elif sign in _QUOTIENTS or (sign == "|" and self._bar_takes_product()):
                if (quotients := quotients + 1) > LONGEST_RUN:
                    raise self.error(f"over {LONGEST_RUN} slashes or bars stand in one product")
                factors = [self._closed_by(sign, self._multiplied(factors, start), start)]
            elif self.at_factor() and not self._at_outer_differential():
                digits = token.kind == self.tokens[self.index - 1].kind == "digit"
                if digits and isinstance(factors[-1], Number):
                    raise self.error("two numbers stand side by side")
                factors.append(read_factor(self))
                if whole := self._under_one_factorial(factors):
                    factors = [Call("factorial", (whole,), span=self.span_from(start))]
            else:
                break
        return self._multiplied(factors, start)

    def _closed_by(self, sign: str, left: Term, start: int) -> Term:
        """What a sign makes of the whole product before it."""
        self.advance()
        if sign == "|":
            return operators.read_evaluation(self, left, start)
        if sign == r"\%":
            return Divide(left, Number(Fraction(100)), span=self.span_from(start))
        right = self._signed(self._denominator)
        if sign == "/":
            return Divide(left, right, span=self.span_from(start))
        whole = Negate(right * Call("floor", (self.copied(left) / self.copied(right),)))
        return Add((left, whole), span=self.span_from(start))

    def _under_one_factorial(self, factors: list[Term]) -> Term | None:
        match factors:
            case [Number() as number, Call("factorial", (Symbol() as symbol,))]:
                return number * symbol if self.doubts(Doubt.FACTORIAL) else None
        return None

    def _denominator(self) -> Term:
        start = self.token.start
        factors = [read_factor(self)]
        while self.at_factor() and not self.token.spaced and self.slash_is_wide():
            if self.index in self.differentials or self.at(*OPERATORS):
                break
            if self.token.kind == "word" and self.token.text[0] == " ":  # the unit of the quotient
                break
            factors.append(read_factor(self))
        while self.at(r"\cdot") and self.doubts(Doubt.DIVISOR):
            self.advance()
            factors.append(read_factor(self))
        return self._multiplied(factors, start)

    def _multiplied(self, factors: list[Term], start: int) -> Term:
        return Multiply(tuple(factors), span=self.span_from(start)) if factors[1:] else factors[0]

    def _ends_integrand(self, factors: list[Term]) -> bool:
        """After `f(x) dx` the integral is over; after a leading `dx` it is not."""
        last = factors[-1]
        if not isinstance(last, Differential) or last.span is None:
            return False
        if not any(self.tokens[at].start == last.span[0] for at in self.differentials):
            return False
        return len(factors) > 1 or self.index in self.differentials

    def _at_outer_differential(self) -> bool:
        """Within `\\int \\sum_k a_k dx`, the sum must leave the `dx` to the integral."""
        return self.differentials.get(self.index, self.operators) < self.operators

    def _at_evaluation_bar(self) -> bool:
        return self.at("|") and not self.inside_bars and self.peek().is_sign("_", "^")

    def _bar_takes_product(self) -> bool:
        is_plain = self.token.side != "close" and self._at_evaluation_bar()
        return is_plain and not self.operator_is_wide()

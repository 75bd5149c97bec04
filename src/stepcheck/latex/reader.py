"""The grammar of expressions: sums, products, powers and what can start a factor."""

from collections.abc import Callable
from fractions import Fraction

from stepcheck.latex import calls, derivatives, names, operators, statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Notation
from stepcheck.latex.vocabulary import BRACKETS
from stepcheck.terms import (
    PI,
    ZERO,
    Add,
    Call,
    Constant,
    Differential,
    Divide,
    Dots,
    Multiply,
    Negate,
    Number,
    PlusMinus,
    Power,
    Side,
    Symbol,
    Term,
)

_SIGNS = ("+", "-", r"\pm", r"\mp")
_MOST_DIGITS = 4000
_LONGEST_RUN = 50  # of slashes or scripts, each of which deepens the tree
_FENCES = {r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceil"), "|": ("|", "abs")}
_WRAPPERS = (r"\boxed", r"\underbrace", r"\overbrace")
_OPERATORS: dict[str, Callable[[Cursor], Term]] = {
    r"\int": operators.read_integral,
    r"\sum": operators.read_sum_or_product,
    r"\prod": operators.read_sum_or_product,
    r"\lim": operators.read_limit,
    r"\partial": derivatives.read_partial,
    r"\begin{cases}": statements.read_cases,
}
_STARTS = frozenset((*BRACKETS, *_OPERATORS, *_WRAPPERS, r"\lfloor", r"\lceil")) | {
    r"\frac",
    r"\binom",
    r"\sqrt",
    r"\infty",
    r"\dots",
}


def read(text: str, notation: Notation | None = None) -> Term:
    """The tree of a statement or an expression. All of the text is read, or `ReadError` raised."""
    reader = _Reader(text, notation or Notation())
    term = reader.statement()
    reader.finish()
    return term


def read_approach(text: str, notation: Notation) -> tuple[Symbol, Term, Side]:
    """What stands under a limit, such as `t \\to T^-`."""
    reader = _Reader(text, notation)
    approach = operators.read_approach(reader)
    reader.finish()
    return approach


class _Reader(Cursor):
    def finish(self) -> None:
        self.accept(".", ",", ";")
        if self.token.kind != "end":
            raise self.unexpected()

    def statement(self) -> Term:
        return statements.read_statement(self)

    def expression(self) -> Term:
        start = self.token.start
        terms = [self.signed_product()]
        while True:
            if self.at(*_SIGNS):
                terms.append(self.signed_product())
            elif self._at_evaluation_bar():
                whole = Add(tuple(terms), span=self.span_from(start)) if terms[1:] else terms[0]
                self.advance()
                terms = [operators.read_evaluation(self, whole, start)]
            else:
                return Add(tuple(terms), span=self.span_from(start)) if terms[1:] else terms[0]

    def signed_product(self) -> Term:
        return self._signed(self._product)

    def factor(self) -> Term:
        start = self.token.start
        grouped = self.at("(", "[", r"\{")
        is_operator = self.at(*_OPERATORS)
        term = self._primary()
        for _ in range(_LONGEST_RUN):
            if is_operator or (longer := self._postfix(term, start, grouped)) is None:
                return term
            term = longer
        raise self.error(f"over {_LONGEST_RUN} marks follow one factor")

    def argument(self) -> Term:
        token = self.token
        if self.at("{"):
            return self.bracketed(self._group)
        if token.kind == "digit":
            self.advance()
            return Number(Fraction(token.text), span=(token.start, token.end))
        if token.kind == "letter":
            self.advance()
            if token.text in ("e", r"\pi") and token.text not in self.notation.plain:
                return Constant("e" if token.text == "e" else "pi", span=(token.start, token.end))
            return Symbol(token.text, span=(token.start, token.end))
        if self.at(r"\mathbb"):
            self.advance()
            return Symbol(rf"\mathbb{{{names.spell(self.raw_argument())}}}")
        if not self.at(r"\infty", r"\frac", r"\sqrt"):
            raise self.unexpected("a letter, a digit or {")
        with self.nested():
            return self._primary()

    def at_factor(self) -> bool:
        token = self.token
        if token.kind in ("letter", "digit"):
            return True
        if token.kind == "word":
            joining = self.at_word("and", "or", "if", "for", "when", "where", "otherwise")
            return not joining and bool(names.at_name(self) or calls.function_ahead(self))
        if token.is_sign("|"):
            if token.side:
                return token.side == "open"
            return not self.inside_bars and not self.peek().is_sign("_", "^")
        if token.is_sign("."):
            return token.side == "open"
        if token.kind != "sign" or token.side == "close":
            return False
        return token.text in _STARTS or names.at_name(self) or bool(calls.function_ahead(self))

    def _signed(self, read_operand: Callable[[], Term]) -> Term:
        if not self.at(*_SIGNS):
            return read_operand()
        sign = self.advance()
        with self.nested(inside_bars=self.inside_bars):
            operand = self._signed(read_operand)
        span = self.span_from(sign.start)
        if sign.text in (r"\pm", r"\mp"):
            operand = PlusMinus(operand, span=span)
        return Negate(operand, span=span) if sign.text in ("-", r"\mp") else operand

    def _product(self) -> Term:
        start = self.token.start
        factors = [self.factor()]
        slashes = 0
        while not (self._ends_integrand(factors) and not self.at("/")):
            if self.accept(r"\cdot", "*"):
                factors.append(self._signed(self.factor))
            elif self.at("/"):
                if (slashes := slashes + 1) > _LONGEST_RUN:
                    raise self.error(f"over {_LONGEST_RUN} slashes stand in one product")
                numerator = self._multiplied(factors, start)
                self.advance()
                denominator = self._signed(self._denominator)
                factors = [Divide(numerator, denominator, span=self.span_from(start))]
            elif self._at_evaluation_bar() and self._bar_takes_product():
                body = self._multiplied(factors, start)
                self.advance()
                factors = [operators.read_evaluation(self, body, start)]
            elif self.at_factor() and not self._at_outer_differential():
                digits = self.token.kind == self.tokens[self.index - 1].kind == "digit"
                if digits and isinstance(factors[-1], Number):
                    raise self.error("two numbers stand side by side")
                factors.append(self.factor())
            else:
                break
        return self._multiplied(factors, start)

    def _denominator(self) -> Term:
        start = self.token.start
        factors = [self.factor()]
        while self.notation.wide_slash and self.at_factor() and not self.token.spaced:
            if self.index in self.differentials or self.at(*_OPERATORS):
                break
            factors.append(self.factor())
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
        return self.token.side != "close" and not self.notation.wide_operators

    def _postfix(self, term: Term, start: int, grouped: bool) -> Term | None:
        if self.accept("!"):
            name = "double_factorial" if self.accept("!") else "factorial"
            return Call(name, (term,), span=self.span_from(start))
        if not self.at("^", "_", "'", '"'):
            return None
        if primes := names.read_primes(self):
            return names.primed_group(self, term, primes, start)
        if grouped and operators.at_evaluation_limits(self):
            return operators.read_evaluation(self, term, start)
        if names.accept_superscript(self, "+"):
            return Call("max", (term, ZERO), span=self.span_from(start))
        if names.accept_superscript(self, r"\circ"):
            return Divide(term * PI, Number(Fraction(180)), span=self.span_from(start))
        if not self.accept("^"):
            return None
        exponent = self.argument()
        if self.at("^"):
            raise self.error("a second superscript")
        return Power(term, exponent, span=self.span_from(start))

    def _primary(self) -> Term:
        token = self.token
        if statements.indicator_length(self):
            return statements.read_indicator(self)
        if token.kind == "digit" or (
            self.at(".") and self.peek().kind == "digit" and not token.side
        ):
            return self._number()
        if function := calls.function_ahead(self):
            return calls.read_call(self, function)
        if token.text == "d" and (differential := self._differential()):
            return differential
        if names.at_name(self):
            return names.name_meaning(self, names.read_name(self))
        if token.kind != "sign":
            raise self.unexpected()
        if token.text in _OPERATORS:
            return _OPERATORS[token.text](self)
        if token.text in BRACKETS:
            return self.bracketed(self._group)
        if token.text in _FENCES or (token.text == "." and token.side == "open"):
            return self._fenced()
        if token.text == r"\frac" and derivatives.at_derivative_fraction(self):
            return derivatives.read_derivative_fraction(self)
        return self._command()

    def _command(self) -> Term:
        if self.token.text not in _STARTS:
            raise self.unexpected()
        token = self.advance()
        if token.text == r"\infty":
            return Constant("infinity", span=(token.start, token.end))
        if token.text == r"\dots":
            return Dots(span=(token.start, token.end))
        if token.text == r"\sqrt":
            degree = self.bracketed(self.expression) if self.at("[") else None
            radicand = self.bracketed(self._group) if self.at("(") else self.argument()
            if degree is None:
                return Call("sqrt", (radicand,), span=self.span_from(token.start))
            return Call("root", (radicand, degree), span=self.span_from(token.start))
        first = self.argument()
        if token.text in _WRAPPERS:
            if token.text != r"\boxed" and self.accept("_" if "under" in token.text else "^"):
                self.raw_argument()
            return first
        second = self.argument()
        if token.text == r"\frac":
            return Divide(first, second, span=self.span_from(token.start))
        return Call("binomial", (first, second), span=self.span_from(token.start))

    def _group(self) -> Term:
        start = self.token.start
        first = self.expression()
        if self.accept(r"\over"):
            return Divide(first, self.expression(), span=self.span_from(start))
        if self.accept(r"\choose"):
            return Call("binomial", (first, self.expression()), span=self.span_from(start))
        return first

    def _fenced(self) -> Term:
        opening = self.advance()
        with self.nested(inside_bars=opening.text in ("|", ".")):
            body = self.expression()
        if opening.text == ".":
            self.expect("|")
            return operators.read_evaluation(self, body, opening.start)
        closing, name = _FENCES[opening.text]
        self.expect(closing)
        return Call(name, (body,), span=self.span_from(opening.start))

    def _differential(self) -> Term | None:
        origin, token = self.index, self.token
        certain = origin in self.differentials or token.upright
        if token.kind != "letter" or not (certain or self.notation.differentials):
            return None
        self.advance()
        if self.at("(", "[") or (certain and self.at("{")):
            return Differential(self.bracketed(self.expression), span=self.span_from(token.start))
        if names.at_name(self):
            name = names.read_name(self)
            text = self.notation.aliases.get(name.text, name.text)
            if origin in self.differentials:
                body: Term = Symbol(text, span=self.span_from(name.start))
                return Differential(body, span=self.span_from(token.start))
            if certain or text in self.notation.differentials:
                body = names.name_meaning(self, name)
                return Differential(body, span=self.span_from(token.start))
        self.index = origin
        return None

    def _number(self) -> Term:
        start = self.token.start
        whole = self._digits()
        while whole and self._at_digit_group():
            whole += self._digits(3)
        decimals = None
        if self.at(".") and self.peek().kind == "digit" and not self.token.side:
            self.advance()
            decimals = self._digits()
        digits = whole + (decimals or "")
        if len(digits) > _MOST_DIGITS:
            raise ReadError(f"this number has over {_MOST_DIGITS} digits", start)
        places = len(decimals or "") + (2 if self.accept(r"\%") else 0)
        value = Fraction(int(digits), 10**places)
        return Number(value, places or None, span=self.span_from(start))

    def _digits(self, most: int = _MOST_DIGITS + 1) -> str:
        digits = ""
        while self.token.kind == "digit" and len(digits) < most:
            if digits and self.token.start != self.tokens[self.index - 1].end:
                break
            digits += self.advance().text
        return digits

    def _at_digit_group(self) -> bool:
        """`12\\,500`."""
        kinds = [self.peek(ahead).kind == "digit" for ahead in range(3)]
        return (
            self.token.spaced
            and all(kinds)
            and not (self.peek(3).kind == "digit" and not self.peek(3).spaced)
        )

"""The grammar of expressions: sums, products, powers and what can start a factor."""

from collections.abc import Callable
from fractions import Fraction

from stepcheck.latex import (
    calls,
    derivatives,
    meanings,
    names,
    numerals,
    operators,
    probability,
    scope,
    statements,
    sums,
    unknowns,
)
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, BRACKETS, COMPARISONS, FONTS, JOINING_WORDS
from stepcheck.terms import (
    PI,
    ZERO,
    Add,
    Apply,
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

_PLAIN = Notation()
_MARKS = frozenset(("^", "_", "'", '"', "!"))
_ENDS = frozenset(("+", "-", ")", "}", "]", "=", ",", ""))
_SIGNS = ("+", "-", r"\pm", r"\mp")
_LONGEST_RUN = 50  # of slashes or scripts, each of which deepens the tree
_FENCES = {r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceil"), "|": ("|", "abs")}
_OPERATORS: dict[str, Callable[[Cursor], Term]] = {
    r"\int": operators.read_integral,
    r"\sum": sums.read_sum_or_product,
    r"\prod": sums.read_sum_or_product,
    r"\lim": operators.read_limit,
    r"\partial": derivatives.read_partial,
    r"\begin{cases}": statements.read_cases,
}
_STARTS = frozenset((*BRACKETS, *_OPERATORS, r"\langle", r"\root", r"\lfloor", r"\lceil")) | {
    r"\frac",
    r"\binom",
    r"\sqrt",
    r"\infty",
    r"\dots",
}


def read(text: str, notation: Notation | None = None) -> Term:
    """The tree of a statement or an expression. All of the text is read, or `ReadError` raised."""
    return read_with_doubts(text, notation or _PLAIN)[0]


def read_with_doubts(text: str, notation: Notation) -> tuple[Term, tuple[Doubt, ...]]:
    reader = _Reader(text, notation)
    try:
        term = reader.statement()
        reader.finish()
    except ReadError as error:
        raise scope.explained(error, reader.tokens) from None
    return term, tuple(reader.met)


def read_approach(text: str, notation: Notation) -> tuple[Symbol, Term, Side]:
    """What stands under a limit, such as `t \\to T^-`."""
    reader = _Reader(text, notation)
    approach = operators.read_approach(reader)
    reader.finish()
    return approach


class _Reader(Cursor):
    def finish(self) -> None:
        self.accept(".", ",", ";")
        while self.informal and self.accept(".", ",", ";"):
            pass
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
        return self._signed(self._product) if self.at(*_SIGNS) else self._product()

    def factor(self) -> Term:
        first = self.tokens[self.index]
        term = self.primary()
        if self.tokens[self.index].text not in _MARKS or first.is_sign(*_OPERATORS):
            return term
        grouped = first.is_sign("(", "[", r"\{")
        for _ in range(_LONGEST_RUN):
            if (longer := self._postfix(term, first.start, grouped)) is None:
                return term
            term = longer
        raise self.error(f"over {_LONGEST_RUN} marks follow one factor")

    def argument(self) -> Term:
        token = self.token
        if self.at("{"):
            return self.bracketed(self._group)
        if token.kind == "digit":
            self.advance()
            return Number(Fraction(int(token.text)), span=(token.start, token.end))
        if token.kind == "letter":
            self.advance()
            if token.text in ("e", r"\pi") and token.text not in self.notation.plain:
                return Constant("e" if token.text == "e" else "pi", span=(token.start, token.end))
            return Symbol(token.text, span=(token.start, token.end))
        if self.at(*FONTS, *ACCENTS) or (
            self.informal and token.kind == "word" and names.at_name(self)
        ):
            return Symbol(names.spell(self.raw_argument()), span=self.span_from(token.start))
        if not self.at(r"\infty", r"\frac", r"\sqrt"):
            raise self.unexpected("a letter, a digit or {")
        with self.nested():
            return self.primary()

    def at_factor(self) -> bool:
        token = self.token
        if token.kind in ("letter", "digit"):
            return True
        if token.kind == "word":
            joining = self.at_word(*JOINING_WORDS, "odd", "even", "elsewhere")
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
        while (token := self.tokens[self.index]).text not in _ENDS:
            if self.differentials and self._ends_integrand(factors) and token.text != "/":
                break
            if self.accept(r"\cdot", "*"):
                if token.text == "*" and self.informal and self._is_function(factors[-1]):
                    raise ReadError("a convolution is not a product", token.start)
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
                if self.informal:
                    self._widen_factorial(factors, start)
            elif self.accept(r"\bmod"):
                number, modulus = self._multiplied(factors, start), self._denominator()
                whole = Negate(modulus * Call("floor", (number / modulus,)))
                factors = [Add((number, whole), span=self.span_from(start))]
            else:
                break
        return self._multiplied(factors, start)

    def _is_function(self, term: Term) -> bool:
        return isinstance(term, Symbol) and term.name in (*self.notation.functions, "f", "g")

    def _widen_factorial(self, factors: list[Term], start: int) -> None:
        last = factors[-1]
        factorial = isinstance(last, Call) and last.name == "factorial"
        if factorial and len(factors) == 2 and isinstance(factors[0], Number):
            assert isinstance(last, Call)
            if isinstance(last.arguments[0], Symbol) and self.doubts(Doubt.FACTORIAL):
                number = factors[0] * last.arguments[0]
                factors[:] = [Call("factorial", (number,), span=self.span_from(start))]

    def _denominator(self) -> Term:
        start = self.token.start
        factors = [self.factor()]
        while self.notation.wide_slash and self.at_factor() and not self.token.spaced:
            if self.index in self.differentials or self.at(*_OPERATORS):
                break
            if self.token.kind == "word" and self.token.text[0] == " ":  # the unit of the quotient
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
            return unknowns.primed_group(self, term, primes, start)
        if grouped and operators.at_evaluation_limits(self):
            return operators.read_evaluation(self, term, start)
        if names.accept_superscript(self, "+"):
            return Call("max", (term, ZERO), span=self.span_from(start))
        if names.accept_superscript(self, r"\circ"):
            return Divide(term * PI, Number(Fraction(180)), span=self.span_from(start))
        if self.at("^") and scope.transposed_at(self.tokens, self.index):
            raise not_scalar("a transpose", self.token.start)
        if self.informal and (names.accept_superscript(self, "*") or self.at("_")):
            raise not_scalar("an adjoint or an entry of a vector", start)
        if not self.accept("^"):
            return None
        digits = (
            self.token.kind == self.peek().kind == "digit" and self.token.end == self.peek().start
        )
        exponent = (
            self.primary() if digits and self.doubts(Doubt.LONG_EXPONENT) else self.argument()
        )
        if self.at("^"):
            raise self.error("a second superscript")
        return Power(term, exponent, span=self.span_from(start))

    def primary(self) -> Term:
        token = self.token
        if token.kind == "letter" and (plain := self._plain_letter(token)):
            return plain
        if probability.indicator_length(self):
            return probability.read_indicator(self)
        if numerals.at_number(self):
            return numerals.read_number(self)
        if function := calls.function_ahead(self):
            return calls.read_call(self, function)
        if token.text in ("d", r"\partial") and self.index not in self.differentials:
            if derivatives.slashed_derivative_length(self):
                return derivatives.read_slashed_derivative(self)
        if token.text == "d" and (differential := self._differential()):
            return differential
        if names.at_name(self):
            return meanings.name_meaning(self, names.read_name(self))
        if token.kind != "sign":
            raise self.unexpected()
        if token.text in _OPERATORS:
            return _OPERATORS[token.text](self)
        if token.text in BRACKETS:
            if self.peek(2).text == "/" and derivatives.at_bracketed_operator(self):
                return derivatives.read_bracketed_operator(self)
            return self.bracketed(self._group, listing=self._holds_pair())
        if token.text == r"\langle":
            return probability.read_average(self)
        if token.text in _FENCES or (token.text == "." and token.side == "open"):
            return self._fenced()
        if token.text == r"\frac" and derivatives.at_derivative_fraction(self):
            return derivatives.read_derivative_fraction(self)
        return self._command()

    def _plain_letter(self, token: Token) -> Term | None:
        """The commonest factor, by a short way: a letter that nothing after it can change."""
        following, notation, text = self.tokens[self.index + 1], self.notation, token.text
        if following.text not in _ENDS or text in ("e", r"\pi", r"\emptyset"):
            return None
        if text in notation.functions or text in notation.aliases:
            return None
        self.index += 1
        return Symbol(text, span=(token.start, token.end))

    def _holds_pair(self) -> bool:
        """`(1,2)` is a point rather than a number with a decimal comma."""
        inside = (
            self.tokens[self.index + 1 : self.closing_index(self.index)] if self.informal else []
        )
        return (
            not self.at("{")
            and bool(inside)
            and all(token.kind == "digit" or token.text in ",-" for token in inside)
            and not self.tokens[self.after(self.index)].is_sign("^")
        )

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
        if token.text == r"\root":
            self.expect(r"\of")
            return Call("root", (self.argument(), first), span=self.span_from(token.start))
        second = self.argument()
        if token.text == r"\frac":
            return Divide(first, second, span=self.span_from(token.start))
        return Call("binomial", (first, second), span=self.span_from(token.start))

    def _group(self) -> Term:
        opening, start = self.tokens[self.index - 1], self.token.start
        first = self.expression()
        if self.accept(r"\over"):
            return Divide(first, self.expression(), span=self.span_from(start))
        if self.accept(r"\choose"):
            return Call("binomial", (first, self.expression()), span=self.span_from(start))
        if self.at(",", ";") and opening.text != "{":
            raise not_scalar("a set" if opening.text == r"\{" else "a tuple", opening.start)
        if opening.text == r"\{" and self.at(":", "|", r"\in", *COMPARISONS):
            raise not_scalar("a set", opening.start)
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
                measure = text.lstrip("\\")[0].isupper() or text in (r"\mu", r"\nu", "g")
                if self.informal and measure and self.at("(") and self.peek(2).is_sign(")"):
                    body = Apply(text, (self.bracketed(self.expression),), (0,))
                return Differential(body, span=self.span_from(token.start))
            if certain or text in self.notation.differentials:
                body = meanings.name_meaning(self, name)
                return Differential(body, span=self.span_from(token.start))
        self.index = origin
        return None

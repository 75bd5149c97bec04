"""Macros, and their expansion within limits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from stepcheck.latex.macros.stream import Stream, TexToken, spell

NO_VALUE = "-NoValue-"
TRUE, FALSE = r"\BooleanTrue", r"\BooleanFalse"
# A test, with the argument for which it takes its "T" branch, and whether that is inverted.
_TESTS = {r"\IfBoolean": (TRUE, False), r"\IfNoValue": (NO_VALUE, False)}
_TESTS[r"\IfValue"] = (NO_VALUE, True)
_CHOICES = {
    name + branches: (*test, branches)
    for name, test in _TESTS.items()
    for branches in ("TF", "T", "F")
}
# Tests that are followed within a macro's body.
TESTS = (r"\@ifstar", r"\@ifnextchar", r"\ifthenelse", r"\ifstrempty", r"\ifblank", r"\ifstrequal")
# An author's own definition of one of these may well differ from the package's.
_MEANT_VARIOUSLY = frozenset(
    str.split(r"\dv \pdv \odv \derivative \order \eval \qty \ang \unit \va \vb \R \N \Z \Q")
)
_TOKENS_AN_EXPANSION = 40


class Runaway(Exception):
    """A macro has passed the limit on expansion."""


@dataclass(frozen=True)
class Parameter:
    kind: Literal["plain", "optional", "flag", "until", "prefix"] = "plain"
    marks: tuple[str, ...] = ()  # the brackets, the flag or the delimiter
    default: tuple[str, ...] = (NO_VALUE,)


@dataclass(frozen=True)
class Macro:
    """A `frozen` body is a command of LaTeX's own, which `\\let` has given a second name."""

    parameters: tuple[Parameter, ...]
    body: tuple[str, ...]
    frozen: bool = False
    needs: tuple[str, ...] = ()  # commands with `@`, which only the author's own files can define


class Macros:
    """What the commands of one document mean, at the place that reading has come to."""

    def __init__(self, standard: dict[str, Macro], limit: int) -> None:
        self.standard = standard
        self.meanings = dict(standard)
        self.declared: set[str] = set()  # by the author, whether or not they can be expanded
        self.theorems: dict[str, str] = {}  # an environment's printed title
        self.switches = {r"\iffalse": False, r"\iftrue": True}
        self._fallbacks = standard
        self._limit = limit
        self._endless: dict[str, Macro | None] = {}
        self._shadowed: list[dict[str, Macro]] = []
        self._fuel = 5 * limit * _TOKENS_AN_EXPANSION
        self._expansions = self._tokens = 0
        self._caller = ""

    def define(self, name: str, macro: Macro | None) -> None:
        """With no macro, the command is left for the formula reader to know or to refuse."""
        if self._shadowed and name in self.meanings:
            self._shadowed[-1].setdefault(name, self.meanings[name])
        self.declared.add(name)
        if macro := macro or self._fallback(name):
            self.meanings[name] = macro
        else:
            self.meanings.pop(name, None)

    def _fallback(self, name: str) -> Macro | None:
        """What stands in for a definition that cannot be expanded."""
        macro = self._fallbacks.get(name)
        if macro and macro is self.standard.get(name) and name in _MEANT_VARIOUSLY:
            return Macro((), (rf"\own{name[1:]}",))
        return macro

    def _meaning(self, name: str) -> Macro | None:
        macro = self.meanings.get(name)
        if macro and macro.needs and not all(each in self.meanings for each in macro.needs):
            return self._fallback(name)
        return macro

    def keep_as_fallbacks(self) -> None:
        """The present meanings will stand in for later definitions that cannot be expanded."""
        self._fallbacks = dict(self.meanings)

    def is_own(self, name: str) -> bool:
        return self.meanings.get(name) is not self.standard.get(name)

    def enter(self) -> None:
        self._shadowed.append({})

    def leave(self) -> None:
        """A redefinition ends with its environment."""
        if self._shadowed:
            self.meanings.update(self._shadowed.pop())

    def allow_for(self, characters: int) -> None:
        """All expansion together stays in proportion to the text that is read."""
        self._fuel += 20 * characters

    def restart(self) -> None:
        """Start the count for another formula, or another call in prose."""
        self._expansions = self._tokens = 0

    def expands(self, token: TexToken) -> bool:
        text = token.text
        known = text in _CHOICES or (text in TESTS and not token.literal)
        return not token.frozen and (known or (text in self.meanings and bool(self._meaning(text))))

    def expand(self, token: TexToken, stream: Stream, *, braced: bool = False) -> tuple[int, int]:
        """Put a call's expansion on the stream, and return the call's span.

        A call that lacks an argument comes back frozen, with those that it has.
        """
        macro = self._meaning(token.text)
        if token.literal:
            self._caller = token.text
        stream.reach = token.end
        if macro is None:
            made = _choose(token, stream)
        elif self._endless.get(token.text) is macro:
            raise self._runaway(token.text)
        else:
            made = self._call(token, macro, stream, braced)
        self._expansions += 1
        self._tokens += len(made)
        self._fuel -= len(made) + 1
        if self._expansions > self._limit or self._tokens > self._limit * _TOKENS_AN_EXPANSION:
            self._fuel -= 10 * self._limit
            self._endless[self._caller] = self.meanings.get(self._caller)
            stream.drop_expansion()
            raise self._runaway(self._caller)
        if self._fuel < 0:
            stream.drop_expansion()
            raise Runaway("the macros of this document expand to far more than its own length")
        stream.push(made)
        return token.start, stream.reach

    def _call(self, token: TexToken, macro: Macro, stream: Stream, braced: bool) -> list[TexToken]:
        arguments: list[Sequence[TexToken | str]] = []
        for parameter in macro.parameters:
            argument = _argument(parameter, stream)
            if argument is None:
                self._fuel -= 50
                body = [token.text] + [f"#{n + 1}" for n in range(len(arguments))]
                return _fill(body, [["{", *each, "}"] for each in arguments], token, stream, True)
            if parameter.kind != "prefix":
                arguments.append(argument)
        if sum(map(len, arguments)) * len(macro.body) > self._fuel:
            uses = [macro.body.count(f"#{n + 1}") * len(each) for n, each in enumerate(arguments)]
            if sum(uses) > self._fuel:
                raise self._runaway(self._caller)
        if braced and not macro.parameters and len(macro.body) > 1:
            return _fill(("{", *macro.body, "}"), [], token, stream, False)
        return _fill(macro.body, arguments, token, stream, macro.frozen)

    def _runaway(self, name: str) -> Runaway:
        return Runaway(
            f"{name} expands past the limit of {self._limit:,} steps (limits.macro-expansions); "
            "does it call itself?"
        )


def _argument(parameter: Parameter, stream: Stream) -> Sequence[TexToken | str] | None:
    match parameter.kind:
        case "plain":
            return stream.argument()
        case "optional":
            given = stream.between(*parameter.marks)
            return parameter.default if given is None else given
        case "flag":
            return [TRUE if stream.accept(parameter.marks[0]) else FALSE]
        case "until":
            return stream.until(parameter.marks)
        case "prefix":
            return [] if all(map(stream.accept, parameter.marks)) else None


def _fill(
    body: Sequence[str],
    arguments: Sequence[Sequence[TexToken | str]],
    call: TexToken,
    stream: Stream,
    frozen: bool,
) -> list[TexToken]:
    start, end = call.start, stream.reach
    made: list[TexToken] = []
    for text in body:
        if text[0] != "#" or len(text) == 1:
            if text[0] in "123456789" and made and made[-1].text == "#":
                # `##1` is the parameter of a macro that this one defines.
                made[-1], text = made[-1]._replace(text="#" + text[0]), text[1:]
            if text:
                made.append(TexToken(text, start, end, False, frozen))
        elif text == "##":
            made.append(TexToken("#", start, end, False))
        elif int(text[1]) <= len(arguments):
            for piece in arguments[int(text[1]) - 1]:
                if isinstance(piece, str):
                    made.append(TexToken(piece, start, end, False))
                else:
                    made.append(piece if piece.literal else _within(piece, start, end))
    return made


def _within(token: TexToken, start: int, end: int) -> TexToken:
    return TexToken(token.text, min(start, token.start), max(end, token.end), False, token.frozen)


def _choose(token: TexToken, stream: Stream) -> list[TexToken]:
    if token.text == r"\@ifstar":
        starred, bare = stream.argument(), stream.argument()
        return (starred if stream.accept("*") else bare) or []
    if token.text == r"\@ifnextchar":
        mark, present, absent = stream.name(), stream.argument(), stream.argument()
        while stream.peek() == " ":
            stream.take()
        return (present if stream.peek() == mark else absent) or []
    if token.text in TESTS:
        test = stream.name()
        if token.text == r"\ifstrequal":
            holds = test == stream.name()
        elif token.text != r"\ifthenelse":
            holds = not test
        elif found := re.fullmatch(r"\\(?:equal\s*\{(.*)\}|isempty)\s*\{(.*?)\}", test, re.DOTALL):
            holds = (found[1] or "") == found[2]
        else:
            return [token._replace(frozen=True)]
        first, second = stream.argument(), stream.argument()
        return (first if holds else second) or []
    value, inverted, branches = _CHOICES[token.text]
    holds = (spell(stream.argument() or []) == value) != inverted
    arguments = {branch: stream.argument() for branch in branches}
    return arguments.get("T" if holds else "F") or []

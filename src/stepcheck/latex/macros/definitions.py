"""The commands that define macros."""

import re
from collections.abc import Callable, Sequence

from stepcheck.latex.macros.expansion import TESTS, Macro, Macros, Parameter
from stepcheck.latex.macros.stream import Stream, TexToken, spell, tokenize

# TeX as a programming language. A macro that uses it is not expanded, rather than expanded wrongly.
_PROGRAMMING = re.compile(
    r"\\(?!iff$|ifmmode$)(?:if.*|setbox|sbox|expandafter|csname|futurelet|ooalign"
    r"|mathpalette|advance|the|catcode|foreach|pgfmath.*|loop|numexpr|dimexpr)"
)
_STAR = Parameter("flag", ("*",))
_OPTION = Parameter("optional", ("[", "]"))
_DOCUMENT_PARAMETERS = {
    "m": Parameter(),
    "s": _STAR,
    "o": _OPTION,
    "g": Parameter("optional", ("{", "}")),
}


def pieces(text: str) -> tuple[str, ...]:
    return tuple(token.text for token in tokenize(text))


def make_macro(parameters: Sequence[Parameter], body: Sequence[TexToken] | None) -> Macro | None:
    if body is None or any(
        _PROGRAMMING.fullmatch(each.text) for each in body if each.text not in TESTS
    ):
        return None
    texts = (" " if token.text.isspace() else token.text for token in body if token.text[0] != "%")
    needs = (each.text for each in body if "@" in each.text[1:] and each.text not in TESTS)
    return Macro(tuple(parameters), tuple(texts), needs=tuple(dict.fromkeys(needs)))


def _counted_parameters(stream: Stream) -> list[Parameter]:
    count, default = spell(stream.option() or []), stream.option()
    parameters = [Parameter()] * (int(count) if re.fullmatch("[1-9]", count) else 0)
    if parameters and default is not None:
        parameters[0] = Parameter("optional", ("[", "]"), tuple(token.text for token in default))
    return parameters


def _document_parameters(specification: list[TexToken]) -> list[Parameter] | None:
    """The parameters of `\\NewDocumentCommand`, or nothing if one is of a rare kind."""
    stream, parameters = Stream(iter(specification)), []
    while letter := stream.name():
        if letter in _DOCUMENT_PARAMETERS:
            parameters.append(_DOCUMENT_PARAMETERS[letter])
        elif letter == "t":
            parameters.append(Parameter("flag", (stream.name(),)))
        elif letter in ("O", "G", "d", "D", "r", "R"):
            fixed = _DOCUMENT_PARAMETERS.get(letter.lower())
            marks = fixed.marks if fixed else (stream.name(), stream.name())
            default = pieces(stream.name()) if letter.isupper() else _OPTION.default
            parameters.append(Parameter("optional", marks, default))
        elif letter not in ("+", "!"):
            return None
    return parameters


def _install(command: str, name: str, macro: Macro | None, macros: Macros) -> None:
    if name.startswith("\\") and not ("rovide" in command and macros.is_own(name)):
        macros.define(name, macro)


def _command(command: str, stream: Stream, macros: Macros) -> None:
    stream.accept("*")
    name = stream.name()
    parameters = _counted_parameters(stream)
    _install(command, name, make_macro(parameters, stream.argument()), macros)


def _command_with_options(command: str, stream: Stream, macros: Macros) -> None:
    """xargs lists the optional arguments with their defaults: `[3][1=a, 3=b]`."""
    stream.accept("*")
    name = stream.name()
    count, options = spell(stream.option() or []), spell(stream.option() or [])
    parameters = [Parameter()] * (int(count) if re.fullmatch("[1-9]", count) else 0)
    for place, braced, bare in re.findall(
        r"(?:^|,)\s*([1-9])\s*(?:=\s*(?:\{(.*?)\}\s*(?=,|$)|([^,]*)))?", options
    ):
        if int(place) <= len(parameters):
            parameters[int(place) - 1] = Parameter("optional", ("[", "]"), pieces(braced or bare))
    _install(command, name, make_macro(parameters, stream.argument()), macros)


def _document_command(command: str, stream: Stream, macros: Macros) -> None:
    name = stream.name()
    parameters, body = _document_parameters(stream.argument() or []), stream.argument()
    _install(command, name, None if parameters is None else make_macro(parameters, body), macros)


def _def(command: str, stream: Stream, macros: Macros) -> None:
    name, pattern = stream.name(), stream.until(["{"])
    if pattern is None:
        return
    stream.push([TexToken("{", stream.reach - 1, stream.reach)])
    marks: list[list[str]] = [[]]
    for token in pattern:
        if re.fullmatch("#[1-9]", token.text):
            marks.append([])
        elif not token.text.isspace():
            marks[-1].append(token.text)
    parameters = [Parameter("prefix", tuple(marks[0]))] if marks[0] else []
    parameters += [Parameter("until", tuple(each)) if each else Parameter() for each in marks[1:]]
    macro = make_macro(parameters, stream.argument())
    if macro and command in (r"\edef", r"\xdef"):
        macro = Macro(macro.parameters, _with_present_meaning(name, macro.body, macros))
    _install(command, name, macro, macros)


def _with_present_meaning(name: str, body: Sequence[str], macros: Macros) -> tuple[str, ...]:
    """`\\edef\\a{\\a b}` builds on the old `\\a`, and does not call itself."""
    old = macros.meanings.get(name)
    own = old.body if old and len(old.body) * len(body) < 10_000 else ()
    return tuple(piece for text in body for piece in (own if text == name else [text]))


def _let(command: str, stream: Stream, macros: Macros) -> None:
    name = stream.name()
    stream.accept("=")
    if original := stream.name():
        macro = macros.meanings.get(original) or Macro((), (original,), frozen=True)
        undefines = original in (r"\relax", r"\undefined") or ("@" in original and macro.frozen)
        _install(command, name, None if undefines else macro, macros)


def _operator(command: str, stream: Stream, macros: Macros) -> None:
    stream.accept("*")
    name, body = stream.name(), stream.name()
    _install(command, name, Macro((), pieces(rf"\operatorname{{{body}}}")), macros)


def _delimiter(command: str, stream: Stream, macros: Macros) -> None:
    name, general = stream.name(), command.endswith("X")
    parameters = _counted_parameters(stream) if general else [Parameter()]
    left, right = stream.name() or ".", stream.name() or "."
    inside = stream.name().replace(r"\delimsize", "") if general else "#1"
    # The star and the size come first.
    inside = re.sub("#([1-7])", lambda found: f"#{int(found[1]) + 2}", inside)
    body = pieces(rf"\left{left} {inside} \right{right}")
    _install(command, name, Macro((_STAR, _OPTION, *parameters), body), macros)


def _environment(command: str, stream: Stream, macros: Macros) -> None:
    stream.accept("*")
    name = stream.name()
    if "Document" in command:
        parameters = _document_parameters(stream.argument() or []) or []
    else:
        parameters = _counted_parameters(stream)
    begin = stream.argument() or []
    if command.endswith("Environ"):
        cut = next((at for at, token in enumerate(begin) if token.text == r"\BODY"), len(begin))
        begin, end = begin[:cut], begin[cut + 1 :]
    else:
        end = stream.argument() or []
    macros.define(rf"\begin{{{name}}}", make_macro(parameters, begin))
    macros.define(rf"\end{{{name}}}", make_macro((), end))


def _theorem(_: str, stream: Stream, macros: Macros) -> None:
    stream.accept("*")
    stream.option()
    name = stream.name()
    stream.option()
    macros.theorems[name] = stream.name()
    stream.option()


def _each(
    define: Callable[[str, Stream, Macros], None], names: str
) -> dict[str, Callable[[str, Stream, Macros], None]]:
    return {"\\" + name: define for name in names.split()}


DEFINERS = (
    _each(_command, "newcommand renewcommand providecommand DeclareRobustCommand")
    | _each(_command, "newrobustcmd renewrobustcmd providerobustcmd")
    | _each(_document_command, "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand")
    | _each(_document_command, "ProvideDocumentCommand NewExpandableDocumentCommand")
    | _each(_command_with_options, "newcommandx renewcommandx providecommandx")
    | _each(_def, "def gdef edef xdef")
    | _each(_let, "let LetLtxMacro NewCommandCopy RenewCommandCopy DeclareCommandCopy")
    | _each(_operator, "DeclareMathOperator")
    | _each(_delimiter, "DeclarePairedDelimiter DeclarePairedDelimiterX")
    | _each(_environment, "newenvironment renewenvironment NewEnviron RenewEnviron")
    | _each(_environment, "NewDocumentEnvironment RenewDocumentEnvironment")
    | _each(_theorem, "newtheorem spnewtheorem newtcbtheorem newmdtheoremenv newboxedtheorem")
)


def read_definitions(text: str, macros: Macros) -> None:
    """Take the definitions in a text, and nothing else."""
    stream = Stream(tokenize(text))
    while token := stream.take():
        if token.text in DEFINERS:
            DEFINERS[token.text](token.text, stream, macros)

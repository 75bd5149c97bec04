"""Names with their accents, subscripts, primes and labels."""

import re
from dataclasses import dataclass, replace

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Doubt
from stepcheck.latex.scope import transposed_at
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, FONTS, JOINING_WORDS, LABELS
from stepcheck.terms import Symbol

_PRIMES = {"'": 1, r"\prime": 1, '"': 2}
_MARKS = ("'", '"', "^", "_")
_LABELS = (LABELS | {","}) - {"+", "-", r"\pm", r"\mp", r"\cdot", r"\infty", r"\prime", r"\circ"}
_TENSOR_INDICES = frozenset((r"\mu", r"\nu", r"\rho", r"\sigma", *"ijkl"))
FUNCTION_LETTERS = frozenset((*"fghuvwFGH", r"\phi", r"\varphi", r"\psi", r"\Phi", r"\Psi"))
_TRIGONOMETRIC = (r"\sin", r"\cos", r"\tan", r"\cot", r"\sec", r"\csc")
_QUANTITY = re.compile(r"\s*[^\W\d][\w.'-]*(?: [\w.'-]+){0,5}\s*")
_LETTERS = re.compile(r"[A-Za-z]+")
_WORD = re.compile(
    r"[A-Z]{3,}|[A-Z](?=[a-z]*[aeiou])[a-z]{3,}(?<!d.)|(?=[a-z]*[aeiou])[a-z]{5,}(?<!d.)"
)
_OPERATOR_WORDS = ("Var", "Cov", "var", "cov", "Pr", "Prob", "Corr", "KL")


@dataclass(frozen=True)
class Name:
    stem: str
    start: int
    primes: int = 0
    subscript: tuple[Token, ...] = ()
    subscript_at: int = 0  # the token after the underscore
    superscript: tuple[Token, ...] = ()  # a label, and no power
    power_at: int = 0  # the exponent of `\\sigma^2_X`, which stands within the name
    operator: bool = False

    @property
    def label(self) -> str:
        return spell(self.superscript)

    @property
    def text(self) -> str:
        lower = f"_{{{spell(self.subscript)}}}" if self.subscript else ""
        upper = f"^{{{self.label}}}" if self.superscript else ""
        return self.stem + "'" * self.primes + lower + upper


def spell(tokens: tuple[Token, ...] | list[Token]) -> str:
    """Tokens as canonical LaTeX, with no space but the ones that TeX needs."""
    text, after_command = "", False
    for token in tokens:
        piece = token.text
        if token.kind == "word":
            words = " ".join(piece.split())
            piece = rf"\text{{{words}}}" if " " in words else rf"\mathrm{{{words}}}"
        text += " " + piece if after_command and piece[:1].isalpha() else piece
        after_command = piece[:1] == "\\" and piece[-1].isalpha()
    return text


def at_name(cursor: Cursor, ahead: int = 0) -> bool:
    token = cursor.peek(ahead)
    if token.kind == "letter":
        return True
    if token.kind == "word":
        words = token.text.lower().split()
        if not _QUANTITY.fullmatch(token.text) or words[0] in JOINING_WORDS:
            return False
        # A lone claim has no layout to take a remark off its end, as in `x > 0 \text{ always}`.
        before = cursor.peek(ahead - 1)
        follows_value = before.kind in ("letter", "digit") or before.is_sign(")", "}")
        remark = follows_value and " " in token.text and len(token.text.strip()) > 3
        return cursor.informal or not remark
    if token.text == r"\vec":
        return cursor.matrices
    return token.text in ACCENTS or token.text in FONTS or token.text == r"\Pr"


def read_name(cursor: Cursor) -> Name:
    start = cursor.token.start
    name = _stem(cursor)
    if name.start != start:
        name = replace(name, start=start)
    while cursor.at(*_MARKS):
        if primes := read_primes(cursor):
            name = replace(name, primes=name.primes + primes)
        elif cursor.at("_"):
            if name.subscript:
                raise cursor.error("a second subscript")
            cursor.advance()
            name = replace(name, subscript_at=cursor.index, subscript=tuple(cursor.raw_argument()))
        elif name.superscript or name.power_at:
            break
        elif _at_label(cursor, name):
            cursor.advance()
            name = replace(name, superscript=tuple(cursor.raw_argument()))
        elif cursor.tokens[cursor.after(cursor.index + 1)].is_sign("_") and not name.subscript:
            name = replace(name, power_at=cursor.index + 1)
            cursor.index = cursor.after(cursor.index + 1)
        else:
            break
    return name


def read_symbol(cursor: Cursor) -> Symbol:
    """A name that can only be a variable, as after `d` or under a sum."""
    if not at_name(cursor):
        raise cursor.unexpected("a variable")
    name = read_name(cursor)
    if name.power_at:
        raise cursor.error("a power stands where a variable should")
    text = cursor.notation.aliases.get(name.text, name.text)
    return Symbol(text, span=cursor.span_from(name.start))


def read_primes(cursor: Cursor) -> int:
    """`f''`, `f"`, and the same in a superscript: `f^{\\prime\\prime}`, `f^{'}`."""
    count = 0
    while cursor.at("'", '"', "^"):
        first = cursor.index + cursor.at("^")
        last = cursor.after(first)
        braced = cursor.tokens[first].is_sign("{") and cursor.tokens[last - 1].is_sign("}")
        marks = range(first + braced, last - braced)
        if not marks or not all(cursor.tokens[at].is_sign(*_PRIMES) for at in marks):
            break
        count += sum(_PRIMES[cursor.tokens[at].text] for at in marks)
        cursor.index = last
    return count


def accept_superscript(cursor: Cursor, sign: str) -> bool:
    return cursor.accept_spelled("^", sign) or cursor.accept_spelled("^", "{", sign, "}")


def _at_label(cursor: Cursor, name: Name) -> bool:
    """At a superscript that tells names apart: `k^*`, `x^{(i)}`, `S^{\\text{max}}`, `w_t^i`."""
    script = cursor.tokens[cursor.index + 1 : cursor.after(cursor.index + 1)]
    script = script[1:-1] if script and script[0].is_sign("{") else script
    if script and all(token.is_sign("*") for token in script):
        return True
    if not script or (name.text == "e" and not script[0].is_sign("*")):
        return False
    if transposed_at(cursor.tokens, cursor.index):
        return False
    first, single = script[0], len(script) == 1
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 2)[:-1]]
    following = cursor.tokens[cursor.after(cursor.index + 1)]
    if single and first.is_sign("+", "-"):
        return cursor.prefers(Doubt.SIGN_MARK, cursor.informal)
    if single and first.is_sign(r"\circ"):
        angle = any(token.is_sign(*_TRIGONOMETRIC) for token in cursor.tokens)
        return cursor.prefers(Doubt.DEGREES, cursor.informal and not angle)
    if single and first.is_sign(r"\pm", r"\mp", *_LABELS):
        return True
    if all(token.is_sign("+", "-") for token in script[first.kind == "digit" :]) and not single:
        return True  # the charge of an ion
    if (single and first.kind == "word") or first.is_sign(*FONTS):
        return cursor.prefers(Doubt.LABEL, cursor.informal)
    if not single and any(token.is_sign(*_LABELS) for token in outer):
        return not any(token.is_sign(r"\max", r"\min", "*") for token in outer[1:-1])
    if first.is_sign("(") and len(outer) == 1:
        if name.text in cursor.notation.functions:
            return False
        return cursor.prefers(Doubt.LABEL, cursor.informal and len(script) == 3)
    if any(token.kind != "letter" for token in script):
        return False
    indices = all(token.text in _TENSOR_INDICES for token in script)
    if not single:
        return indices and cursor.prefers(Doubt.LABEL, cursor.informal and len(script) == 2)
    if following.is_sign("(") and name.stem in FUNCTION_LETTERS:
        # `g^{k}(0)`. A declared function's power is looked at with its arguments.
        simple = cursor.tokens[min(cursor.after(cursor.index + 1) + 2, len(cursor.tokens) - 1)]
        if name.text not in cursor.notation.functions and simple.is_sign(")"):
            return cursor.prefers(Doubt.LABEL, True)
    marked = name.subscript or following.is_sign("_")
    if marked or first.text.isupper() or first.text in ("e", r"\mu", r"\nu"):
        tensor = bool(marked) and first.text in (r"\mu", r"\nu")
        return cursor.prefers(Doubt.LABEL, cursor.informal and (first.text == "e" or tensor))
    return False


def _stem(cursor: Cursor) -> Name:
    token = cursor.token
    if token.kind == "letter":
        return _letters(cursor)
    if cursor.at("{"):
        return cursor.bracketed(lambda: read_name(cursor))
    if not at_name(cursor):
        raise cursor.unexpected("a letter")
    cursor.advance()
    if token.kind == "word":
        return Name(spell([token]), token.start, operator=token.upright)
    if token.text == r"\Pr":
        return Name(r"\mathrm{Pr}", token.start)
    if token.text in FONTS:
        if cursor.at("{") and cursor.peek(2).is_sign("_", "'") and holds_one_name(cursor):
            inner = cursor.bracketed(lambda: read_name(cursor))
            return replace(inner, stem=f"{token.text}{{{inner.stem}}}")
        inside = [each for each in cursor.raw_argument() if not each.is_sign("{", "}")]
        return Name(f"{token.text}{{{spell(inside)}}}", token.start)
    if cursor.at("{") and not holds_one_name(cursor):
        # The mean `\overline{xy}` is a quantity of its own.
        inside = cursor.raw_argument()
        if any(each.kind == "sign" and each.text not in "^_{}" for each in inside):
            raise ReadError(f"{token.text} over this may be a mean or a conjugate", token.start)
        return Name(f"{token.text}{{{spell(inside)}}}", token.start)
    with cursor.nested():
        inner = _stem(cursor)
    return replace(inner, stem=f"{token.text}{{{inner.stem}}}")


def holds_one_name(cursor: Cursor) -> bool:
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)[:-1]]
    marks = [at for at, token in enumerate(outer) if token.is_sign("_", r"\vec", *ACCENTS, *FONTS)]
    return len([t for t in outer if not t.is_sign("'")]) <= 1 + len(marks) + sum(
        outer[at].is_sign("_") for at in marks
    )


def _letters(cursor: Cursor) -> Name:
    token, following = cursor.token, cursor.peek()
    if following.kind == "letter" and (word := _word(cursor)):
        cursor.index += len(word)
        stem = (
            rf"\mathrm{{{word}}}"
            if word in _OPERATOR_WORDS and not _declares(cursor, word)
            else word
        )
        return Name(stem, token.start)
    cursor.index += 1
    increment = token.text in (r"\Delta", r"\delta")
    if increment and not following.spaced and at_name(cursor):
        usual = token.text == r"\Delta" and following.text not in ("d", "e")
        if cursor.prefers(Doubt.INCREMENT, usual and cursor.informal):
            with cursor.nested(inside_bars=cursor.inside_bars):
                inner = _stem(cursor)
            return replace(inner, stem=f"{token.text} {inner.stem}")
    return Name(token.text, token.start)


def _declares(cursor: Cursor, word: str) -> bool:
    return word in cursor.notation.functions or word in cursor.notation.aliases


def _word(cursor: Cursor) -> str | None:
    """A name of several plain letters: one that is declared, or one that looks like a word."""
    notation, start = cursor.notation, cursor.token.start
    run = spelled_run(cursor)
    for length in range(len(run), 1, -1):
        if _declares(cursor, run[:length]):
            return run[:length]
    before = cursor.tokens[cursor.index - 1]
    if before.kind == "letter" and before.end == start and before.text.isalpha():
        return None
    after = cursor.peek(len(run))
    if run in _OPERATOR_WORDS and after.is_sign("(", "["):
        return run
    called = run[-1:] in (*notation.functions, *notation.known, "E", "P") and after.is_sign(
        "(", "["
    )
    if called or any(cursor.index + at in cursor.differentials for at in range(len(run))):
        return None
    return run if _WORD.fullmatch(run) and cursor.prefers(Doubt.WORD, cursor.informal) else None


def spelled_run(cursor: Cursor) -> str:
    """The plain letters that stand together from here."""
    found = _LETTERS.match(cursor.text, cursor.token.start, cursor.token.start + 30)
    run = found[0] if found else ""
    ahead = cursor.tokens[cursor.index : cursor.index + len(run)]
    return run if "".join(token.text for token in ahead) == run else ""

"""The letters that a document uses as matrices or vectors, and the structure that it gives them.

Evidence is bold type, an arrow, a transpose, a trace or a determinant, and the company of a letter
that has one. It counts for the formulas nearby, since long notes use one letter for many things.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from stepcheck.documents.context.situation import Situation
from stepcheck.latex import Notation, ReadError, read
from stepcheck.latex.matrices_marks import PRIMES, letter_of
from stepcheck.meaning.letters import Use
from stepcheck.meaning.matrices import structure
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import Declared, Operation, Symbol, Term, subterms

_NEARBY = 30  # statements
_SUBJECT = re.compile(r"\bmatri(?:x|ces)\b|\bvectors?\b|\btranspose", re.IGNORECASE)
_MARKED = re.compile(
    r"\\(?:top|intercal|det|mathbf|boldsymbol|bm|vec|tr|Tr|otimes)(?![A-Za-z])|matrix\}|\{[tT]r\}"
    r"|\^\s*\{?\s*\\math(?:sf|rm)\s*\{?T"
)
_ARROW = re.compile(r"\\vec\s*\{?\s*(\\[A-Za-z]+|[A-Za-z])")
_PLAIN_TRANSPOSE = re.compile(r"\^\s*\{?\s*-?T(?![A-Za-z])")
# Nobody writes `x^T A x`, `(y - m)^T (y - m)` or `X'X` for a power or a derivative.
_SANDWICH = r"(?<![A-Za-z\\])(\\[A-Za-z]+|[A-Za-z]|\([^()]{{3,30}}\))\s*{mark}"
_SANDWICH += r"(?:[^=+\-$,()]|\{{-1){{0,24}}?(?<![A-Za-z\\])\1(?![a-z])"
_POWERED = re.compile(_SANDWICH.format(mark=r"\^\s*\{?T\}?"))
_PRIMED = re.compile(
    r"\(\s*([A-Z])\s*(?:'|\^\{?\\prime\}?)\s*\1\s*\)\s*\^\{-1\}|(?<![A-Za-z\\])([a-z])'\s*(?:[A-Z]|\\Sigma)\s*\2(?![a-z(])"
)
_ADJECTIVES = (
    (r"semi-?\s?definite", "positive semidefinite"),
    (r"positive[- ]definite|(?:covariance|correlation|precision) matri", "positive definite"),
    (r"(?:skew|anti)-?\s?symmetric", "skew-symmetric"),
    (r"(?<![\w-])(?<!not )symmetric", "symmetric"),
    (r"\bdiagonal matri|is diagonal", "diagonal"),
    (r"orthogonal matri|rotation matri", "orthogonal"),
    (r"[Hh]ermitian", "Hermitian"),
    (r"\bunitary", "unitary"),
    (r"idempotent", "idempotent"),
)
_BEFORE = re.compile(r"(?:[\w$-]+ ){0,4}matri(?:x|ces),? (?:\$(?:,| and|, and) )*$")
_AFTER = re.compile(
    r"(?:(?:,| and|, and) \$)* (?:is|are|be)\b(?: [\w-]+| \$(?!,| is| be| are)){1,7}"
)


def names_of(uses: Iterable[Use], text: str) -> set[str]:
    """The names in a formula, with the arrows over them and the dots on them."""
    arrows = {rf"\vec{{{letter}}}" for letter in _ARROW.findall(text)}
    return {use.name for use in uses} | arrows


def described(situation: Situation) -> list[str]:
    """The structure that the words around a lone name give it, as a word of `STRUCTURES`."""
    before, after = (
        " ".join(text.split()) for text in (situation.before[-90:], situation.after[:110])
    )
    leading, following = (
        _BEFORE.search(before + " "),
        _AFTER.match(" " + after if after[:1] != "," else after),
    )
    words = (leading[0] if leading else "") + " " + (following[0] if following else "")
    words = re.split(r"\b(?:with|whose|of|and let|where|if|then|such)\b", words)[0]
    found = [word for pattern, word in _ADJECTIVES if re.search(pattern, words)]
    return found[:1] if "matri" in words or "definite" in words else []


def with_structure(name: str, words: Iterable[str]) -> list[Term]:
    facts = [fact for word in words for fact in structure(Symbol(name), word)]
    is_complex = not {"Hermitian", "unitary"}.isdisjoint(words)
    return [*facts, *([Declared(Symbol(name), "complex")] if is_complex else [])]


class MatrixUses:
    def __init__(self, prose: str, formulas: Mapping[int, Sequence[str]]) -> None:
        """`formulas` has the sides of each statement, by its position."""
        whole = "\n".join(side for sides in formulas.values() for side in sides)
        self.transposes = bool(_POWERED.search(whole)) or (
            bool(_SUBJECT.search(prose))
            and len(_PLAIN_TRANSPOSE.findall(whole)) > 1
            and r"\top" not in whole
        )
        self.primes = bool(_PRIMED.search(whole))
        self.shown: dict[str, list[int]] = {}
        self.numbers: dict[str, list[int]] = {}
        self.marked: set[int] = set()  # the statements that show matrices by themselves
        for position, sides in formulas.items():
            for side in filter(self._is_marked, sides):
                self._learn(position, side)

    def _is_marked(self, text: str) -> bool:
        plain = self.transposes and _PLAIN_TRANSPOSE.search(text)
        return bool(plain or _MARKED.search(text) or (self.primes and _PRIMED.search(text)))

    def _learn(self, position: int, text: str) -> None:
        from stepcheck.sorts.matrices.guessing import is_capital, uses_in  # few documents need it

        switch = {"I", PRIMES, *re.findall("[A-Z]", text)[:1]} if self.primes else {"I"}
        vectors = re.findall(r"\\(?:vec|mathbf|boldsymbol)\s*\{?\s*(\\[A-Za-z]+|[A-Za-z])", text)
        notation = Notation(
            informal=True, matrices=frozenset((*switch, *(rf"\vec{{{v}}}" for v in vectors)))
        )
        with suppress(ReadError):
            term = read(text, notation)
            uses = uses_in([term])
            shown = {name for name in uses.shown if not re.match(r"\\mathbf\{[EP01]\}", name)}
            operations = {node.name for node in subterms(term) if isinstance(node, Operation)}
            if operations - {"matrix", "row"}:
                factors = uses.matrices((), rows=False) & uses.factors
                shown |= {name for name in factors if is_capital(name) and uses.shown}
            if operations:
                self.marked.add(position)
            for name in shown - {"I"}:
                self.shown.setdefault(_key(name), []).append(position)
            for name in uses.numbers - uses.shown:
                self.numbers.setdefault(_key(name), []).append(position)

    def among(self, names: Iterable[str], position: int) -> set[str]:
        def is_near(table: Mapping[str, list[int]], key: str) -> bool:
            return any(abs(at - position) <= _NEARBY for at in table.get(key, ()))

        return {
            name
            for name in (names if self.shown else ())
            if any(is_near(self.shown, key) for key in _keys(name))
            if not is_near(self.numbers, _key(name)) or "{" in spelling_of(name).stem
        }

    def in_notation(self, notation: Notation, matrices: Collection[str], position: int) -> Notation:
        names = {*matrices, *(("I",) if position in self.marked else ())}
        names |= {PRIMES} if names and self.primes else set()
        return replace(notation, matrices=notation.matrices | names) if names else notation


def _key(name: str) -> str:
    """All members of a family go together, and a derivative with its letter."""
    own = spelling_of(name)
    return own.stem + ("_" if own.subscript else "")


def _keys(name: str) -> list[str]:
    r"""`\Sigma_1` is a matrix if `\Sigma` is, but `x_1` and `A_{ij}` may be entries."""
    own = spelling_of(name)
    is_entry = re.fullmatch(r"[i-n1-9],?[i-n1-9]", own.subscript)
    is_whole = letter_of(name).lstrip("\\")[:1].isupper() or "{" in own.stem or not own.subscript
    return [own.stem, own.stem + "_"] if is_whole and not is_entry else [_key(name)]

r"""Where a document's `i` or `j` is the imaginary unit, and which of its letters are complex.

A letter shows itself as the unit by its use: in the exponent of e, beside pi or omega, or, where
the words speak of complex numbers, in a form such as `a + bi`. In a subscript or in the range of a
sum it is an index. A formula that shows neither goes by the nearest one that does.
"""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from stepcheck.documents.context.situation import Situation
from stepcheck.documents.context.statements import Statement
from stepcheck.latex import Notation, ReadError, plain_tokens
from stepcheck.latex.complex_marks import PERHAPS
from stepcheck.latex.complex_names import unmarked
from stepcheck.latex.grouping import matching_brackets
from stepcheck.latex.name_parts import spelling_of
from stepcheck.latex.names import spell
from stepcheck.latex.tokens import Token
from stepcheck.latex.usual_letters import COUNTERS, TIMES
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named
from stepcheck.terms import Call, Declared, Operation, Symbol, Term, children, subterms

_UNITS = ("i", "j", r"\mathrm{i}", r"\mathrm{j}", r"\imath", r"\jmath")
_MAY_HOLD_UNIT = re.compile(r"(?<![A-Za-z\\])[A-Za-z]{0,3}[ij]|\\[ij]math")
_COMPLEX_WORDS = re.compile(
    r"\bcomplex\b(?![- ](?:model|system|problem|product|structure|network|financ|deriv|than))"
    r"|imaginary|Euler.s (?:formula|identity)|\b(?:holomorphic|phasors?|impedance|de Moivre)",
    re.IGNORECASE,
)
_WAVE_WORDS = re.compile(
    r"Fourier|characteristic function|wave ?(?:function|number|packet)|plane wave|quantum"
    r"|frequency|spectr(?:um|al)|Schr.{1,6}dinger|roots? of unity|Laplace",
    re.IGNORECASE,
)
_OTHER_MEANING = re.compile(
    r"\b(?:rate|interest|current|index|yield|coupon|inflation|integer|period|inclination)"
    r"(?: of| is| be)?,? $"
)
_PHASES = frozenset((r"\pi", r"\omega", r"\Omega", r"\hbar"))
_ANGLES = _PHASES | {r"\theta", r"\vartheta", r"\phi", r"\varphi"}
_COUNTING = (r"\sum", r"\prod", r"\max", r"\min", r"\bigcup", r"\bigcap")
_USUAL_LETTERS = frozenset(("z", "w", r"\zeta", r"\psi", r"\Psi"))
_PARTS = ("real part", "imaginary part", "argument")
_NEARBY = 40  # statements


class UnitUse(Enum):
    UNIT = auto()
    INDEX = auto()  # and free, so that other formulas may mean the same
    BOUND = auto()


class ComplexUses:
    def __init__(self, prose: str, formulas: Mapping[int, Sequence[str]]) -> None:
        """`formulas` has the sides of each statement, by its position."""
        self.is_complex = bool(_COMPLEX_WORDS.search(prose))
        self.has_waves = self.is_complex or bool(_WAVE_WORDS.search(prose))
        self.plain = frozenset([r"\mathrm{Re}"] if "Reynolds" in prose else [])
        self.uses: dict[str, dict[int, UnitUse]] = {}
        self.spectra: dict[int, set[str]] = {}  # the `H` of `H(j \omega)`
        self.shown: dict[str, list[int]] = {}  # where a letter stands as only a complex one does
        for position, sides in formulas.items():
            if _MAY_HOLD_UNIT.search(text := " = ".join(sides)):
                with suppress(ReadError):
                    self._read(position, plain_tokens(text))
        self.places = {
            unit: [at for at, use in uses.items() if use is not UnitUse.BOUND]
            for unit, uses in self.uses.items()
            if UnitUse.UNIT in uses.values()
        }
        self.is_complex |= bool(self.places)

    def in_notation(self, notations: Sequence[Notation], position: int) -> list[Notation]:
        if not self.is_complex:
            return [*notations]
        spectra, units = self.spectra.get(position, set()), self.units_at(position)
        changed = (
            replace(
                each,
                complex=True,
                plain=each.plain | self.plain,
                functions={**dict.fromkeys(sorted(spectra), ()), **each.functions},
                indices=each.indices.difference(units),
            )
            for each in notations
        )
        kept: list[Notation] = []
        for each in changed:
            kept += [] if each in kept else [each]
        return kept

    def learn(self, statement: Statement) -> None:
        position, subject = statement.situation.position, statement.term(0)
        named = _OTHER_MEANING.search(statement.situation.before[-24:])
        if isinstance(subject, Symbol) and subject.name in self.places and named:
            self.places[subject.name].clear()
        sides = [term for term in statement.terms if isinstance(term, Term)]
        for name in _shown_complex(sides, self.units_at(position)) if self.is_complex else ():
            self.shown.setdefault(name, []).append(position)

    def units_at(self, position: int) -> list[str]:
        found = []
        for unit, places in self.places.items():
            uses, at = self.uses[unit], bisect_left(places, position)
            near = sorted(places[max(at - 1, 0) : at + 1], key=lambda each: abs(each - position))
            if near and uses.get(position, uses[near[0]]) is UnitUse.UNIT:
                found.append(unit)
        return found

    def about(
        self, parts: Sequence[Term], known: Iterable[Term], here: Situation
    ) -> list[Declared]:
        """The unit and the complex letters of a link and its definitions, beside those `known`."""
        if not self.is_complex:
            return []
        names = frozenset[str]().union(*map(unknowns, parts))
        units = [unit for unit in self.units_at(here.position) if unit in names]
        found = [Declared(Symbol(unit), "imaginary unit") for unit in units]
        sorts = [fact for fact in known if isinstance(fact, Declared)]
        if any(fact.sort in ("matrix", "field", "random", "event") for fact in sorts):
            return found
        plain = {unmarked(name) or name for name in names} - {*units}
        plain -= {fact.subject.name for fact in sorts if isinstance(fact.subject, Symbol)}
        guessed, sure = _guessed(parts, units), _shown_complex(parts, units)
        for name in sorted(plain):
            near = any(abs(at - here.position) <= _NEARBY for at in self.shown.get(name, ()))
            if near or name in guessed or name in sure:
                found.append(Declared(Symbol(name), "complex", () if name in sure else (PERHAPS,)))
        return found

    def _read(self, position: int, tokens: Sequence[Token]) -> None:
        closings = matching_brackets([*tokens])

        def inside(first: int) -> range:
            return range(first, closings.get(first, first) + 1)

        texts = [spell([token]) for token in tokens]
        lowered: set[int] = set()
        ranges: set[int] = set()
        raised: dict[int, range] = {}
        for at, text in enumerate(texts[:-1]):
            if text == "_":
                (ranges if texts[at - 1] in _COUNTING else lowered).update(inside(at + 1))
            elif text == "[" and closings.get(at) == at + 2 and tokens[at - 1].kind == "letter":
                lowered.add(at + 1)
            elif text == r"\exp" or (text == "^" and texts[at - 1] in ("e", r"\mathrm{e}")):
                raised |= dict.fromkeys(inside(at + 1), inside(at + 1))
        for unit in {*texts} & {*_UNITS}:
            own = [at for at, text in enumerate(texts) if text == unit]
            free = [at for at in own if at not in lowered and texts[at + 1] not in ("_", "'")]
            if ranges.intersection(own):
                use = UnitUse.BOUND
            elif any(self._is_unit(texts, at, raised.get(at)) for at in free):
                use = UnitUse.UNIT
                self.spectra.setdefault(position, set()).update(_spectra(texts, closings, unit))
            elif len(free) < len(own) or any(_counts(texts, at) for at in free):
                use = UnitUse.INDEX
            else:
                continue
            self.uses.setdefault(unit, {})[position] = use

    def _is_unit(self, texts: Sequence[str], at: int, exponent: range | None) -> bool:
        before, after = texts[at - 1], texts[at + 1]
        following = "".join(texts[at + 1 : at + 9]).replace("{", "").replace("}", "")
        if following.startswith(("^2=-1", r"=\sqrt-1")):
            return True
        if exponent is not None:
            is_phase = not _ANGLES.isdisjoint(texts[each] for each in exponent)
            return (is_phase and before != "^") or (self.has_waves and _is_factor(texts, at))
        if _PHASES.intersection((before, after)) or after == r"\sin":
            return self.has_waves or texts[at] not in ("i", "j") or after != r"\pi" != before
        start = at - (before[-1:].isalnum() and before != r"\cdot")
        in_sum = texts[start - 1] in ("+", "-") and start > 1 and (start < at or _is_letter(after))
        return self.is_complex and (in_sum or texts[at] not in ("i", "j") or after == r"\sqrt")


def _is_letter(text: str) -> bool:
    return text.lstrip("\\").isalpha() and text not in (r"\le", r"\ge", r"\in", r"\ne", r"\dots")


def _is_factor(texts: Sequence[str], at: int) -> bool:
    """Of a product in an exponent, as in `e^{ikx}` and `e^{ui}`, unlike in `e^{-i/N}`."""
    beside = texts[at - 1], texts[at + 1]
    return texts[at - 1] != "^" and (any(map(_is_letter, beside)) or beside[1] == "(")


def _counts(texts: Sequence[str], at: int) -> bool:
    """As in `i = 1`, `i \\le n`, `i!` and `x^i`."""
    compared = texts[at + 1] in ("<", ">", r"\le", r"\ge", r"\ne", r"\in", "!")
    counted = at == 0 and texts[1] == "=" and texts[2].isdigit()
    return compared or counted or texts[at - 1] in ("<", r"\le")


def _spectra(texts: Sequence[str], closings: Mapping[int, int], unit: str) -> Iterator[str]:
    r"""Nobody brackets `e^{j \omega}` or `j \omega` to multiply a letter by it."""
    argument = (
        rf"(?:e|\\mathrm\{{e\}})\^\{{-?{re.escape(unit)}[^{{}}]*\}}|-?{re.escape(unit)}\\[oO]mega"
    )
    for opening, closing in closings.items():
        if texts[opening] != "(" or texts[closing + 1] == "^":
            continue
        if re.fullmatch(argument, "".join(texts[opening + 1 : closing])):
            head = " ".join(texts[max(opening - 14, 0) : opening])
            script = r"(?:\{ [^{}]* \}|\S+)"
            if found := re.search(rf"(\\?[A-Z][a-z]*)((?: [_^] {script})*)$", head):
                below = re.search(rf"_ ({script})", found[2])
                yield found[1] + (f"_{{{below[1].strip('{}').replace(' ', '')}}}" if below else "")


def _is_modulus(node: Term) -> bool:
    return isinstance(node, Call) and node.name == "abs"


def _shown_complex(sides: Sequence[Term], units: Collection[str]) -> set[str]:
    """Those whose real part is taken, or that stand beside their conjugate and a modulus or `i`."""
    nodes = [node for side in sides for node in subterms(side)]
    operands = (children(n)[0] for n in nodes if isinstance(n, Operation) and n.name in _PARTS)
    found = {each.name for each in operands if isinstance(each, Named)}
    names = frozenset[str]().union(*map(unknowns, sides))
    if found or not names.isdisjoint(units) or any(map(_is_modulus, nodes)):
        found |= {plain for name in names if (plain := unmarked(name)) in names}
    return {unmarked(name) or name for name in found}


def _guessed(parts: Sequence[Term], units: Collection[str]) -> set[str]:
    """The letters under a conjugate or a modulus, which may be complex."""
    nodes = [node for part in parts for node in subterms(part)]
    names = frozenset[str]().union(*map(unknowns, parts))
    found = {name for name in names if spelling_of(name).stem in _USUAL_LETTERS}
    marked = {plain for name in names if (plain := unmarked(name))}
    is_about_them = bool(units) or any(isinstance(node, Operation) for node in nodes)
    found |= marked if is_about_them else marked & (names | _USUAL_LETTERS)
    for node in nodes if is_about_them or marked & found else ():
        reflects = isinstance(node, Operation) and node.name in ("conjugate", *_PARTS)
        if (reflects or _is_modulus(node)) and unknowns(node).isdisjoint(units):
            found |= unknowns(node) - COUNTERS - TIMES
    reflected = marked or any(isinstance(n, Operation) or _is_modulus(n) for n in nodes)
    return {unmarked(name) or name for name in found} if reflected else set()

"""The whitelist: every symbol that may be typeset, with its character and its class."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

from stepcheck.latex.vocabulary import GREEK_CHARACTERS

Kind = Literal[
    "letter",
    "number",
    "ordinary",
    "name",  # an upright function name
    "text",
    "large",  # sums and integrals
    "binary",
    "relation",
    "punctuation",
    "open",
    "close",
    "bar",  # opens, closes or stands between
    "space",
]


class Glyph(NamedTuple):
    kind: Kind
    tex: str
    character: str
    ascii: str


# Each entry is `spelling character` or `spelling character ascii`.
_TABLE: Mapping[Kind, str] = {
    "ordinary": r"""\infty ∞ inf  \partial ∂ d  \nabla ∇  \forall ∀  \exists ∃  \neg ¬ not
        \prime ′ '  ! !  ? ?  . .  / /  \% % %  \$ $ $  \# # #  \& & &  \_ _ _  \top ⊤ T
        \dots … ...  \ldots … ...  \cdots ⋯ ...  \vdots ⋮ ...  \ddots ⋱ ...  \angle ∠  \Re ℜ  \Im ℑ
        \triangle △  \square □  \aleph ℵ  \dagger †  \varnothing ∅  \backslash \ \  \bot ⊥""",
    "large": r"""\sum ∑  \prod ∏  \int ∫  \iint ∬  \iiint ∭  \oint ∮  \bigcup ⋃  \bigcap ⋂""",
    "binary": r"""+ +  - − -  * * *  \pm ± +/-  \mp ∓ -/+  \cdot · *  \times × *  \div ÷ /
        \ast ∗ *  \star ⋆ *  \circ ∘ o  \bullet ∙ *  \cup ∪  \cap ∩  \setminus ∖  \land ∧ and
        \lor ∨ or  \wedge ∧  \vee ∨  \otimes ⊗  \oplus ⊕  \odot ⊙""",
    "relation": r"""= =  < <  > >  : :  \le ≤ <=  \ge ≥ >=  \ne ≠ !=  \approx ≈ ~=  \sim ∼ ~
        \simeq ≃ ~=  \cong ≅ ~=  \equiv ≡ ==  \propto ∝  \ll ≪ <<  \gg ≫ >>  \in ∈  \notin ∉
        \subset ⊂  \subseteq ⊆  \supset ⊃  \supseteq ⊇  \to → ->  \leftarrow ← <-  \mapsto ↦ |->
        \Rightarrow ⇒ =>  \Leftarrow ⇐ <==  \Leftrightarrow ⇔ <=>  \leftrightarrow ↔ <->
        \implies ⟹ =>  \iff ⟺ <=>  \uparrow ↑  \downarrow ↓  \nearrow ↗  \searrow ↘  \mid ∣ |
        \perp ⟂  \parallel ∥ ||  \triangleq ≜ :=  \doteq ≐ ~=  \lesssim ≲ <~  \gtrsim ≳ >~
        \therefore ∴ so  \because ∵  \ni ∋  \prec ≺  \succ ≻  \preceq ⪯  \succeq ⪰""",
    "punctuation": r""", ,  ; ;  \colon : :""",
    "open": r"""( (  [ [  \{ { {  \langle ⟨ <  \lfloor ⌊ floor(  \lceil ⌈ ceil(  \lvert | |
        \lVert ‖ ||""",
    "close": r""") )  ] ]  \} } }  \rangle ⟩ >  \rfloor ⌋ )  \rceil ⌉ )  \rvert | |  \rVert ‖ ||""",
    "bar": r"""| |  \| ‖ ||""",
}
_NAMES = (
    "arccos arcsin arctan arg cos cosh cot coth csc deg det dim exp gcd inf ker lg lim liminf "
    "limsup ln log max min Pr sec sin sinh sup tan tanh"
)
# Names that LaTeX leaves to the author to define.
_OTHER_NAMES = "arccot arcsec arccsc arcsinh arccosh arctanh csch erf erfc sech sgn sign lcm mod"
_SPELLINGS = {
    r"\le": r"\leq \leqslant \leqq ⩽",
    r"\ge": r"\geq \geqslant \geqq ⩾",
    r"\ne": r"\neq",
    "<": r"\lt",
    ">": r"\gt",
    "-": "–",
    r"\prime": "’",
    r"\mu": "µ",
    r"\cdot": "⋅",
    r"\to": r"\rightarrow \longrightarrow",
    r"\leftarrow": r"\gets",
    r"\implies": r"\Longrightarrow",
    r"\iff": r"\Longleftrightarrow",
    r"\neg": r"\lnot",
    r"\cdots": r"\dotsb \dotsm",
    r"\dots": r"\dotsc ...",
    r"\top": r"\intercal",
    r"\mod": r"\bmod",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert",
    r"\|": r"\Vert",
    r"\,": r"\thinspace",
    r"\;": r"\: \> \enspace ~",
}
SPACE_WIDTHS: Mapping[str, float] = MappingProxyType(
    {r"\,": 0.167, r"\;": 0.278, r"\quad": 1.0, r"\qquad": 2.0}
)


def _entries() -> Iterator[tuple[str, Glyph]]:
    for kind, table in _TABLE.items():
        for entry in filter(None, table.replace("\n", "  ").split("  ")):
            tex, character, *plain = entry.split()
            yield tex, Glyph(kind, tex, character, plain[0] if plain else tex.lstrip("\\"))
    for character, tex in GREEK_CHARACTERS.items():
        yield tex, Glyph("letter", tex, character, tex[1:].removeprefix("var"))
    for name in _NAMES.split():
        yield "\\" + name, Glyph("name", "\\" + name, name, name)
    for name in _OTHER_NAMES.split():
        yield "\\" + name, Glyph("name", rf"\operatorname{{{name}}}", name, name)
    for tex in SPACE_WIDTHS:
        yield tex, Glyph("space", tex, " ", " ")
    yield ":=", Glyph("relation", ":=", ":=", ":=")
    yield "=:", Glyph("relation", "=:", "=:", "=:")


def _symbols() -> Mapping[str, Glyph]:
    symbols = dict(_entries())
    for symbol in tuple(symbols.values()):
        if not symbol.character.isascii():
            symbols.setdefault(symbol.character, symbol)
    for usual, others in _SPELLINGS.items():
        symbols.update(dict.fromkeys(others.split(), symbols[usual]))
    symbols["\\ "] = symbols["\\\n"] = symbols[r"\;"]
    symbols["<="], symbols[">="] = symbols[r"\le"], symbols[r"\ge"]
    symbols[r"\coloneqq"] = symbols[":="]
    return MappingProxyType(symbols)


SYMBOLS = _symbols()

# Operators whose scripts stand below and above them in a display.
TAKES_LIMITS = frozenset(
    r"\sum \prod \bigcup \bigcap \lim \liminf \limsup \max \min \sup \inf".split()  # noqa: SIM905
)


class AccentGlyph(NamedTuple):
    combining: str
    spacing: str
    wide: bool = False


ACCENTS: Mapping[str, AccentGlyph] = MappingProxyType(
    {
        r"\tilde": AccentGlyph("\u0303", "˜"),
        r"\hat": AccentGlyph("\u0302", "ˆ"),
        r"\bar": AccentGlyph("\u0304", "¯"),
        r"\dot": AccentGlyph("\u0307", "˙"),
        r"\ddot": AccentGlyph("\u0308", "¨"),
        r"\check": AccentGlyph("\u030c", "ˇ"),
        r"\breve": AccentGlyph("\u0306", "˘"),
        r"\vec": AccentGlyph("\u20d7", "→"),
        r"\widetilde": AccentGlyph("\u0303", "˜", wide=True),
        r"\widehat": AccentGlyph("\u0302", "ˆ", wide=True),
        r"\overline": AccentGlyph("\u0304", "‾", wide=True),
    }
)

# A font command, and the command of amsmath or amssymb that stands for it.
FONTS: Mapping[str, str] = MappingProxyType(
    {
        r"\mathrm": r"\mathrm",
        r"\mathit": r"\mathit",
        r"\mathsf": r"\mathsf",
        r"\mathtt": r"\mathtt",
        r"\mathbf": r"\mathbf",
        r"\boldsymbol": r"\boldsymbol",
        r"\bm": r"\boldsymbol",
        r"\mathbb": r"\mathbb",
        r"\mathds": r"\mathbb",
        r"\mathbbm": r"\mathbb",
        r"\mathcal": r"\mathcal",
        r"\mathscr": r"\mathcal",
        r"\mathfrak": r"\mathfrak",
    }
)

# The brackets that each tabular environment draws.
TABLES: Mapping[str, tuple[str, str]] = MappingProxyType(
    {
        "cases": ("{", ""),
        "matrix": ("", ""),
        "pmatrix": ("(", ")"),
        "bmatrix": ("[", "]"),
        "vmatrix": ("|", "|"),
    }
)

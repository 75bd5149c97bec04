"""The commands and characters that the reader knows, grouped by what they do."""

from collections.abc import Mapping
from types import MappingProxyType

from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Comparison


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def _spelled(groups: Mapping[str, str]) -> Mapping[str, str]:
    return MappingProxyType({old: new for new, olds in groups.items() for old in olds.split()})


_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega "
    "varepsilon vartheta varphi varrho varsigma varpi varkappa ell hbar emptyset"
)
_GREEK_CHARACTERS = "αβγδϵζηθικλμνξπρστυϕχψωΓΔΘΛΞΠΣΥΦΨΩεϑφϱςϖϰℓℏ∅"
GREEK_CHARACTERS: Mapping[str, str] = MappingProxyType(
    {c: "\\" + name for c, name in zip(_GREEK_CHARACTERS, _GREEK_NAMES.split(), strict=True)}
)
GREEK = frozenset(GREEK_CHARACTERS.values())

SYNONYMS = _spelled(
    {
        "-": "− –",
        r"\cdot": r"\times × · ⋅ ∗",
        "*": r"\ast \star",
        "/": r"\div ÷ ∕",
        r"\le": r"\leq \leqslant \leqq ≤ ⩽ <=",
        r"\ge": r"\geq \geqslant \geqq ≥ ⩾ >=",
        r"\ne": r"\neq ≠",
        "<": r"\lt",
        ">": r"\gt",
        "=": r"\equiv \coloneqq \triangleq := =: ≡",
        r"\approx": r"\simeq ≈",
        r"\to": r"\rightarrow \longrightarrow →",
        r"\Rightarrow": r"\implies \Longrightarrow ⇒",
        r"\Leftrightarrow": r"\iff \Longleftrightarrow ⇔",
        r"\land": r"\wedge ∧",
        r"\lor": r"\vee ∨",
        r"\neg": r"\lnot ¬",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\dots": r"\ldots \cdots \dotsb \dotsc \dotsm ... … ⋯",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "|": r"\vert \mid \lvert \rvert",
        "'": r"’ ′",
        r"\tilde": r"\widetilde",
        r"\hat": r"\widehat",
        r"\bar": r"\overline",
        r"\infty": "∞",
        r"\pm": "±",
        r"\mp": "∓",
        r"\in": "∈",
        r"\partial": "∂",
        r"\sqrt": "√",
        r"\int": "∫",
        r"\sum": "∑",
        r"\prod": "∏",
        r"\mu": "µ",
        r"\circ": "∘",
        "\\\\": r"\cr",
    }
)
SUPERSCRIPTS: Mapping[str, str] = MappingProxyType(
    dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n", strict=True))
)
SUBSCRIPTS: Mapping[str, str] = MappingProxyType(dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)))

SPACES = _commands(", ; : > quad qquad enspace thinspace") | {"~", "\\ ", "\\\n"}
INVISIBLE = _commands(
    "! displaystyle textstyle scriptstyle limits nolimits nonumber notag allowbreak strut"
)
DROPPED_WITH_ARGUMENT = _commands("label tag hspace vspace phantom vphantom hphantom color")
SIZES = _commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
WORDS = _commands("text textrm textit textnormal mbox operatorname mathrm mathit")
LAYOUTS = frozenset(
    ("aligned", "align", "split", "gather", "gathered", "equation", "multline", "eqnarray")
)
ACCENTS = _commands("tilde hat bar dot ddot check breve")
FONTS = _commands("mathbf mathbb mathcal mathscr mathfrak mathsf boldsymbol mathds mathbbm")

BRACKETS: Mapping[str, str] = MappingProxyType({"(": ")", "[": "]", r"\{": r"\}", "{": "}"})
COMPARISONS: Mapping[str, Comparison] = MappingProxyType(
    {
        "=": "=",
        r"\ne": "!=",
        "<": "<",
        r"\le": "<=",
        ">": ">",
        r"\ge": ">=",
        r"\approx": "approx",
        r"\sim": "sim",
    }
)
FUNCTION_SPELLINGS: Mapping[str, str] = MappingProxyType(
    {spelling: row.name for row in FUNCTIONS.values() for spelling in row.spellings}
)

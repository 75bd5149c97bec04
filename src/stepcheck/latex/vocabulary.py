"""The commands and characters that the reader knows, grouped by what they do."""

from collections.abc import Mapping
from types import MappingProxyType

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.symbols import OTHER_SIGNS
from stepcheck.terms import Comparison


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def _spelled(groups: Mapping[str, str]) -> dict[str, str]:
    return {old: new for new, olds in groups.items() for old in olds.split()}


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
# The other ordinary symbols of LaTeX, amssymb and latexsym that authors use as names.
LETTERS = GREEK | _commands(
    "wp aleph beth gimel daleth imath jmath digamma eth mho Bbbk Finv Game triangle "
    "lozenge clubsuit diamondsuit heartsuit spadesuit TH"
)
# Symbols that only tell names apart, as in `M_\odot` and `p^\ominus`.
LABELS = (
    frozenset("+-*")
    | _commands(
        "pm mp infty bullet cdot dagger ddagger max min sharp flat natural circ odot ominus oplus "
        "otimes perp | top bot uparrow downarrow square Box diamond bigstar prime # to leftarrow"
    )
    | {"<", ">"}
)

SYNONYMS: Mapping[str, str] = _spelled(
    {
        "-": "− – — ‐ ‑ ‒",
        r"\cdot": r"\times \cdotp \centerdot × · ⋅ ∗ ∙",
        "*": r"\ast \star",
        "/": r"\div \slash ÷ ∕ ⁄",
        r"\le": r"\leq \leqslant \leqq ≤ ⩽ <=",
        r"\ge": r"\geq \geqslant \geqq ≥ ⩾ >=",
        r"\ne": r"\neq ≠",
        "<": r"\lt",
        ">": r"\gt",
        "=": r"\equiv \coloneqq \coloneq \eqqcolon \triangleq \doteq "
        r"\Coloneqq \eqcolon \colonequals \eqdef \defeq := =: ≡ ≔ ≜",
        r"\approx": r"\simeq \thickapprox \approxeq ≈ ≃",
        r"\to": r"\rightarrow \longrightarrow →",
        r"\Rightarrow": r"\implies \Longrightarrow ⇒",
        r"\Leftrightarrow": r"\iff \Longleftrightarrow ⇔",
        r"\land": r"\wedge ∧",
        r"\lor": r"\vee ∨",
        r"\neg": r"\lnot ¬",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\dots": r"\ldots \cdots \dotsb \dotsc \dotsm \dotso \dotsi \hdots \mathellipsis ... … ⋯",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "|": r"\vert \mid \lvert \rvert ∣",
        r"\|": r"\Vert \lVert \rVert \parallel ‖ ∥",
        r"\boldsymbol": r"\bm \pmb \mathbfit \symbf",
        r"\mathbb": r"\Bbb",
        r"\langle": "⟨",
        r"\rangle": "⟩",
        r"\lfloor": "⌊",
        r"\rfloor": "⌋",
        r"\lceil": "⌈",
        r"\rceil": "⌉",
        r"\cup": "∪",
        r"\cap": "∩",
        r"\nabla": "∇",
        r"\sim": "∼",
        r"\notin": "∉",
        r"\Delta": "∆",
        r"\hbar": r"\hslash",
        r"\vec": r"\overrightarrow \Vec",
        r"\mathcal": r"\symcal",
        r"\check": r"\widecheck \Check",
        r"\dot": r"\Dot",
        r"\ddot": r"\Ddot",
        ",": "，",
        ".": "． 。",
        "(": "（",
        ")": "）",
        r"\iint": "∬",
        r"\iiint": "∭",
        r"\int": r"\intop ∫",
        "'": r"’ ′",
        '"': "” “",
        r"\tilde": r"\widetilde \Tilde",
        r"\hat": r"\widehat \Hat",
        r"\bar": r"\overline \widebar \Bar",
        r"\tan": r"\tg",
        r"\cot": r"\ctg \cotg",
        r"\infty": "∞",
        r"\pm": "±",
        r"\mp": "∓",
        r"\in": "∈",
        r"\partial": "∂",
        r"\sqrt": "√",
        r"\sum": "∑",
        r"\prod": "∏",
        r"\mu": "µ",
        r"\circ": "∘",
        "\\\\": r"\cr",
        ":": r"\vcentcolon",
    }
) | {
    # The slanted capitals of amsmath, and the upright letters of upgreek.
    "\\" + prefix + name: letter
    for letter in sorted(GREEK - {r"\ell", r"\hbar", r"\emptyset"})
    for prefix, name in (
        [("var", letter[1:]), ("Up", letter[1:].lower())]
        if letter[1].isupper()
        else [("up", letter[1:])]
    )
}
SUPERSCRIPTS: Mapping[str, str] = MappingProxyType(
    dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵃᵇᵏᵐʳᵗˣʸ", "0123456789+-()niabkmrtxy", strict=True))
)
SUBSCRIPTS: Mapping[str, str] = MappingProxyType(
    dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋₌ₙᵢⱼₖₘₜₓ", "0123456789+-=nijkmtx", strict=True))
)

SPACES = _commands(
    ", ; : > quad qquad enspace enskip thinspace medspace thickspace space hfill nobreakspace"
) | {
    "~",
    "\\",
    "\\ ",
    "\\\n",
    "\\\t",
}
INVISIBLE = _commands(
    "! / displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag "
    "allowbreak strut mathstrut hidewidth hfil negthinspace negmedspace small footnotesize "
    "scriptsize normalsize large Large tiny boldmath it mathinner $ pounds euro qedhere checkmark "
    "negthickspace LARGE huge Huge unboldmath displaylimits mit sl nobreak break linebreak newline "
    "smallskip medskip bigskip noindent centering nolinebreak nopagebreak pagebreak footnotemark "
    "hline"
) | set("\u200b\u2060\u2061\u2062\ufeff€£")
# With the number of arguments that go with them.
DROPPED_WITH_ARGUMENT: Mapping[str, int] = MappingProxyType(
    dict.fromkeys(_commands("label tag hspace mspace vspace phantom vphantom hphantom"), 1)
    | dict.fromkeys(_commands("eqref ref cref Cref autoref footnote raisetag marginpar"), 1)
    | dict.fromkeys(_commands("color textcolor mathcolor cancelto"), 1)
    | {r"\rule": 2}
)
DROPPED_WITH_LENGTH = _commands("hskip kern mkern mskip penalty postdisplaypenalty")
# These only draw attention to the group after them.
MARKINGS = _commands(
    "textcolor mathcolor boxed underbrace overbrace cancel bcancel xcancel cancelto mathop "
    "mathord mathbin mathrel mathopen mathclose smash mathpunct mathnormal underbracket overbracket"
)
STACKS = _commands("overset underset stackrel")
SIZES = _commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
SIDES: Mapping[str, str] = MappingProxyType(
    {size: {"l": "open", "r": "close", "m": "middle"}.get(size[-1], "") for size in SIZES}
    | {r"\left": "open", r"\right": "close", r"\middle": "middle"}
    | {r"\lvert": "open", r"\rvert": "close", r"\mid": "middle"}
)
WORDS = _commands(
    "text textrm textit textbf textsf texttt textup textnormal mbox hbox operatorname mathrm "
    "mathit mathtt textsc textsl emph mathup symup"
)
OLD_FONTS = _spelled(
    {r"\mathrm": r"\rm", r"\mathbf": r"\bf", r"\mathcal": r"\cal"}
    | {r"\mathsf": r"\sf", r"\mathtt": r"\tt", r"\mathfrak": r"\frak"}
)
_JOINING = "and or if for when where otherwise else with so then since by as at is are from because"
JOINING_WORDS = frozenset(_JOINING.split())
_LAYOUTS = (
    "aligned align alignat alignedat split gather gathered equation multline multlined eqnarray"
)
LAYOUTS = frozenset(_LAYOUTS.split())
ACCENTS = _commands(
    "tilde hat bar dot ddot dddot ddddot check breve underline acute grave mathring"
)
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
    {spelling: row.name for row in reversed([*FUNCTIONS.values()]) for spelling in row.spellings}
)


def canonical(raw: str) -> str:
    return SYNONYMS.get(raw) or GREEK_CHARACTERS.get(raw, raw)


_KNOWN = {*LETTERS, *LABELS, *OTHER_SIGNS, *ACCENTS, *FONTS, *COMPARISONS, *MARKINGS, r"\lg"} | {
    "\\" + spelling for spelling in FUNCTION_SPELLINGS
}
_SCANNED = {*SYNONYMS, *SPACES, *INVISIBLE, *SIZES, *WORDS, *OLD_FONTS, r"\begin", r"\end"}
_SCANNED |= {*DROPPED_WITH_ARGUMENT, *DROPPED_WITH_LENGTH, *STACKS}
_SCANNED |= _commands("num intertext parbox hline xlongequal")


def is_unknown_command(text: str) -> bool:
    """Of a token's canonical spelling: that no standard package defines it."""
    return text[:1] == "\\" and text[1:].isalpha() and text not in _KNOWN


def is_scanned(command: str) -> bool:
    """Whether the tokenizer knows the command as it is typed."""
    return command in _SCANNED or command in _KNOWN

"""Decide for each letter before a bracket whether it is a function, a factor or part of a name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from stepcheck.latex import Notation, ReadError, plain_tokens
from stepcheck.latex.names import spell
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, COMPARISONS, FONTS, FUNCTION_SPELLINGS
from stepcheck.terms import Symbol

Shape = Literal["bare", "simple", "number", "compound", "call", "event", "square"]

_USUAL_FUNCTIONS = ("f", "g", "h", "F", "G", "H", r"\Phi", r"\phi", r"\varphi", r"\psi", r"\Psi")
_INDEX_LETTERS = frozenset("ijklmnst")
_READER_KNOWS = (r"\mathrm", r"\mathcal", r"\mathbb", r"\text")
_BUILT_IN = (r"\Gamma", r"\zeta")  # unless the document has a map of that name
_NEVER_FUNCTIONS = ("e", "d", *_BUILT_IN)
_CHANCE = re.compile(r"random|expect(?:ation|ed value)|probabilit|stochastic", re.IGNORECASE)
# What shows that a document has a variable named like a constant, and that a chain means the
# constant all the same.
_CONSTANTS = {
    r"\pi": (
        r"\\pi\s*(_|\^\{?\*)|(?m:^)\s*\\pi\s*=\s*\\(text|mathrm)",
        r"\\(sin|cos|tan|zeta|Gamma|sqrt)|\d\s*\\pi|\\pi\s*(/|\}\s*\{)\s*\d",
    ),
    "e": (r"(?<![A-Za-z\\])e\s*_|(?m:^)\s*e\s*=\s*[a-z(]", r"e\}?\s*\^(?!\s*\{?2\b)|\\l(n|og)"),
}
_UPRIGHT_LETTER = re.compile(r"\\mathrm\{[a-cf-hk-z]\}")  # no word, constant or differential
_MOST_DOUBTS = 3
_PRIMED = re.compile(r"(\\[A-Za-z]+|[A-Za-z])'")
_SPELLED_OUT = re.compile(r"(?<![\\A-Za-z])(?:sin|cos|tan|ln|log|exp|sqrt|erfc?|max|min|abs)\(")
_SIZES = re.compile(r"\\(?:m?left|[bB]igg?l?)(?![A-Za-z])|\\[,;:! ]|[\s~]")
_CALLED = re.compile(r"(\\[A-Za-z]+|[_^]\d|[^-+=(/{<>,\d])\(")  # what stands before a bracket
_NO_LETTERS = frozenset((")", r"\cdot", *(name for name in FUNCTION_SPELLINGS if name[0] == "\\")))
_BETA = re.compile(r"B\s*(?:\\left)?\((?:[^(),]|\([^()]*\))*,(?:[^(),]|\([^()]*\))*\)")
_AS_VARIABLE = re.compile(
    r"(\\Gamma|\\zeta)(?![A-Za-z]|(?:\s|\\[,!;])*(?:['^_(\[{]|\\(?:m?left|[bB]ig)))"
)
# A constant is a variable where it is summed over or differentiated by, or is bounded or defined.
_BOUND_CONSTANTS = {
    name: rf"\\(?:sum|prod)(?:\\limits)?_\{{\s*{ink}\s*=|\{{\s*(?:\\partial|d)\s*{ink}\s*\}}"
    rf"|\n(?:[\d.\s]+(?:<|\\leq?)\s*)?{ink}\s*(?:[<>]|\\[lg]eq?|\\neq?)[\d.\s]+(?:\n|$)"
    rf"|\\d+ot\s*\{{?\s*{ink}|\n\s*{ink}\s*=(?![\d.\s]+(?:\n|$)|.*\\(?:lim|sum|int|exp|arc))"
    for name, ink in (("e", "e"), (r"\pi", r"\\pi"))
}


class Use(NamedTuple):
    """A "call" has a prime or several arguments; an "event" has a bar or a sign in its bracket."""

    name: str
    shape: Shape
    whole: bool  # it is all of its side


def uses_in(text: str) -> list[Use]:
    """`whole` is for a name that is all of the text, or all of one side of an equation."""
    try:
        tokens = plain_tokens(text)
    except ReadError:
        return []
    found = []
    at = 0
    while tokens[at].kind != "end":
        name, after, primed = _name_at(tokens, at)
        if name:
            closing = _closing(tokens, after)
            shape = _shape(tokens[after : closing + 1], primed)
            if shape == "simple" and _name_at(tokens, after + 1)[0] == name:
                shape = "compound"  # nothing is a function of itself
            last = closing if shape != "bare" else after - 1
            opens = at == 0 or tokens[at - 1].is_sign("=")
            ends = closing + 2 >= len(tokens) or tokens[last + 1].is_sign("=")
            found.append(Use(name, shape, opens and ends))
        at = after
    return found


def _closing(tokens: list[Token], opening: int) -> int:
    depth = 0
    for at in range(opening, len(tokens) - 1):
        token = tokens[at]
        if token.kind == "sign":
            depth += (token.text in ("(", "[", "{", r"\{")) - (token.text in (")", "]", "}", r"\}"))
        if depth <= 0:
            return at
    return max(opening - 1, len(tokens) - 2)


def _argument(tokens: list[Token], at: int) -> tuple[list[Token], int]:
    closing = _closing(tokens, at)
    inside = tokens[at + 1 : closing] if tokens[at].is_sign("{") else tokens[at : closing + 1]
    return inside, closing + 1


def _name_at(tokens: list[Token], at: int) -> tuple[str, int, bool]:
    """The name here as the reader spells it, the token after it, and whether it is primed."""
    token = tokens[at]
    if token.is_sign(*ACCENTS, *FONTS):
        inside, after = _argument(tokens, at + 1)
        stem = f"{token.text}{{{spell(inside)}}}"
    elif token.kind == "letter" or (token.kind == "word" and token.text not in FUNCTION_SPELLINGS):
        stem, after = spell([token]), at + 1
    else:
        return "", at + 1, False
    primed = False
    while True:
        ahead = [token.text for token in tokens[after : after + 3]]
        if ahead[0] == "'":
            primed, after = True, after + 1
        elif ahead[0] == "_" and len(ahead) > 2:
            inside, after = _argument(tokens, after + 1)
            stem += f"_{{{spell(inside)}}}"
        elif (
            ahead in (["^", "{", "("], ["^", "{", r"\prime"])
            or ahead[:2] == ["^", r"\prime"]
            or (
                ahead[0] == "^"
                and stem in _USUAL_FUNCTIONS
                and _is_called_after_power(tokens, after)
            )
        ):
            primed, after = True, _argument(tokens, after + 1)[1]
        elif ahead[:2] == ["^", "*"] or ahead == ["^", "{", "*"]:
            stem, after = stem + "^{*}", _argument(tokens, after + 1)[1]
        else:
            return stem, after, primed


def _is_called_after_power(tokens: list[Token], caret: int) -> bool:
    """`g^{-1}(y)` or `f^2(x)`."""
    after = _argument(tokens, caret + 1)[1]
    bracket = tokens[after : _closing(tokens, after) + 1] if after < len(tokens) - 1 else []
    return "*" not in [t.text for t in tokens[caret:after]] and _shape(bracket, False) == "simple"


def _shape(bracket: list[Token], primed: bool) -> Shape:
    if not bracket or not bracket[0].is_sign("("):
        return "square" if bracket and bracket[0].is_sign("[") else "bare"
    inside, depth, outer = bracket[1:-1], 0, []
    for token in inside:
        depth += token.is_sign("(", "[", "{") - token.is_sign(")", "]", "}")
        if depth == 0 and token.kind == "sign":
            outer.append(token.text)
    if outer.count("|") % 2 or any(sign in COMPARISONS or sign == r"\in" for sign in outer):
        return "event"
    if "," in outer or ";" in outer or (primed and not {"+", "-"} & {*outer[1:]}):
        return "call"
    if all(token.kind == "digit" or token.is_sign("-", ".") for token in inside):
        return "call" if [token.text for token in inside] == ["0"] else "number"
    return (
        "simple" if inside and _name_at([*inside, bracket[-1]], 0)[1] == len(inside) else "compound"
    )


class Letters:
    """How a document uses its letters, overall and in each scope."""

    def __init__(self, prose: str, formulas: str) -> None:
        self.overall: dict[str, Counter[str]] = defaultdict(Counter)
        self.local: dict[tuple[tuple[int, ...], str], Counter[str]] = defaultdict(Counter)
        self.chance = bool(_CHANCE.search(prose))
        self.normal = "normal" in prose
        # `S_t` is one letter, unless the document counts by `t`.
        self.times = {
            t for t in "st" if not re.search(rf"_\{{\s*{t}\s*[-+=]|sum_\{{?{t}", formulas)
        }
        self.variables = [name for name, (use, _) in _CONSTANTS.items() if re.search(use, formulas)]
        self.maps = {
            name for name in _BUILT_IN if re.search(rf"\{name}\s*(\\colon|:[^=])", formulas)
        }
        self.steps: tuple[str, ...] = ("u", "H") if "Laplace" in prose else ()

    def note(self, scope: tuple[int, ...], uses: Sequence[Use]) -> None:
        for use in uses:
            shape: str = "call" if use.whole and use.shape in ("simple", "number") else use.shape
            # A name that is only spoken of, as in "the function $f$", says nothing of its use.
            shape = "alone" if use.whole and shape == "bare" and len(uses) == 1 else shape
            self.overall[use.name][shape] += 1
            self.local[scope, use.name][shape] += 1

    def is_called(self, name: str) -> bool:
        """Whether the document somewhere shows the letter as a function, beyond doubt."""
        return bool(self.overall[name]["call"] + self.overall[name]["simple"])

    def notations(self, scope: tuple[int, ...], uses: Sequence[Use], text: str) -> list[Notation]:
        """The likeliest notation of a chain first, then each other plausible one."""
        shapes: dict[str, set[str]] = defaultdict(set)
        for use in uses:
            shapes[use.name].add(use.shape)
        expectations = {
            name.partition("_")[0]
            for name, seen in shapes.items()
            if name.partition("_")[0] == "E" and seen - {"bare"} and self.chance
        }
        functions: dict[str, tuple[Symbol, ...]] = {}
        doubts = []
        for name, seen in shapes.items():
            settled = name in _NEVER_FUNCTIONS or (
                name.startswith(_READER_KNOWS) and not _UPRIGHT_LETTER.match(name)
            )
            if name in self.maps:
                settled = False
            elif "event" in seen:
                # The `p` of `p(B|A)` is a density in `p(A)` too.
                settled = settled or name[0].isupper() or not seen & {"simple", "call"}
            settled = settled or name.partition("_")[0] in expectations
            if seen <= {"bare", "square"} or settled:
                continue
            if self._is_function(scope, name, seen):
                functions[name] = ()
            local = self.local[scope, name]
            called = local["call"] or "simple" in seen
            surely = "call" in seen or (name in functions and called and not local["bare"])
            if not surely:
                doubts.append(name)
        usual = Notation(
            functions,
            plain=frozenset(n for n in self.variables if not re.search(_CONSTANTS[n][1], text))
            | self.maps,
            informal=True,
            expectations=frozenset(expectations),
            indices=_indices(shapes) - self.times,
        )
        others = [_flipped(usual, [name]) for name in doubts[:_MOST_DOUBTS]]
        if products := [name for name in doubts if name in functions][1:]:
            others.append(_flipped(usual, [next(n for n in doubts if n in functions), *products]))
        if usual.plain & shapes.keys():
            others.append(replace(usual, plain=frozenset()))
        return [usual, *others]

    def _is_function(self, scope: tuple[int, ...], name: str, seen: set[str]) -> bool:
        if "call" in seen:
            return True
        local, overall = self.local[scope, name], self.overall[name]
        if "simple" in seen and name in _USUAL_FUNCTIONS:
            return True
        if "bare" in seen:
            return "compound" not in seen and ("simple" in seen or local["call"] > 0)
        if "simple" in seen or local["call"]:
            return True
        if name.partition("_")[0] in _USUAL_FUNCTIONS:
            return bool(overall["call"] + overall["simple"]) or not local["bare"]
        if name in self.steps or (name == "N" and self.normal):
            return True
        return local["simple"] >= max(local["bare"], 1) or ("number" in seen and not local["bare"])


def with_declared(notation: Notation, declared: Notation) -> Notation:
    """What a comment or the settings declare comes before any guess."""
    if not declared.functions and not declared.known:
        return notation
    guessed = {name: own for name, own in notation.functions.items() if name not in declared.known}
    return replace(notation, functions={**guessed, **declared.functions}, known=declared.known)


def _flipped(notation: Notation, names: list[str]) -> Notation:
    return replace(notation, functions=dict.fromkeys(sorted({*notation.functions} ^ {*names}), ()))


def _indices(names: Iterable[str]) -> frozenset[str]:
    """The letters that run through subscripts such as `n` and `k+1`."""
    found: set[str] = set()
    labels: set[str] = set()
    for name in names:
        subscript = name.partition("_{")[2].partition("}")[0]
        letters = set(re.findall(r"\\[A-Za-z]+|[A-Za-z]", subscript))
        running = (
            re.fullmatch(r"[a-zA-Z\d+,-]*[a-zA-Z\d]", subscript) and not subscript[2:].isalpha()
        )
        (found if running else labels).update(letters & _INDEX_LETTERS)
    return frozenset(found - labels)


def lone_notations(texts: Sequence[str], declared: Notation) -> list[Notation]:
    """The notations of formulas that stand by themselves, the likeliest first."""
    whole = "\n".join(texts)
    plain = {found[1] for found in _AS_VARIABLE.finditer(whole)}
    plain |= {name for name, use in _BOUND_CONSTANTS.items() if re.search(use, whole)}
    base = replace(declared, plain=declared.plain | plain)
    if "^{(" not in whole and _NO_LETTERS.issuperset(_CALLED.findall(_SIZES.sub("", whole))):
        return [base]
    fixed = {*declared.functions, *declared.known}
    uses = [use for text in texts for use in uses_in(_SPELLED_OUT.sub("(", text))]
    uses = [use for use in uses if fixed.isdisjoint((use.name, use.name.partition("_")[0]))]
    known = (
        {"B": "beta"}
        if {u.shape for u in uses if u.name == "B"} == {"call"} and _BETA.search(whole)
        else {}
    )
    uses = [use for use in uses if use.name not in known]
    # A letter that is defined, or that has a prime, takes a number for its argument.
    varying = {use.name for use in uses if use.whole} | set(_PRIMED.findall(whole))
    uses = [
        use._replace(whole=use.whole or (use.name in varying and use.shape == "number"))
        for use in uses
    ]
    # The head of `v = at` says nothing against `v(t)`.
    called = {use.name for use in uses if use.shape == "simple"}
    uses = [use for use in uses if not (use.whole and use.shape == "bare" and use.name in called)]
    letters = Letters("", "")
    letters.steps = ("u",)
    letters.note((), uses)
    choices = dict.fromkeys(frozenset(each.functions) for each in letters.notations((), uses, ""))
    return [
        replace(
            base,
            functions={**dict.fromkeys(sorted(names), ()), **declared.functions},
            known={**known, **declared.known},
        )
        for names in choices
    ]

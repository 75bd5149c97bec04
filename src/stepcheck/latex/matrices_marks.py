r"""The tokens that show a formula to be about matrices, and the marks that transpose a factor."""

from collections.abc import Collection, Sequence

from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, FONTS

# The tokenizer puts one of these first in a bracket that holds the entries of a matrix.
ENTRIES = (r"\matrix", r"\vmatrix")
PRIMES = "'"  # among the names of matrices, it says that a document transposes with a prime
CALLED = "("  # after a name among them, it says that the name is a field
WORDS = {
    "tr": "trace",
    "trace": "trace",
    "det": "determinant",
    "vec": "vectorisation",
    "diag": "diagonal",
    "adj": "adjugate",
    "rank": "rank",
    "rk": "rank",
    "grad": "gradient",
    "div": "divergence",
    "curl": "curl",
    "rot": "curl",
}
_TELLING = frozenset((*ENTRIES, r"\det", r"\top", r"\intercal", r"\nabla", r"\tr", r"\Tr"))
_SUGGESTING = ("^", r"\|", r"\otimes", r"\odot", r"\succ", r"\succeq", r"\prec", r"\preceq")
_TELLING_WORDS = ("trace", "determinant", "curl")
_SCRIPTS = {
    **dict.fromkeys(("T", r"\top", r"\intercal"), "transpose"),
    **dict.fromkeys(("H", r"\dagger", r"\dag"), "adjoint"),
}


def is_about_matrices(tokens: Sequence[Token], matrices: Collection[str]) -> bool:
    """Whether the formula has a letter of one of the `matrices`, or notation that needs some."""
    for at, token in enumerate(tokens):
        if token.kind in ("letter", "digit"):
            named = token.kind == "letter" or any(map(is_decorated, tokens[max(at - 2, 0) : at]))
            if matrices and named and any(token.text == letter_of(name) for name in matrices):
                return True
        elif token.kind == "word":
            called = token.upright or tokens[at + 1].is_sign("(", "[", r"\{")
            if called and WORDS.get(token.text.strip().lower()) in _TELLING_WORDS:
                return True
        elif (token.text in _TELLING and (_tells(tokens, at) or matrices)) or (
            matrices and token.text in _SUGGESTING and _suggests(tokens, at)
        ):
            return True
    return False


def _tells(tokens: Sequence[Token], at: int) -> bool:
    if tokens[at].text == r"\nabla":
        closes = tokens[at - 1].is_sign(r"\cdot") and tokens[at + 1].is_sign(")")
        return closes or tokens[at + 1].is_sign(r"\cdot")
    if tokens[at].text in (r"\top", r"\intercal"):
        return any(token.is_sign("^") for token in tokens[max(at - 3, 0) : at])
    return True


def _suggests(tokens: Sequence[Token], at: int) -> bool:
    script = tokens[at + 1 : at + 2 + (tokens[at + 1].text == "{")]
    return tokens[at].text != "^" or transposition(script) is not None


def letter_of(name: str) -> str:
    r"""The `x` of `\hat{\mathbf{x}}_{k}`."""
    stem = name.partition("_")[0].partition("^")[0].rstrip("'}")
    return stem.rpartition("{")[2].rpartition(" ")[2]


def transposition(script: Sequence[Token]) -> tuple[str, bool, bool] | None:
    r"""Of a superscript: its operation, whether it inverts too, and whether it can be no power."""
    inside = [token for token in script if not token.is_sign("{", "}")]
    inverts = bool(inside) and inside[0].is_sign("-")
    marks = [token for token in inside[inverts:] if not token.is_sign(*FONTS)]
    if len(marks) != 1:
        return None
    text = marks[0].text.strip()
    sure = marks[0].kind != "letter" or len(inside) > 1 + inverts
    name = "transpose" if sure and text == "t" else _SCRIPTS.get(text)
    return (name, inverts, sure) if name else None


def is_decorated(token: Token) -> bool:
    return token.is_sign(*FONTS, *ACCENTS, r"\vec")

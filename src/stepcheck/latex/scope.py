"""Tell a formula about matrices or sets, which is out of scope, from a misprinted one."""

from collections.abc import Sequence

from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import LABELS

_SUBJECTS = {
    "a vector": r"\vec \nabla \langle \rangle \vdots",
    "a norm": r"\|",
    "matrix algebra": r"\det \otimes \oplus \odot \oslash \dim \ker \ddots",
    "the algebra of sets": r"\cup \cap \bigcup \bigcap \setminus \backslash \subset \subseteq "
    r"\supset \supseteq \varnothing \sqcup \complement \#",
    "complex analysis": r"\Re \Im \oint",
    "a map": r"\mapsto \colon \hom",
    "logic": r"\forall \exists \vdash \models \bot",
}
_SIGNS = {sign: subject for subject, signs in _SUBJECTS.items() for sign in signs.split()}
_WORDS = "tr trace diag det rk rank span ker dim vec adj nul null ran dom cod hom id curl div grad"
MATRIX_WORDS = frozenset(_WORDS.split())
_TRANSPOSES = ("T", "t", r"\top", r"\intercal", r"\perp")


def transposed_at(tokens: Sequence[Token], at: int) -> bool:
    """At the `^` of `A^\\top` or `A^{\\mathrm{T}}`. A plain `^T` may well be a power."""
    script = [token for token in tokens[at + 1 : at + 6] if not token.is_sign("{", "}", "-")]
    if script and script[0].is_sign(r"\mathsf", r"\mathbf"):
        return script[1:2] != [] and script[1].text == "T"
    return bool(script) and script[0].kind != "letter" and script[0].text in _TRANSPOSES


def explained(error: ReadError, tokens: Sequence[Token]) -> ReadError:
    """The error or, if the formula shows that it is out of scope, one that says so."""
    if not error.scalar:
        return error
    for at, token in enumerate(tokens):
        if token.kind == "sign" and token.text in _SIGNS and not _is_label(tokens, at):
            return not_scalar(_SIGNS[token.text], token.start)
        if token.is_sign("^") and transposed_at(tokens, at):
            return not_scalar("a transpose", token.start)
        if token.kind == "word" and token.text.lower() in MATRIX_WORDS:
            return not_scalar("matrix algebra", token.start)
        if token.is_sign(r"\circ") and token.start == error.position:
            return not_scalar("a composition of maps", token.start)
    return error


def _is_label(tokens: Sequence[Token], at: int) -> bool:
    """The `\\odot` of `M_\\odot`."""
    return tokens[at - 1 - tokens[at - 1].is_sign("{")].is_sign("_") and tokens[at].text in LABELS

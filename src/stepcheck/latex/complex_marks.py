"""The tokens that show a formula to be about complex numbers, and how its operations print."""

from collections.abc import Callable, Sequence

from stepcheck.latex.tokens import Token
from stepcheck.terms import ZERO, Add, Integral, Negate, Operation, Symbol, Term

_TELLING = frozenset((r"\Re", r"\Im", r"\oint"))
_FORMS = {
    "unit": "i",
    "conjugate": r"\overline{{{0}}}",
    "real part": r"\Re({0})",
    "imaginary part": r"\Im({0})",
    "modulus": r"\left|{0}\right|",
    "argument": r"\arg({0})",
}
COMPLEX_OPERATIONS = (*_FORMS, "circle", "once round")
# As the parameter of a declaration, it says that a letter is only guessed to be complex.
PERHAPS = Symbol(r"\text{perhaps}")
# An integral round a circle has the circle for its lower limit, and this for its upper one.
ONCE_ROUND = Operation("once round", ())


def is_about_complex_numbers(tokens: Sequence[Token]) -> bool:
    return not _TELLING.isdisjoint([token.text for token in tokens])


def written(term: Operation, show: Callable[[Term], str]) -> str | None:
    """None for an operation of another sort."""
    form = _FORMS.get(term.name)
    return form.format(*map(show, term.arguments)) if form else None


def written_contour(term: Term, show: Callable[[Term], str]) -> str | None:
    """The sign of an integral round a circle, with the circle beneath it."""
    match term:
        case Integral(_, variable, Operation("circle", (centre, radius))):
            offset = variable if centre == ZERO else Add((variable, Negate(centre)))
            return rf"\oint_{{|{show(offset)}| = {show(radius)}}}"
    return None

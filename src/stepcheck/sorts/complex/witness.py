"""A counterexample, written out for a reader."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from flint import acb, arb, ctx

from stepcheck.latex import to_latex
from stepcheck.sorts.complex.balls import Point
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear
from stepcheck.sorts.complex.complex_trials import ComplexSearch, ComplexTrial
from stepcheck.sorts.complex.formulas import UNIT
from stepcheck.sorts.evidence import Counterexample
from stepcheck.terms import Symbol, Term, free_symbols, operators, rewrite, substitute

_DIGITS, _MOST_DIGITS = 6, 60
_LARGEST_DENOMINATOR = 4096
_LONGEST_FORMULA = 60


def described(
    search: ComplexSearch, failure: ComplexTrial, samples: Mapping[Term, Term]
) -> Counterexample:
    problem, point = search.problem, failure.point
    unit = problem.unit

    def written(term: Term) -> str:
        return to_latex(rewrite(term, lambda node: Symbol(unit) if node == UNIT else node))

    shown: dict[str, str] = {}
    defined = [
        (letter, value)
        for letter, value in problem.definitions
        if free_symbols(value) <= point.keys() and not operators(value)
    ]
    for letter, value in sorted((*point.items(), *defined), key=lambda pair: pair[0].name):
        if not letter.name.startswith("#"):
            with suppress(NoComplexValue, Unclear):
                number = search.value(point, value)
                exact = _exactly(number, unit) or _with_pi(number, unit)
                formula = exact or written(_closed(value, point))
                short = exact or len(formula) <= _LONGEST_FORMULA
                shown[letter.name] = formula if short else _number(number, _DIGITS, unit)
    shown |= {written(head): written(body) for head, body in samples.items()}
    how = "numerical integration and summation" if failure.estimated else "complex ball arithmetic"
    return Counterexample(f"counterexample by {how}", shown, _sides(failure, unit))


def _closed(term: Term, point: Point) -> Term:
    return substitute(substitute(term, point), point)


def _with_pi(value: acb, unit: str) -> str | None:
    r"""`1 + 2\pi i` and `e^{2\pi i/3}`."""
    with ctx.workprec(200):
        real, turns = _rational(value.real), _rational(value.imag / arb.pi())
        angle = _rational(value.arg() / arb.pi()) if _rational(abs(value)) == 1 else None
    if real is not None and turns is not None:
        return _joined(str(real), str(turns), rf"\pi {unit}")
    return None if angle is None else "e^{" + _joined("0", str(angle), rf"\pi {unit}") + "}"


def _sides(failure: ComplexTrial, unit: str) -> tuple[str, str] | None:
    if failure.sides is None:
        return None
    left, right = failure.sides
    digits = _DIGITS
    if left is not None and right is not None and (gap := (left - right).abs_lower()) > 0:
        lost = (max(left.abs_upper(), right.abs_upper()) / gap).log_base(10)
        digits = max(_DIGITS, int(min(float(lost), _MOST_DIGITS)) + 3)
    first, second = (
        "divergent" if side is None else _exactly(side, unit) or _number(side, digits, unit)
        for side in (left, right)
    )
    return first, second


def _rational(part: arb) -> Fraction | None:
    """A short fraction that the ball holds, if it is far too narrow to hold one by chance."""
    if not (abs(part) < 10**9 and part.rad() < 2.0**-48):
        return None
    near = Fraction(float(part)).limit_denominator(_LARGEST_DENOMINATOR)
    with ctx.workprec(400):
        return near if (part * near.denominator).contains(near.numerator) else None


def _exactly(value: acb, unit: str) -> str | None:
    real, imaginary = _rational(value.real), _rational(value.imag)
    return None if real is None or imaginary is None else _joined(str(real), str(imaginary), unit)


def _number(value: acb, digits: int, unit: str) -> str:
    def decimal(part: arb) -> str:
        if part.contains(0):
            return "0"
        shown = max(1, min(digits, part.rel_accuracy_bits() * 3 // 10))
        mantissa, mark, exponent = part.mid().str(shown, radius=False, more=True).partition("e")
        return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent

    return _joined(decimal(value.real), decimal(value.imag), unit)


def _joined(real: str, imaginary: str, unit: str) -> str:
    """`1 - 2i`, `i/2` and `-3i/4`."""
    if imaginary == "0":
        return real
    top, slash, bottom = imaginary.lstrip("-").partition("/")
    along = ("" if top == "1" else top) + unit + slash + bottom
    if real == "0":
        return "-" + along if imaginary[0] == "-" else along
    return f"{real} {'-' if imaginary[0] == '-' else '+'} {along}"

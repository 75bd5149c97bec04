"""A counterexample, written out for a reader."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from flint import arb, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.instances import slots
from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import NoValue, Unbounded, Value, ball, precision
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.points.solving import HIDDEN_MARK
from stepcheck.evaluate.points.trial import Point, Trial, working_bits
from stepcheck.evaluate.quantifiers import SEQUENCE_MARK
from stepcheck.latex import to_latex
from stepcheck.terms import Symbol, Term, conjuncts, substitute

_LONGEST_RATIONAL = 24
_MOST_DIGITS = 60
_DIVERGENT = {1: "infinity", -1: "-infinity", 0: "divergent"}


@dataclass(frozen=True)
class Witness:
    """`remark` says what the two values leave unsaid."""

    counterexample: Mapping[str, str]
    values: tuple[str, str] | None
    remark: str


def describe(search: CounterexampleSearch, failure: Trial) -> Witness:
    point = failure.point
    with precision(working_bits(failure.bits)):
        evaluator = search.tester.evaluator(point, failure.bits, search.accuracy)
        shown = {name: _exactly(value) for name, value in point.values.items()}
        for symbol, definition in point.chart.definitions.items():
            value = evaluator.extended_value(definition)
            closed = point.fill(definition)
            shown[symbol.name] = _exactly(value) if type(value) is fmpq else to_latex(closed)
        evaluator.most_terms, evaluator.lenient = 2 * search.accuracy.most_terms, True
        as_claimed = substitute(search.claim.statement, point.chart.definitions)
        values, remark = _sides(evaluator, point.chart.statement, as_claimed)
    shown = {name: shown[name] for name in sorted(shown) if not name.startswith(HIDDEN_MARK)}
    return Witness({**shown, **dict(_functions(point))}, values, remark)


def _exactly(value: Value) -> str:
    """`1/10` and `3/4`, but `1.0001` and `3e-40`."""
    places = value.q.bit_length()
    scaled = value * fmpq(10) ** places
    if scaled.q != 1 or (value.height_bits() < 32 and (value.q <= 10 or value.p == 1)):
        return str(value)
    digits = str(scaled.p).rstrip("0")
    decimal = Decimal(f"{digits}e{len(str(scaled.p)) - len(digits) - places}")
    return min(f"{decimal:f}", f"{decimal:e}", key=lambda text: len(text) + 6 * ("e" in text))


def _functions(point: Point) -> Iterator[tuple[str, str]]:
    for (name, arity), body in point.instances.bodies.items():
        stem = name.removesuffix(SEQUENCE_MARK)
        letters = "uvwxyz" if stem == name else "ijklmn"
        names = tuple(Symbol(letters[at % 6] + "'" * (at // 6)) for at in range(arity))
        use = terms.Apply(name, names, (0,) * arity) if stem == name else terms.Indexed(stem, names)
        yield to_latex(use), to_latex(substitute(body, dict(zip(slots(arity), names, strict=True))))


def _sides(
    evaluator: Evaluator, statement: Term, as_claimed: Term
) -> tuple[tuple[str, str] | None, str]:
    """On a boundary, `statement` has lost the sides that are equal there."""
    links = conjuncts(statement)
    place = min(range(len(links)), key=lambda at: evaluator.truth(links[at])) if links[1:] else 0
    link, claimed = links[place], conjuncts(as_claimed)[place]
    remark = f"in link {place + 1} of {len(links)}" if links[1:] else ""
    if isinstance(link, terms.Logic) and link.connective in ("iff", "implies"):
        first = evaluator.truth(link.operands[0]) > Truth.OPEN
        return ("true", "false") if first else ("false", "true"), remark
    if isinstance(link, terms.Logic) and link.connective == "or":
        return _sides(evaluator, link.operands[0], terms.children(claimed)[0])[0], remark
    if not isinstance(claimed, terms.Relation):
        return None, remark
    try:
        left, right = map(evaluator.extended_value, (claimed.left, claimed.right))
    except NoValue:
        return None, remark
    digits = 6
    if not isinstance(left, Unbounded) and not isinstance(right, Unbounded):
        gap = abs(ball(left - right))
        if gap > 0:
            lost = (max(abs(ball(left)).upper(), abs(ball(right)).upper()) / gap).log_base(10)
            digits = max(6, int(min(float(lost), 1e9)) + 3)
            if digits > 12:
                remark = ", ".join(filter(None, (remark, f"with a gap of {_written(gap, 2)}")))
    digits = digits if digits <= _MOST_DIGITS else 12
    return (_written(left, digits), _written(right, digits)), remark


def _written(value: Value | NoValue, digits: int) -> str:
    if isinstance(value, Unbounded):
        return _DIVERGENT[value.sign]
    if type(value) is fmpq and value.height_bits() < 200 and len(str(value)) <= _LONGEST_RATIONAL:
        return _exactly(value)
    number: arb = ball(value)
    if number.contains(0):
        return "0"
    digits = max(1, min(digits, number.rel_accuracy_bits() * 3 // 10))
    mantissa, mark, exponent = number.mid().str(digits, radius=False, more=True).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent

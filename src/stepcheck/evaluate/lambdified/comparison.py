"""The second opinion: a claim's sides compared in mpmath at a few admissible points."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate import admissible_points
from stepcheck.evaluate.assertion import NeedsContext, assertion_of
from stepcheck.evaluate.balls.instances import SHAPE_COUNT, Instances, generic_instances, slots
from stepcheck.evaluate.lambdified.features import FAILURES
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real
from stepcheck.evaluate.lambdified.program import Compiler
from stepcheck.evaluate.lambdified.translation import SafeNames
from stepcheck.evaluate.unknowns import Unknowns, with_unknowns
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Symbol,
    Term,
    as_term,
    children,
    conjuncts,
    free_symbols,
    rewrite,
    substitute,
    subterms,
)

_POINTS = 3
_EXPENSIVE_POINTS = 2  # for a claim with an integral
# Stand-ins for unknown functions, by their number among the shapes. A cubic is the cheapest to
# integrate against a bell, and a sum of bells converges by itself; exponentials are the cheapest
# to differentiate, and no derivative of them vanishes.
_SHAPES_UNDER_INTEGRALS = (1, 2)
_SHAPES_ELSEWHERE = (3, 0)
_HOLDS_FOR = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

Point = Mapping[Symbol, Term]


@dataclass(frozen=True)
class MpmathComparison:
    """`agrees` is False for a contradiction that survives doubling the digits, and None when
    nothing could be compared.
    """

    agrees: bool | None
    detail: str


_NO_POINT = MpmathComparison(None, "no admissible point was found")


def compare(claim: Claim, digits: int = 50) -> MpmathComparison:
    try:
        unknowns = with_unknowns(assertion_of(claim).claim)
    except NeedsContext as error:
        return MpmathComparison(None, str(error))
    if not unknowns.signatures:
        return _compared(unknowns, Instances(), digits)
    expensive = _has_integral(unknowns.claim.statement)
    preferred = _SHAPES_UNDER_INTEGRALS if expensive else _SHAPES_ELSEWHERE
    failures = []
    for shape in dict.fromkeys((*preferred, *range(SHAPE_COUNT))):
        found = _compared(unknowns, generic_instances(unknowns.signatures, shape), digits)
        if found.agrees is not None:
            return found
        failures += [found] * (found != _NO_POINT)
        if len(failures) == len(preferred):
            break
    return failures[0] if failures else _NO_POINT


def _has_integral(term: Term) -> bool:
    return any(isinstance(node, terms.Integral) for node in subterms(term))


def _compared(unknowns: Unknowns, instances: Instances, digits: int) -> MpmathComparison:
    claim = unknowns.claim
    facts = tuple(map(instances.put_into, claim.assumptions))
    if not (points := _points(Claim(instances.put_into(claim.statement), facts))):
        return _NO_POINT
    statement = _with_instances(claim.statement, instances)
    comparer, agreed, reason = _Comparer(statement, digits), 0, ""
    for point in points:
        try:
            if comparer.survives(point):
                agreed += 1
            elif unknowns.refutable:
                comparer.require_domain(statement, point)
                return MpmathComparison(False, comparer.contradiction(point))
            else:
                reason = "no function is at hand that meets the assumptions"
        except NoValueError as error:
            reason = str(error)
    if not agreed:
        return MpmathComparison(None, reason)
    return MpmathComparison(
        True, f"{digits} digits at {agreed} point{'s' * (agreed > 1)} in mpmath"
    )


def _points(claim: Claim) -> list[dict[Symbol, Term]]:
    """An implication is tried where its premise holds, which a generic point may never do."""
    statement, found = claim.statement, []
    if isinstance(statement, terms.Logic) and statement.connective in ("implies", "iff"):
        premises = statement.operands if statement.connective == "iff" else statement.operands[:1]
        for premise in premises:
            found += admissible_points(Claim(statement, (*claim.assumptions, premise)), 2)
    expensive = _has_integral(statement)
    found += admissible_points(
        claim, max((_EXPENSIVE_POINTS if expensive else _POINTS) - len(found), 1)
    )
    return [point for at, point in enumerate(found) if point not in found[:at]]


def _with_instances(statement: Term, instances: Instances) -> Term:
    """Unlike `Instances.put_into`, this leaves the differentiation to SymPy."""

    def concrete(node: Term) -> Term:
        if not isinstance(node, terms.Apply):
            return node
        places = slots(len(node.arguments))
        body = instances.bodies[node.name, len(places)]
        plain = all(isinstance(x, Symbol) for x in node.arguments)
        if plain and len({*node.arguments}) == len(places):
            body = substitute(body, dict(zip(places, node.arguments, strict=True)))
            places = tuple(x for x in node.arguments if isinstance(x, Symbol))
        for place, order in zip(places, node.orders, strict=True):
            body = terms.Derivative(body, place, as_term(order)) if order else body
        return substitute(body, dict(zip(places, node.arguments, strict=True)))

    return rewrite(statement, concrete) if instances.bodies else statement


class _Comparer:
    def __init__(self, statement: Term, digits: int) -> None:
        self.statement = statement
        self.digits = digits
        self.precision = Precision(digits)
        self.compiler = Compiler(self.precision)
        self.names = SafeNames()
        self.symbols = sorted(free_symbols(statement), key=lambda symbol: symbol.name)
        self.programs: dict[Term, Callable[..., list[Any]]] = {}
        self.sides: tuple[Real, Real] | None = None  # of the relation that failed last
        self._values: dict[tuple[Term, int, int], tuple[Real, Real]] = {}

    def survives(self, point: Point) -> bool:
        """Whether the statement holds at first sight or, failing that, on a closer look."""
        self.precision.wary = False
        if self.holds(self.statement, point):
            return True
        self.precision.wary = True
        return self.holds(self.statement, point)

    def holds(self, statement: Term, point: Point) -> bool:
        match statement:
            case terms.Relation(operator, left, right):
                order = self._order(left, right, point)
                # Sides that match to every digit may still differ beyond them.
                if order == 0 and 0 not in _HOLDS_FOR[operator] and not self._tie(statement, point):
                    raise NoValueError("the sides of a strict inequality match to every digit")
                return order in _HOLDS_FOR[operator]
            case terms.Member(element, domain):
                whole = terms.call("floor", element + as_term(1) / 2)
                return domain == "reals" or self._order(element, whole, point) == 0
            case terms.Logic("and", operands):
                return all(self.holds(operand, point) for operand in operands)
            case terms.Logic("or", operands):
                return any(self.holds(operand, point) for operand in operands)
            case terms.Logic("not", (operand,)):
                return not self.holds(operand, point)
            case terms.Logic("implies", (*premises, conclusion)):
                met = all(self.holds(premise, point) for premise in premises)
                return not met or self.holds(conclusion, point)
            case terms.Logic("iff", operands):
                return len({self.holds(operand, point) for operand in operands}) == 1
        raise NoValueError("it is no statement")

    def require_domain(self, term: Term, point: Point) -> None:
        """SymPy forgets that `sqrt(x)**2` needs `x >= 0`, so each part is evaluated by itself."""
        for part in _partial(term):
            self._value(part, point, self.digits)

    def contradiction(self, point: Point) -> str:
        place = ", ".join(f"{symbol.name} = {to_latex(point[symbol])}" for symbol in self.symbols)
        found = "the statement is false"
        links = conjuncts(self.statement)
        if self.sides and all(isinstance(link, terms.Relation) for link in links):
            shown = [self.precision.context.nstr(side, 12) for side in self.sides]
            if shown[0] == shown[1]:
                shown = [self.precision.context.nstr(side, self.digits + 2) for side in self.sides]
            found = f"the sides are {shown[0]} and {shown[1]}"
        return f"in mpmath {found}" + (f" at {place}" if place else "")

    def _tie(self, relation: terms.Relation, point: Point) -> bool:
        gap = terms.rational_value(substitute(relation.left - relation.right, point))
        return gap == 0

    def _order(self, left: Term, right: Term, point: Point) -> int:
        """The sign of left - right. When wary, a gap must stay the same at many more digits."""
        context, passes = self.precision.context, [self.digits]
        gaps: list[Real] = []
        expensive = any(isinstance(node, terms.Binder) for node in subterms(left - right))
        if self.precision.wary:
            passes += [2 * self.digits] if expensive else [2 * self.digits, 30 * self.digits]
        for digits in passes:
            (first, size), (second, other) = (self._value(s, point, digits) for s in (left, right))
            with self.precision.aiming_at(digits):
                gap = context.zero if first == second else first - second
                # What cancels is made up for with more digits, unless an operator is in the way.
                scale = max(size, other) if expensive else max(abs(first), abs(second))
                if gaps and abs(gap) * 10 ** (self.digits // 2) < abs(gaps[-1]):
                    scale = max(scale, 1)
                if context.isfinite(gap) and abs(gap) <= scale / 10**self.digits:
                    return 0
            gaps.append(gap)
        if len(gaps) > 1 and gaps[-2] != gap and not abs(gap - gaps[-2]) < abs(gap) / 1000:
            raise NoValueError("the sides change with the precision")
        self.sides = first, second
        return int(context.sign(gap))

    def _value(self, term: Term, point: Point, digits: int) -> tuple[Real, Real]:
        """The value, and the size of its largest summand."""
        precision, key = self.precision, (term, id(point), digits)
        if key not in self._values:
            with precision.aiming_at(digits):
                try:
                    values = [self._number(point, symbol) for symbol in self.symbols]
                    parts = [precision.real(part) for part in self._program(term)(*values)]
                except NoValueError:
                    raise
                except (*FAILURES, NameError) as error:
                    raise NoValueError("a side has no value in mpmath") from error
                total = precision.real(precision.context.fsum(parts))
                self._values[key] = total, max(map(abs, parts))
        return self._values[key]

    def _program(self, term: Term) -> Callable[..., list[Any]]:
        if term not in self.programs:
            summands = sympy.Add.make_args(self.names.expression(term))
            arguments = [self.names.symbol(symbol) for symbol in self.symbols]
            self.programs[term] = self.compiler.program(summands, arguments)
        return self.programs[term]

    def _number(self, point: Point, symbol: Symbol) -> Real:
        if (exact := terms.rational_value(point[symbol])) is not None:
            return self.precision.real(exact)
        program = self.compiler.program([self.names.expression(point[symbol])], [])
        return self.precision.real(program()[0])


def _partial(term: Term) -> Iterator[Term]:
    """The parts that may lack a value, outside operators and cases."""
    if isinstance(term, terms.Call | terms.Power):
        yield term
    elif isinstance(term, terms.Divide):
        yield 1 / term.denominator
    if not isinstance(term, terms.Binder | terms.Cases):
        for child in children(term):
            yield from _partial(child)

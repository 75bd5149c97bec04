"""Real and imaginary parts: a complex term as two real ones, and a claim as a real claim.

The parts have the value of the principal branch everywhere, on a cut too. Where the assumptions fix
the quadrant of an argument, they need no cases.
"""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.functions import FUNCTIONS
from stepcheck.prove import algebra
from stepcheck.sorts.complex.formulas import (
    HALF,
    exp,
    exponent_of,
    in_simpler_functions,
    is_integer,
    ln,
    whole,
)
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    Call,
    Cases,
    Comparison,
    Member,
    Operation,
    Power,
    Symbol,
    Term,
    all_of,
    call,
    compare,
    conjuncts,
    free_symbols,
    negative,
    product,
    subterms,
    total,
)

REAL, IMAGINARY = r"\Re ", r"\Im "  # before a complex name, they name its parts
_HIGHEST_POWER = 12
_MOST_NODES = 4000
_WAVES = {"sin": ("cos", 1), "cos": ("sin", -1)}


class Unsplit(ValueError):
    """The parts are not known, or are too long."""


class Parts(NamedTuple):
    real: Term
    imaginary: Term = ZERO


def real_claim(problem: ComplexProblem) -> Claim:
    """A claim about real numbers that says the same. Raises `Unsplit`."""
    splitter = Splitter(problem)
    if not splitter.knows_all:
        raise Unsplit("an assumption has no real form")
    return Claim(splitter.statement(problem.statement), tuple(splitter.facts))


class Splitter:
    """`facts` are the problem's own in real terms, and `knows_all` says that none was left out."""

    def __init__(self, problem: ComplexProblem) -> None:
        self.problem, self.integers = problem, problem.integers
        self.facts: list[Term] = []
        self.knows_all = True
        self._known: dict[Term, Parts] = {}
        self._shown: dict[Term, bool] = {}
        for fact in problem.facts:
            try:
                self.facts += conjuncts(self.statement(fact, assumed=True))
            except Unsplit:
                self.knows_all = False
            self._shown.clear()
        self._known.clear()

    def statement(self, statement: Term, assumed: bool = False) -> Term:
        """An assumed order says that its sides are real. A claimed one must show it."""
        match statement:
            case terms.Logic("and", operands):
                return all_of(self.statement(each, assumed) for each in operands)
            case terms.Logic():
                return terms.map_children(statement, self.statement)
            case Member(element, domain):
                real, imaginary = self.parts(element)
                return all_of((Member(real, domain), *_vanishing(imaginary)))
            case terms.Relation(sign, left, right):
                (a, b), (c, d) = self.parts(left), self.parts(right)
                if b == d == ZERO:
                    return compare(a, sign, c)
                if sign in ("=", "!="):
                    both = compare(a, sign, c), compare(b, sign, d)
                    return terms.Logic("and" if sign == "=" else "or", both)
                unreal = [each for each in (b, d) if not self.shows(each, "=")]
                if unreal and not assumed:
                    raise Unsplit("complex numbers have no order")
                return all_of((compare(a, sign, c), *_vanishing(*unreal)))
        raise Unsplit("this is no statement")

    def shows(self, term: Term, sign: Comparison) -> bool:
        """Whether the facts prove that a real term stands so to zero."""
        return sign in ("=", ">=", "<=") if term == ZERO else self._proves(compare(term, sign, 0))

    def holds(self, statement: Term) -> bool:
        """Whether the facts prove a statement about complex terms."""
        try:
            return self._proves(self.statement(statement))
        except Unsplit:
            return False

    def parts(self, term: Term) -> Parts:
        if term not in self._known:
            found = self._known[term] = self._split(term)
            if found.real is not term and _is_long(found.real + found.imaginary):
                raise Unsplit("its real and imaginary parts are too long")
        return self._known[term]

    def modulus(self, term: Term) -> Term:
        if (exponent := exponent_of(term)) is not None:
            return _grown(self.parts(exponent).real)
        match term:
            case terms.Multiply() | terms.Divide() if self.parts(term).imaginary != ZERO:
                return terms.map_children(term, self.modulus)
            case terms.Negate(operand) | Operation("conjugate", (operand,)):
                return self.modulus(operand)
            case Call("sqrt", (base,)):
                return call("sqrt", self.modulus(base))
            case Power(base, exponent) if (power := self.parts(exponent)).imaginary == ZERO:
                return self.modulus(base) ** power.real
        real, imaginary = self.parts(term)
        if ZERO in (real, imaginary):
            part = real if imaginary == ZERO else imaginary
            return part if self.shows(part, ">=") else call("abs", part)
        return call("sqrt", real**2 + imaginary**2)

    def argument(self, term: Term) -> Term:
        x, y = self.parts(term)
        if y == ZERO:
            options = [(ZERO, x, ">"), (PI, x, "<")]
        else:
            steep = ZERO if x == ZERO else call("atan", x / y)
            options = [(call("atan", y / x), x, ">")] if x != ZERO else []
            options += [(PI / 2 - steep, y, ">"), (-PI / 2 - steep, y, "<"), (PI, x, "<")]
        conditions = tuple(compare(part, sign, 0) for _, part, sign in options)  # type: ignore[arg-type]
        # The last option is for the negative axis, and holds only once the others have failed.
        decisive = options if y == ZERO else options[:-1]
        for (value, _, _), condition in zip(decisive, conditions, strict=False):
            if self._proves(condition):
                return value
        return Cases(tuple(value for value, _, _ in options), conditions)

    def _proves(self, statement: Term) -> bool:
        if statement not in self._shown:
            self._shown[statement] = bool(algebra.prove(Claim(statement, tuple(self.facts))))
        return self._shown[statement]

    def _split(self, term: Term) -> Parts:
        if (exponent := exponent_of(term)) is not None and term != terms.E:
            return _exponential(self.parts(exponent))
        match term:
            case terms.Number() | terms.Constant():
                return Parts(term)
            case Symbol() | terms.Apply() | terms.Indexed():
                return self._name(term)
            case terms.Add(summands):
                return Parts(*map(total, zip(*map(self.parts, summands), strict=True)))
            case terms.Negate(operand):
                return Parts(*map(negative, self.parts(operand)))
            case terms.Multiply(factors):
                return reduce(_times, map(self.parts, factors))
            case terms.Divide(top, bottom):
                return self._quotient(self.parts(top), bottom)
            case Power(base, exponent):
                return self._power(base, exponent)
            case Call():
                return self._call(term)
            case Operation():
                return self._operation(term)
            case Cases(values, conditions, otherwise):
                tests = tuple(map(self.statement, conditions))
                rest = (None, None) if otherwise is None else self.parts(otherwise)
                pairs = zip(zip(*map(self.parts, values), strict=True), rest, strict=True)
                return Parts(*(_cases(each, tests, last) for each, last in pairs))
        if isinstance(term, terms.Binder | terms.Derivative):
            return self._operator(term)
        raise Unsplit("the real and imaginary parts of this are not known")

    def _name(self, name: Symbol | terms.Apply | terms.Indexed) -> Parts:
        name = terms.map_children(name, self._real)  # type: ignore[assignment]
        if not self.problem.is_complex(name):
            return Parts(name)
        return Parts(*(replace(name, name=part + name.name) for part in (REAL, IMAGINARY)))

    def _real(self, term: Term) -> Term:
        real, imaginary = self.parts(term)
        if not self.shows(imaginary, "="):
            raise Unsplit("the real and imaginary parts of this function are not known")
        return real

    def _operation(self, term: Operation) -> Parts:
        match term.name, term.arguments:
            case "unit", _:
                return Parts(ZERO, ONE)
            case "conjugate", (operand,):
                real, imaginary = self.parts(operand)
                return Parts(real, negative(imaginary))
            case "real part" | "imaginary part", (operand,):
                return Parts(self.parts(operand)[term.name != "real part"])
        return Parts(self.argument(*term.arguments))

    def _quotient(self, top: Parts, bottom: Term) -> Parts:
        if (exponent := exponent_of(bottom)) is not None:
            return _times(top, self.parts(exp(-exponent)))
        real, imaginary = self.parts(bottom)
        if real == ZERO:
            top, real = Parts(top.imaginary, negative(top.real)), imaginary
        elif imaginary != ZERO:
            top, real = _times(top, Parts(real, -imaginary)), real**2 + imaginary**2
        return Parts(*(ZERO if part == ZERO else part / real for part in top))

    def _power(self, base: Term, exponent: Term) -> Parts:
        (x, y), power = self.parts(base), self.parts(exponent)
        counts = is_integer(exponent, self.integers)
        if y == power.imaginary == ZERO and (counts or self.shows(x, ">=")):
            return Parts(x**power.real)
        if counts and (inner := exponent_of(base)) is not None:
            return self.parts(exp(inner * exponent))
        if (times := whole(exponent)) is not None and abs(times) <= _HIGHEST_POWER:
            if times < 0:
                return self._quotient(Parts(ONE), base ** (-times))
            return reduce(_times, [Parts(x, y)] * times, Parts(ONE))
        if terms.rational_value(exponent) == terms.rational_value(HALF):
            return self._root(base)
        if power.imaginary != ZERO:
            return _exponential(_times(power, self.parts(ln(base))))
        size, angle = self.modulus(base), self.argument(base)
        if isinstance(angle, Cases):  # any angle will do at 0, where the power may have a value
            angle = replace(angle, otherwise=ZERO)
        return _times(Parts(size**power.real), _exponential(Parts(ZERO, angle * power.real)))

    def _root(self, term: Term) -> Parts:
        x, y = self.parts(term)
        if y == ZERO and self.shows(x, ">="):
            return Parts(call("sqrt", x))
        if y == ZERO and self.shows(x, "<="):
            return Parts(ZERO, call("sqrt", -x))
        size = self.modulus(term)
        along, across = (call("sqrt", (size + part) / 2) for part in (x, -x))
        if not self.shows(y, ">="):
            below = self.shows(y, "<")
            across = -across if below else Cases((across,), (compare(y, ">=", 0),), -across)
        return Parts(along, across)

    def _call(self, term: Call) -> Parts:
        name, row = term.name, FUNCTIONS[term.name]
        if name == "abs":
            return Parts(self.modulus(*term.arguments))
        if name == "sqrt":
            return self._root(*term.arguments)
        arguments = [self.parts(each) for each in term.arguments]
        if all(each.imaginary == ZERO for each in arguments):
            real = Call(name, tuple(each.real for each in arguments))
            has_cut = any(not cut.imaginary for cut in row.cuts or ()) or (
                row.cuts is None and (name == "root" or in_simpler_functions(term))
            )
            inside = [compare(real.arguments[0], ">=", 0)] if name in ("ln", "root") else None
            if not has_cut or all(map(self._proves, inside or row.domain(*real.arguments))):
                return Parts(real)
        if name == "ln":
            return Parts(ln(self.modulus(*term.arguments)), self.argument(*term.arguments))
        if name in _WAVES:
            (x, y), (other, sign) = arguments[0], _WAVES[name]
            along, across = call(name, x) * call("cosh", y), call(other, x) * call("sinh", y)
            return Parts(along, sign * across)
        if (simpler := in_simpler_functions(term)) is not None:
            return self.parts(simpler)
        if row.cuts is None and name != "root":
            return Parts(Call(name, tuple(map(self._real, term.arguments))))
        raise Unsplit(f"the real and imaginary parts of {name} are not known")

    def _operator(self, term: terms.Binder | terms.Derivative) -> Parts:
        """A linear operator over a real variable acts on each part."""
        if self.problem.is_complex(term.variable) or isinstance(term, terms.Extremum):
            raise Unsplit("this operator has no real form")
        shell = terms.map_children(replace(term, body=ZERO), self._real)
        assert isinstance(shell, terms.Binder | terms.Derivative)
        inner = Splitter(replace(self.problem, facts=()))
        inner.integers = self.integers - {term.variable}
        inner.facts = [fact for fact in self.facts if term.variable not in free_symbols(fact)]
        if isinstance(shell, terms.Sum | terms.Product):
            inner.integers |= {term.variable}
            inner.facts.append(Member(term.variable, "integers"))
        inner.facts += self._range(shell)
        body = inner.parts(term.body)
        if isinstance(term, terms.Product):
            if body.imaginary != ZERO:
                raise Unsplit("the real and imaginary parts of a product are not known")
            return Parts(replace(shell, body=body.real))
        return Parts(*(ZERO if part == ZERO else replace(shell, body=part) for part in body))

    def _range(self, term: terms.Binder | terms.Derivative) -> list[Term]:
        variable = term.variable
        if isinstance(term, terms.Limit):
            from_above = term.side == "+" and term.target == ZERO
            return (
                [compare(variable, ">", 0)] if from_above or term.target == terms.INFINITY else []
            )
        if not isinstance(term, terms.Integral | terms.Sum | terms.Product):
            return []
        if term.lower is None or term.upper is None or variable in free_symbols(term):
            return []
        bounds = [compare(term.lower, "<=", variable), compare(variable, "<=", term.upper)]
        finite: list[Term] = [each for each in bounds if not terms.mentions_infinity(each)]
        rising = term.upper == terms.INFINITY or term.lower == -terms.INFINITY
        if isinstance(term, terms.Integral) and not rising:
            return finite if finite[1:] and self.shows(term.upper - term.lower, ">=") else []
        return finite


def _is_long(term: Term) -> bool:
    return any(count > _MOST_NODES for count, _ in enumerate(subterms(term)))


def _vanishing(*parts: Term) -> list[Term]:
    return [compare(part, "=", 0) for part in parts if part != ZERO]


def _times(one: Parts, other: Parts) -> Parts:
    (a, b), (c, d) = one, other
    real = total((product((a, c)), negative(product((b, d)))))
    return Parts(real, total((product((a, d)), product((b, c)))))


def _grown(exponent: Term) -> Term:
    return ONE if exponent == ZERO else exp(exponent)


def _exponential(exponent: Parts) -> Parts:
    size, angle = _grown(exponent.real), exponent.imaginary
    if angle == ZERO:
        return Parts(size)
    return Parts(product((size, call("cos", angle))), product((size, call("sin", angle))))


def _cases(values: tuple[Term, ...], conditions: tuple[Term, ...], otherwise: Term | None) -> Term:
    vanishes = all(each in (ZERO, None) for each in (*values, otherwise))
    return ZERO if vanishes else Cases(values, conditions, otherwise)

"""Whatever the algebra says is checked with mpmath, on a grid that has the branches' edges."""

import itertools
import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.functions import FUNCTIONS, named
from stepcheck.latex import to_latex
from stepcheck.prove import algebra
from stepcheck.prove.algebra import normalise, prove, signs
from stepcheck.prove.algebra.samples import Samples
from stepcheck.terms import PI, E, Logic, Member, Symbol, as_term, call, compare, free_symbols

# mpmath is slow at the functions with an order, and the Dirac delta has no values.
NAMES = sorted(named(lambda row: len(row.slots) in (1, 2) and not row.subscripts) - {"dirac_delta"})
MP = mpmath.MPContext()
MP.dps = 90
TINY, SMALL = MP.mpf(10) ** -70, MP.mpf(10) ** -20
X, Y, N = Symbol("x"), Symbol("y"), Symbol("n")
HALF = Fraction(1, 2)
GRID = [0, 1, -1, 2, -2, 3, -3, 4, 0.5, -0.5, 0.25, -0.75, 1.5, -2.5, 7.25, -6.125]
GRID = [*map(MP.mpf, GRID), MP.pi / 2, -MP.pi / 2, +MP.pi, -MP.pi, MP.pi / 4]
ACCEPTS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


class Undefined(Exception):
    """Also raised where rounding leaves the answer in doubt."""


def snapped(number):
    """Rounding must not push a value off an integer, where the branches and poles are."""
    if not isinstance(number, MP.mpf) or not abs(number) < 10**12:
        raise Undefined
    nearest = MP.nint(number)
    if abs(number - nearest) < TINY:
        return nearest
    if abs(number - nearest) < SMALL:
        raise Undefined
    return number


def value_at(term, point):
    match term:
        case terms.Number(number):
            return MP.mpf(number.numerator) / number.denominator
        case terms.Symbol():
            return point[term]
        case terms.Constant(name):
            return +getattr(MP, name)
        case terms.Cases(values, conditions, otherwise):
            chosen = (
                one for one, when in zip(values, conditions, strict=True) if holds(when, point)
            )
            return value_at(next(chosen, otherwise), point)
    parts = [value_at(child, point) for child in terms.children(term)]
    match term:
        case terms.Add():
            return snapped(MP.fsum(parts))
        case terms.Multiply():
            return snapped(MP.fprod(parts))
        case terms.Negate():
            return -parts[0]
        case terms.Divide() if parts[1]:
            return snapped(parts[0] / parts[1])
        case terms.Power() if (parts[0] or parts[1] >= 0) and abs(parts[1]) < 25:
            return nonzero_if(parts[0], parts[0] ** parts[1])
        case terms.Call(name, arguments) if max(map(abs, parts)) < 100:
            row = FUNCTIONS[name]
            names = [Symbol(f"argument {at}") for at in range(len(arguments))]
            if all(holds(one, dict(zip(names, parts, strict=True))) for one in row.domain(*names)):
                if name in ("erf", "erfc", "normal_cdf", "normal_pdf") and abs(parts[0]) > 6:
                    raise Undefined
                if name in ("tanh", "coth") and abs(parts[0]) > 20:
                    raise Undefined
                return snapped(row.mpmath(MP, *parts))
    raise Undefined


def nonzero_if(base, power):
    if base and abs(power) < SMALL:
        raise Undefined
    return snapped(power)


def holds(statement, point):
    match statement:
        case terms.Relation(operator, left, right):
            return MP.sign(value_at(left - right, point)) in ACCEPTS[operator]
        case Member(element):
            return MP.isint(value_at(element, point))
    truths = [holds(operand, point) for operand in statement.operands]
    return {
        "and": all(truths),
        "or": any(truths),
        "not": not truths[0],
        "implies": not truths[0] or truths[-1],
        "iff": truths[0] == truths[-1],
    }[statement.connective]


def counterexample(statement, assumptions, chance):
    symbols = sorted(free_symbols(Logic("and", (statement, *assumptions))), key=str)
    points = list(itertools.product(GRID, repeat=len(symbols)))
    edges = itertools.product(GRID[:3], repeat=len(symbols))
    for values in itertools.chain(edges, chance.sample(points, min(len(points), 60))):
        point = dict(zip(symbols, values, strict=True))
        try:
            if all(holds(one, point) for one in assumptions) and not holds(statement, point):
                return {symbol.name: float(value) for symbol, value in point.items()}
        except (Undefined, ZeroDivisionError, ValueError):
            continue
    return None


def random_term(chance, depth):
    if depth <= 0 or chance.random() < 0.12:
        return as_term(chance.choice([X, X, X, X, Y, Y, N, 1, 2, -1, HALF, 3, PI]))
    first, second = (
        random_term(chance, depth - 1),
        random_term(chance, depth - 1 - chance.randrange(2)),
    )
    kind = chance.randrange(14)
    if kind < 6:
        return [first + second, first - second, first * second, first / second][kind % 4]
    if kind < 8:
        return first ** chance.choice(
            [2, 2, 3, -1, HALF, Fraction(3, 2), Fraction(-1, 3), N, second]
        )
    if kind < 12:
        common = ["sqrt", "abs", "ln", "exp", "sin", "cos", "atan", "asin", "floor", "sign"]
        return call(chance.choice(common), first)
    row = FUNCTIONS[chance.choice(NAMES)]
    return call(row.name, *[first, second][: row.arity])


def random_assumptions(chance):
    def one():
        left = chance.choice([X, X, Y, N, X - Y, X * Y, X**2, random_term(chance, 2)])
        right = chance.choice([0, 0, 0, 1, -1, 2, PI / 2, Y])
        return compare(left, chance.choice([">", ">=", "<", "<=", ">", ">=", "!=", "="]), right)

    return (
        *(one() for _ in range(chance.randrange(4))),
        *[Member(N, "integers")] * chance.randrange(2),
    )


def careless_laws(a, b):
    """Pairs that are equal on part of their common domain, or nearly so."""

    def f(name, argument=a):
        return call(name, argument)

    def choose(top, bottom):
        return call("binomial", top, bottom)

    return [
        (f("sqrt", a**2), a),
        (f("sqrt", a**2 * b), a * f("sqrt", b)),
        (f("sqrt", a / b) * b, f("sqrt", a * b)),
        (f("sqrt", 1 - f("cos") ** 2), f("sin")),
        (f("sqrt", 2 + 2 * f("cos", 2 * a)), 2 * f("cos")),
        (f("sqrt", a + 1 - 2 * f("sqrt")), f("sqrt") - 1),
        (call("root", a**3 * b, 3), a * call("root", b, 3)),
        (call("root", a**N, N), a),
        ((a**2) ** b, a ** (2 * b)),
        ((a**b) ** HALF, a ** (b / 2)),
        (a ** (b + 1) * as_term(0) ** b, 0 * a),
        (a**b * a, a ** (b + 1)),
        ((-a) ** b, a**b),
        (as_term(-1) ** (a * b), as_term(-1) ** a),
        (f("ln", a**2), 2 * f("ln", f("abs"))),
        (f("exp", f("ln", a**2) / 2), a),
        (f("abs", a + b), f("abs") + f("abs", b)),
        (f("abs", a * b), a * f("abs", b)),
        (f("abs", E**a - 1), E**a - 1),
        (f("abs", f("ln")), f("ln")),
        (f("abs", f("sin")), f("sin")),
        (f("abs", f("cos")), f("cos")),
        (f("sign") ** 2, as_term(1)),
        (f("sign", a * b), f("sign")),
        (call("max", a * b, 0), a * call("max", b, 0)),
        (call("min", a, b) ** 2, call("min", a**2, b**2)),
        (f("asin", f("sin")), a),
        (f("acos", f("cos")), f("abs")),
        (f("atan", f("tan")), a),
        (f("acosh", f("cosh")), a),
        (f("atan") + f("atan", 1 / a), PI / 2),
        (f("atan") + f("atan", b), f("atan", (a + b) / (1 - a * b))),
        (2 * f("atan"), f("asin", 2 * a / (1 + a**2))),
        (f("acos"), f("asin", f("sqrt", 1 - a**2))),
        (f("acos", 2 * a**2 - 1), 2 * f("acos")),
        (f("acot"), PI / 2 - f("atan")),
        (f("sin", PI * a), as_term(0)),
        (f("cos", PI * a) ** 2, as_term(1)),
        (f("floor", a + b), f("floor") + f("floor", b)),
        (f("floor", 2 * a), 2 * f("floor")),
        (f("floor", -a), -f("floor")),
        (f("ceil", a / 2), f("floor", (a + 1) / 2)),
        (choose(a, b), choose(a, a - b)),
        (choose(a, a), as_term(1)),
        (choose(a, a + 1), as_term(0)),
        (choose(a, b) + choose(a, b + 1), choose(a + 1, b + 1)),
        (f("abs", f("gamma")), f("gamma")),
        (f("double_factorial"), as_term(2) ** (a / 2) * f("factorial", a / 2)),
        (call("beta", a, -a), as_term(0)),
        (terms.Cases((f("sqrt"),), (compare(a, ">", 0),), -a), f("sqrt", f("abs"))),
        (terms.Cases((a / a,), (compare(a, "!=", 0),), b), as_term(1)),
        (f("exp"), 1 + a + a**2 / 2),
        (f("sin"), a - a**3 / 6),
        (f("ln", 1 + a), a - a**2 / 2),
        (f("tan"), a),
        (a + 1 / a, as_term(2)),
        (a**3 + b**3, a * b * (a + b)),
        (f("normal_cdf"), f("normal_cdf", b)),
    ]


def careless_claim(chance):
    a, b = (random_term(chance, chance.choice([0, 0, 1, 2])) for _ in range(2))
    left, right = chance.choice(careless_laws(a, b))
    return compare(left, chance.choice(["=", "=", "=", *ACCEPTS]), right)


def random_inequality(chance):
    """One that holds at a few points, so that it often holds at all or at nearly all."""
    while True:
        left, right = random_term(chance, 3), random_term(chance, 1)
        statement = compare(left, chance.choice(["<", "<=", ">", ">="]), right)
        points = [{symbol: chance.choice(GRID) for symbol in (X, Y, N)} for _ in range(3)]
        with suppress(Undefined, ZeroDivisionError, ValueError):
            if all(holds(statement, point) for point in points):
                return statement


def careless_implication(chance):
    a, b, c = (random_term(chance, chance.randrange(2)) for _ in range(3))
    name = chance.choice(["exp", "ln", "sqrt", "abs", "atan", "sin", "floor", "normal_cdf", "acos"])
    change = chance.choice(
        [lambda u: call(name, u), lambda u: u * c, lambda u: u**2, lambda u: 1 / u, lambda u: c**u]
    )
    operator = chance.choice(list(ACCEPTS))
    other = chance.choice([operator, operator, *ACCEPTS])
    sides = [compare(a, operator, b), compare(change(a), other, change(b))]
    chance.shuffle(sides)
    return Logic(chance.choice(["implies", "implies", "iff", "or"]), tuple(sides))


def blind(patch):
    """Samples stop the search on most false claims, and would hide a faulty argument."""
    patch.setattr(Samples, "seen", lambda *_: 0)
    patch.setattr(Samples, "seen_of_value", lambda *_: 0)
    patch.setattr(algebra, "_PROOF_BUDGET", 1500)


def check(statement, assumptions, chance):
    point = counterexample(statement, assumptions, chance)
    assert point is None, (to_latex(statement), [to_latex(one) for one in assumptions], point)


@pytest.mark.parametrize("make", [careless_claim, random_inequality, careless_implication])
def test_what_is_proved_has_no_counterexample(make, monkeypatch):
    blind(monkeypatch)
    chance, proved = random.Random(make.__name__), 0
    for _ in range(50):
        statement, assumptions = make(chance), random_assumptions(chance)
        if prove(Claim(statement, assumptions)):
            proved += 1
            check(statement, assumptions, chance)
    assert proved >= 6


def test_a_normal_form_has_the_value_of_its_term():
    chance = random.Random(1)
    for _ in range(40):
        term, assumptions = random_term(chance, 3), random_assumptions(chance)
        check(compare(term, "=", normalise(term, assumptions)), assumptions, chance)


def test_no_sign_that_occurs_is_ruled_out():
    chance, narrowed = random.Random(2), 0
    for _ in range(50):
        term, assumptions = random_term(chance, 3), random_assumptions(chance)
        found = signs(term, assumptions)
        for operator, accepted in ACCEPTS.items():
            if found == accepted:
                narrowed += 1
                check(compare(term, operator, 0), assumptions, chance)
    assert narrowed >= 15


@pytest.mark.parametrize(
    "statement",
    [
        compare(call("sqrt", X**2), "=", X),
        compare(call("sign", X) ** 2, "=", 1),
        compare(call("abs", call("sin", X)), ">", 0),
        compare(call("binomial", N, N), "=", 1),
    ],
)
def test_the_grid_catches_a_claim_that_fails_at_an_edge(statement):
    assert counterexample(statement, (), random.Random(0)) is not None

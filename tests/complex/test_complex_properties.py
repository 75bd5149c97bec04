"""Random complex formulas: the balls, the parts and the proofs against mpmath and each other."""

import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
from flint import ctx

from stepcheck import terms
from stepcheck.claims import Claim, Reason, Verdict
from stepcheck.evaluate import approximate
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.functions import FUNCTIONS
from stepcheck.judge import judge
from stepcheck.latex import to_latex
from stepcheck.sorts.complex.balls import ComplexEvaluator
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear
from stepcheck.sorts.complex.complex_trials import ComplexSearch
from stepcheck.sorts.complex.formulas import (
    UNIT,
    conjugate,
    exp,
    imaginary_part,
    in_simpler_functions,
    ln,
    number,
    real_part,
)
from stepcheck.sorts.complex.parts import IMAGINARY, REAL, Splitter, Unsplit
from stepcheck.sorts.complex.problem import problem_of
from stepcheck.sorts.complex.proving import proof
from stepcheck.sorts.complex.slopes import with_slopes
from stepcheck.terms import PI, Declared, Operation, Symbol, as_term, call, compare, substitute

Z, W, X = map(Symbol, "zwx")
SORTS = (Declared(Z, "complex"), Declared(W, "complex"))
HALF = as_term(Fraction(1, 2))
AXES = [(-2, 0), (2, 0), (0, 2), (0, -2), (Fraction(-1, 2), 0), (0, Fraction(1, 2))]
QUADRANTS = [(a * Fraction(5, 4), b * Fraction(3, 8)) for a in (1, -1) for b in (1, -1)]
MP = mpmath.mp.clone()
MP.dps = 40


def sqrt(z):
    return call("sqrt", z)


def arg(z):
    return Operation("argument", (z,))


def modulus(z):
    return call("abs", z)


UNARY = [conjugate, real_part, imaginary_part, modulus, arg, sqrt, ln, exp, lambda z: z**2]
UNARY += [lambda z: -z, lambda z: z ** (1 / as_term(3)), lambda z: call("cos", z), lambda z: 1 / z]
# Laws of real numbers, each of which holds for complex ones on some sets only.
LAWS = [
    lambda a, b: (ln(a * b), ln(a) + ln(b)),
    lambda a, b: (ln(a / b), ln(a) - ln(b)),
    lambda a, b: (sqrt(a * b), sqrt(a) * sqrt(b)),
    lambda a, b: (sqrt(a / b), sqrt(a) / sqrt(b)),
    lambda a, b: (sqrt(a**2), a),
    lambda a, b: (ln(a**2), 2 * ln(a)),
    lambda a, b: (ln(exp(a)), a),
    lambda a, b: (exp(a) ** b, exp(a * b)),
    lambda a, b: ((a**2) ** b, a ** (2 * b)),
    lambda a, b: (conjugate(ln(a)), ln(conjugate(a))),
    lambda a, b: (conjugate(a**b), conjugate(a) ** conjugate(b)),
    lambda a, b: (modulus(a**b), modulus(a) ** real_part(b)),
    lambda a, b: (arg(a * b), arg(a) + arg(b)),
    lambda a, b: (arg(conjugate(a)), -arg(a)),
    lambda a, b: (ln(-a), ln(a) + UNIT * PI),
    lambda a, b: (sqrt(-a), UNIT * sqrt(a)),
    lambda a, b: (modulus(a) ** 2, a**2),
    lambda a, b: (modulus(a * b), modulus(a) * b),
    lambda a, b: (real_part(a * b), real_part(a) * real_part(b)),
    lambda a, b: (modulus(sqrt(a)) ** 2, modulus(a)),
]
REGIONS = [
    lambda z: compare(real_part(z), ">", 0),
    lambda z: compare(real_part(z), ">=", 0),
    lambda z: compare(real_part(z), "<", 0),
    lambda z: compare(imaginary_part(z), ">", 0),
    lambda z: compare(imaginary_part(z), "!=", 0),
    lambda z: compare(modulus(z), "<", 1),
    lambda z: compare(modulus(z), "=", 1),
]


def formula(draw, depth):
    if depth == 0:
        return draw.choice([Z, Z, W, W, X, UNIT, as_term(2), 1 + UNIT * X])
    if draw.random() < 0.6:
        return draw.choice(UNARY)(formula(draw, depth - 1))
    one, other = formula(draw, depth - 1), formula(draw, draw.randrange(depth))
    return draw.choice([one + other, one - other, one * other, one / other])


def ball(term, point):
    with ctx.workprec(160):
        value = ComplexEvaluator(point, 80, None).value(term)
    if not value.is_finite() or value.rad() > 1e-20:
        raise Unclear
    return complex(value)


def in_mpmath(term, point):
    parts = [in_mpmath(part, point) for part in terms.children(term)]
    match term:
        case terms.Number(value):
            return MP.mpf(value.numerator) / value.denominator
        case Symbol():
            return in_mpmath(point[term], point)
        case terms.Constant():
            return MP.pi
        case Operation("unit"):
            return MP.j
        case terms.Call(name) | Operation(name):
            names = {"conjugate": "conj", "real part": "re", "imaginary part": "im"}
            return getattr(MP, {**names, "argument": "arg", "abs": "fabs"}.get(name, name))(*parts)
        case terms.Negate():
            return -parts[0]
        case terms.Divide():
            return parts[0] / parts[1]
        case terms.Power():
            return MP.power(*parts)
    return MP.fsum(parts) if isinstance(term, terms.Add) else MP.fprod(parts)


@pytest.mark.parametrize("seed", range(4))
def test_balls_and_parts_have_the_value_that_mpmath_gives(seed):
    draw, compared = random.Random(seed), 0
    for _ in range(60):
        term = formula(draw, 3)
        z, w = (draw.choice(AXES + QUADRANTS) for _ in range(2))
        point = {Z: number(*z), W: number(*w), X: as_term(draw.choice([-3, 3])) / 4}
        with suppress(NoComplexValue, Unclear, Unsplit):
            value = ball(term, point)
            assert value == pytest.approx(complex(in_mpmath(term, point)), abs=1e-12), to_latex(
                term
            )
            parts = Splitter(problem_of(Claim(compare(term, "=", Z + W), SORTS))).parts(term)
            names = [Symbol(part + each.name) for each in (Z, W) for part in (REAL, IMAGINARY)]
            values = {X: point[X], **dict(zip(names, map(as_term, (*z, *w)), strict=True))}
            real, imaginary = (approximate(substitute(part, values), 15) for part in parts)
            if real is not None and imaginary is not None:
                assert complex(real, imaginary) == pytest.approx(value, abs=1e-12), to_latex(term)
                compared += 1
    assert compared > 40


@pytest.mark.parametrize(
    "name", [row.name for row in FUNCTIONS.values() if row.arity == 1 and row.cuts is not None]
)
def test_a_function_its_formula_and_its_slope_agree_off_the_real_line(name):
    term = call(name, Z)
    for z in QUADRANTS:
        point, step = {Z: number(*z)}, as_term(Fraction(1, 2**30))
        expected = FUNCTIONS[name].mpmath(MP, in_mpmath(Z, point))
        assert ball(term, point) == pytest.approx(complex(expected))
        with suppress(NeedsContext):  # its row has no derivative
            slope = with_slopes(terms.Derivative(term, Z, terms.ONE), lambda _: True)
            chord = (call(name, Z + step) - call(name, Z - step)) / (2 * step)
            assert ball(slope, point) == pytest.approx(ball(chord, point))
    for z in AXES + QUADRANTS if in_simpler_functions(term) else ():
        with suppress(NoComplexValue, Unclear):
            point = {Z: number(*z)}
            assert ball(in_simpler_functions(term), point) == pytest.approx(ball(term, point))


def law(draw):
    sides = draw.choice(LAWS)(*(formula(draw, draw.choice([0, 0, 1])) for _ in range(2)))
    facts = [draw.choice(REGIONS)(each) for each in (Z, W) if draw.random() < 0.8]
    return Claim(
        compare(sides[0], "=", sides[1]),
        (*SORTS, *facts, *[compare(X, ">", 0)][: draw.randrange(2)]),
    )


@pytest.mark.parametrize("seed", range(4))
def test_nothing_is_proved_that_fails_at_a_point(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(15):
        claim = law(draw)
        problem = problem_of(claim)
        search = ComplexSearch(problem)
        search.glance()
        search.scrutinise()
        argument = proof(problem, deep=False)
        assert not (argument and search.failure), to_latex(claim.statement)
        outcomes.add((bool(argument), bool(search.failure)))
    assert {(True, False), (False, True)} <= outcomes


@pytest.mark.parametrize("seed", range(3))
def test_a_formula_equals_its_parts_and_not_a_changed_one(seed):
    draw = random.Random(seed)
    for _ in range(5):
        term = Z * W + formula(draw, 2)
        rebuilt = real_part(term) + UNIT * imaginary_part(term)
        judgement = judge(Claim(compare(term, "=", rebuilt), SORTS), deep=False)
        if judgement.reason is Reason.NO_POINT:
            continue
        assert judgement.verdict.accepted
        changed = Claim(compare(conjugate(term), "=", rebuilt), SORTS)
        assert judge(changed, deep=False).verdict is Verdict.REFUTED

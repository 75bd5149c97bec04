"""What must not be accepted, what must not be refuted, and what a judgement says."""

import itertools
import random
from fractions import Fraction

import pytest

import stepcheck
from stepcheck.claims import Reason, Verdict
from stepcheck.infer import Premise, stages
from stepcheck.meaning.context import Context
from stepcheck.terms import Symbol, as_term, compare, product, rational_value, substitute, total

Y = "y(t) = function"


@pytest.mark.parametrize(
    ("claim", "given", "assume"),
    [
        ("y(t) = 0", r"y'(t) = \sqrt{y(t)}; y(0) = 0", Y),
        ("y(t) = 0", "t y'(t) = 2 y(t); y(0) = 0", Y),
        ("y(t) = 0", "y'(t) = z(t)^2; z'(t) = 1; y(0) = 0; z(0) = 0", f"{Y}; z(t) = function"),
        ("y(t)^2 = 0", "y'(t) = 1; y(0) = 0", Y),
        (r"y(t) = \sin t", "y''(t) + y(t) = 0; y(0) = 0", Y),
        (r"y(t) = \lfloor t \rfloor", "y'(t) = 0; y(0) = 0", Y),
        (r"y(t) = \arctan(\tan t)", "y'(t) = 1; y(0) = 0", Y),
        (r"u(x,t) = \sin x \cos t", r"u_{tt} = u_{xx}; u(x,0) = \sin x", "u(x,t) = function"),
        ("V'(L) = -1", "V(L) = K - L", "V(S) = function"),
        ("v_o = 3 v_i", r"(v_i - v_n)/R = (v_n - v_o)/Q; v_n = -v_o/A", ""),
        ("f(b) = 0", "f(a) = 0", ""),
        ("y(t) = t^2", "y'(t) = 2 y(t)/t; y(0) = 0", f"{Y}; t > 0"),
        ("y(t) = t^2", "y(t^2) = t^4", Y),
        (r"\int_0^2 y(s)\,ds = 2", "y(t) = 1", f"{Y}; 0 < t < 1"),
        ("u(x,t) = 0", "u_t + u_x = 0; u(x,0) = 0", "u(x,t) = function; x > 0; t > 0"),
        ("y(t) = 2", "y'(t) = 0; y(1) = 2", rf"{Y}; t \ne 0"),
        ("y(t) = (A + B) t", "y''(t) = 0", Y),
        ("y(t) = e^t", "y'(t) = y(t); y(0) = 1; y(1) = 1", Y),
        ("f''(L) = 0", r"P = f(L) - w L; \frac{\partial P}{\partial L} = 0", "f(L) = function"),
        ("h_n = 2 h_{n-1}", "h_{n+1} = 2 h_n", r"h_n = sequence; n \ge 0"),
        ("a_n = n^3 - 6n^2 + 12n - 6", "a_{n+1} = a_n + 1; a_1 = 1", r"a_n = sequence; n \ge 1"),
        (r"\int_{-a}^a f(x)\,dx = 1", "f(-x) = -f(x)", "f(x) = function"),
        (r"\mathbb{E}[a X] = a m", r"\mathbb{E}[X] = m", ""),
    ],
)
def test_what_does_not_follow_is_not_accepted(judged, claim, given, assume):
    assert not judged(claim, given, assume).verdict.accepted


@pytest.mark.parametrize(
    ("claim", "given", "assume"),
    [
        (r"\mathbb{E}[X^2] \ge m^2", r"\mathbb{E}[X] = m", "X = random"),
        (r"\sum_{i=1}^n x_i^2 \ge n m^2", r"\sum_{i=1}^n x_i = n m", ""),
        ("x F_x + y F_y = F", "F(a x, a y) = a F(x,y)", "F(x,y) = function"),
        (r"f(8x) \le 8 f(x)", r"f(2x) \le 2 f(x)", "f(x) = function"),
        (r"a_n \ge a_0", r"a_{n+1} \ge a_n", r"a_n = sequence; n \ge 0"),
        ("w^2 = 1", r"\ddot u_n = -u_n; u_n = \cos(n - w t)", "u_n = sequence"),
        ("f'(0) = 0", r"f(x) \ge 0; f(0) = 0", "f(x) = function"),
        ("y(1) > 0", "y'(t) = y(t)^2 + t; y(0) = 0", Y),
        ("y(t) > 0", "y'(t) = 1 + y(t)^2; y(0) = 0", f"{Y}; t > 0"),
        (r"\mathbb{E}[S_t] = S_0", r"dS_t = S_t\,dW_t", "W = brownian"),
        ("x(t) = v t", "v = x'(t); x(0) = 0", "x(t) = function"),
        ("q = a/2", r"P = p q; \frac{\partial P}{\partial q} = 0; p = a - q", ""),
        (
            "x = A^{-1} b",
            "A x = b",
            r"A \in \mathbb{R}^{n \times n}; x \in \mathbb{R}^n; b \in \mathbb{R}^n",
        ),
    ],
)
def test_what_may_follow_is_not_refuted(judged, claim, given, assume):
    assert judged(claim, given, assume).verdict is not Verdict.REFUTED


@pytest.mark.parametrize(
    ("given", "assume", "named"),
    [
        ("x + y = 1; z = 3; x + y = 2", "", "(1) and (3)"),
        ("x > y; y > x", "", "(1) and (2)"),
        ("x^2 + 1 = 0", "", "(1)"),
        ("f'(x) = 1; f(x) = x^2", "f(x) = function", "(1) and (2)"),
    ],
)
def test_contradictory_premises_are_named_and_prove_nothing(judged, given, assume, named):
    judgement = judged("w = w", given, assume)
    assert (judgement.verdict, judgement.reason) == (Verdict.UNDECIDED, Reason.NO_POINT)
    assert judgement.method.endswith(f"nothing meets {named}")


def test_a_function_need_have_no_value_on_the_edge_of_its_range(judged):
    judgement = judged("G(4) = 6", "G(x + 1) = x G(x); G(1) = 1", "G(x) = function; x > 0")
    assert judgement.verdict is Verdict.PROVED


def test_the_method_names_the_premises_that_were_needed_and_the_moves(judged):
    method = judged("V = R I", "V = P/I; q = 2 P; I^2 R = P", "I > 0").method
    assert method.startswith("from (1) and (3), eliminating $P$")
    assert "dividing by $a$" in judged("x = y", "a x = a y", "a > 0").method
    changed = judged(
        "u_t = u_x",
        r"V_t = S V_S; x = \ln S; V(S,t) = u(x,t)",
        "V(S,t) = function; u(x,t) = function",
    )
    assert "(2) as a change of variables" in changed.method


def test_a_zero_divisor_is_a_counterexample_and_gives_the_condition(judged):
    judgement = judged("x = y", "a x = a y")
    assert judgement.verdict is Verdict.REFUTED
    assert judgement.counterexample["a"] == "0"
    assert judgement.holds_if == r"a \ne 0"


def test_a_counterexample_shows_functions_that_meet_the_premises(judged):
    judgement = judged("f(0) = 1", "f(2x) = f(x)^2", "f(x) = function")
    assert judgement.counterexample == {"f(x)": "0"}


def test_a_solution_that_is_not_known_to_be_unique_only_solves(judged):
    general = (r"y(t) = A\cos t + B\sin t", "y''(t) = -y(t)", Y)
    assert judged(*general).verdict is Verdict.AGREES
    assert judged(*general).method.startswith("it solves (1)")
    assert judged(r"y(t) = \sin t", *general[1:]).verdict is Verdict.REFUTED
    assert judged(r"y(t) = \sin t", *general[1:], solving=True).verdict is Verdict.PROVED
    assert judged(r"y(t) = \sin 2t", *general[1:], solving=True).verdict is Verdict.REFUTED


def test_a_partial_equation_with_its_data_is_solved_or_refuted_by_separation(judged):
    given, assume = r"u_t = k u_{xx}; u(x,0) = \sin 2x; u(0,t) = 0", "u(x,t) = function; k > 0"
    assert judged(r"u(x,t) = e^{-4 k t}\sin 2x", given, assume).verdict is Verdict.AGREES
    assert judged(r"u(x,t) = e^{-2 k t}\sin 2x", given, assume).verdict is Verdict.REFUTED


def test_an_undeclared_noise_is_a_guess_that_is_stated_and_cannot_refute(judged):
    given = r"dS = S\,dt + S\,dW; Y = \ln S"
    assert "if $W$ is a Brownian motion" in judged(r"dY = \frac12\,dt + dW", given).method
    assert judged(r"dY = 1\,dt + 1\,dW", given).verdict is Verdict.UNDECIDED


def test_a_step_of_a_long_chain_is_decided_without_writing_the_chain_out(judged):
    chain = ";".join(
        rf"x_{{{k + 2}}} = \frac{{x_{{{k + 1}}} + a_{{{k}}}}}{{1 + x_{{{k}}}^2}}" for k in range(30)
    )
    step = r"x_{31} \cdot (1 + x_{29}^2) = x_{30} + a_{29}"
    assert judged(step, chain).method.startswith("rearranging (30)")
    assert judged(step.replace("+ a", "- a"), chain).verdict is Verdict.REFUTED


def test_verify_asks_the_engine():
    assert stepcheck.verify("x = 2", ["x > 0"], 60, given=["x^2 = 4"]).verdict == "proved"
    assert stepcheck.verify("x = 2", [], 60, given=["x^2 = 4"]).counterexample == {"x": "-2"}


LETTERS = [Symbol(name) for name in "xyz"]
GRID = [
    dict(zip(LETTERS, map(as_term, at), strict=True))
    for at in itertools.product(range(-2, 3), repeat=3)
]


def random_equation(rng):
    def polynomial():
        sizes = [rng.randint(0, 2) for _ in range(rng.randint(1, 2))]
        return total(
            product((as_term(rng.choice((-2, -1, 1, 1))), *rng.choices(LETTERS, k=k)))
            for k in sizes
        )

    return compare(
        polynomial() * polynomial() if rng.random() < 0.4 else polynomial(), "=", polynomial()
    )


def holds_at(equation, point):
    return rational_value(substitute(equation.left - equation.right, point)) == 0


def test_verdicts_on_random_systems_agree_with_a_grid_of_points():
    rng, seen = random.Random(11), set()
    for _ in range(40):
        given = [random_equation(rng) for _ in range(rng.randint(1, 3))]
        claim = random_equation(rng)
        if rng.random() < 0.5:
            factor = rng.choice(LETTERS)
            claim = compare(
                given[0].left * factor + given[-1].left,
                "=",
                given[0].right * factor + given[-1].right,
            )
        *_, judgement = stages(
            claim, [Premise(str(at), g) for at, g in enumerate(given)], Context(), False
        )
        models = [point for point in GRID if all(holds_at(each, point) for each in given)]
        seen.add(judgement.verdict)
        if judgement.verdict.accepted:
            assert all(holds_at(claim, point) for point in models), (claim, given)
        elif "contradictory" in judgement.method:
            assert not models, given
        elif judgement.verdict is Verdict.REFUTED and "rounded" not in judgement.method:
            shown = judgement.counterexample
            if all("\\" not in value and "^" not in value for value in shown.values()):
                point = {x: as_term(Fraction(shown.get(x.name, 1))) for x in LETTERS}
                assert all(holds_at(each, point) for each in given), (given, shown)
                assert not holds_at(claim, point)
    assert {Verdict.PROVED, Verdict.REFUTED, Verdict.UNDECIDED} <= seen

"""A letter with a time for its subscript varies under an operator in that time."""

import pytest

from stepcheck import Derivation, verify


@pytest.mark.parametrize(
    ("start", "right", "wrong", "assume"),
    [
        (r"\frac{d}{dt} \int_0^t r_s \, ds", "r_t", "r_0", ()),
        (r"\frac{d}{dx} \int_0^x r_y \, dy", "r_x", "2 r_x", ()),
        (r"\frac{d}{dT} \int_t^T f_{t,u} \, du", "f_{t,T}", "f_{T,t}", ()),
        (r"\frac{d}{dt}(t X_t)", "X_t + t X'_t", "X_t - t X'_t", ()),
        (r"\int_0^T \frac{dX_t}{dt} \, dt", "X_T - X_0", "X_T + X_0", ()),
        (r"\lim_{h \to 0} \frac{X_{t+h} - X_t}{h}", "X'_t", "X_t", ()),
        (r"\int_0^T r_s \, ds", "aT + bT^2/2", "aT + bT^2", ["r_s = a + bs"]),
        (r"\lim_{n \to \infty} a_n", "0", "1", ["a_n = 1/n"]),
        (r"\frac{d}{dt} \int_0^t (r_s + r) \, ds", "r_t + r", "2 r_t", ()),
        (r"\frac{\partial}{\partial t}(t S_t)", "S_t", "t S_t", ()),
        (r"\int_0^1 \sigma_x x \, dx", r"\sigma_x / 2", r"\sigma_x", ()),
    ],
)
def test_paths_vary_and_labels_do_not(start, right, wrong, assume):
    assert verify(f"{start} = {right}", assume, timeout=120).verdict == "proved"
    assert verify(f"{start} = {wrong}", assume, timeout=120).verdict == "refuted"


@pytest.mark.parametrize(
    "claim",
    [
        r"2 \int_0^1 X_s \, ds = \int_0^2 X_s \, ds",
        r"\frac{d}{dt}(t X_t) = X_t",
        r"\lim_{n \to \infty} a_n / n = 0",
        r"\lim_{x \to \infty} f(x) / x = 0",
    ],
)
def test_what_holds_only_for_constant_or_tame_functions_is_undecided(claim):
    assert verify(claim, timeout=120).verdict == "undecided"


def test_a_script_has_paths_too():
    d = Derivation("test")
    assert d.step("slope", r"\frac{d}{dt} \int_0^t r_s \, ds = r_t").verdict == "proved"
    assert d.step("flat", r"\frac{d}{dt} \int_0^t r_s \, ds = 2 r_t").verdict == "refuted"

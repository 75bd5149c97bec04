"""The recipe in CONTRIBUTING.md is true: one new row, in a copy of the source, is enough."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stepcheck

CONTRIBUTING = Path(__file__).parents[2] / "CONTRIBUTING.md"
# No trait but the derivative, so that each default is relied on.
BARE_ROW = """
ROWS += (Function("fresnel", library("fresnel_s", mpmath="fresnels", sympy="fresnels"),
                  lambda x: sin(PI * x**2 / 2)),)
"""
SHI, FRESNEL = r"\operatorname{Shi}", r"\operatorname{fresnel}"
VERDICTS = {
    rf"\frac{{d}}{{dx}} {SHI}(x^2) = \frac{{2 \sinh x^2}}{{x}}": "proved",
    rf"\frac{{d}}{{dx}} {SHI}(x^2) = \frac{{\sinh x^2}}{{x}}": "refuted",
    rf"{SHI}(-x) = -{SHI}(x)": "proved",
    rf"{SHI}'''(0) = 1/3": "accepted",
    rf"{SHI}'''(0) = 1/6": "refuted",
    rf"\int_0^1 {SHI}(x)\,dx = {SHI}(1) - \cosh 1 + 1": "accepted",
    rf"\int_0^1 {SHI}(x)\,dx = {SHI}(1) - \cosh 1": "refuted",
    rf"\lim_{{x \to 0}} {SHI}(x) / x = 1": "accepted",
    rf"\lim_{{x \to 0}} {SHI}(x) / x = 2": "refuted",
    rf"\frac{{d}}{{dx}} {FRESNEL}(x) = \sin(\pi x^2 / 2)": "proved",
    rf"\frac{{d}}{{dx}} {FRESNEL}(x) = \cos(\pi x^2 / 2)": "refuted",
    rf"\int_0^1 {FRESNEL}(x)\,dx = {FRESNEL}(1) - 1/\pi": "accepted",
    rf"\int_0^1 {FRESNEL}(x)\,dx = {FRESNEL}(1) + 1/\pi": "refuted",
}
PROGRAM = r"""
import json, sys
import stepcheck
from stepcheck.evaluate.lambdified import lambdified
from stepcheck.latex import read, to_latex
from stepcheck.terms import Symbol

slope = lambdified(read(r"\frac{d}{dx} \operatorname{Shi}(x)"), [Symbol("x")])
slip = r"\frac{d}{dx} (x \operatorname{Shi}(x)) = \operatorname{Shi}(x) - \sinh x"
print(json.dumps({
    "verdicts": {c: stepcheck.verify(c, timeout=60).verdict.value for c in json.loads(sys.argv[1])},
    "printed": to_latex(read(r"\mathrm{Shi}(x)")),
    "slope": float(slope(2)),
    "fixes": list(stepcheck.repair(slip, timeout=60)),
}))
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipe")
    shutil.copytree(Path(stepcheck.__file__).parent, folder / "stepcheck")
    row = re.search(r"```python\n(.*?)```", CONTRIBUTING.read_text(), re.DOTALL)[1]
    with (folder / "stepcheck/functions/integrals.py").open("a") as rows:
        rows.write(f"\nROWS += ({row})\nfrom stepcheck.functions.row import Function{BARE_ROW}")
    settings = {"PYTHONPATH": str(folder), "STEPCHECK_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", PROGRAM, json.dumps(list(VERDICTS))]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(("claim", "expected"), VERDICTS.items())
def test_claims_about_a_new_function_are_decided(found, claim, expected):
    allowed = ("proved", "agrees") if expected == "accepted" else (expected,)
    assert found["verdicts"][claim] in allowed


def test_a_new_function_is_printed_cross_checked_and_repaired(found):
    assert found["printed"].startswith(SHI)
    assert found["slope"] == pytest.approx(1.8134302039235093)  # sinh(2) / 2
    assert found["fixes"][0].endswith(r"+ \sinh x")

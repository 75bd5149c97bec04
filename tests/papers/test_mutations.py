"""A sample of the benchmark that shows that the papers' steps can fail."""

import runpy
from pathlib import Path

import pytest

BENCHMARK = Path(__file__).parents[2] / "benchmarks" / "mutations.py"


@pytest.mark.parametrize("paper", ["siddiqi_3_continuous", "marsden", "logcall", "lecture_3_heat"])
def test_a_changed_token_is_refuted(paper):
    benchmark = runpy.run_path(str(BENCHMARK))
    steps = benchmark["printed_steps"]([paper])[::5]
    found = [trial for step in steps for trial in benchmark["trials"](step, 1, 0)]
    verdicts = {text: verdict for kind, verdict, text in found if kind == "equations"}
    assert len(verdicts) >= 6
    assert verdicts == dict.fromkeys(verdicts, "refuted")

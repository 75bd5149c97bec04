"""A sample of the benchmark that shows that the papers' steps can fail."""

import runpy
from pathlib import Path

import pytest

BENCHMARK = Path(__file__).parents[2] / "benchmarks" / "mutations.py"
# These leave a step true: an arbitrary constant doubled, and the scale of a noise of mean 0.
STILL_TRUE = (r"f(\eta) =  2 C ", r"E[1 + r dt +    \sqrt{dt}")


@pytest.mark.parametrize("paper", ["siddiqi_3_continuous", "marsden", "logcall", "lecture_3_heat"])
def test_a_changed_token_is_refuted(paper):
    benchmark = runpy.run_path(str(BENCHMARK))
    steps = benchmark["printed_steps"]([paper])[::5]
    found = [trial for step in steps for trial in benchmark["trials"](step, 1, 0)]
    verdicts = {text: verdict for kind, verdict, text in found if kind == "equations"}
    false = [verdict for text, verdict in verdicts.items() if not text.startswith(STILL_TRUE)]
    assert not any(verdict.accepted for verdict in false)
    # A change can bring in an unknown function, of which nothing can be said.
    assert false.count("refuted") >= max(6, len(false) - 1)

"""Only the judge decides a claim."""

import ast
from pathlib import Path

import stepcheck
from stepcheck.claims import Claim, Judgement, Reason, Verdict, weakest
from stepcheck.judge import judge
from stepcheck.terms import Symbol, compare

SOURCE = Path(stepcheck.__file__).parent
X = Symbol("x")
PROVED, REFUTED = (judge(Claim(compare(X + X, "=", side))) for side in (2 * X, 3 * X))


def forgeries(source):
    """The lines that build a judgement, or copy anything with a verdict that was not handed on."""
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in calls:
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        verdicts = (ast.unparse(each.value) for each in call.keywords if each.arg == "verdict")
        sets_verdict = any(not text.endswith((".verdict", ".GIVEN")) for text in verdicts)
        if name == "Judgement" or (name == "replace" and sets_verdict):
            yield call.lineno


def test_no_other_module_builds_a_judgement_or_replaces_a_verdict():
    makers = {SOURCE / "claims.py", SOURCE / "judge.py"}
    found = [
        f"{path.relative_to(SOURCE)}:{line}"
        for path in sorted({*SOURCE.rglob("*.py")} - makers)
        for line in forgeries(path.read_text(encoding="utf-8"))
    ]
    assert found == []


def test_a_forgery_is_noticed():
    source = (
        "claims.Judgement(v, m)\nreplace(j, verdict=v)\nJudgement.unread(m)\nreplace(j, method=m)"
    )
    assert list(forgeries(source)) == [1, 2]


def test_a_judgement_is_only_ever_weakened():
    assert (PROVED.reason, REFUTED.reason) == (Reason.PROOF, Reason.COUNTEREXAMPLE)
    assert PROVED.weakened("to the printed digits").verdict is Verdict.AGREES
    assert REFUTED.weakened("to the printed digits") == REFUTED
    assert PROVED.with_counterexample({"x": "1"}) == PROVED
    open_ = Judgement.needs_context("a law")
    assert weakest([PROVED, open_]) == open_
    assert weakest([PROVED, open_, REFUTED]) == REFUTED
    assert weakest([PROVED, PROVED.reworded("again")]).method == f"{PROVED.method}; again"


def test_a_limit_keeps_a_decision_and_explains_the_lack_of_one():
    assert Judgement.stopped("out of time", REFUTED) == REFUTED
    stopped = Judgement.stopped("out of time", Judgement.undecided(Reason.NO_VALUE, "no value"))
    assert (stopped.reason, stopped.method) == (Reason.LIMIT, "no value; out of time")

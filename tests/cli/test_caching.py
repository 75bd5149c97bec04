"""The cache as a user meets it."""

import sys
from pathlib import Path

import pytest

from stepcheck import workers
from stepcheck.cache import Cache, user_cache
from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.latex import ReadError, read
from stepcheck.workers.pool import POOL

CHECK = ("check", "long.tex", "--format", "json", "--timeout", "120", "--jobs", "2")
PAPER = r"""
Let $h = T - t$. Then $h^2 = T^2 - 2Tt + t^2$.
Expanding the square gives
\[ (a+b)^2 = a^2 + ab + b^2 \]
Let $\sigma > 0$, so that $\sqrt{\sigma^2} = \sigma$. We have
\begin{equation} y = 3 u + c \label{line} \end{equation}
Solving \eqref{line} for $u$ gives
\[ u = \frac{y - c}{3} \]
Also $(p - q)(p + q) = p^2 - q^2$.
"""


@pytest.fixture
def calls(monkeypatch):
    """The calls that have reached a worker."""
    made, call = [], POOL.call
    monkeypatch.setattr(POOL, "call", lambda *given: made.append(given) or call(*given))
    Path("long.tex").write_text(PAPER)
    return made


def test_a_second_run_asks_no_worker_and_gives_the_same_report(stepcheck, calls, folder):
    before = set(folder.rglob("*"))
    cold = stepcheck(*CHECK)
    assert cold[0] == 1
    assert calls
    calls.clear()
    assert stepcheck(*CHECK) == cold
    assert calls == []
    assert set(folder.rglob("*")) == before


def test_an_edit_costs_only_what_it_touches_wherever_the_lines_have_moved(stepcheck, calls):
    stepcheck(*CHECK)
    cold = len(calls)
    calls.clear()
    Path("long.tex").write_text("A new opening, on $w$.\n\n\n" + PAPER)
    stepcheck(*CHECK)
    assert calls == []
    Path("long.tex").write_text("\n" + PAPER.replace("+ ab", "+ 2ab"))
    cached = stepcheck(*CHECK)
    assert 0 < len(calls) < cold / 2
    assert cached[0] == 0
    assert cached == stepcheck(*CHECK, "--no-cache")


def test_a_change_of_context_is_judged_again(stepcheck):
    Path("long.tex").write_text(PAPER)
    before = stepcheck(*CHECK)
    Path("long.tex").write_text(PAPER.replace("h = T - t", "h = T + t"))
    assert before != stepcheck(*CHECK) == stepcheck(*CHECK, "--no-cache")


def test_only_check_and_draft_use_it(stepcheck, cache_folder):
    stepcheck("check", "right.tex", "--no-cache")
    stepcheck("draft", "right.tex", "--no-cache")
    stepcheck("verify", "x = x")
    assert not cache_folder.exists()
    stepcheck("draft", "right.tex")
    assert cache_folder.exists()


def test_a_ruined_cache_changes_nothing(stepcheck, cache_folder, monkeypatch):
    words = ("check", "paper.tex", "--timeout", "120")
    cold = stepcheck(*words)
    files = [path for path in cache_folder.rglob("*") if path.is_file()]
    assert len(files) > 2
    for path in files:
        path.write_bytes(path.read_bytes()[:-5])
    assert stepcheck(*words) == cold
    monkeypatch.setenv("STEPCHECK_CACHE_DIR", "paper.tex/not-a-folder")
    assert stepcheck(*words) == cold


def test_a_time_out_is_not_kept_and_a_kept_answer_does_not_beat_the_limit(
    cache_folder, monkeypatch
):
    def stopped_half_way(stages, arguments, timeout, receive, cancellation):
        receive(Judgement.undecided(Reason.WEAK_EVIDENCE, "so far"))
        raise workers.LimitExceeded("time limit reached")

    claim = Claim(read(r"\sin 2x = 2 \sin x \cos x"))
    with workers.caching(Cache(cache_folder)):
        with monkeypatch.context() as patch:
            patch.setattr(POOL, "call", stopped_half_way)
            assert workers.decide(claim, 120).verdict is Verdict.UNDECIDED
        assert workers.decide(claim, 120).verdict is Verdict.PROVED
        monkeypatch.setattr(POOL, "call", stopped_half_way)
        assert workers.decide(claim, 120).verdict is Verdict.PROVED
        assert workers.decide(claim, 1e-6).verdict is Verdict.UNDECIDED


def test_a_search_that_ran_into_its_own_limit_is_not_kept(cache_folder, calls):
    with workers.caching(Cache(cache_folder)):
        for limit in (0, 0, 120, 120):
            workers.run(read, "x", timeout=120, soft_limit=limit)
    assert len(calls) == 3


def test_a_refusal_is_kept_but_not_under_other_limits(cache_folder, calls):
    for limits in (1, 1, 2):
        with workers.caching(Cache(cache_folder, limits)), pytest.raises(ReadError):
            workers.run(read, r"\frac{1}{", timeout=120)
    assert len(calls) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have folders of their own")
def test_it_lives_in_the_users_cache_folder(folder, monkeypatch):
    monkeypatch.delenv("STEPCHECK_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "home-cache"))
    user_cache(None).put("a" * 64, 1, None, 0)
    assert list((folder / "home-cache/stepcheck").rglob("a" * 64))

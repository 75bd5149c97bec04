import operator
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from stepcheck import workers
from stepcheck.claims import Claim, Verdict
from stepcheck.latex import Notation, read
from stepcheck.workers.channel import Channel
from stepcheck.workers.process import resident_bytes

LONG = 120


def claim(text):
    return Claim(read(text, Notation()))


def is_unharmed():
    return workers.decide(claim("(x+1)^2 = x^2 + 2x + 1"), LONG).verdict is Verdict.PROVED


def test_the_result_comes_from_another_process():
    assert workers.run(operator.add, 1, 2, timeout=LONG) == 3
    assert workers.run(os.getpid, timeout=LONG) != os.getpid()


def test_an_exception_comes_back_as_itself():
    with pytest.raises(ZeroDivisionError):
        workers.run(operator.truediv, 1, 0, timeout=LONG)
    assert is_unharmed()


def test_a_tower_computed_in_c_is_stopped_also_in_a_thread():
    with ThreadPoolExecutor(1) as thread:
        stopped = thread.submit(workers.run, pow, 9, 9**9, timeout=0.3)
        with pytest.raises(workers.LimitExceeded, match=r"time limit of 0\.3 s"):
            stopped.result()
    assert is_unharmed()


def test_memory_is_capped():
    with pytest.raises(workers.LimitExceeded, match="memory limit"):
        workers.run(operator.mul, b"x", 3 << 30, timeout=LONG)
    assert is_unharmed()


def test_the_size_of_a_process_can_be_watched():
    assert resident_bytes(os.getpid()) > 1 << 20


def test_a_crash_is_a_limit():
    with pytest.raises(workers.LimitExceeded, match="crashed"):
        workers.run(os._exit, 1, timeout=LONG)
    assert is_unharmed()


def test_a_worker_prints_nothing(capfd):
    workers.run(os.write, 1, b"noise", timeout=LONG)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    "text", ["9^{9^{9^9}} = 9^{9^{9^9}} + 1", r"(10^{10^{10}})! = (10^{10^{10}})! + 1"]
)
def test_numbers_too_large_to_tell_apart_are_undecided(text):
    assert workers.decide(claim(text), 2).verdict is Verdict.UNDECIDED
    assert is_unharmed()


@pytest.mark.parametrize("timeout", [0, -1, float("nan")])
def test_no_time_is_undecided(timeout):
    assert "time limit" in workers.decide(claim("1 = 1"), timeout).method


def test_endless_time_is_allowed():
    assert workers.decide(claim("1 = 1"), float("inf")).verdict is Verdict.PROVED


def test_judgements_are_the_same_and_in_order_at_any_number_of_jobs():
    claims = [claim(f"|x - {k}| + |x| = {k}") for k in range(3)] + [claim("x y = y x")]
    one, three = (
        list(workers.in_parallel(lambda each: workers.decide(each, LONG), claims, jobs))
        for jobs in (1, 3)
    )
    assert one == three
    assert [judgement.verdict for judgement in one] == [Verdict.REFUTED] * 3 + [Verdict.PROVED]


def test_leaving_a_parallel_map_breaks_off_its_work():
    ended = []

    def work(seconds):
        try:
            workers.run(time.sleep, seconds, timeout=10 * LONG)
        except workers.Cancelled:
            ended.append(seconds)

    results = workers.in_parallel(work, [0, LONG], 2)
    next(results)
    results.close()
    assert ended == [LONG]


def test_a_cancellation_ends_the_call_under_way_and_starts_no_other():
    cancellation = workers.Cancellation()

    def work(seconds):
        workers.run(time.sleep, seconds, timeout=LONG)

    with workers.cancelled_by(cancellation):
        threading.Timer(0.3, cancellation.cancel).start()
        with pytest.raises(workers.Cancelled):
            list(workers.in_parallel(work, [2 * LONG] * 2, 2))
        with pytest.raises(workers.Cancelled):
            is_unharmed()
    assert is_unharmed()


@pytest.mark.parametrize("read_ahead", [False, True][os.name == "nt" :])
def test_a_channel_waits_for_whole_messages_and_sees_its_end(read_ahead):
    incoming, outgoing = os.pipe()
    channel = Channel(incoming, outgoing, read_ahead=read_ahead)
    assert not channel.poll(0.01)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(channel.send, long := b"x" * 1_000_000)
        thread.submit(channel.send, b"")
        thread.submit(os.close, outgoing)
        assert (channel.poll(LONG), channel.receive(), channel.receive()) == (True, long, b"")
    assert channel.poll(LONG)
    with pytest.raises(EOFError):
        channel.receive()
    os.close(incoming)

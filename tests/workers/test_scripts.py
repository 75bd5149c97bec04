"""Workers as users meet them: from scripts of their own, which may be interrupted or killed."""

import signal
import subprocess
import sys
import textwrap
import time

import psutil
import pytest

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or fork")


def start(folder, source, **options):
    script = folder / "script.py"
    script.write_text(textwrap.dedent(source))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, script], text=True, **pipes, **options)


def output(folder, source, **options):
    printed, errors = start(folder, source, **options).communicate(timeout=300)
    assert errors == ""
    return printed.split()


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_script_needs_no_guard_under_spawn_and_loads_no_sympy(tmp_path):
    source = """
        import multiprocessing, sys, stepcheck
        multiprocessing.set_start_method("spawn")
        print("once", stepcheck.verify("x + 1 = x", timeout=100).verdict, "sympy" in sys.modules)
    """
    assert output(tmp_path, source) == ["once", "refuted", "False"]


def test_refuting_and_cheap_proofs_load_no_sympy(tmp_path):
    source = r"""
        import sys
        from stepcheck.judge import judge
        from stepcheck.meaning.posing import pose
        for text in (r"\sqrt{x^2} = x", r"\sin 2x = 2 \sin x \cos x"):
            print(judge(pose(text).understood().claim).verdict)
        print("sympy" in sys.modules)
    """
    assert output(tmp_path, source) == ["refuted", "proved", "False"]


def test_workers_import_nothing_from_the_current_folder(tmp_path):
    (paper := tmp_path / "paper").mkdir()
    for name in ("gmpy2", "select", "pickle", "signal"):
        (paper / f"{name}.py").write_text("raise SystemExit('imported from the paper')")
    source = "import stepcheck; print(stepcheck.verify('1 = 1', timeout=100).verdict)"
    assert output(tmp_path, source, cwd=paper) == ["proved"]


def test_what_the_numbers_reached_outlives_a_runaway_proof(tmp_path):
    (tmp_path / "runaway.py").write_text(
        textwrap.dedent("""
            from stepcheck import judge

            def stages(claim):
                judge.quick_proof = lambda _: None
                judge.deep_proof = lambda _: 9 ** 9 ** 9
                return judge.stages(claim)
        """)
    )
    source = """
        import runaway
        from stepcheck import workers
        from stepcheck.meaning.posing import pose
        claim = pose("1 + 1 = 2").understood().claim
        print(workers.decide_by(runaway.stages, claim, timeout=2).verdict)
    """
    assert output(tmp_path, source) == ["agrees"]


@POSIX
def test_a_forked_daemon_has_workers_of_its_own(tmp_path):
    source = """
        import multiprocessing, stepcheck
        def verdict(text):
            return stepcheck.verify(text, timeout=100).verdict
        print(verdict("1 = 1"))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(*pool.map(verdict, ["1 = 2"]))
        print(verdict("2 = 2"))
    """
    assert output(tmp_path, source) == ["proved", "refuted", "proved"]


@POSIX
@pytest.mark.parametrize(("name", "timeout"), [("SIGINT", 1000), ("SIGKILL", 2)])
def test_no_process_is_left_behind(tmp_path, name, timeout):
    (tmp_path / "tower.py").write_text(
        textwrap.dedent("""
            def stages():
                yield "working"
                yield 9 ** 9 ** 9
        """)
    )
    source = f"""
        import signal, tower
        from stepcheck import workers
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def work(_):
            show = lambda text: print(text, flush=True)
            workers.POOL.call(tower.stages, (), {timeout}, show, workers._CANCELLATION.get())
        list(workers.in_parallel(work, range(3), 2))
    """
    with start(tmp_path, source) as script:
        assert "working" in script.stdout.readline()
        started = psutil.Process(script.pid).children(recursive=True)
        script.send_signal(getattr(signal, name))
        script.communicate(timeout=100)
    assert started
    deadline = time.monotonic() + 60
    while any(map(is_running, started)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_verify_needs_no_standard_streams(tmp_path):
    source = """
        import sys, stepcheck
        out, sys.stdin, sys.stdout, sys.stderr = sys.stdout, None, None, None
        print(stepcheck.verify("1 = 1", timeout=100).verdict, file=out, flush=True)
    """
    assert output(tmp_path, source) == ["proved"]


@POSIX
def test_a_forked_childs_exit_leaves_its_parents_worker(tmp_path):
    source = """
        import os, sys
        from stepcheck import workers
        before = workers.run(os.getpid, timeout=100)
        if not os.fork():
            sys.exit()
        os.wait()
        os.kill(before, 0)
        print(workers.run(os.getpid, timeout=100) == before)
    """
    assert output(tmp_path, source) == ["True"]

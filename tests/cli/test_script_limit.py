"""A script's own Python, under `audit` and under pytest."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from stepcheck.scripts import loading

START = 'from stepcheck import Derivation, load\nd = Derivation("a")\nd.step("sum", "a + a = 2a")\n'
LOOP = "while True:\n    try: sum(range(9))\n    except Exception: pass\n"
# pytest 6 has neither these names nor the ini type "paths", and refuses the hooks' arguments.
OLD_PYTEST = """
import pytest, sys
from _pytest.config.argparsing import Parser
addini = Parser.addini
def old_addini(self, name, help, type=None, *more, **named):
    assert not (name.startswith("stepcheck") and type == "paths")
    addini(self, name, help, type, *more, **named)
Parser.addini, pytest.__version__ = old_addini, "6.2.5"
del pytest.Parser, pytest.Config
sys.exit(pytest.main(["-q", "-p", "stepcheck.pytest_plugin", *sys.argv[1:]]))
"""
NO_NEW_HOOKS = """
def test(request):
    hooks = request.config.hook.pytest_collect_file.get_hookimpls()
    assert not [hook for hook in hooks if "stepcheck" in hook.function.__module__]
"""


def python(*words):
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=200)
    return done.stdout + done.stderr


@pytest.mark.parametrize("rest", [LOOP, "load('loop.py')", "import time; time.sleep(1000)"])
def test_a_script_that_never_ends_is_stopped_at_its_line(rest):
    if "sleep" in rest and not hasattr(signal, "SIGALRM"):
        pytest.skip("only a signal ends a wait")
    Path("loop.py").write_text(START + LOOP)
    Path("a.py").write_text(START)
    assert loading.run_script(Path("a.py"), 120).problem is None
    Path("a.py").write_text(START + rest)
    script = loading.run_script(Path("a.py"), 0.5)
    assert "stopped here after 0.5 s" in script.problem.message
    assert (script.problem.line >= 4, len(script.derivations)) == (True, 1)


def test_it_is_stopped_on_another_thread_too():
    Path("a.py").write_text(START + LOOP)
    with ThreadPoolExecutor(1) as thread:
        assert (
            "stopped"
            in thread.submit(loading.run_script, Path("a.py"), 0.2).result().problem.message
        )


def test_audit_takes_the_limit_from_its_timeout(stepcheck, monkeypatch):
    monkeypatch.setattr(loading, "_LEAST_SCRIPT_SECONDS", 0)
    Path("a.py").write_text(START + LOOP)
    status, _, errors = stepcheck("audit", "a.py", "--timeout", "0.1")
    assert (status, "stopped here after 0.4 s" in errors) == (2, True)


def test_pytest_has_a_limit_too():
    Path("a.py").write_text(START + LOOP)
    output = python("-m", "pytest", "--stepcheck", "-o", "stepcheck_script_timeout=0.3")
    assert "stopped here after 0.3 s" in output


def test_the_plugin_keeps_out_of_an_old_pytests_way(monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    Path("test_other.py").write_text(NO_NEW_HOOKS)
    assert "1 passed" in python("-c", OLD_PYTEST)
    assert "needs pytest 7" in python("-c", OLD_PYTEST, "--stepcheck")

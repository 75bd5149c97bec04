"""The product as a user meets it: from a wheel, and in a notebook."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

ROOT = Path(__file__).parents[1]


def test_the_wheel_audits_beside_a_users_own_modules(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        names = archive.namelist()
    assert {name.partition("/")[0].partition("-")[0] for name in names} == {"stepcheck"}
    assert "stepcheck/py.typed" in names

    own = tmp_path / "own"
    (own / "derivations").mkdir(parents=True)
    for name in ("numeric.py", "derivations/__init__.py", "derivations/marsden.py"):
        (own / name).write_text("raise RuntimeError")
    done = subprocess.run(
        [sys.executable, "-m", "stepcheck", "audit", "marsden_prices", "--format", "json"],
        cwd=own,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    first = json.loads(done.stdout)["steps"][0]
    assert (first["verdict"], "bundled" in first["path"]) == ("proved", True)


def test_results_and_derivations_are_typeset_in_a_kernel(tmp_path):
    # With no folders to search, the kernel is that of this interpreter.
    manager = KernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport="tcp" if os.name == "nt" else "ipc",
        connection_file=str(tmp_path / "kernel.json"),
    )
    manager.start_kernel(cwd=str(tmp_path))
    client = manager.client()
    client.start_channels()

    def displayed(code):
        messages = []
        client.execute_interactive(code, output_hook=messages.append, timeout=120)
        (result,) = (m for m in messages if m["msg_type"] in ("execute_result", "error"))
        return result["content"]["data"]["text/html"]

    try:
        client.wait_for_ready(timeout=120)
        pages = [
            displayed("import stepcheck; stepcheck.verify(r'\\frac{a}{2} = a')"),
            displayed("d = stepcheck.Derivation('mine'); d.step('half', r'\\frac{2a}{2} = a')"),
            displayed("d"),
        ]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert all("<mfrac>" in page for page in pages)
    assert ["refuted" in pages[0], "proved" in pages[1], "proved" in pages[2]] == [True] * 3

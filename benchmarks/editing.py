"""Time `stepcheck check` cold and after a one-line edit, and a slip typed into the server.

    python benchmarks/editing.py [DOCUMENT...] [--beside CHECKOUT] [--runs 3] [--server]

With no document, a generated paper of 600 lines is used. Each document is checked in a copy of
its folder, with an empty cache. The edit puts a new line at the top, which moves every other, and
a factor into one link of the middle of the document. The report after the edit must be the same
from the cache as without it. Times are medians of whole commands, by the clock and by processor.
"""

import argparse
import compileall
import json
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from documents import LINKS_A_SECTION, SECTION, paper

HERE = Path(__file__).resolve().parents[1]
SIGN = re.compile(rb"(?<![\\<>:])=")


class Run(NamedTuple):
    seconds: float
    processor: float
    steps: list[dict]


def environment(checkout: Path, cache: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(checkout / "src"), "STEPCHECK_CACHE_DIR": str(cache)}


def installed(checkout: Path, folder: Path) -> Path:
    """A copy with its bytecode, as an installed package has and a checkout may not."""
    shutil.copytree(checkout / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder / "src", quiet=1)
    return folder


def check(checkout: Path, path: Path, cache: Path, *flags: str) -> Run:
    command = [sys.executable, "-P", "-m", "stepcheck", "check", path, "--format", "json", *flags]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(command, env=environment(checkout, cache), capture_output=True)
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if not done.stdout:
        sys.exit(done.stderr.decode())
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Run(seconds, processor, json.loads(done.stdout)["steps"])


def edit(steps: list[dict]) -> None:
    """In the middle one of the links that were judged, if there are any."""
    places = []
    for step in steps:
        lines = Path(step["path"]).read_bytes().splitlines()
        if step["verdict"] != "unread" and SIGN.search(lines[step["end_line"] - 1]):
            places.append((step["verdict"] in ("proved", "agrees"), step["path"], step["end_line"]))
    if not places:
        sys.exit("the document has no link to edit")
    places = [place for place in places if place[0]] or places
    _, name, number = places[len(places) // 2]
    lines = Path(name).read_bytes().splitlines(keepends=True)
    lines[number - 1] = SIGN.sub(b"= 7 ", lines[number - 1], count=1)
    Path(name).write_bytes(b"".join([b"\n", *lines]))


def measure(
    document: Path, here: Path, beside: Path | None, runs: int, flags: list[str]
) -> dict[str, Run]:
    found: dict[str, list[Run]] = {}
    for number in range(runs):
        with tempfile.TemporaryDirectory() as name:
            cache, path = Path(name, "cache"), Path(name, "paper", document.name)
            skipped = shutil.ignore_patterns(".*", "*.pdf", "*.png", "*.jpg")
            shutil.copytree(document.parent, path.parent, symlinks=True, ignore=skipped)
            if beside:
                found.setdefault("beside", []).append(check(beside, path, cache / "its", *flags))
            found.setdefault("cold", []).append(cold := check(here, path, cache, *flags))
            edit(cold.steps)
            found.setdefault("edited", []).append(edited := check(here, path, cache, *flags))
            if number == 0:
                compare(edited, check(here, path, cache, "--no-cache", *flags))
    return {name: statistics.median_low(each) for name, each in found.items()}


def compare(cached: Run, cold: Run) -> None:
    pairs = list(zip(cached.steps, cold.steps, strict=False))
    differing = [a["id"] for a, b in pairs if a != b]
    if differing or len(cached.steps) != len(cold.steps):
        # A link near the time limit can come out either way, with or without the cache.
        print(f"  the cached report differs from the cold one at {', '.join(differing)}")


class Editor:
    """Just enough of the protocol to type into one file."""

    def __init__(self, here: Path, path: Path, cache: Path, flags: list[str]) -> None:
        self.uri, self.version = path.as_uri(), 0
        command = [sys.executable, "-P", "-m", "stepcheck", "server", *flags]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.server = subprocess.Popen(command, env=environment(here, cache), **pipes)
        self.send("initialize", {"capabilities": {}, "processId": None, "rootUri": None}, id=1)
        self.receive()
        item = {"uri": self.uri, "languageId": "latex", "version": 0, "text": path.read_text()}
        self.send("textDocument/didOpen", {"textDocument": item})

    def send(self, method: str, params: dict, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> dict:
        headers = b"".join(iter(lambda: self.server.stdout.readline().strip(), b""))
        return json.loads(self.server.stdout.read(int(re.search(rb"Length: (\d+)", headers)[1])))

    def type(self, text: str) -> None:
        self.version += 1
        document = {"uri": self.uri, "version": self.version}
        changes = {"textDocument": document, "contentChanges": [{"text": text}]}
        self.send("textDocument/didChange", changes)

    def wait_for(self, line: int) -> None:
        while True:
            params = self.receive().get("params", {})
            lines = [each["range"]["start"]["line"] for each in params.get("diagnostics", ())]
            if params.get("version") == self.version and line in lines:
                return


def typing_delay(document: Path, here: Path, flags: list[str]) -> list[float]:
    """From an edit to its diagnostic, for five new slips in the middle of a checked document."""
    lines = document.read_text().splitlines(keepends=True)
    breaks = [at for at, line in enumerate(lines) if line.startswith(("\\section", "#"))]
    at, delays = breaks[len(breaks) // 2] if breaks else len(lines) // 2, []
    with tempfile.TemporaryDirectory() as cache:
        check(here, document, Path(cache), *flags)
        editor = Editor(here, document, Path(cache), flags)
        for k in range(3, 8):
            time.sleep(3)
            slip = f"Expanding, $(p + {k} q)^2 = p^2 + {k} p q + {k * k} q^2$.\n\n"
            start = time.perf_counter()
            editor.type("".join([*lines[:at], slip, *lines[at:]]))
            editor.wait_for(at)
            delays.append(time.perf_counter() - start)
        editor.server.communicate()
    return delays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("documents", nargs="*", type=lambda name: Path(name).resolve())
    parser.add_argument("--beside", type=lambda name: Path(name).resolve(), metavar="CHECKOUT")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--jobs", default="2")
    parser.add_argument("--server", action="store_true", help="also time a slip typed into it")
    arguments = parser.parse_args()
    flags, totals = ["--jobs", arguments.jobs], {}
    with tempfile.TemporaryDirectory() as folder:
        here = installed(HERE, Path(folder, "here"))
        beside = arguments.beside and installed(arguments.beside, Path(folder, "beside"))
        (generated := Path(folder, "paper", "generated.tex")).parent.mkdir()
        generated.write_text(paper(600 // SECTION.template.count("\n") * LINKS_A_SECTION)[0])
        for document in arguments.documents or [generated]:
            runs = measure(document, here, beside, arguments.runs, flags) if arguments.runs else {}
            times = (f"{n} {r.seconds:.2f} s ({r.processor:.2f} s)" for n, r in runs.items())
            print(f"{document.name}: {', '.join(times)}", flush=True)
            totals = {name: totals.get(name, 0) + run.seconds for name, run in runs.items()}
            if arguments.server:
                delays = typing_delay(document, here, flags)
                print("  a typed slip shows after", ", ".join(f"{d:.2f}" for d in delays), "s")
    if totals:
        print(f"after an edit: {totals['cold'] / totals['edited']:.1f} times as fast as cold")
    if "beside" in totals:
        print(f"cold: {totals['beside'] / totals['cold']:.2f} times as fast as the other checkout")


if __name__ == "__main__":
    main()

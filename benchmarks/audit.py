"""Time the whole audit, and watch the memory of all its processes together.

python benchmarks/audit.py [ARGUMENT...]
"""

import subprocess
import sys
import time
from contextlib import suppress

import psutil


def resident(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_info().rss
    return total


def main() -> int:
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "stepcheck", "audit", *sys.argv[1:]]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, resident(process))
        time.sleep(0.1)
    print(f"{time.perf_counter() - start:.1f} s, {peak / 1e6:.0f} MB, status {process.returncode}")
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())

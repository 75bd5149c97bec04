"""The command line: arguments in, exit status out."""

import os
import sys
from collections.abc import Sequence

from stepcheck.cli.arguments import parse_arguments

_INTERRUPTED = 130


def main(words: Sequence[str] | None = None) -> int:
    try:
        arguments = parse_arguments(sys.argv[1:] if words is None else words)
        from stepcheck.cli.running import run  # late, so that `--help` waits for nothing

        return run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    finally:
        try:
            sys.stdout.flush()
        except OSError:
            # The reader has gone. Keep Python's own last flush from complaining.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

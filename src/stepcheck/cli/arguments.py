"""The commands and their flags."""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stepcheck.report import ENDINGS, FORMATS

FEWEST_DIGITS, MOST_DIGITS = 15, 1000
LONGEST_TIMEOUT = 86_400

_STATUS = "exit status: 0 clean, 1 something to look at, 2 stepcheck could not do its job"
_EXAMPLES = {
    "check": r"""
  stepcheck check paper.tex
  stepcheck check notes/ --assume '\sigma > 0' -o report.html
  stepcheck check arXiv-source.tar.gz
  stepcheck check paper.tex --diff | git apply --allow-empty""",
    "verify": r"""
  stepcheck verify '(a+b)^2 = a^2 + ab + b^2'
  stepcheck verify '\sqrt{x^2} = x' --assume 'x > 0'
  stepcheck verify 'x = (y - c)/3' --given 'y = 3x + c'""",
    "audit": """
  stepcheck audit
  stepcheck audit siddiqi -o siddiqi.pdf
  stepcheck audit derivation.py --fragment -o appendix.tex""",
    "draft": """
  stepcheck draft paper.tex -o derivation.py""",
    "server": """
  stepcheck server  # started by an editor""",
}
_LOOKS_LIKE_A_FLAG = re.compile(r"--[a-z][a-z-]+(=.*)?|-[A-Za-z0-9_./-]*", re.DOTALL)


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """`format` comes back decided, from the flags or from the ending of the output file."""
    parser = _parser()
    arguments = parser.parse_args(_shield_formulas(words))
    if arguments.command is None:
        parser.print_help()
        parser.exit(2)
    if arguments.command not in ("draft", "server"):
        _settle_format(arguments)
    return arguments


def _shield_formulas(words: Sequence[str]) -> list[str]:
    """Put a space before a formula that begins with a minus, or argparse takes it for a flag."""
    shielded = []
    for before, word in zip(["", *words], words, strict=False):
        formula = words[0] == "verify" or before in ("--assume", "--given")
        hidden = formula and word.startswith("-") and not _LOOKS_LIKE_A_FLAG.fullmatch(word)
        shielded.append(" " + word if hidden and before not in ("-o", "--output") else word)
    return shielded


def _settle_format(arguments: argparse.Namespace) -> None:
    output, refuse = arguments.output, arguments.refuse
    if arguments.format is None:
        arguments.format = "text" if output is None else ENDINGS.get(output.suffix.lower())
    if arguments.format is None:
        refuse(f"{output} names no format: end it in {', '.join(ENDINGS)}, or give --format")
    if arguments.format == "pdf" and output is None:
        refuse("a PDF needs a file: add -o report.pdf")
    if arguments.format == "diff" and arguments.command != "check":
        refuse("only `stepcheck check` writes a patch")
    if arguments.fragment and arguments.format != "latex":
        refuse("--fragment is for LaTeX: add --format latex or -o FILE.tex")


class _Version(argparse.Action):
    """Looks the version up only when asked, which keeps every other start quick."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from stepcheck.report.wording import version

        print("stepcheck", version())
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    first_examples = "".join("\n" + text.splitlines()[1] for text in _EXAMPLES.values())
    parser = argparse.ArgumentParser(
        prog="stepcheck",
        description="Check a mathematical derivation one step at a time.",
        epilog=f"examples:{first_examples}\n\n{_STATUS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog=f"examples:{_EXAMPLES[name]}\n\n{_STATUS}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        added.set_defaults(refuse=added.error)
        return added

    check = command("check", "find formula typos in documents, and propose fixes")
    check.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help=".tex, .md, .txt, .ipynb, .zip or .tar.gz, a folder, or - for standard input; "
        "nothing is ever run",
    )
    _add_assume(check)
    _add_macros(check)
    _add_timeout(check, "link", None)
    _add_jobs(check)
    _add_no_cache(check)
    check.add_argument(
        "--skip-empty", action="store_true", help="pass over an empty file, which is else an error"
    )
    _add_report(check).add_argument(
        "--diff",
        action="store_const",
        const="diff",
        dest="format",
        help="print the fixes as a patch; no file is changed",
    )

    verify = command("verify", "judge one claim written in LaTeX")
    verify.add_argument("claim", type=str.strip, metavar="CLAIM", help="an equation or inequality")
    _add_assume(verify)
    verify.add_argument(
        "--given",
        action="append",
        default=[],
        type=str.strip,
        metavar="PREMISE",
        help="a formula from which the claim is to follow; may be repeated",
    )
    _add_timeout(verify, "claim", 3)
    _add_report(verify)

    audit = command("audit", "run derivation scripts, or re-derive the four bundled papers")
    audit.add_argument(
        "paths",
        nargs="*",
        metavar="PAPER|PATH",
        help="siddiqi, marsden, logcall, lecture, or a Python script or folder, which is run",
    )
    audit.add_argument(
        "--digits",
        type=_digits,
        default=50,
        metavar="N",
        help="digits of the second comparison, in mpmath (default: 50)",
    )
    _add_timeout(audit, "step", 30)
    _add_jobs(audit)
    _add_report(audit)

    draft = command("draft", "write a derivation script from a document")
    draft.add_argument("paths", nargs=1, metavar="PATH", help="the document")
    _add_assume(draft)
    _add_macros(draft)
    _add_no_cache(draft)
    draft.set_defaults(timeout=None, skip_empty=False)
    draft.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to a new FILE")

    server = command("server", "check as you type: a language server on standard streams")
    _add_jobs(server, "one a core, up to 3")
    _add_no_cache(server)
    server.add_argument("--stdio", action="store_true", help="no effect; some editors pass it")
    return parser


def _add_assume(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        type=str.strip,
        metavar="CONDITION",
        help="a condition in LaTeX, such as 'x > 0'; may be repeated",
    )


def _add_macros(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--macros",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a file of LaTeX macros that the documents use; may be repeated",
    )


def _add_timeout(parser: argparse.ArgumentParser, unit: str, default: float | None) -> None:
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=default,
        metavar="SECONDS",
        help=f"time limit for one {unit}" + (f" (default: {default})" if default else ""),
    )


def _add_jobs(parser: argparse.ArgumentParser, default: str = "one a core") -> None:
    parser.add_argument(
        "-j", "--jobs", type=_jobs, metavar="N", help=f"worker processes (default: {default})"
    )


def _add_no_cache(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")


def _add_report(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    group = parser.add_argument_group("report")
    group.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write to FILE, in its ending's format"
    )
    group.add_argument("-v", "--verbose", action="store_true", help="list every step")
    group.add_argument("--fragment", action="store_true", help="leave the LaTeX preamble out")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    return choice


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= LONGEST_TIMEOUT:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number of seconds above 0 and up to {LONGEST_TIMEOUT}"
        )
    return seconds


def _whole_number(text: str, least: int, most: int) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", text) and least <= int(text) <= most):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} to {most}")
    return int(text)


def _digits(text: str) -> int:
    return _whole_number(text, FEWEST_DIGITS, MOST_DIGITS)


def _jobs(text: str) -> int:
    return _whole_number(text, 1, 256)

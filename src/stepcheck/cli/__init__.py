"""The command line: arguments in, exit status out."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from stepcheck.claims import Verdict
from stepcheck.cli import commands, console
from stepcheck.cli.arguments import parse_arguments
from stepcheck.cli.files import Refusal, guard_output, write_whole
from stepcheck.records import Problem, Report
from stepcheck.report import ReportError, render, render_bytes, render_closing, render_problems

CLEAN, LOOK, TROUBLE, INTERRUPTED = 0, 1, 2, 130


def main(words: Sequence[str] | None = None) -> int:
    try:
        arguments = parse_arguments(sys.argv[1:] if words is None else words)
        return _draft(arguments) if arguments.command == "draft" else _report(arguments)
    except (Refusal, ReportError) as refusal:
        _complain([Problem(str(refusal))])
        return TROUBLE
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        # Python's own status for a crash is 1, which here would mean a finding.
        import traceback

        traceback.print_exc()
        _complain([Problem("this is a fault in stepcheck itself, and not in your files")])
        return TROUBLE
    finally:
        try:
            sys.stdout.flush()
        except OSError:
            console.discard_output()


def exit_status(report: Report) -> int:
    verdicts = [record.verdict for record in report.records]
    if report.problems or (report.command == "verify" and Verdict.UNREAD in verdicts):
        return TROUBLE
    if report.command == "verify":
        return CLEAN if all(verdict.accepted for verdict in verdicts) else LOOK
    return LOOK if any(record.failed for record in report.records) else CLEAN


def _report(arguments: Namespace) -> int:
    output = arguments.output
    if output:
        guard_output(output, [*getattr(arguments, "paths", ()), *getattr(arguments, "macros", ())])
    run = {"audit": commands.run_audit, "check": commands.run_check, "verify": commands.run_verify}
    with console.output_set_aside():
        report = run[arguments.command](arguments)
    try:
        if output:
            _save(report, arguments)
        else:
            _print(report, arguments)
    finally:
        _complain(report.problems)
    return exit_status(report)


def _content(report: Report, arguments: Namespace) -> bytes:
    return render_bytes(
        report, arguments.format, verbose=arguments.verbose, fragment=arguments.fragment
    )


def _save(report: Report, arguments: Namespace) -> None:
    guard_output(arguments.output, report.inputs)
    write_whole(arguments.output, _content(report, arguments))
    closing = render_closing(report, console.terminal_of(sys.stderr))
    _remark(f"{closing}Wrote {arguments.output}\n")


def _print(report: Report, arguments: Namespace) -> None:
    with console.writing():
        if arguments.format != "text":
            console.emit(_content(report, arguments))
        elif report.records or report.sources or not report.problems:
            terminal = console.terminal_of(sys.stdout)
            shown = replace(report, problems=())  # those go to standard error
            text = render(shown, "text", verbose=arguments.verbose, terminal=terminal)
            console.show(text, sys.stdout)
    if arguments.format == "diff":
        _remark(render_closing(report, console.terminal_of(sys.stderr)))


def _draft(arguments: Namespace) -> int:
    output = arguments.output
    if output:
        guard_output(output, [*arguments.paths, *arguments.macros])
        if output.is_file():
            # A draft is made to be edited, so an older one may hold hours of work.
            raise Refusal(f"{output} exists, and is left as it is: remove it or give another name")
    with console.output_set_aside():
        script = commands.run_draft(arguments).encode("utf-8", "backslashreplace")
    if output:
        write_whole(output, script)
        _remark(f"Wrote {output}\n")
    else:
        with console.writing():
            console.emit(script)
    return CLEAN


def _complain(problems: Sequence[Problem]) -> None:
    if problems:
        _remark(render_problems(problems, console.terminal_of(sys.stderr)))


def _remark(text: str) -> None:
    with suppress(OSError):
        console.show(text, sys.stderr)

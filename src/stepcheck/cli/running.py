"""Run a command, deliver its report, and decide the exit status."""

import gc
import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from stepcheck.claims import Verdict
from stepcheck.cli import commands, console
from stepcheck.cli.files import Refusal, guard_output, write_whole
from stepcheck.records import Problem, Report
from stepcheck.report import ReportError, render, render_files
from stepcheck.report.as_text import write_closing, write_problems
from stepcheck.report.wording import counted

CLEAN, LOOK, TROUBLE = 0, 1, 2
_ALLOCATIONS_A_COLLECTION = 50_000


def run(arguments: Namespace) -> int:
    # Trees are many small objects with few cycles, so frequent collections only cost time.
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    try:
        if arguments.command == "server":
            return commands.run_server(arguments)
        return _draft(arguments) if arguments.command == "draft" else _report(arguments)
    except (Refusal, ReportError) as error:
        _complain([error.problem if isinstance(error, Refusal) else Problem(str(error))])
        return TROUBLE
    except Exception:
        # Python's own status for a crash is 1, which here would mean a finding.
        import traceback

        traceback.print_exc()
        _complain([Problem("this is a fault in stepcheck itself, and not in your files")])
        return TROUBLE


def _exit_status(report: Report) -> int:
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
    engines = {
        "audit": commands.run_audit,
        "check": commands.run_check,
        "verify": commands.run_verify,
    }
    with console.output_set_aside():
        report = engines[arguments.command](arguments)
    # With nothing read there is nothing to show a person, but a program expects its answer.
    empty = report.problems and not (report.records or report.sources)
    try:
        if empty and arguments.format not in ("json", "sarif", "github"):
            return TROUBLE
        if output:
            _save(report, arguments)
        else:
            _print(report, arguments)
        if arguments.format == "diff":
            _say_where_to_apply(report)
    finally:
        _complain(report.problems)
    return _exit_status(report)


def _files(report: Report, arguments: Namespace) -> tuple[bytes, dict[str, bytes]]:
    stem = arguments.output and arguments.output.stem
    return render_files(
        report, arguments.format, stem, verbose=arguments.verbose, fragment=arguments.fragment
    )


def _save(report: Report, arguments: Namespace) -> None:
    content, figures = _files(report, arguments)
    files = {arguments.output.with_name(name): image for name, image in figures.items()}
    files[arguments.output] = content  # last, so that it never names a figure that is missing
    for path in files:
        guard_output(path, report.inputs)
    for path, content in files.items():
        write_whole(path, content)
    closing = write_closing(report, console.terminal_of(sys.stderr))
    beside = f", and {counted(len(figures), 'figure')} beside it" if figures else ""
    console.remark(f"{closing}Wrote {arguments.output}{beside}\n")


def _print(report: Report, arguments: Namespace) -> None:
    with console.writing():
        if arguments.format != "text":
            console.emit(_files(report, arguments)[0])
        else:
            terminal = console.terminal_of(sys.stdout)
            shown = replace(report, problems=())  # those go to standard error
            text = render(shown, "text", verbose=arguments.verbose, terminal=terminal)
            console.show(text, sys.stdout)
    if arguments.format == "diff":
        console.remark(write_closing(report, console.terminal_of(sys.stderr)))


def _say_where_to_apply(report: Report) -> None:
    from stepcheck.report.as_patch import patch_folder

    if (folder := os.path.relpath(patch_folder(report))) != ".":
        command = f"git -C {shlex.quote(folder)} apply"
        console.remark(f"The patch names its files from {folder}: apply it with `{command}`\n")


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
        console.remark(f"Wrote {output}\n")
    else:
        with console.writing():
            console.emit(script)
    return CLEAN


def _complain(problems: Sequence[Problem]) -> None:
    if problems:
        console.remark(write_problems(problems, console.terminal_of(sys.stderr)))

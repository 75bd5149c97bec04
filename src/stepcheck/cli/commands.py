"""Each command calls its engine. Engines are imported late, so that none waits for another."""

import sys
from argparse import Namespace
from dataclasses import replace

from stepcheck.claims import Verdict
from stepcheck.cli.console import progress_bar, remark
from stepcheck.records import Report
from stepcheck.report.safety import printable

_MOST_NAMED = 10


def run_audit(arguments: Namespace) -> Report:
    with progress_bar("Deriving") as progress:
        from stepcheck.auditing import audit

        return audit(
            arguments.paths,
            digits=arguments.digits,
            timeout=arguments.timeout,
            jobs=arguments.jobs,
            progress=progress,
        )


def run_check(arguments: Namespace) -> Report:
    with progress_bar("Checking") as progress:
        from stepcheck.cli.papers import Papers

        with Papers(arguments) as papers:
            report, unread = papers.check(progress)
    if unread:
        names = ", ".join(map(printable, unread[:_MOST_NAMED])) + ", ..." * (
            len(unread) > _MOST_NAMED
        )
        remark(f"Not checked, since no master file includes them: {names}\n")
    return report


def run_verify(arguments: Namespace) -> Report:
    from stepcheck.verification import verify

    record = verify(arguments.claim, arguments.assume, arguments.timeout, given=arguments.given)
    if record.verdict is Verdict.REFUTED:
        from stepcheck.repairs import repair

        fixes = repair(arguments.claim, arguments.assume, arguments.timeout, given=arguments.given)
        record = replace(record, fix=fixes[0] if fixes else None)
    return Report("verify", (record,))


def run_draft(arguments: Namespace) -> str:
    from stepcheck.cli.papers import Papers

    with Papers(arguments) as papers:
        return papers.draft()


def run_server(arguments: Namespace) -> int:
    from stepcheck.server import serve

    if sys.stdin.isatty():
        remark("This is a language server, which an editor starts. Ctrl-D ends it.\n")
    return serve(jobs=arguments.jobs, use_cache=not arguments.no_cache)

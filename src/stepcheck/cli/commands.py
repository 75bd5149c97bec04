"""Each command calls its engine. Engines are imported late, so that `--help` waits for none."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from stepcheck.claims import Verdict
from stepcheck.cli.console import progress_bar
from stepcheck.cli.files import Refusal
from stepcheck.records import Report

if TYPE_CHECKING:
    from stepcheck.settings import Settings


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
    settings = _settings(arguments)
    if arguments.timeout is not None:
        settings = replace(settings, limits=replace(settings.limits, timeout=arguments.timeout))
    with progress_bar("Checking") as progress:
        from stepcheck.documents import check

        return check(arguments.paths, settings, jobs=arguments.jobs, progress=progress)


def run_verify(arguments: Namespace) -> Report:
    from stepcheck.verification import verify

    record = verify(arguments.claim, arguments.assume, arguments.timeout)
    if record.verdict is Verdict.REFUTED:
        from stepcheck.mending import repair

        fixes = repair(arguments.claim, arguments.assume, arguments.timeout)
        record = replace(record, fix=fixes[0] if fixes else None)
    return Report("verify", (record,))


def run_draft(arguments: Namespace) -> str:
    from stepcheck.documents import draft

    return draft(arguments.paths[0], _settings(arguments))


def _settings(arguments: Namespace) -> "Settings":
    from stepcheck.settings import SettingsError, load_settings

    first = Path(arguments.paths[0])
    folder = next(filter(os.path.isdir, (first, first.parent)), None)
    try:
        settings = load_settings(folder)
    except SettingsError as error:
        raise Refusal(str(error)) from error
    return replace(
        settings,
        assume=(*settings.assume, *arguments.assume),
        macros=(*settings.macros, *arguments.macros),
    )

"""Each command calls its engine. Engines are imported late, so that none waits for another."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from stepcheck.claims import Verdict
from stepcheck.cli.console import progress_bar
from stepcheck.cli.files import Refusal
from stepcheck.records import Report
from stepcheck.settings import Settings, SettingsError, load_settings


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
        from stepcheck.repairs import repair

        fixes = repair(arguments.claim, arguments.assume, arguments.timeout)
        record = replace(record, fix=fixes[0] if fixes else None)
    return Report("verify", (record,))


def run_draft(arguments: Namespace) -> str:
    from stepcheck.documents import draft

    settings = _settings(arguments)
    try:
        return draft(arguments.paths[0], settings)
    except ValueError as error:
        raise Refusal(str(error)) from error


def _settings(arguments: Namespace) -> Settings:
    first = Path(arguments.paths[0])
    folder = next(filter(os.path.isdir, (first, first.parent)), None)
    try:
        settings = load_settings(folder)
    except SettingsError as error:
        raise Refusal(error.problem) from error
    return replace(
        settings,
        assume=(*settings.assume, *arguments.assume),
        macros=(*settings.macros, *arguments.macros),
    )

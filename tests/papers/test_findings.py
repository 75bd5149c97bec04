from pathlib import Path

from stepcheck.auditing import audit
from stepcheck.report import render

FINDINGS = Path(__file__).parents[2] / "docs" / "findings.md"


def test_the_errata_sheet_is_current_and_every_accepted_step_was_compared():
    report = audit(timeout=120)
    assert report.problems == ()
    assert [record.id for record in report.records if record.failed] == []
    assert render(report, "errata") == FINDINGS.read_text(encoding="utf-8"), (
        "run: stepcheck audit --format errata -o docs/findings.md"
    )
    proved = [record for record in report.records if record.verdict == "proved"]
    assert [r.id for r in proved if not r.cross_check.startswith("50 digits")] == []

"""One statement of a script, as the script and its user see it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from stepcheck.claims import Verdict
from stepcheck.records import Record, Report
from stepcheck.report import notebook_html
from stepcheck.scripts.checking import Options
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.operands import with_citations
from stepcheck.scripts.recorded import RecordedStep
from stepcheck.scripts.slips import final_record
from stepcheck.scripts.statements import equations_of
from stepcheck.terms import is_equation


class Step(RecordedStep):
    """A step of a `Derivation`. Hand it to a rule, or to `by`, to go on from it."""

    @property
    def sympy(self) -> Any:
        """The formula in SymPy, with definitions written out. A chain gives `first = last`."""
        from stepcheck.symbolic import ConversionError, to_sympy

        premise = self._premise()
        if premise.statement is None:
            raise ScriptError(f"the step {self.id} has no formula")
        parts = equations_of(premise.statement)
        is_chain = len({part.left if is_equation(part) else part for part in parts}) == 1
        try:
            return to_sympy(parts[0] if is_chain else premise.statement, premise.assumptions)
        except ConversionError as error:
            raise ScriptError(f"the step {self.id}: {error}") from None

    @cached_property
    def record(self) -> Record:
        """The outcome, computed when first asked for."""
        return self._check(Options())

    @property
    def verdict(self) -> Verdict:
        return self.record.verdict

    def __repr__(self) -> str:
        return f"<Step {self.id}>"

    def _repr_html_(self) -> str:
        return notebook_html(Report("audit", (self.record,)))

    def _check(self, options: Options) -> Record:
        return self._cited(final_record(self, options), {})

    def _cited(self, record: Record, numbers: Mapping[str, str]) -> Record:
        """With each step that the record mentions given by its number, or else by its place."""

        def name(key: str) -> str | None:
            steps = (step for step in self._ancestors() if step._key == key)
            return numbers.get(key) or next(map(str, steps), None)

        return replace(
            record,
            number=numbers.get(self._key),
            reason=record.reason and with_citations(record.reason, name),
            method=with_citations(record.method, name),
            facts=tuple(with_citations(fact, name) for fact in record.facts),
            warnings=tuple(with_citations(warning, name) for warning in record.warnings),
        )

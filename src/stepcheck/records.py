"""The records that every command produces and every output format is written from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import chain

from stepcheck.claims import Reason, Verdict


class Finding(StrEnum):
    ERRATUM = "erratum"
    GARBLED = "garbled"
    ROUNDING = "rounding"
    ASSUMPTION = "assumption"


class Role(StrEnum):
    """What a record is in its derivation or document."""

    STEP = "step"
    RESULT = "result"  # a final formula
    NUMBER = "number"  # a figure judged at its printed digits
    CROSS_CHECK = "cross-check"
    DEFINITION = "definition"
    ASSUMPTION = "assumption"
    THEOREM = "theorem"


@dataclass(frozen=True)
class Edit:
    """Replace a stretch of a file's own text. Lines and columns count from 1; the end is open."""

    line: int
    column: int
    end_line: int
    end_column: int
    replacement: str


@dataclass(frozen=True)
class Record:
    """One step of a derivation, one link of a document, or one claim.

    `claim`, `fix`, `holds_if`, `derived` and `read_as` are LaTeX. The other strings are plain text,
    in which `$...$` marks mathematics. `path`, `line` and `column` locate a statement or a link.
    """

    source: str
    id: str
    claim: str
    verdict: Verdict
    method: str
    finding: Finding | None = None
    counterexample: Mapping[str, str] | None = None
    values: tuple[str, str] | None = None  # the two sides at the counterexample
    fix: str | None = None
    holds_if: str | None = None
    failed: bool = False  # something to look at: the exit status is 1
    role: Role = Role.STEP
    path: str | None = None
    line: int | None = None
    end_line: int | None = None
    column: int | None = None
    cell: int | None = None  # in a notebook, from 1
    edits: tuple[Edit, ...] = ()  # `fix`, as changes to the file
    label: str = ""  # where a reader finds it: "Appendix B, d1"
    section: str = ""
    tag: str | None = None  # the paper's equation number: "B1"
    says: str | None = None  # the claim in words, where the paper makes it in prose
    reason: str | None = None  # the rule that derives it, in a few words
    derived: str | None = None  # what the rule gave; with an empty `claim`, the step itself
    note: str | None = None
    rests_on: tuple[str, ...] = ()  # ids of the records that it uses directly
    assumptions: tuple[str, ...] = ()  # LaTeX conditions in force
    rests_on_failed: tuple[str, ...] = ()
    affects_result: bool | None = None  # whether a finding reaches a final formula
    cross_check: str | None = None  # the outcome of the comparison in mpmath
    contradicted: bool = False  # the comparison in mpmath contradicts the judge
    read_as: str | None = None  # the claim as it was understood, with no ambiguous notation
    ground: Reason | None = None  # the kind of argument behind the verdict, or why there is none
    number: str | None = None  # how an audit's report cites a step that has no tag: "(7)"
    facts: tuple[str, ...] = ()  # what a step takes as true that is no record of its source
    warnings: tuple[str, ...] = ()  # why an accepted step may show less than it seems to
    worth_a_look: bool = False  # nearly an alarm: listed on request, and not `failed`


@dataclass(frozen=True)
class Curve:
    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    style: str = "line"  # "line", "points" or "bars"
    errors: tuple[float, ...] = ()


@dataclass(frozen=True)
class Plot:
    """The data of a figure. It is drawn only when a report needs it."""

    id: str
    caption: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    logarithmic: str = ""  # "", "x", "y" or "xy"
    section: str = ""


@dataclass(frozen=True)
class Source:
    """A paper or a document. `text` is a document's decoded content, to quote and to patch."""

    name: str
    title: str = ""
    reference: str = ""
    assumptions: tuple[str, ...] = ()
    plots: tuple[Plot, ...] = ()
    text: str | None = None
    encoding: str = "utf-8"
    hints: tuple[str, ...] = field(default=(), kw_only=True)  # to be said once; none is an error
    content: bytes | None = (
        None  # the file itself, where stray bytes keep `text` from giving it back
    )


@dataclass(frozen=True)
class Problem:
    """Why the tool could not do part of its job: the exit status is 2."""

    message: str
    path: str | None = None
    line: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class Report:
    command: str  # "audit", "check" or "verify"
    records: tuple[Record, ...]
    sources: tuple[Source, ...] = ()
    problems: tuple[Problem, ...] = ()
    files: tuple[str, ...] = ()  # whatever else was read: macros, master files, settings

    @property
    def inputs(self) -> frozenset[str]:
        """Every file behind the report, so that none is written over."""
        named = (entry.path for entry in self.records), (entry.path for entry in self.problems)
        documents = (source.name for source in self.sources if source.text is not None)
        return frozenset(filter(None, chain(self.files, documents, *named)))

"""A record as a derivation shows it: in its corrected form, with what is said around it."""

import re
from dataclasses import dataclass, replace

from stepcheck.claims import Reason, Verdict
from stepcheck.records import Finding, Record, Role
from stepcheck.report import wording
from stepcheck.report.citations import Citations, number_of
from stepcheck.report.formulas.breaking import begins_with_relation, split_at_relation
from stepcheck.report.formulas.parser import lay_out
from stepcheck.report.formulas.plain import spelling
from stepcheck.report.formulas.prose import InlineFormula, Prose, formula, length, listed, prose

# In characters. What is longer goes under its step, and not beside it or into a table.
_LONGEST_REASON, _LONGEST_CONDITION, _LONGEST_CELL = 130, 30, 400
_GIVEN_AS = {Role.DEFINITION: "definition", Role.ASSUMPTION: "assumption", Role.THEOREM: "cited"}
_REPORTED_AS = {
    Finding.ERRATUM: "The text says, wrongly: ",
    Finding.ASSUMPTION: "The text says, with a condition left out: ",
}


@dataclass(frozen=True)
class ShownStep:
    record: Record
    place: Prose
    words: Prose  # they lead into the formula
    formula: InlineFormula
    reason: Prose
    condition: Prose  # unless the formula has it
    status: str
    corrected: bool
    entries: tuple[int, ...]  # on the errata sheet: its own number, and those of damaged copies
    anchor: str = ""
    uses: Prose = ()  # the premises that the reason does not cite
    slips: Prose = ()  # the failed lines beneath it

    @property
    def continues(self) -> bool:
        return begins_with_relation(self.formula.row or ())

    @property
    def full_status(self) -> str:
        numbers = ", ".join(f"E{entry}" for entry in self.entries)
        status = self.status + (", but rests on a failed step" if self.slips else "")
        return f"{status}, see {numbers}" if numbers else status

    @property
    def fits_a_table(self) -> bool:
        """A row cannot be broken across pages."""
        record = self.record
        cells = (record.label, record.says, record.claim, record.fix, record.derived, record.method)
        return all(len(cell or "") <= _LONGEST_CELL for cell in cells)

    @property
    def is_figure(self) -> bool:
        return self.record.role is Role.NUMBER and self.fits_a_table

    @property
    def figures(self) -> tuple[Prose, Prose]:
        """The printed figure, and the computed one."""
        record = self.record
        printed, fix = wording.printed_and_fix(record)
        computed = wording.value(record.derived) if record.derived else fix
        return ((printed,) if record.claim else ()), ((computed,) if computed else ())

    @property
    def check_cells(self) -> tuple[Prose, Prose, Prose]:
        """A cross-check's name, how it was made, and what it measured."""
        measured = (self.formula,) if self.formula.latex else ()
        return self.local_place(numbered=False), self.words or prose(self.record.method), measured

    def subject(self, *, whole: bool = False) -> Prose:
        """What a row of a table is about. Outside its section it needs the `whole` place."""
        place = self.place if whole else self.local_place(numbered=False)
        if whole and self.record.number:
            place += (f" {self.record.number}",)
        first, *rest = listed([place, prose(self.record.says)], ": ") or ("",)
        named = isinstance(first, str) and bool(self.record.label)
        return (wording.capitalised(str(first)) if named else first, *rest)

    def local_place(self, *, numbered: bool) -> Prose:
        """Without its section, and with its number unless that is shown anyway."""
        record = self.record
        number = number_of(record)
        if not record.label:
            return self.place if numbered or not number else (number,)
        label = record.label.removeprefix(f"{record.section}, ")
        if numbered and number:
            label = re.sub(rf"^([Ee]quation )?{re.escape(number)}(, |$)", "", label)
        elif number not in label:
            label += " " + number
        return prose(label)

    def beside(self, *, numbered: bool = True) -> tuple[Prose, Prose]:
        """The reason and the place, as far as they fit beside the formula and say something."""
        place = self.local_place(numbered=numbered)
        left = split_at_relation(self.formula.row or ())[0]
        if len(place) == 1 and isinstance(place[0], InlineFormula):
            place = () if left and spelling(place[0].row or ()) == spelling(left) else place
        return _if_short(self.reason), _if_short(place)

    def under(self, *, beside: bool = True) -> Prose:
        """What is left to say, with or without a column `beside` the formula."""
        place = self.local_place(numbered=False)
        reason = () if beside and _if_short(self.reason) else self.reason
        understood = () if self.corrected else wording.reading(self.record)
        sentences = [
            (*place, ".") if beside and place and not _if_short(place) else (),
            reason and ("Reason: ", *reason, "."),
            understood and ("Read as ", *understood, "."),
            (warned := wording.warnings(self.record)) and ("Warning: ", *warned, "."),
            self.condition and ("Holds if ", *self.condition, "."),
            () if self.record.finding else prose(self.record.note),  # or the errata sheet has it
        ]
        return listed(sentences, " ")

    def as_sentence(self) -> "ShownStep":
        """A lone figure, which is not worth a table."""
        printed, computed = self.figures
        said = listed([printed and ("printed ", *printed), computed and ("computed ", *computed)])
        words = (*listed([self.subject(), said], ": "), ".")
        unnamed = replace(self.record, label="", tag=None, number=None)
        return replace(self, record=unnamed, place=(), words=words, formula=formula(""), reason=())


def step_of(record: Record, command: str, entry: int | None, citations: Citations) -> ShownStep:
    printed, fix = wording.printed_and_fix(record)
    mended = fix if command == "audit" and record.finding and not record.failed else None
    shown, condition = _with_condition(mended or printed, record.holds_if)
    open_ = record.verdict in (Verdict.UNDECIDED, Verdict.UNREAD) and not mended
    status = _status(record, command, corrected=bool(mended), listed=bool(entry))
    reason, uses = citations.within(record, record.reason)
    if open_ or command != "audit":
        reason, uses = citations.within(record, record.method)
        if record.ground is Reason.SORT:
            reason = wording.method(record, command)
    if reason in ((f"a {status}",), (f"an {status}",)):
        reason = ()
    words = prose(record.says)
    if words and record.finding in _REPORTED_AS:
        words = (_REPORTED_AS[record.finding], *words)
    return ShownStep(
        record=record,
        place=wording.place(record, command),
        words=words,
        formula=shown,
        reason=reason,
        condition=condition,
        status=status,
        corrected=bool(mended),
        entries=(entry,) if entry else (),
        anchor=citations.anchor(record),
        uses=uses,
        slips=citations.slips(record),
    )


def _status(record: Record, command: str, *, corrected: bool, listed: bool) -> str:
    if wording.is_alarming(record) or record.worth_a_look or (listed and not corrected):
        return wording.headline(record, command)
    if record.verdict is Verdict.GIVEN:
        return _GIVEN_AS.get(record.role, "given")
    return "corrected" if corrected else str(record.verdict)


def _with_condition(shown: InlineFormula, condition: str | None) -> tuple[InlineFormula, Prose]:
    """A short condition joins its formula, as it would in a paper."""
    if not condition:
        return shown, ()
    joint, row = lay_out(r"\quad\text{if }"), lay_out(condition)
    if shown.row and joint and row and len(condition) <= _LONGEST_CONDITION:
        return shown._replace(row=shown.row + joint + row), ()
    return shown, (formula(condition),)


def _if_short(content: Prose) -> Prose:
    return content if length(content) <= _LONGEST_REASON else ()

"""Count a slip once: try the steps after it against both its printed and its mended form.

A step that follows from the printed form carries the slip on, and one that follows from the mended
form is right again. Neither is a new erratum. To try the second, each step is copied with mended
premises, and a copy that is then refuted is mended in its turn.
"""

from dataclasses import replace

from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.records import Record
from stepcheck.scripts.checking import CheckedStep, Options, derived_statement, with_outcome
from stepcheck.scripts.operands import Formula, mentions
from stepcheck.scripts.recorded import RecordedStep


def final_record(step: RecordedStep, options: Options) -> Record:
    printed = step._as_printed(options)
    if not printed.failed:
        return printed
    slips = [other for other in step._ancestors() if _is_slip(other, options)]
    if not slips:
        return printed
    if (copy := _on_mended_premises(step, options)) is None:
        if printed.verdict is not Verdict.REFUTED:
            return printed
        gap = f"it does not follow from the lines as printed: mend {mentions(slips)} first"
        bare = replace(printed, finding=None, fix=None, derived=None)
        return with_outcome(bare, CheckedStep(Judgement.undecided(Reason.CONTEXT, gap)))
    mended = copy._as_printed(options)
    if mended.failed and (
        mended.verdict is not Verdict.REFUTED or (printed.fix and not mended.fix)
    ):
        return printed
    return replace(mended, method=f"{mended.method}; with the slip in {mentions(slips)} mended")


def holds_when_mended(step: RecordedStep, options: Options) -> bool | None:
    """Whether the step stands once every slip beneath it is mended. None if that is not known."""
    if (copy := _on_mended_premises(step, options)) is None:
        return None
    verdict = copy._as_printed(options).verdict
    if step._entry.derives and verdict.accepted:
        return copy._tree == step._tree
    return verdict.accepted if verdict.accepted or verdict is Verdict.REFUTED else None


def _is_refuted(step: RecordedStep, options: Options) -> bool:
    return not step._entry.finding and step._as_printed(options).verdict is Verdict.REFUTED


def _is_slip(step: RecordedStep, options: Options) -> bool:
    """Refuted against the script's expectation, and not only through an earlier slip."""
    if not _is_refuted(step, options):
        return False
    copy = _on_mended_premises(step, options)
    return copy is not None and _is_refuted(copy, options)


def _on_mended_premises(step: RecordedStep, options: Options) -> RecordedStep | None:
    """The step itself if nothing beneath it is wrong, and None if something cannot be mended."""

    def copied() -> RecordedStep | None:
        mended = {each: _mended(each, options) for each in step._parents()}
        if None in mended.values():
            return None
        if all(new is old for old, new in mended.items()):
            return step

        def swapped(operand: Formula) -> Formula:
            if isinstance(operand, tuple):
                return tuple(map(swapped, operand))
            return mended.get(operand, operand) if isinstance(operand, RecordedStep) else operand

        entry = step._entry
        rules = tuple(replace(rule, operands=swapped(rule.operands)) for rule in entry.rules)
        return RecordedStep(replace(entry, rules=rules, previous=swapped(entry.previous)))

    return step._once(("premises", options), copied)


def _mended(step: RecordedStep, options: Options) -> RecordedStep | None:
    """With the edit that mends it or, failing that, with what its rules derive in its place."""

    def mend() -> RecordedStep | None:
        copy = _on_mended_premises(step, options)
        if copy is None or not _is_refuted(copy, options):
            return copy
        if fix := copy._as_printed(options).fix:
            return RecordedStep(replace(copy._entry, correction=fix))
        tree = copy._tree and derived_statement(copy._setting(), copy._tree, options.timeout)
        return RecordedStep(replace(copy._entry, tree=tree)) if tree else None

    return step._once(("mended", options), mend)

"""`Derivation`: the object that a script writes its steps into."""

import inspect
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from stepcheck.claims import Verdict
from stepcheck.latex import Notation, is_statement
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.records import Curve, Finding, Plot, Record, Report, Role, Source
from stepcheck.report import notebook_html
from stepcheck.scripts.checking import Options
from stepcheck.scripts.declarations import (
    conditions_of,
    declared,
    plausible_notations,
    tree_of,
    with_declarations,
    with_function_of,
)
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.measurement import Measurement
from stepcheck.scripts.operands import Formula, checked_text, listed
from stepcheck.scripts.printed import opening_sign
from stepcheck.scripts.recorded import Entry
from stepcheck.scripts.reporting import report_on
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.rules.equations import using
from stepcheck.scripts.rules.limits import asymptotically
from stepcheck.scripts.statements import equations_of
from stepcheck.scripts.step import Step
from stepcheck.terms import Apply, Symbol, Term, compare, conjuncts, is_equation


class Description(TypedDict, total=False):
    """Words that go with a step. `$...$` in them is mathematics."""

    label: str  # where a reader finds it; by default the equation number or the id
    tag: str  # the paper's equation number; an id such as `eq-b1` gives it by itself
    says: str  # the claim, where the paper makes it in prose
    note: str


class Derivation:
    """The steps of a paper, or of a part of it. Nothing is checked until a result is asked for."""

    def __init__(
        self,
        name: str,
        *,
        title: str = "",
        reference: str = "",
        assume: Formula = (),
        example: Formula = (),
    ) -> None:
        """`example` gives typical values, `S = 100, r = 0.05`, to prefer in a counterexample."""
        self.name = name
        self._path = caller()[0]
        self._context, standing = with_declarations(Context(), listed(assume))
        self._section_assume: tuple[Formula, ...] = ()
        self._steps: dict[str, Step] = {}
        self._section = ""
        self._standing = self._section_assumptions = self._conditions(standing)
        values = [part for each in self._conditions(example) for part in conjuncts(each)]
        typical = {v.left: v.right for v in values if is_equation(v) and isinstance(v.left, Symbol)}
        if len(typical) != len(values):
            raise ScriptError("an example gives each symbol one value, as in S = 100, r = 0.05")
        self._context = replace(self._context, example=typical)
        shown = tuple(map(self._context.show, self._standing))
        self._source = Source(name, title, reference, shown)

    def declare(
        self,
        *,
        functions: Iterable[str] = (),
        symbols: Iterable[str] = (),
        aliases: Mapping[str, str] | None = None,
        differentials: Iterable[str] = (),
        brownian: Iterable[str] = (),
        normal_cdf: str | None = None,
        normal_pdf: str | None = None,
        expectation: str | None = None,
        operand: str | None = None,
    ) -> None:
        """Say what letters stand for from here on. Declaring a name drops its definition."""
        self._context = declared(
            self._context,
            functions=_names(functions),
            symbols=_names(symbols),
            aliases=aliases or {},
            differentials=_names(differentials),
            brownian=_names(brownian),
            normal=(normal_cdf, normal_pdf),
            expectation=expectation,
            operand=operand,
        )

    def section(self, title: str, *, assume: Formula = ()) -> None:
        """Start a section, with assumptions that last until the next one."""
        self._section, self._section_assume = title, ()
        context, rest = with_declarations(self._context, listed(assume))
        self._section_assumptions = self._standing + conditions_of(rest, context)
        self._section_assume = listed(assume)

    def given(self, id: str, formula: Formula = None, **words: Unpack[Description]) -> Step:
        """A premise of the paper: recorded, not checked."""
        return self._recorded(id, formula, Role.ASSUMPTION, words)

    def cite(self, id: str, formula: Formula = None, **words: Unpack[Description]) -> Step:
        """A theorem taken from elsewhere: recorded, not checked."""
        return self._recorded(id, formula, Role.THEOREM, words)

    def let(self, id: str, formula: Formula, **words: Unpack[Description]) -> Step:
        """A new variable or function, used only by the rules that are handed this step."""
        return self._recorded(id, formula, Role.DEFINITION, words)

    def define(
        self, id: str, formula: Formula, value: Formula = None, **words: Unpack[Description]
    ) -> Step:
        """An abbreviation, `d_1 = ...` or `h(S) = ...`, written out in every later formula.

        With `value`, a formula or the right side of a step, `formula` is only the name.
        """
        if isinstance(formula, str):
            self._context = with_function_of(formula, self._context)
        text = self._text(formula)
        if value is not None:
            body = equations_of(self._read(value))[0]
            body = body.right if is_equation(body) else body
            formula, text = compare(self._read(formula), "=", body), f"{text} = {self._text(body)}"
        step = self._recorded(id, formula, Role.DEFINITION, words, text, value)
        for equation in conjuncts(self._read(formula)):
            self._define(equation, id)
        return step

    def step(
        self,
        id: str,
        printed: Formula,
        *,
        by: Formula = (),
        assume: Formula = (),
        erratum: Formula = None,
        garbled: Formula = None,
        holds_if: Formula = None,
        final: bool = False,
        **words: Unpack[Description],
    ) -> Step:
        """A formula as printed, to be met by what the rules or steps in `by` derive.

        With `erratum` or `garbled`, the printed form must fail and that correction hold. With
        `holds_if`, it must hold under that condition and fail outside it.
        """
        entry = self._entry(id, printed, by, assume, Role.RESULT if final else Role.STEP, words)
        if opening_sign(entry.record.claim) and self._steps:
            entry = replace(entry, previous=next(reversed(self._steps.values())))
        return self._add(self._with_finding(entry, erratum, garbled, holds_if))

    def derive(
        self,
        id: str,
        start: Formula = None,
        *,
        by: Formula = (),
        assume: Formula = (),
        final: bool = False,
        **words: Unpack[Description],
    ) -> Step:
        """A step that prints nothing: what the rules make of `start` or of earlier steps.

        `start` is an expression, or `name = expression`. The result is judged like any other.
        """
        tree, name = None if start is None else self._read(start, assume), None
        if is_equation(tree) and isinstance(tree.left, Symbol | Apply):
            name, tree = tree.left, tree.right
        if tree is not None and is_statement(tree):
            raise ScriptError("derive starts from an expression, or from name = expression")
        entry = self._entry(id, None, by, assume, Role.RESULT if final else Role.STEP, words)
        return self._add(
            replace(entry, derives=True, tree=tree, name=name, start=self._text(start))
        )

    def figure(
        self,
        id: str,
        printed: str,
        of: Formula,
        *,
        by: Formula = (),
        assume: Formula = (),
        rounding: bool = False,
        erratum: Formula = None,
        holds_if: Formula = None,
        **words: Unpack[Description],
    ) -> Step:
        """A printed number, judged at its own digits against the value of `of`."""
        if not isinstance(printed, str):
            raise ScriptError(
                'give the figure as text, such as "0.50", so that its digits are kept'
            )
        entry = replace(
            self._entry(id, printed, by, assume, Role.NUMBER, words),
            figure_of=self._read(of, assume),
        )
        entry = self._with_finding(entry, erratum, None, holds_if)
        if rounding and entry.finding:
            raise ScriptError("a step records one finding at most")
        return self._add(replace(entry, finding=Finding.ROUNDING) if rounding else entry)

    def confirm(self, id: str, measurement: Measurement, **words: Unpack[Description]) -> Step:
        """A cross-check from `stepcheck.numerics`. At best it `agrees`."""
        words.setdefault("says", measurement.says)
        entry = self._entry(id, measurement.claim, (), (), Role.CROSS_CHECK, words)
        record = replace(entry.record, rests_on=measurement.rests_on)
        entry = replace(entry, record=record, context=Context(), assumptions=())
        return self._add(replace(entry, weaker_test=measurement.method))

    def plot(
        self,
        id: str,
        caption: str,
        curves: Iterable[Curve],
        *,
        x_label: str,
        y_label: str,
        logarithmic: str = "",
    ) -> None:
        """A figure for the reports. `logarithmic` names the axes that are: "x", "y" or "xy"."""
        plot = Plot(id, caption, x_label, y_label, tuple(curves), logarithmic, self._section)
        self._source = replace(self._source, plots=(*self._source.plots, plot))

    def check(self, *, digits: int = Options.digits, timeout: float = Options.timeout) -> Report:
        """Judge every step. `timeout` is in seconds, for each claim."""
        return report_on([(self._source, list(self))], Options(digits, timeout))

    def __getitem__(self, id: str) -> Step:
        if id not in self._steps:
            raise ScriptError(f"{self.name} has no step {id}")
        return self._steps[id]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps.values())

    def _repr_html_(self) -> str:
        return notebook_html(self.check())

    def _read(self, formula: Formula, assume: Formula = ()) -> Term:
        return tree_of(formula, self._in_force(assume)[0])

    def _in_force(self, assume: Formula = ()) -> tuple[Context, list[Formula]]:
        """The context under the section's declarations and a step's, and the step's conditions."""
        context, _ = with_declarations(self._context, self._section_assume)
        return with_declarations(context, listed(assume))

    def _text(self, formula: Formula) -> str:
        if formula is None or isinstance(formula, str):
            return " ".join(checked_text(formula or "").split())
        return self._context.show(self._read(formula))

    def _conditions(self, formulas: Formula) -> tuple[Term, ...]:
        return conditions_of(listed(formulas), self._in_force()[0])

    def _define(self, equation: Term, id: str) -> None:
        try:
            self._context = self._context.define(equation, id)
        except Meaningless as error:
            raise ScriptError(str(error)) from None

    def _recorded(
        self,
        id: str,
        formula: Formula,
        role: Role,
        words: Description,
        text: str = "",
        source: Formula = None,
    ) -> Step:
        if formula is None and "says" not in words:
            raise ScriptError("give a formula, or the statement in words with says=")
        entry = self._entry(id, formula, (), (), role, words)
        record = replace(
            entry.record, verdict=Verdict.GIVEN, method=str(role), claim=text or entry.record.claim
        )
        if isinstance(source, Step) and source._entry.record.source == self.name:
            record = replace(record, rests_on=(source.id,))
        tree = None if formula is None else self._read(formula)
        assumptions = () if role is Role.DEFINITION else entry.assumptions
        return self._add(replace(entry, record=record, tree=tree, assumptions=assumptions))

    def _entry(
        self,
        id: str,
        formula: Formula,
        by: Formula,
        assume: Formula,
        role: Role,
        words: Description,
    ) -> Entry:
        if unknown := words.keys() - Description.__annotations__.keys():
            raise ScriptError(f"{min(unknown)}= is not something that a step takes")
        rules = _rules(by)
        path, line = caller()
        numbered = re.fullmatch(r"eq-([a-z]?\d+)", id)
        tag = words.get("tag", numbered[1].upper() if numbered else None)
        place = words.get("label") or (f"equation ({tag})" if tag else id.replace("-", " "))
        record = Record(
            self.name,
            id,
            self._text(formula),
            Verdict.UNDECIDED,
            "",
            role=role,
            path=path,
            line=line,
            label=f"{self._section}, {place}" if self._section else place,
            section=self._section,
            tag=tag,
            says=words.get("says"),
            note=words.get("note"),
            reason="; ".join(dict.fromkeys(rule.reason for rule in rules)) or None,
        )
        context, own = self._in_force(assume)
        others: list[Notation] = []
        if isinstance(formula, str) and role in (Role.STEP, Role.RESULT):
            stated = (formula, *listed(by), *own)
            others = plausible_notations([x for x in stated if isinstance(x, str)], context)
            # Earlier steps were read as the script declares, and this one must fit them.
            if all(isinstance(x, str) for x in stated) and not opening_sign(formula):
                context = replace(context, notation=others.pop(0))
        assumptions = self._section_assumptions + conditions_of(own, context)
        entry = Entry(record, context, rules, assumptions, notations=tuple(others), place=place)
        if formula is None or isinstance(formula, str):
            return entry
        assumptions += _declared_with(formula)
        return replace(entry, assumptions=assumptions, tree=tree_of(formula, context))

    def _with_finding(
        self, entry: Entry, erratum: Formula, garbled: Formula, holds_if: Formula
    ) -> Entry:
        if sum(finding is not None for finding in (erratum, garbled, holds_if)) > 1:
            raise ScriptError("a step records one finding at most")
        if holds_if is not None:
            text = self._text(holds_if)
            entry = replace(entry, record=replace(entry.record, holds_if=text))
            if re.search(r"\\to(?![A-Za-z])", text) and r"\lim" not in text:
                rules = (*entry.rules, asymptotically(text))
                return replace(entry, finding=Finding.ASSUMPTION, rules=rules)
            (condition,) = self._conditions([holds_if])
            return replace(entry, finding=Finding.ASSUMPTION, condition=condition)
        if erratum is not None:
            return replace(entry, finding=Finding.ERRATUM, correction=self._text(erratum))
        if garbled is not None:
            return replace(entry, finding=Finding.GARBLED, correction=self._text(garbled))
        return entry

    def _add(self, entry: Entry) -> Step:
        if entry.record.id in self._steps:
            raise ScriptError(f"the id {entry.record.id} is used twice")
        return self._steps.setdefault(entry.record.id, Step(entry))


def _names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _rules(by: Formula) -> tuple[Rule, ...]:
    """Formulas and steps that stand side by side in `by` are used together."""
    rules: list[Rule] = []
    facts: list[Formula] = []
    for item in (*listed(by), None):
        if item is not None and not isinstance(item, Rule):
            if inspect.isfunction(item):
                raise ScriptError(f"call the rule: by={getattr(item, '__name__', 'rule')}(...)")
            facts.append(item)
            continue
        rules += [using(*facts)] if facts else []
        rules += [item] if item else []
        facts = []
    return tuple(rules)


def _declared_with(formula: Any) -> tuple[Term, ...]:
    if not hasattr(formula, "free_symbols"):
        return ()
    from stepcheck.symbolic import assumptions_of

    return assumptions_of(formula)


def caller() -> tuple[str, int]:
    """The first line on the stack that is outside the script API."""
    frame = inspect.currentframe()
    here = Path(__file__).parent
    while frame is not None and frame.f_back and Path(frame.f_code.co_filename).parent == here:
        frame = frame.f_back
    assert frame is not None
    return frame.f_code.co_filename, frame.f_lineno

"""One statement of a script."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from stepcheck.claims import Verdict
from stepcheck.latex import ReadError
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.records import Finding, Record, Report
from stepcheck.scripts.argument import Setting, run_rules
from stepcheck.scripts.checking import Options, Task, check
from stepcheck.scripts.errors import RuleError, ScriptError
from stepcheck.scripts.operands import Citable, Premise
from stepcheck.scripts.printed import Lead, after_line, before_figure, opening_sign
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.statements import equations_of, is_equation
from stepcheck.scripts.tidy import work_out
from stepcheck.terms import Symbol, Term, compare, conjuncts
from stepcheck.workers import LimitExceeded, run


@dataclass(frozen=True)
class Entry:
    """What the script said. `record` holds all that is known before any checking."""

    record: Record
    context: Context
    rules: tuple[Rule, ...] = ()
    assumptions: tuple[Term, ...] = ()
    tree: Term | None = None  # the printed formula, if it came as a tree
    previous: "Step | None" = None
    figure_of: Term | None = None
    finding: Finding | None = None
    correction: str | None = None
    condition: Term | None = None
    derives: bool = False  # nothing is printed; `tree` is the expression to work out, if any
    start: str = ""  # that expression and its name, as the script wrote them
    name: Term | None = None  # what the derived expression is called
    weaker_test: str | None = None
    place: str = ""  # its label within its section


class Step(Citable):
    """A step of a `Derivation`. Hand it to a rule, or to `by`, to go on from it."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry

    @property
    def id(self) -> str:
        return self._entry.record.id

    @property
    def latex(self) -> str:
        """The formula that later steps use: as printed, corrected, or derived."""
        entry = self._entry
        if entry.derives:
            derived = self._derived(Options.timeout)
            if entry.start and is_equation(derived):
                return f"{entry.start} = {entry.context.show(derived.right)}"
            return r", \quad ".join(map(entry.context.show, conjuncts(derived)))
        return entry.correction or entry.record.claim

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

    def __str__(self) -> str:
        """How another step's reason refers to this one."""
        tag, place = self._entry.record.tag, self._entry.place
        if tag:
            return f"({tag})"
        return place if place.startswith(("the ", "$")) and "," not in place else f"“{place}”"

    def __repr__(self) -> str:
        return f"<Step {self.id}>"

    def _repr_html_(self) -> str:
        from stepcheck.report import notebook_html

        return notebook_html(Report("audit", (self.record,)))

    def _check(self, options: Options) -> Record:
        entry = self._entry
        record = replace(entry.record, rests_on=self._rests_on())
        if record.verdict is Verdict.GIVEN:
            return record
        try:
            task = self._task(options.timeout)
            shown = tuple(dict.fromkeys(map(entry.context.show, self._stated_assumptions())))
            derived = self.latex if entry.derives else None
            return check(replace(record, assumptions=shown, derived=derived), task, options)
        except (Meaningless, LimitExceeded) as error:
            return replace(record, method=str(error), failed=True)
        except Exception as error:  # one step must not take the others with it
            return replace(record, method=f"internal error: {error!r}", failed=True)

    def _task(self, timeout: float = Options.timeout) -> Task:
        entry = self._entry
        tree = self._derived(timeout) if entry.derives else entry.tree
        return Task(
            self._setting(),
            self._lead(),
            tree,
            entry.finding,
            entry.correction,
            entry.condition,
            entry.weaker_test,
        )

    def _continued(self) -> "Step | None":
        previous = self._entry.previous
        return previous if previous and opening_sign(self.latex) else None

    def _sources(self) -> list["Step"]:
        operands = (operand for rule in self._entry.rules for operand in rule.operands)
        flat = (o for group in operands for o in (group if isinstance(group, tuple) else (group,)))
        return [operand for operand in flat if isinstance(operand, Step)]

    def _rests_on(self) -> tuple[str, ...]:
        entry = self._entry
        steps = [*filter(None, [self._continued()]), *self._sources()]
        ids = [step.id for step in steps if step._entry.record.source == entry.record.source]
        if not entry.derives and (tree := self._tree) is not None:
            ids += entry.context.definitions_used(tree)
        return tuple(
            name
            for name in dict.fromkeys((*entry.record.rests_on, *ids))
            if name and name != self.id
        )

    def _stated_assumptions(self) -> tuple[Term, ...]:
        """Its own, and those that travel with the steps that it uses."""
        inherited = (fact for step in self._sources() for fact in step._conditions())
        return tuple(dict.fromkeys((*self._entry.assumptions, *inherited)))

    def _conditions(self) -> tuple[Term, ...]:
        entry = self._entry
        before = previous._conditions() if (previous := self._continued()) else ()
        own = () if entry.condition is None else (entry.condition,)
        return tuple(dict.fromkeys((*self._stated_assumptions(), *before, *own)))

    def _setting(self) -> Setting:
        rules = tuple(rule.prepared() for rule in self._entry.rules)
        return Setting(self._entry.context, rules, self._stated_assumptions())

    def _lead(self) -> Lead:
        entry = self._entry
        if entry.figure_of is not None:
            return before_figure(entry.figure_of)
        sign = opening_sign(entry.record.claim)
        if entry.previous is None or sign is None:
            return Lead()
        before = entry.previous._tree
        if before is None or (lead := after_line(before, sign)) is None:
            raise RuleError(f"the line before, {entry.previous.id}, has no formula to go on from")
        return lead

    def _derived(self, timeout: float) -> Term:
        if "_result" not in vars(self):
            self._result: Term = run(work_out, self._setting(), self._entry.tree, timeout=timeout)
        return self._result

    @cached_property
    def _tree(self) -> Term | None:
        """The formula that the derivation goes on from, in the notation of its own place."""
        entry = self._entry
        try:
            if entry.derives:
                return self._derived(Options.timeout)
            if entry.tree is not None and entry.correction is None:
                return entry.tree
            return self._lead().read(self.latex, entry.context.notation) if self.latex else None
        except (ReadError, Meaningless, LimitExceeded):
            return None

    def _subject(self) -> Term | None:
        """The left end of the chain of equations that this step ends."""
        links = conjuncts(self._tree) if self._tree else []
        if not links or not all(map(is_equation, links)):
            return None
        if previous := self._continued():
            return previous._subject()
        first = links[0]
        assert is_equation(first)
        return self._own_context().resolve(self._entry.name or first.left)

    def _own_context(self) -> Context:
        """A definition does not write itself out."""
        context = self._entry.context
        if first := tuple(rule.prepared() for rule in self._entry.rules if rule.reads_first):
            context = run_rules(Setting(context, first, ()), self._tree).context
        own = (name for name, found in context.definitions.items() if found.step == self.id)
        return context.without(*map(Symbol, own))

    def _premise(self) -> Premise:
        return self._as_premise

    @cached_property
    def _as_premise(self) -> Premise:
        entry, tree = self._entry, self._tree
        try:
            statement = tree and self._own_context().resolve(tree)
            last = conjuncts(statement)[-1] if statement else None
            if (
                (self._continued() or entry.name)
                and is_equation(last)
                and (left := self._subject())
            ):
                statement = compare(left, "=", last.right)
            conditions = tuple(map(entry.context.resolve, self._conditions()))
        except Meaningless:
            return Premise(self.id, None, ())
        return Premise(self.id, statement, conditions)

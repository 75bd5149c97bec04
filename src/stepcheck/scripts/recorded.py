"""What a script recorded for one step, what it rests on, and its verdict as it is printed."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from stepcheck.claims import Verdict
from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.latex import Notation, ReadError, is_statement, read
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.records import Finding, Record, Role
from stepcheck.scripts.argument import run_rules
from stepcheck.scripts.checking import Options, Task, check
from stepcheck.scripts.errors import RuleError, ScriptError
from stepcheck.scripts.facts import says_the_same
from stepcheck.scripts.operands import Citable, CitedStep, Formula, mention, operand_of
from stepcheck.scripts.printed import LineOpening, after_line, before_figure, opening_sign
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.setting import Setting
from stepcheck.scripts.tidy import work_out
from stepcheck.terms import Symbol, Term, compare, conjuncts, is_equation
from stepcheck.workers import LimitExceeded, run

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Entry:
    """What the script said. `record` holds all that is known before any checking."""

    record: Record
    context: Context
    rules: tuple[Rule, ...] = ()
    assumptions: tuple[Term, ...] = ()
    tree: Term | None = None  # the printed formula, if it came as a tree
    previous: "RecordedStep | None" = None
    figure_of: Term | None = None
    finding: Finding | None = None
    correction: str | None = None
    condition: Term | None = None
    derives: bool = False  # nothing is printed; `tree` is the expression to work out, if any
    start: str = ""  # that expression and its name, as the script wrote them
    name: Term | None = None  # what the derived expression is called
    weaker_test: str | None = None
    notations: tuple[Notation, ...] = ()  # other plausible choices of function letters
    place: str = ""  # its label within its section


class RecordedStep(Citable):
    """The records made here cite other steps by `operands.mention`, which `Step` words."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._known: dict[Hashable, Any] = {}
        self._lock = threading.RLock()  # a step waits only for earlier ones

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

    def __str__(self) -> str:
        """How another step's reason refers to this one."""
        tag, place = self._entry.record.tag, self._entry.place
        if tag:
            return f"({tag})"
        return place if place.startswith(("the ", "$")) and "," not in place else f"“{place}”"

    @property
    def _key(self) -> str:
        return f"{self._entry.record.source}:{self.id}"

    def _once(self, key: Hashable, compute: Callable[[], _Result]) -> _Result:
        with self._lock:
            if key not in self._known:
                self._known[key] = compute()
            found: _Result = self._known[key]
            return found

    def _as_printed(self, options: Options) -> Record:
        return self._once(options, lambda: self._judged(options))

    def _judged(self, options: Options) -> Record:
        entry = self._entry
        record = replace(entry.record, rests_on=self._rests_on(), facts=self._facts())
        if record.verdict is Verdict.GIVEN:
            return record
        try:
            task = self._task(options.timeout)
            shown = tuple(dict.fromkeys(map(entry.context.show, self._stated_assumptions())))
            derived = self.latex if entry.derives else None
            record = check(replace(record, assumptions=shown, derived=derived), task, options)
            if record.verdict.accepted:
                record = replace(record, warnings=(*self._circular(), *record.warnings))
            return record
        except (Meaningless, UncheckedSort, LimitExceeded) as error:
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

    def _continued(self) -> "RecordedStep | None":
        previous = self._entry.previous
        return previous if previous and opening_sign(self.latex) else None

    def _operands(self) -> list[Formula]:
        operands = (operand for rule in self._entry.rules for operand in rule.operands)
        return [o for group in operands for o in (group if isinstance(group, tuple) else (group,))]

    def _sources(self) -> list["RecordedStep"]:
        return [operand for operand in self._operands() if isinstance(operand, RecordedStep)]

    def _parents(self) -> list["RecordedStep"]:
        return [*filter(None, [self._continued()]), *self._sources()]

    def _ancestors(self) -> list["RecordedStep"]:
        """Every step beneath this one, the nearest first."""
        found = list(dict.fromkeys(self._parents()))
        seen = set(found)
        for step in found:
            fresh = [other for other in dict.fromkeys(step._parents()) if other not in seen]
            seen.update(fresh)
            found.extend(fresh)
        return found

    @cached_property
    def _inline(self) -> list[Term]:
        """The formulas that the script hands to the rules directly."""
        trees = []
        for operand in self._operands():
            if operand is None or isinstance(operand, Citable):
                continue
            with suppress(ReadError, ScriptError):  # checking the step reports these
                tree = operand_of(operand)
                tree = read(tree, self._entry.context.notation) if isinstance(tree, str) else tree
                trees += [tree] if isinstance(tree, Term) else []
        return trees

    def _facts(self) -> tuple[str, ...]:
        entry = self._entry
        stated = [f"${entry.context.show(tree)}$" for tree in self._inline if is_statement(tree)]
        foreign = [
            f"{step._entry.record.source}, {step._entry.record.label}"
            for step in self._sources()
            if step._entry.record.source != entry.record.source
        ]
        laws = [rule.assumes for rule in entry.rules if rule.assumes]
        return tuple(dict.fromkeys((*stated, *laws, *foreign)))

    def _circular(self) -> Iterator[str]:
        """A fact that was never checked, and is the printed formula itself."""
        entry, printed = self._entry, self._tree
        if printed is None or entry.derives or entry.finding:
            return
        if any(says_the_same(printed, tree) for tree in self._inline):
            yield "it is proved by itself, since by= holds the printed formula: use given for that"
        for step in self._sources():
            unchecked = step._tree if step._entry.record.role is Role.ASSUMPTION else None
            if unchecked and says_the_same(printed, unchecked):
                yield f"it only repeats {mention(step)}, which is not checked"

    def _rests_on(self) -> tuple[str, ...]:
        entry = self._entry
        own = (step for step in self._parents() if step._entry.record.source == entry.record.source)
        ids = [step.id for step in own]
        trees = [*filter(None, [entry.tree if entry.derives else self._tree]), *self._inline]
        if entry.record.role is Role.DEFINITION:  # it does not use an older meaning of its name
            trees = [p.right if is_equation(p) else p for tree in trees for p in conjuncts(tree)]
        for tree in trees:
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
        entry = self._entry
        rules = tuple(rule.prepared() for rule in entry.rules)
        return Setting(entry.context, rules, self._stated_assumptions(), notations=entry.notations)

    def _lead(self) -> LineOpening:
        entry = self._entry
        if entry.figure_of is not None:
            return before_figure(entry.figure_of)
        sign = opening_sign(entry.record.claim)
        if entry.previous is None or sign is None:
            return LineOpening()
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
        except (ReadError, Meaningless, UncheckedSort, LimitExceeded):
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

    def _premise(self) -> CitedStep:
        return self._as_premise

    @cached_property
    def _as_premise(self) -> CitedStep:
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
            return CitedStep(self.id, None, ())
        return CitedStep(self.id, statement, conditions, mention(self))

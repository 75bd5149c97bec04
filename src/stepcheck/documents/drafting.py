"""`draft`: the derivation script of what `check` finds in a document."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from os import PathLike
from pathlib import Path

from stepcheck.claims import Verdict
from stepcheck.documents.checking import check_studies, imposed_conditions
from stepcheck.documents.context import Study
from stepcheck.documents.following.equations import Equation, Side, number_of
from stepcheck.documents.following.tracing import Trace
from stepcheck.documents.following.unwritten import Unwritten
from stepcheck.documents.following.variation import namesakes, with_plain_members
from stepcheck.documents.links import Link
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.documents.reading import read_documents
from stepcheck.documents.recording import records_of
from stepcheck.documents.survey import Attempt
from stepcheck.latex import Notation, ReadError, read, to_latex
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.meaning.context import Context
from stepcheck.meaning.interpretation import Interpretation
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named, derived_from, spelling_of
from stepcheck.records import Finding, Record, Role
from stepcheck.settings import Settings
from stepcheck.terms import (
    Apply,
    Differential,
    Integral,
    Relation,
    Symbol,
    Term,
    conjuncts,
    subterms,
)

_WIDTH = 100
_PLAIN_NAME = re.compile(r"(?:[A-Za-z]|\\[A-Za-z]+)(?:_\{\w+\})?(?:\^\{\*\})?")
_HEAD = '''"""A draft, to be run with `stepcheck audit`.

A step with `by=to_do(...)` is open: it stays undecided until a rule takes its place.
"""

from stepcheck import Derivation
'''


def draft(path: str | PathLike[str], settings: Settings | None = None) -> str:
    """The text of the script. Raises `ValueError` if the document cannot be read."""
    settings = settings or Settings()
    documents, problems = read_documents([path], settings)
    imposed = imposed_conditions(settings, problems)
    if len(documents) != 1:
        reason = problems[0].message if problems else "give one document, not a folder of them"
        raise ValueError(f"{path}: {reason}")
    script = _Script()
    for outcome in check_studies([Study(documents[0], imposed)], settings.limits.timeout):
        script.add(outcome)
    name = re.sub(r"\W+", "-", Path(path).stem, flags=re.ASCII).strip("-") or "draft"
    imports = "from stepcheck.rules import to_do\n" if script.open else ""
    opening = f"d = Derivation({_quoted(name)}, title={_quoted(Path(path).name)})"
    return "\n".join((_HEAD + imports, opening, *script.lines, ""))


def _quoted(text: str) -> str:
    """A Python literal: raw where that is sure to give the same text, and otherwise `repr`."""
    if text.isprintable() and '"' not in text and not text.endswith("\\"):
        return f'r"{text}"' if "\\" in text else f'"{text}"'
    return repr(text)


def _call(head: str, *arguments: str) -> str:
    line = f"{head}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "".join((f"{head}(\n", *(f"    {argument},\n" for argument in arguments), ")"))


def _listed(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


class _Script:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.open = False
        self.section = ""
        self.functions: dict[str, tuple[Symbol, ...]] = {}
        self.marked: set[str] = set()  # their derivatives, by dots and subscripts
        self.brownian: set[str] = set()
        self.moving: set[str] = set()  # the letters that have a differential
        self.ids: dict[Side, str] = {}  # of each link, by its last side
        self.corrected: set[str] = set()
        self.hidden: set[str] = set()
        self.taken: set[str] = set()

    def add(self, outcome: CheckedStatement) -> None:
        statement = outcome.statement
        if statement.situation.section != self.section:
            self.section = statement.situation.section
            self.lines += ["", _call("d.section", _quoted(self.section))]
        self.lines += [""] if statement.chain.displayed else []
        for link, record in zip_longest(outcome.links, records_of(outcome)):
            name = self._new_id(record)
            # A script goes on from a correction, so an heir is given the formula as printed.
            self.hidden = self.corrected if record.rests_on_failed else set()
            self.lines += self._statement(name, record, outcome, link)
            if link:
                self.ids[statement, link.last] = name
                self.corrected |= {name} if record.finding is Finding.ERRATUM else set()

    def _statement(
        self, name: str, record: Record, outcome: CheckedStatement, link: Link | None
    ) -> Iterator[str]:
        erratum = outcome.erratum_of(link) if link else None
        trace = outcome.traces.get(link.first) if link and not erratum else None
        trace = trace if trace and (trace.is_confirmed or trace.is_slip) else None
        attempt = erratum.attempt if erratum else None
        attempt = link.attempt if link and not trace and record.verdict.accepted else attempt
        tree = attempt.link if attempt else _tree(outcome, link)
        yield from self._declarations(tree, outcome)
        text = self._spelling(record.claim, tree) if tree else None
        number = link and number_of(link.statement, link.last)
        tag = [f"tag={_quoted(number)}"] if number and link and not link.first else []
        if record.role is Role.ASSUMPTION and (text or self._read(record.claim)):
            yield _call("d.given", _quoted(name), _quoted(text or record.claim), *tag)
        elif record.role is Role.DEFINITION and text:
            yield _call("d.let", _quoted(name), _quoted(text), *tag)
        else:
            support = None
            if text and link and record.verdict is not Verdict.UNDECIDED:
                support = self._by_premises(trace) if trace else self._alone(outcome, attempt)
            words = (*self._closing(record, support), *tag)
            yield _call("d.step", _quoted(name), _quoted(text or record.claim), *words)

    def _closing(self, record: Record, support: list[str] | None) -> Iterator[str]:
        """The `by` and `assume` of a step, and its correction."""
        if support is None:
            self.open, why = True, record.method
            if record.verdict.accepted:
                why = f"`stepcheck check` accepts it ({why}); name the rule"
            yield f"by=to_do({_quoted(why)})"
        yield from support or ()
        is_slip = support is not None and record.finding is Finding.ERRATUM
        if record.fix and is_slip and self._read(record.fix):
            yield f"erratum={_quoted(record.fix)}"
        elif record.fix:
            yield f"note={_quoted(f'Did you mean ${record.fix}$?')}"

    def _declarations(self, tree: Term | None, outcome: CheckedStatement) -> Iterator[str]:
        """A function keeps the arguments that the document first shows it with."""
        if tree is None:
            return
        nodes = [node for node in subterms(tree) if isinstance(node, Named | Differential)]
        shown = outcome.study.glossary.signatures
        functions: dict[str, tuple[Symbol, ...]] = {}
        for node in (node for node in nodes if isinstance(node, Symbol | Apply)):
            bases = (base for base, _ in derived_from(node.name)[::-1] if base in shown)
            is_derived = isinstance(node, Apply) or spelling_of(node.name).dots
            base = next(bases, node.name) if is_derived else node.name
            self.marked |= {node.name} if isinstance(node, Apply) and base != node.name else set()
            own = tuple(each for each in shown.get(base, ()) if isinstance(each, Symbol))
            if isinstance(node, Apply):
                fits = len(own) == len(node.arguments) and base not in namesakes([tree])
                functions[base] = own if fits else ()
            elif base != node.name and own:
                functions[base] = own
        new = {
            name: own
            for name, own in functions.items()
            if _PLAIN_NAME.fullmatch(name) and self.functions.get(name) != own
        }
        self.functions |= new
        heads = [f"{name}({','.join(each.name for each in own)})" for name, own in new.items()]
        arguments = [f"functions={_listed(map(_quoted, heads))}"] if new else []
        letters = {node.name for node in nodes if isinstance(node, Symbol)} - functions.keys()
        if (factors := sorted(letters & self.functions.keys())) and not self._spelling("", tree):
            self.functions = {n: own for n, own in self.functions.items() if n not in factors}
            arguments.append(f"symbols={_listed(map(_quoted, factors))}")
        if any(isinstance(node, Differential) for node in nodes):
            context = outcome.study.context(tree, (), outcome.statement.situation)
            if motions := sorted(context.brownian - self.brownian):
                self.brownian |= {*motions}
                arguments.append(f"brownian={_listed(map(_quoted, motions))}")
            moved = {
                n.body.name
                for n in nodes
                if isinstance(n, Differential) and isinstance(n.body, Named)
            }
            if fresh := sorted(moved - self.moving) if self.brownian else []:
                self.moving |= moved
                arguments.append(f"differentials={_listed(map(_quoted, fresh))}")
        if arguments:
            yield _call("d.declare", *arguments)

    def _by_premises(self, trace: Trace) -> list[str] | None:
        """Integrals that were only compared are left for a rule."""
        equations = (trace.equation, *trace.premises)
        nodes = (node for each in equations for term in each.terms for node in subterms(term))
        is_proved = trace.judgement and trace.judgement.verdict is not Verdict.AGREES
        if trace.shown_by or (not is_proved and any(isinstance(n, Integral) for n in nodes)):
            return None
        context = trace.context or Context()
        names = frozenset().union(*(unknowns(term) for each in equations for term in each.terms))
        conditions = [to_latex(each) for each in context.stated if unknowns(each) <= names]
        region = trace.judgement and trace.judgement.holds_if if trace.is_confirmed else None
        signs = conjuncts(tree) if region and (tree := self._read(region)) else ()
        # An assumption travels with a step, and a function may be 0 somewhere else.
        conditions += (to_latex(s) for s in signs if unknowns(s).isdisjoint(self.functions))
        return self._support(list(map(self._fact, trace.premises)), conditions)

    def _fact(self, premise: Equation) -> str | None:
        """An earlier step where there is one, and otherwise the formula itself."""
        is_link = not isinstance(premise, Unwritten) and premise.last == premise.first + 1
        if is_link and (step := self._step(premise.sides[1])):
            return step
        line = premise.line({})
        text = (tree := line.read()) and self._spelling(" ".join(line.text.split()), tree)
        return _quoted(text) if text else None

    def _step(self, side: Side) -> str | None:
        name = self.ids.get(side)
        return f"d[{_quoted(name)}]" if name and name not in self.hidden else None

    def _alone(self, outcome: CheckedStatement, attempt: Attempt | None) -> list[str] | None:
        """For a link that needs no more than definitions."""
        if attempt is None:
            return None
        meaning = attempt.meaning
        if Interpretation(meaning.context, meaning.definitions, meaning.region) != meaning:
            return None
        facts: list[str] = []
        for definition in meaning.definitions:
            source = outcome.study.statement_at(definition.position) if definition.line else None
            written = source and (source.term(0), source.term(1))
            step = source and self._step((source, 1))
            if step and written == (definition.name, definition.value):
                facts.append(step)
            else:
                fact = Relation("=", definition.name, definition.value)
                text = self._spelling(to_latex(fact), fact)
                facts.append(_quoted(text) if text else "")
        conditions = [self._spelling(to_latex(each), each) for each in attempt.claim.assumptions]
        return self._support(facts, conditions)

    @staticmethod
    def _support(facts: Sequence[str | None], conditions: Sequence[str | None]) -> list[str] | None:
        if not all((*facts, *conditions)):
            return None
        support = [f"by={_listed(filter(None, facts))}"] if facts else []
        if conditions:
            support.append(f"assume={_listed(map(_quoted, filter(None, conditions)))}")
        return support

    def _new_id(self, record: Record) -> str:
        name, count = f"line-{record.line}", 1
        while (numbered := f"{name}-{count}" if count > 1 else name) in self.taken:
            count += 1
        self.taken.add(numbered)
        return numbered

    def _spelling(self, printed: str, tree: Term) -> str | None:
        """A script takes fewer liberties than a document, so some formulas must be written anew."""
        trees = ((text, self._read(text)) for text in (printed, to_latex(tree)))
        wanted = with_plain_members(tree)
        return next((t for t, own in trees if own and with_plain_members(own) == wanted), None)

    def _read(self, text: str) -> Term | None:
        """A function without its arguments is left as a letter, as it is in a document's tree."""
        called = (*self.functions, *self.marked)
        try:
            return read(text, Notation(dict.fromkeys(called, ())))
        except ReadError:
            return None


def _tree(outcome: CheckedStatement, link: Link | None) -> Relation | None:
    if link is None or link.terms is None:
        return None
    equation = outcome.tracer.equations.links.get((link.statement, link.first))
    whole = equation.line({}).read() if equation else None
    return whole or Relation(COMPARISONS[link.operator], *link.terms)

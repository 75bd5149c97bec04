"""`draft`: a derivation script with a statement for each link of a document."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from stepcheck.documents.checking import check_studies, imposed_conditions
from stepcheck.documents.context import Study
from stepcheck.documents.links import Link
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.documents.reading import read_documents
from stepcheck.documents.recording import records_of
from stepcheck.documents.survey import Attempt
from stepcheck.latex import Notation, ReadError, read, to_latex
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.meaning.interpretation import Interpretation
from stepcheck.meaning.names import has_operator
from stepcheck.records import Record, Role
from stepcheck.settings import Settings
from stepcheck.terms import Apply, Relation, Symbol, Term, free_symbols, subterms

_WIDTH = 100
_PLAIN_NAME = re.compile(r"(?:[A-Za-z]|\\[A-Za-z]+)(?:_\{\w+\})?")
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


def _listed(items: list[str]) -> str:
    return f"[{', '.join(items)}]"


class _Script:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.open = False
        self.functions: set[str] = set()
        self.ids: set[str] = set()
        self.defined: dict[frozenset[Term], str] = {}  # the id of each definition, by its sides

    @property
    def notation(self) -> Notation:
        return Notation(dict.fromkeys(self.functions, ()))

    def add(self, outcome: CheckedStatement) -> None:
        self.lines += [""] if outcome.statement.chain.displayed else []
        links: list[Link | None] = [*outcome.links]
        links += [None] * (len(records_of(outcome)) - len(links))
        errata = {id(erratum.link): erratum.attempt for erratum in outcome.errata}
        for link, record in zip(links, records_of(outcome), strict=False):
            attempt = errata.get(id(link)) or (link.attempt if link and link.holds else None)
            tree = attempt.link if attempt else _tree(link)
            self.lines += self._declarations(tree)
            self.lines.append(self._statement(record, tree, attempt))

    def _declarations(self, tree: Term | None) -> Iterator[str]:
        nodes = list(subterms(tree)) if tree else []
        called = {n.name for n in nodes if isinstance(n, Apply) and _PLAIN_NAME.fullmatch(n.name)}
        plain = {node.name for node in nodes if isinstance(node, Symbol)} - called
        arguments = []
        if new := sorted(called - self.functions):
            arguments.append(f"functions={_listed([_quoted(f'{name}()') for name in new])}")
        if old := sorted(plain & self.functions):
            arguments.append(f"symbols={_listed([_quoted(name) for name in old])}")
        self.functions = (self.functions | called) - plain
        if arguments:
            yield _call("d.declare", *arguments)

    def _statement(self, record: Record, tree: Relation | None, attempt: Attempt | None) -> str:
        name = self._new_id(record)
        text = self._spelling(record.claim, tree) if tree else None
        if record.role is Role.ASSUMPTION and self._read(record.claim):
            return _call("d.given", _quoted(name), _quoted(record.claim))
        if record.role is Role.DEFINITION and tree and text:
            self.defined[frozenset((tree.left, tree.right))] = name
            return _call("d.let", _quoted(name), _quoted(text))
        arguments = [_quoted(name), _quoted(text or record.claim)]
        support = self._support(attempt) if attempt and text else None
        if support is None:
            self.open = True
            why = record.method
            if attempt and not record.finding:
                why = f"`stepcheck check` accepts it ({why}); name the rule"
            support = [f"by=to_do({_quoted(why)})"]
        if record.fix:
            support.append(f"note={_quoted(f'Did you mean ${record.fix}$?')}")
        return _call("d.step", *arguments, *support)

    def _support(self, attempt: Attempt) -> list[str] | None:
        """The `by` and `assume` of a step that needs no more than definitions of plain letters."""
        meaning, link = attempt.meaning, attempt.link
        definitions = meaning.definitions
        if Interpretation(meaning.context, definitions, meaning.region) != meaning:
            return None
        if not definitions and attempt.claim.statement != link:
            return None
        names = free_symbols(link).union(*(free_symbols(each.value) for each in definitions))
        if definitions and (
            has_operator(attempt.claim.statement) or any(d.name not in names for d in definitions)
        ):
            return None
        facts = [self.defined.get(frozenset((each.name, each.value))) for each in definitions]
        conditions = [self._spelling(to_latex(each), each) for each in attempt.claim.assumptions]
        if None in facts or None in conditions:
            return None
        support = []
        if facts:
            support.append(f"by={_listed([f'd[{_quoted(fact)}]' for fact in facts if fact])}")
        if conditions:
            support.append(f"assume={_listed([_quoted(each) for each in conditions if each])}")
        return support

    def _new_id(self, record: Record) -> str:
        name, count = f"line-{record.line}", 1
        while (numbered := f"{name}-{count}" if count > 1 else name) in self.ids:
            count += 1
        self.ids.add(numbered)
        return numbered

    def _spelling(self, printed: str, tree: Term) -> str | None:
        """A script takes fewer liberties than a document, so some formulas must be written anew."""
        return next((t for t in (printed, to_latex(tree)) if self._read(t) == tree), None)

    def _read(self, text: str) -> Term | None:
        try:
            return read(text, self.notation)
        except ReadError:
            return None


def _tree(link: Link | None) -> Relation | None:
    if link is None or link.terms is None:
        return None
    return Relation(COMPARISONS[link.operator], *link.terms)

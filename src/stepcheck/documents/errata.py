"""Find the slips among the failing links of a chain, one for each wrong line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stepcheck import workers
from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.documents import policy
from stepcheck.documents.context import Study, cues
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link, decide, examine
from stepcheck.documents.meaning import Definition, Meaning, Region
from stepcheck.documents.meaning.decimals import Miss, misses_by
from stepcheck.documents.meaning.names import has_operator, unknowns
from stepcheck.documents.meaning.regions import domain_of
from stepcheck.documents.restatements import restatements
from stepcheck.documents.survey import Attempt, holds_somewhere
from stepcheck.latex import to_latex
from stepcheck.mending import TYPICAL_COST, Change, Fix, Slip, ToClaims, find_fixes
from stepcheck.records import Edit, Finding
from stepcheck.terms import (
    Call,
    Number,
    Relation,
    Span,
    Symbol,
    Term,
    all_of,
    conjuncts,
    free_symbols,
    subterms,
)

_PATIENCE = 4  # few links are suspects, so each may take this many time limits


@dataclass(frozen=True)
class Erratum:
    """`echo` is the next link, if the same wrong line breaks it too."""

    link: Link
    attempt: Attempt
    judgement: Judgement
    finding: Finding = Finding.ERRATUM
    fix: str | None = None
    edits: tuple[Edit, ...] = ()
    echo: Link | None = None


@dataclass(frozen=True)
class _Both:
    """The claims of two links in a row, each in its own meaning."""

    meanings: tuple[Meaning, Meaning]

    def __call__(self, tree: Term) -> list[Claim]:
        return [m.claim(link) for m, link in zip(self.meanings, conjuncts(tree), strict=True)]


@dataclass(frozen=True)
class _Redefined:
    """The claim of a link, with another value for one of its definitions."""

    attempt: Attempt
    definition: Definition

    def __call__(self, value: Term) -> list[Claim]:
        meaning = self.attempt.meaning
        changed = (
            replace(d, value=value) if d == self.definition else d for d in meaning.definitions
        )
        return replace(meaning, definitions=tuple(changed))(self.attempt.link)


def find_errata(study: Study, links: Sequence[Link], timeout: float) -> list[Erratum]:
    search = _Search(study, links, timeout)
    found: list[Erratum] = []
    for at, link in enumerate(links):
        if found and found[-1].echo is link:
            continue
        following = links[at + 1] if links[at + 1 :] and links[at + 1].first == link.last else None
        erratum = following and search.wrong_line(link, following)
        if erratum := erratum or search.wrong_link(link) or search.wrong_restatement(link):
            # Where the neighbours cannot be compared, both links may lead to the same edit.
            if found and erratum.edits and erratum.edits == found[-1].edits:
                found[-1] = replace(found[-1], echo=link)
            else:
                found.append(erratum)
    return found


class _Search:
    def __init__(self, study: Study, links: Sequence[Link], timeout: float) -> None:
        self.study = study
        self.links = links
        self.timeout = timeout

    def wrong_line(self, before: Link, after: Link) -> Erratum | None:
        """The side between two links, if it differs from both neighbours and they agree."""
        pair = before, after
        if before.statement.term(before.last) is None:
            return self._across(before, after)
        if any(link.holds or link.operator != "=" or not link.attempt_made for link in pair):
            return None
        if any(policy.is_excused(self.study, link) for link in pair):
            return None
        statement = before.statement
        bridge = examine(self.study, statement, before.first, after.last, self.timeout)
        if not (bridge.holds and bridge.attempt):
            return None
        excerpt = statement.stretch(before.first, after.last)
        start = len(statement.sides[before.first].text) + len(" = ")
        within = start, start + len(statement.sides[before.last].text)
        if not (before.fails and after.fails):
            meanings = _Both((bridge.attempt.meaning, bridge.attempt.meaning))
            return self._without_value(before, excerpt, meanings, within, after)
        firsts, seconds = policy.suspects(before), policy.suspects(after)
        if not firsts or not seconds or self._holds_somewhere(firsts[0]):
            return None
        meanings = _Both((_along(firsts[0], bridge.attempt), _along(seconds[0], bridge.attempt)))
        fixes = self._fixes(excerpt, bridge.attempt, meanings, within, 2 * TYPICAL_COST)
        sure = policy.is_sandwiched(before, after)
        if fixes and (sure or policy.mends_line(before, fixes[0])):
            return self._erratum(before, firsts[0], excerpt, fixes[0], after)
        return self._erratum(before, firsts[0], excerpt, None, after) if sure else None

    def _across(self, before: Link, after: Link) -> Erratum | None:
        """The neighbours of a side that cannot be read should still be equal."""
        statement = before.statement
        if not (statement.is_equation(before.first) and statement.is_equation(after.first)):
            return None
        bridge = examine(self.study, statement, before.first, after.last, self.timeout)
        return None if bridge.names else self.wrong_link(bridge)

    def wrong_link(self, link: Link) -> Erratum | None:
        if link.holds or not link.attempt_made or policy.is_excused(self.study, link):
            return None
        excerpt = link.excerpt
        if unknown := link.survey.unknown:
            if not (
                link.operator == "=" and any(o.holds and o.last == link.first for o in self.links)
            ):
                return None
            within = len(link.statement.sides[link.first].text) + len(" = "), len(excerpt.text)
            return self._without_value(link, excerpt, unknown.meaning, within)
        for attempt in (suspects := policy.suspects(link)):
            if policy.is_arithmetic(link, attempt):
                return self._wrong_number(link, attempt, excerpt, suspects)
        for attempt in suspects:
            if not policy.deserves_search(self.study, link, attempt):
                continue
            dearest = policy.dearest_fix(link, attempt)
            fixes = self._fixes(excerpt, attempt, _on_principal_branch(attempt), dearest=dearest)
            for fix in self._ranked(link, fixes):
                if policy.is_convincing(self.study, link, attempt, fix):
                    unsure = self._holds_somewhere(attempt)
                    return None if unsure else self._erratum(link, attempt, excerpt, fix)
        return None

    def wrong_restatement(self, link: Link) -> Erratum | None:
        if link.holds or not link.names or policy.is_excused(self.study, link):
            return None
        for statement, concludes in restatements(self.study, link):
            again = examine(self.study, statement, 0, 1, self.timeout)
            again.restates, again.concludes = True, concludes
            if again.fails and not again.names and any(map(unknowns, again.terms or ())):
                return self.wrong_link(again) or self._wrong_definition(again)
        return None

    def _wrong_definition(self, link: Link) -> Erratum | None:
        """An abbreviation that does not do what the text says that it does."""
        if not cues.says_again(link.statement.situation):
            return None
        for attempt in policy.suspects(link)[:1]:
            for definition in attempt.meaning.definitions if not attempt.strangeness else ():
                source = self.study.statement_at(definition.position)
                if source is None or definition.side is None:
                    continue
                excerpt = source.sides[definition.side]
                reading = replace(attempt, notation=source.notations[0])
                for fix in self._fixes(excerpt, reading, _Redefined(attempt, definition)):
                    erratum = self._erratum(link, attempt, excerpt, fix)
                    return erratum and replace(
                        erratum, fix=f"{to_latex(definition.name)} = {fix.text}"
                    )
        return None

    def _wrong_number(
        self, link: Link, attempt: Attempt, excerpt: Excerpt, suspects: Sequence[Attempt]
    ) -> Erratum | None:
        rounded = next((each for each in suspects if each.meaning.rounded), None)
        if rounded is None:
            if link.operator == r"\approx":
                return None
            fixes = self._ranked(link, self._fixes(excerpt, attempt, attempt.meaning))
            return self._erratum(link, attempt, excerpt, next(iter(fixes), None))
        try:
            miss = workers.run(misses_by, attempt.link, timeout=self.timeout)
        except workers.LimitExceeded:
            return None
        finding = policy.finding_for_figure(link, attempt.link, miss)
        if finding is None:
            return None
        fix = _figure_mended(excerpt.text, attempt.link, miss)
        erratum = self._erratum(link, attempt, excerpt, fix)
        return erratum and replace(erratum, finding=finding)

    def _without_value(
        self, link: Link, excerpt: Excerpt, claims: ToClaims, within: Span, echo: Link | None = None
    ) -> Erratum | None:
        """No point refutes a side such as `\\log 0`, but the judge refutes that it has a value."""
        attempt = link.survey.unknown
        if not attempt or not link.judgement or "admissible" not in link.judgement.method:
            return None
        if has_operator(attempt.link.right) or not (needed := domain_of(attempt.link.right)):
            return None
        judgement = decide(Claim(all_of(needed), attempt.claim.assumptions), self.timeout)
        if judgement.verdict is not Verdict.REFUTED:
            return None
        method = "the right side has no value"
        judgement = Judgement(judgement.verdict, method, judgement.counterexample)
        erratum = Erratum(link, attempt, judgement, echo=echo)
        for fix in self._fixes(excerpt, attempt, claims, within):
            return _with_fix(erratum, excerpt, fix)
        return erratum if echo else None

    def _erratum(
        self,
        link: Link,
        attempt: Attempt,
        excerpt: Excerpt,
        fix: Fix | None,
        echo: Link | None = None,
    ) -> Erratum | None:
        judgement = decide(attempt.claim, _PATIENCE * self.timeout)
        if judgement.verdict is not Verdict.REFUTED:
            return None
        erratum = Erratum(link, attempt, judgement, echo=echo)
        return _with_fix(erratum, excerpt, fix) if fix else erratum

    def _fixes(
        self,
        excerpt: Excerpt,
        attempt: Attempt,
        meaning: ToClaims,
        within: Span | None = None,
        dearest: float = TYPICAL_COST,
    ) -> list[Fix]:
        terms = (term for term in self.links[0].statement.terms if isinstance(term, Term))
        values = (d.value for d in attempt.meaning.definitions if not d.parameters)
        symbols = frozenset[Symbol]().union(*map(free_symbols, (*terms, *values)))
        fixes = find_fixes(
            excerpt.text,
            attempt.notation,
            meaning,
            timeout=_PATIENCE * self.timeout,
            within=within,
            symbols=sorted(symbols, key=lambda symbol: symbol.name),
            most=2,
            dearest=dearest,
        )
        return [fix for fix in fixes if all(excerpt.edit(*change) for change in fix.changes)]

    def _ranked(self, link: Link, fixes: list[Fix]) -> list[Fix]:
        """A slip is more often in the later side, and seldom in one that the link before bears out."""
        middle = len(link.statement.sides[link.first].text)
        borne_out = {
            side
            for other in self.links
            if other.holds and not link.restates
            for side in (other.first, other.last)
        }

        def cost(fix: Fix) -> float:
            if fix.changes[0].span[0] <= middle:
                return fix.cost + (1.5 if link.first in borne_out else 0.1) - link.concludes
            return fix.cost + 0.3 * (link.last in borne_out)

        return sorted(fixes, key=cost)

    def _holds_somewhere(self, attempt: Attempt) -> bool:
        try:
            return workers.run(holds_somewhere, attempt, timeout=self.timeout)
        except workers.LimitExceeded:
            return False


def _on_principal_branch(attempt: Attempt) -> Meaning:
    """After `x = \\sin u`, a root is taken as if the angle were acute."""
    calls = {node.name for node in subterms(attempt.claim.statement) if isinstance(node, Call)}
    acute = calls & {"sin", "cos", "tan", "sec"} and calls & {"sqrt", "asin", "atan", "asec"}
    substituted = attempt.meaning.definitions and attempt.meaning.region is Region.POSITIVE
    return (
        replace(attempt.meaning, region=Region.SMALL) if acute and substituted else attempt.meaning
    )


def _along(attempt: Attempt, bridge: Attempt) -> Meaning:
    """A link's own meaning, with what it takes for its neighbours to be equal."""
    own, shared = attempt.meaning, bridge.meaning
    extra = [d for d in own.definitions if all(d.name != e.name for e in shared.definitions)]
    region = max(own.region, shared.region)
    return replace(own, definitions=(*shared.definitions, *extra), region=region)


def _with_fix(erratum: Erratum, excerpt: Excerpt, fix: Fix) -> Erratum:
    """The fix as text for the link alone, and as edits to the file."""
    edits = tuple(edit for change in fix.changes if (edit := excerpt.edit(*change)))
    text = fix.text
    if erratum.echo:
        text = text[: -len(erratum.link.statement.sides[erratum.echo.last].text) - len(" = ")]
    return replace(erratum, fix=text, edits=edits)


def _figure_mended(text: str, link: Relation, miss: Miss) -> Fix | None:
    """The left side's value, printed to the places of the figure on the right."""
    figure = link.right
    if not (isinstance(figure, Number) and figure.span and figure.places):
        return None
    start, end = figure.span
    if not text[start:end].replace(".", "").isdigit():
        return None
    digits = str(round(abs(miss.left) * 10**figure.places)).rjust(figure.places + 1, "0")
    printed = "-" * (miss.left < 0) + f"{digits[: -figure.places]}.{digits[-figure.places :]}"
    return Fix(text[:start] + printed + text[end:], (Change(figure.span, printed),), Slip.NUMBER, 1)

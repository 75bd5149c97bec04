"""Look for the slip behind a failing link: in a line, a side, a figure or a definition."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck import workers
from stepcheck.claims import Claim, Reason, Verdict
from stepcheck.documents.context import Study, cues
from stepcheck.documents.errata import evidence, suspicion
from stepcheck.documents.errata.excuses import is_excused
from stepcheck.documents.errata.fixes import (
    BothLinks,
    Erratum,
    Redefined,
    along_bridge,
    copied,
    figure_mended,
    on_principal_branch,
    with_fix,
)
from stepcheck.documents.errata.measures import size_of
from stepcheck.documents.errata.restatements import restatements
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link, decide, examine
from stepcheck.documents.survey import Attempt, holds_somewhere
from stepcheck.latex import to_latex
from stepcheck.meaning.decimals import misses_by
from stepcheck.meaning.names import (
    has_operator,
    unknowns,
)
from stepcheck.meaning.regions import domain_of
from stepcheck.records import Finding
from stepcheck.repairs import TYPICAL_COST, Fix, ToClaims, find_fixes
from stepcheck.terms import (
    Span,
    Symbol,
    Term,
    all_of,
    free_symbols,
)

_PATIENCE = 4  # few links are suspects, so each may take this many time limits


class SlipSearch:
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
        if any(is_excused(self.study, link) for link in pair):
            return None
        statement = before.statement
        bridge = examine(self.study, statement, before.first, after.last, self.timeout)
        if not (bridge.holds and bridge.attempt):
            return None
        excerpt = statement.stretch(before.first, after.last)
        start = len(statement.sides[before.first].text) + len(" = ")
        within = start, start + len(statement.sides[before.last].text)
        if not (before.fails and after.fails):
            meanings = BothLinks((bridge.attempt.meaning, bridge.attempt.meaning))
            return self._without_value(before, excerpt, meanings, within, after)
        firsts, seconds = suspicion.suspects(before), suspicion.suspects(after)
        if not firsts or not seconds or self._holds_somewhere(firsts[0]):
            return None
        meanings = BothLinks(
            (along_bridge(firsts[0], bridge.attempt), along_bridge(seconds[0], bridge.attempt))
        )
        fixes = self._fixes(excerpt, bridge.attempt, meanings, within, 2 * TYPICAL_COST)
        sure = evidence.is_sandwiched(before, after)
        if fixes and (sure or evidence.mends_line(before, fixes[0])):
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
        if link.holds or not link.attempt_made or is_excused(self.study, link):
            return None
        excerpt = link.excerpt
        if unknown := link.survey.unknown:
            if not (
                link.operator == "=" and any(o.holds and o.last == link.first for o in self.links)
            ):
                return None
            within = len(link.statement.sides[link.first].text) + len(" = "), len(excerpt.text)
            return self._without_value(link, excerpt, unknown.meaning, within)
        for attempt in (suspects := suspicion.suspects(link)):
            if evidence.is_arithmetic(link, attempt) or suspicion.is_worked_example(link, attempt):
                return self._wrong_number(link, attempt, excerpt, suspects)
        for attempt in suspects:
            if not suspicion.deserves_search(self.study, link, attempt):
                continue
            dearest = suspicion.dearest_fix(link, attempt)
            fixes = self._fixes(excerpt, attempt, on_principal_branch(attempt), dearest=dearest)
            for fix in self._ranked(link, fixes):
                if evidence.is_convincing(self.study, link, attempt, fix):
                    unsure = self._holds_somewhere(attempt)
                    return None if unsure else self._erratum(link, attempt, excerpt, fix)
        return None

    def wrong_restatement(self, link: Link) -> Erratum | None:
        if not link.names or is_excused(self.study, link):
            return None
        for statement, concludes in restatements(self.study, link):
            if link.holds and not concludes:
                continue
            again = examine(self.study, statement, 0, 1, self.timeout)
            again.restates, again.concludes = True, concludes
            if again.fails and not again.names and any(map(unknowns, again.terms or ())):
                return (
                    self._miscopied(again)
                    or self.wrong_link(again)
                    or self._wrong_definition(again)
                )
        return None

    def _miscopied(self, link: Link) -> Erratum | None:
        """A theorem that is a token or two from the formula at which its proof arrives."""
        if not (link.concludes and self.links[-1].holds and link.terms):
            return None
        fix = copied(*(side.text for side in link.statement.sides))
        attempts = [each for each in suspicion.suspects(link) if not each.strangeness]
        if fix is None or not attempts or size_of(link.terms[1]) < 3:
            return None
        editable = all(link.excerpt.edit(*change) for change in fix.changes)
        return self._erratum(link, attempts[0], link.excerpt, fix) if editable else None

    def _wrong_definition(self, link: Link) -> Erratum | None:
        """An abbreviation that does not do what the text says that it does."""
        if not cues.says_again(link.statement.situation):
            return None
        for attempt in suspicion.suspects(link)[:1]:
            for definition in attempt.meaning.definitions if not attempt.strangeness else ():
                source = self.study.statement_at(definition.position)
                if source is None or definition.side is None:
                    continue
                excerpt = source.sides[definition.side]
                reading = replace(attempt, notation=source.notations[0])
                for fix in self._fixes(excerpt, reading, Redefined(attempt, definition)):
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
            if link.operator == r"\approx" or evidence.is_rounded_to_whole(attempt.link):
                return None
            fixes = self._ranked(link, self._fixes(excerpt, attempt, attempt.meaning))
            return self._erratum(link, attempt, excerpt, next(iter(fixes), None))
        try:
            miss = workers.run(
                misses_by, rounded.meaning.written_out(attempt.link), timeout=self.timeout
            )
        except workers.LimitExceeded:
            return None
        finding = evidence.finding_for_figure(link, attempt.link, miss)
        if finding is None:
            return None
        if rounded.meaning.definitions and finding is Finding.ROUNDING:
            return None
        fix = figure_mended(excerpt.text, attempt.link, miss)
        exact = replace(rounded.meaning, rounded=False)
        attempt = replace(rounded, meaning=exact, claim=exact.claim(rounded.link))
        erratum = self._erratum(link, attempt, excerpt, fix)
        return erratum and replace(erratum, finding=finding)

    def _without_value(
        self, link: Link, excerpt: Excerpt, claims: ToClaims, within: Span, echo: Link | None = None
    ) -> Erratum | None:
        """No point refutes a side such as `\\log 0`, but the judge refutes that it has a value."""
        attempt = link.survey.unknown
        if not attempt or not link.judgement or link.judgement.reason is not Reason.NO_POINT:
            return None
        if has_operator(attempt.link.right) or not (needed := domain_of(attempt.link.right)):
            return None
        judgement = decide(Claim(all_of(needed), attempt.claim.assumptions), self.timeout)
        if judgement.verdict is not Verdict.REFUTED:
            return None
        judgement = judgement.reworded("the right side has no value")
        judgement = judgement.with_counterexample(judgement.counterexample)
        erratum = Erratum(link, attempt, judgement, echo=echo)
        for fix in self._fixes(excerpt, attempt, claims, within):
            return with_fix(erratum, excerpt, fix)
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
        return with_fix(erratum, excerpt, fix) if fix else erratum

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
        """A slip is more often in the later side, and seldom in one that another link bears out."""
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

"""Look for the slip behind a failing link: in a line, a side, a figure or a definition."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from stepcheck import workers
from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.documents.alarms import Evidence
from stepcheck.documents.context import Study
from stepcheck.documents.errata import evidence
from stepcheck.documents.errata.fixes import (
    PATIENCE,
    BothLinks,
    Erratum,
    Mender,
    Redefined,
    along_bridge,
    copied,
    figure_mended,
    on_principal_branch,
)
from stepcheck.documents.errata.restatements import restatements
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link, decide, examine
from stepcheck.documents.survey import Attempt, holds_somewhere
from stepcheck.latex import to_latex
from stepcheck.meaning.decimals import misses_by
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import has_operator, unknowns
from stepcheck.meaning.regions import domain_of
from stepcheck.records import Finding
from stepcheck.repairs import TYPICAL_COST, Fix, ToClaims
from stepcheck.terms import Span, all_of

_MOST_MEANINGS = 3
_AS_GOOD = 2.0  # how far behind the best a fix may be, for the neighbours to choose it


def likeliest(suspects: Iterable[Erratum]) -> Erratum | None:
    """The one with the greatest lead. None is sought after a finding with an everyday fix."""
    found = []
    for suspect in suspects:
        found.append(suspect)
        edit = suspect.comparison.evidence.features.get("edit", 0)
        if suspect.finding and (suspect.echo or edit <= TYPICAL_COST):
            break
    return max(found, key=lambda each: each.comparison.lead, default=None)


class SlipSearch:
    def __init__(self, study: Study, links: Sequence[Link], timeout: float) -> None:
        self.study = study
        self.links = links
        self.timeout = timeout
        self.mender = Mender(links, timeout)

    def suspects_at(self, link: Link, following: Link | None) -> Iterator[Erratum]:
        if following:
            yield from self._wrong_line(link, following)
        yield from self._wrong_link(link)

    def _wrong_line(self, before: Link, after: Link) -> Iterator[Erratum]:
        """The side between two links, if it differs from both neighbours and they agree."""
        statement, pair = before.statement, (before, after)
        unread = statement.term(before.last) is None
        if not all(statement.is_equation(link.first) for link in pair):
            return
        if not unread and any(link.holds or not link.attempt_made for link in pair):
            return
        bridge = examine(self.study, statement, before.first, after.last, self.timeout)
        if unread:  # its neighbours should still be equal
            yield from () if bridge.names else self._wrong_link(bridge)
            return
        if not (bridge.holds and bridge.attempt):
            return
        excerpt = statement.stretch(before.first, after.last)
        start = len(statement.sides[before.first].text) + len(" = ")
        within = start, start + len(statement.sides[before.last].text)
        if not (before.fails and after.fails):
            meanings = BothLinks((bridge.attempt.meaning, bridge.attempt.meaning))
            yield from self._without_value(before, excerpt, meanings, within, after)
            return
        for first, second in zip(_meant(before)[:1], _meant(after), strict=False):
            found = evidence.of_middle_line(self.study, before, after, first)
            meanings = BothLinks(
                (along_bridge(first, bridge.attempt), along_bridge(second, bridge.attempt))
            )
            dearest = (found | evidence.best_case(before, first)).dearest_edit()
            fixes = self.mender.fixes(excerpt, bridge.attempt, meanings, dearest, within)
            yield from self._weighed(before, first, found, excerpt, fixes, after)

    def _wrong_link(self, link: Link) -> Iterator[Erratum]:
        if link.holds or not link.attempt_made:
            return
        excerpt = link.excerpt
        if unknown := link.survey.unknown:
            if link.operator == "=" and any(o.holds and o.last == link.first for o in self.links):
                within = len(link.statement.sides[link.first].text) + len(" = "), len(excerpt.text)
                yield from self._without_value(link, excerpt, unknown.meaning, within)
            return
        attempts = _meant(link)
        figures = (each for each in attempts if each.meaning.rounded and each.meaning.count is None)
        if rounded := next(figures, None):
            yield from self._wrong_figure(link, rounded)
            return
        for attempt in attempts:
            found = evidence.of_link(self.study, link, attempt)
            dearest = (found | evidence.best_case(link, attempt)).dearest_edit()
            fixes = self.mender.fixes(excerpt, attempt, on_principal_branch(attempt), dearest)
            yield from self._weighed(link, attempt, found, excerpt, fixes)

    def wrong_restatement(self, link: Link) -> Iterator[Erratum]:
        for statement, concludes in restatements(self.study, link) if link.names else ():
            if link.holds and not concludes:
                continue
            again = examine(self.study, statement, 0, 1, self.timeout)
            again.restates, again.concludes = True, concludes
            if again.fails and not again.names and any(map(unknowns, again.terms or ())):
                for attempt in [each for each in _meant(again) if not each.strangeness][:1]:
                    yield from self._miscopied(again, attempt)
                    yield from self._wrong_link(again)
                    yield from self._wrong_definition(again, attempt)
                    return
                yield from self._wrong_link(again)
                return

    def _miscopied(self, link: Link, attempt: Attempt) -> Iterator[Erratum]:
        """A theorem that is a token or two from the formula at which its proof arrives."""
        fix = copied(*(side.text for side in link.statement.sides))
        if link.concludes and self.links[-1].holds and fix:
            found = evidence.of_link(self.study, link, attempt) | {"proof bears it out": 1}
            if all(link.excerpt.edit(*change) for change in fix.changes):
                yield from self._weighed(link, attempt, found, link.excerpt, [fix])

    def _wrong_definition(self, link: Link, attempt: Attempt) -> Iterator[Erratum]:
        """An abbreviation that does not do what the text says that it does."""
        found = evidence.of_link(self.study, link, attempt) | {"edit is in a definition": 1}
        found |= evidence.best_case(link, attempt)
        for definition in attempt.meaning.definitions:
            source = self.study.statement_at(definition.position)
            if source is None or definition.side is None:
                continue
            excerpt = source.sides[definition.side]
            reading = replace(attempt, notation=source.notations[0])
            claims = Redefined(attempt, definition)
            for fix in self.mender.fixes(excerpt, reading, claims, found.dearest_edit())[:1]:
                for erratum in self._refuted(link, attempt, found | {"edit": fix.cost}):
                    text = f"{to_latex(definition.name)} = {fix.text}"
                    yield replace(erratum.with_fix(excerpt, fix), fix=text)

    def _wrong_figure(self, link: Link, rounded: Attempt) -> Iterator[Erratum]:
        found = evidence.of_link(self.study, link, rounded) | {"no edit": 1}
        if not (found | {"approximate sign": 0}).compare().is_worth_a_look:
            return
        try:
            written = rounded.meaning.written_out(rounded.link)
            miss = workers.run(misses_by, written, timeout=self.timeout)
        except workers.LimitExceeded:
            return
        exact = replace(rounded.meaning, rounded=False)
        attempt = replace(rounded, meaning=exact, claim=exact.claim(rounded.link))
        figure = evidence.of_figure(link, attempt.link, miss)
        # What would be an alarm, were it not so near, is a finding of its own.
        harmless = figure["nearly the figure"] and link.operator == "=" and not exact.definitions
        fix = figure_mended(link.excerpt.text, attempt.link, miss)
        for erratum in self._refuted(link, attempt, found if harmless else found | figure):
            erratum = erratum.with_fix(link.excerpt, fix) if fix else erratum
            if not harmless:
                yield erratum
            elif erratum.finding:
                yield replace(erratum, finding=Finding.ROUNDING)

    def _without_value(
        self, link: Link, excerpt: Excerpt, claims: ToClaims, within: Span, echo: Link | None = None
    ) -> Iterator[Erratum]:
        """No point refutes a side such as `\\log 0`, but the judge refutes that it has a value."""
        attempt = link.survey.unknown
        if not attempt or not link.judgement or link.judgement.reason is not Reason.NO_POINT:
            return
        if has_operator(attempt.link.right) or not (needed := domain_of(attempt.link.right)):
            return
        judgement = decide(Claim(all_of(needed), attempt.claim.assumptions), self.timeout)
        if judgement.verdict is not Verdict.REFUTED:
            return
        judgement = judgement.reworded("the right side has no value")
        judgement = judgement.with_counterexample(judgement.counterexample)
        found = evidence.of_link(self.study, link, attempt)
        found |= {"side has no value": 1, "equal neighbours": bool(echo)}
        fixes = self.mender.fixes(excerpt, attempt, claims, found.dearest_edit(), within)
        found |= {"edit": fixes[0].cost} if fixes else {"no edit": 1}
        for erratum in _if_near(link, attempt, judgement, found, echo):
            yield erratum.with_fix(excerpt, fixes[0]) if fixes else erratum

    def _weighed(
        self,
        link: Link,
        attempt: Attempt,
        found: Evidence,
        excerpt: Excerpt,
        fixes: Sequence[Fix],
        echo: Link | None = None,
    ) -> Iterator[Erratum]:
        """A slip is explained by its best fix, or by none if each is more contrived than that."""
        options: list[tuple[Evidence, Fix | None]] = [(found | {"no edit": 1}, None)]
        for fix in fixes:
            try:
                options.append((found | evidence.of_fix(self.study, link, attempt, fix), fix))
            except Meaningless:
                continue
        best = max((each for each, _ in options), key=lambda each: each.compare().lead)
        if best.compare().is_alarm and self._holds_somewhere(attempt):
            best |= {"holds on a region": 1}
        least = max(options[0][0].compare().lead, best.compare().lead - _AS_GOOD)
        offered = [fix for each, fix in options if fix and each.compare().lead >= least]
        for erratum in self._refuted(link, attempt, best, echo):
            yield self.mender.with_best(erratum, excerpt, offered)

    def _refuted(
        self, link: Link, attempt: Attempt, found: Evidence, echo: Link | None = None
    ) -> Iterator[Erratum]:
        if found.compare().is_worth_a_look:
            judgement = decide(attempt.claim, PATIENCE * self.timeout)
            if judgement.verdict is Verdict.REFUTED:
                yield from _if_near(link, attempt, judgement, found, echo)

    def _holds_somewhere(self, attempt: Attempt) -> bool:
        try:
            return workers.run(holds_somewhere, attempt, timeout=self.timeout)
        except workers.LimitExceeded:
            return False


def _if_near(
    link: Link, attempt: Attempt, judgement: Judgement, found: Evidence, echo: Link | None
) -> Iterator[Erratum]:
    if (comparison := found.compare()).is_worth_a_look:
        finding = Finding.ERRATUM if comparison.is_alarm else None
        yield Erratum(link, attempt, judgement, comparison, finding, echo=echo)


def _meant(link: Link) -> list[Attempt]:
    """The failing attempts whose reading and definitions are surely meant, the likeliest first."""
    position = link.statement.situation.position

    def is_meant(attempt: Attempt) -> bool:
        meaning = attempt.meaning
        own = unknowns(attempt.link.left) if link.names else frozenset()
        # A second formula for a name is compared as a link of its own, and a later formula in
        # terms of this one's name is checked against this one, not the reverse.
        named = [each.name for each in meaning.definitions] == [attempt.link.left]
        again = link.names and named and not link.statement.chain.label
        later = (each for each in meaning.definitions if each.position > position)
        circular = own and any(own <= unknowns(each.value) for each in later)
        usual = attempt.usual and not (meaning.degrees or meaning.unusual)
        return usual and all(d.trusted for d in meaning.definitions) and not (again or circular)

    def strangeness(attempt: Attempt) -> tuple[int, bool]:
        return attempt.strangeness, not (attempt.meaning.up_to_constant or attempt.meaning.random)

    return sorted(filter(is_meant, link.survey.failing), key=strangeness)[:_MOST_MEANINGS]

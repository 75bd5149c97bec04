"""Find the slips among the failing links of a chain, one for each wrong line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stepcheck import workers
from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.documents import policy
from stepcheck.documents.context import Study
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link, decide, examine
from stepcheck.documents.meaning import Meaning
from stepcheck.documents.meaning.decimals import Miss, misses_by
from stepcheck.documents.meaning.regions import domain_faults
from stepcheck.documents.survey import Attempt, holds_somewhere
from stepcheck.mending import TYPICAL_COST, Change, Fix, Slip, find_fixes
from stepcheck.records import Edit, Finding
from stepcheck.terms import Number, Relation, Span, Symbol, Term, conjuncts, free_symbols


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


def find_errata(study: Study, links: Sequence[Link], timeout: float) -> list[Erratum]:
    search = _Search(study, links, timeout)
    found: list[Erratum] = []
    for at, link in enumerate(links):
        if found and found[-1].echo is link:
            continue
        following = links[at + 1] if links[at + 1 :] and links[at + 1].first == link.last else None
        erratum = following and search.wrong_line(link, following)
        if erratum := erratum or search.wrong_link(link):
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
            return self._undefined_line(before, after, bridge.attempt, excerpt, within)
        firsts, seconds = policy.suspects(before), policy.suspects(after)
        if not firsts or not seconds or self._holds_somewhere(before):
            return None
        meanings = _Both((firsts[0].meaning, seconds[0].meaning))
        fixes = self._fixes(excerpt, firsts[0], meanings, within, 2 * TYPICAL_COST)
        sure = policy.is_sandwiched(before, after)
        if fixes and (sure or policy.mends_line(before, fixes[0])):
            return self._erratum(before, firsts[0], excerpt, fixes[0], after)
        return self._erratum(before, firsts[0], excerpt, None, after) if sure else None

    def wrong_link(self, link: Link) -> Erratum | None:
        if not link.fails or policy.is_excused(self.study, link):
            return None
        excerpt = link.statement.stretch(link.first, link.last)
        for attempt in (suspects := policy.suspects(link)):
            if policy.is_arithmetic(link, attempt):
                return self._wrong_number(link, attempt, excerpt, suspects)
        for attempt in suspects:
            if not policy.deserves_search(link, attempt):
                continue
            for fix in self._ranked(link, self._fixes(excerpt, attempt, attempt.meaning)):
                if policy.is_convincing(self.study, link, attempt, fix, self._in_calculation(link)):
                    unsure = self._holds_somewhere(link)
                    return None if unsure else self._erratum(link, attempt, excerpt, fix)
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

    def _undefined_line(
        self, before: Link, after: Link, bridge: Attempt, excerpt: Excerpt, within: Span
    ) -> Erratum | None:
        """A line such as `\\log 0` has no value, so no point refutes it; its condition fails."""
        assert before.terms
        attempt = before.survey.unknown
        for condition in domain_faults(before.terms[1]) if attempt else ():
            judgement = decide(Claim(condition), self.timeout)
            if attempt and judgement.verdict is Verdict.REFUTED:
                meanings = _Both((bridge.meaning, bridge.meaning))
                for fix in self._fixes(excerpt, attempt, meanings, within):
                    method = "this side has no value, and its neighbours are equal"
                    judgement = Judgement(judgement.verdict, method)
                    return _with_fix(Erratum(before, attempt, judgement, echo=after), excerpt, fix)
                break
        return None

    def _erratum(
        self,
        link: Link,
        attempt: Attempt,
        excerpt: Excerpt,
        fix: Fix | None,
        echo: Link | None = None,
    ) -> Erratum | None:
        judgement = decide(attempt.claim, self.timeout)
        if judgement.verdict is not Verdict.REFUTED:
            return None
        erratum = Erratum(link, attempt, judgement, echo=echo)
        return _with_fix(erratum, excerpt, fix) if fix else erratum

    def _fixes(
        self,
        excerpt: Excerpt,
        attempt: Attempt,
        meaning: Meaning | _Both,
        within: Span | None = None,
        dearest: float = TYPICAL_COST,
    ) -> list[Fix]:
        terms = (term for term in self.links[0].statement.terms if isinstance(term, Term))
        symbols: frozenset[Symbol] = frozenset().union(*map(free_symbols, terms))
        fixes = find_fixes(
            excerpt.text,
            attempt.notation,
            meaning,
            timeout=self.timeout,
            within=within,
            symbols=sorted(symbols, key=lambda symbol: symbol.name),
            most=2,
            dearest=dearest,
        )
        return [fix for fix in fixes if all(excerpt.edit(*change) for change in fix.changes)]

    def _ranked(self, link: Link, fixes: list[Fix]) -> list[Fix]:
        """A slip is more often in the later side, and seldom in one that the link before bears out."""
        middle = len(link.statement.sides[link.first].text)
        vouched = any(other.holds and other.last == link.first for other in self.links)

        def cost(fix: Fix) -> float:
            on_left = fix.changes[0].span[0] <= middle
            return fix.cost + on_left * (1.5 if vouched else 0.1)

        return sorted(fixes, key=cost)

    def _in_calculation(self, link: Link) -> bool:
        statement = link.statement
        return statement.is_equation(link.first - 1) or statement.is_equation(link.last)

    def _holds_somewhere(self, link: Link) -> bool:
        try:
            return workers.run(holds_somewhere, link.survey.failing, timeout=self.timeout)
        except workers.LimitExceeded:
            return False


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

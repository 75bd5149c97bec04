"""What a fix must make true, which one the author meant, and the erratum that carries it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stepcheck.claims import Claim, Judgement
from stepcheck.documents.alarms import Comparison
from stepcheck.documents.alarms.edits import is_contrived
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.meaning.decimals import Miss
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.interpretation import Interpretation
from stepcheck.meaning.names import is_name, unknowns
from stepcheck.meaning.regions import Region
from stepcheck.records import Edit, Finding
from stepcheck.repairs import TYPICAL_COST, Fix, Replacement, Slip, ToClaims, find_fixes
from stepcheck.repairs.differences import changes_between
from stepcheck.terms import (
    Call,
    Number,
    Relation,
    Span,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    subterms,
)

PATIENCE = 4  # few links are suspects, so each may take this many time limits
_LONGEST_MISCOPY = 8  # characters
_CHEAPEST, _DEAREST = 1.0, 5.5  # of the edits that are searched for
_INSERTING = 1.5  # an edit that is no everyday one writes new letters, which counts against it too


@dataclass(frozen=True)
class Erratum:
    """With no `finding`, it is only worth a look.

    `echo` is the next link, if the same wrong line breaks it too.
    """

    link: Link
    attempt: Attempt
    judgement: Judgement
    comparison: Comparison
    finding: Finding | None
    fix: str | None = None
    edits: tuple[Edit, ...] = ()
    echo: Link | None = None

    def with_fix(self, excerpt: Excerpt, fix: Fix) -> "Erratum":
        """The fix as text for the link alone, and as edits to the file."""
        text = fix.text
        if self.echo:
            text = text[: -len(self.link.statement.sides[self.echo.last].text) - len(" = ")]
        return replace(self, fix=text, edits=_edits(excerpt, fix))


class Mender:
    """Finds fixes in one chain, and keeps the links that hold from being broken by them."""

    def __init__(self, links: Sequence[Link], timeout: float) -> None:
        self.links = links
        self.timeout = PATIENCE * timeout
        holding = [link for link in links if link.holds and link.operator == "="]
        self.leads_to = {id(link.statement.sides[link.first]): link for link in holding}
        self.derived = {id(link.statement.sides[link.last]) for link in holding}

    def fixes(
        self,
        excerpt: Excerpt,
        attempt: Attempt,
        claims: ToClaims,
        dearest: float,
        within: Span | None = None,
    ) -> list[Fix]:
        """There is no search if no edit is as cheap as `dearest`."""
        if dearest < _CHEAPEST:
            return []
        if dearest > TYPICAL_COST:
            dearest = max(dearest - _INSERTING, TYPICAL_COST)
        terms = (term for term in self.links[0].statement.terms if isinstance(term, Term))
        values = (d.value for d in attempt.meaning.definitions if not d.parameters)
        symbols = frozenset[Symbol]().union(*map(free_symbols, (*terms, *values)))
        fixes = find_fixes(
            excerpt.text,
            attempt.notation,
            claims,
            timeout=self.timeout,
            within=within,
            symbols=sorted(symbols, key=lambda symbol: symbol.name),
            most=2,
            dearest=min(math.floor(2 * dearest) / 2, _DEAREST),
        )
        return [fix for fix in fixes if all(excerpt.edit(*change) for change in fix.changes)]

    def with_best(self, erratum: Erratum, excerpt: Excerpt, fixes: Sequence[Fix]) -> Erratum:
        """A slip is more often in the later side, and seldom in one that another link bears out."""
        link = erratum.link
        left, right = (link.statement.sides[side] for side in (link.first, link.last))

        is_result = not unknowns(erratum.attempt.link)  # of a sum, which is seldom miscopied

        def side_of(fix: Fix) -> Excerpt:
            return left if fix.changes[0].span[0] <= len(left.text) else right

        def cost(fix: Fix) -> float:
            if side_of(fix) is left:
                return fix.cost + (0.6 if link.first else 0.1) + 2 * is_result - link.concludes
            return fix.cost + 0.3 * (id(right) in self.leads_to)

        def is_natural(fix: Fix) -> bool:
            # Whoever writes `f''(x) = ...` did not mean `\sigma f''(x) = ...`.
            scales_name = side_of(fix) is left and fix.kind is Slip.MISSING_FACTOR and is_name(name)
            return not (scales_name or is_contrived(fix, erratum.attempt.link))

        name = erratum.attempt.link.left
        natural = filter(is_natural, fixes)
        fix = min(
            (f for f in natural if id(side_of(f)) not in self.derived), key=cost, default=None
        )
        if fix is None:
            return erratum
        erratum = erratum.with_fix(excerpt, fix)
        return erratum if erratum.echo else replace(erratum, edits=self.edits(link, fix))

    def edits(self, link: Link, fix: Fix) -> tuple[Edit, ...]:
        """Those of a fix, with any that later sides need; or none, if a link would then fail."""
        left, right = (link.statement.sides[side] for side in (link.first, link.last))
        own = _edits(link.excerpt, fix)
        if fix.changes[0].span[0] <= len(left.text):
            return () if id(left) in self.derived else own
        carried = self._carried_on(right, fix.text[len(link.excerpt.text) - len(right.text) :])
        return () if carried is None else (*own, *carried)

    def _carried_on(self, side: Excerpt, mended: str) -> tuple[Edit, ...] | None:
        """The edits to the later sides that carry the slip on, or None if one cannot be mended."""
        link = self.leads_to.get(id(side))
        if link is None or link.attempt is None:
            return ()
        later = link.statement.sides[link.last]
        excerpt = Excerpt.joined((f"{mended} = ", later))
        start = len(excerpt.text) - len(later.text)
        within = start, len(excerpt.text)
        for fix in self.fixes(excerpt, link.attempt, link.attempt.meaning, _DEAREST, within)[:1]:
            rest = self._carried_on(later, fix.text[start:])
            return None if rest is None else (*_edits(excerpt, fix), *rest)
        return None


def _edits(excerpt: Excerpt, fix: Fix) -> tuple[Edit, ...]:
    return tuple(edit for change in fix.changes if (edit := excerpt.edit(*change)))


@dataclass(frozen=True)
class BothLinks:
    """The claims of two links in a row, each in its own meaning."""

    meanings: tuple[Interpretation, Interpretation]

    def __call__(self, tree: Term) -> list[Claim]:
        return [m.claim(link) for m, link in zip(self.meanings, conjuncts(tree), strict=True)]


@dataclass(frozen=True)
class Redefined:
    """The claim of a link, with another value for one of its definitions."""

    attempt: Attempt
    definition: Definition

    def __call__(self, value: Term) -> list[Claim]:
        meaning = self.attempt.meaning
        changed = (
            replace(d, value=value) if d == self.definition else d for d in meaning.definitions
        )
        return replace(meaning, definitions=tuple(changed))(self.attempt.link)


def on_principal_branch(attempt: Attempt) -> Interpretation:
    """After `x = \\sin u`, a root is taken as if the angle were acute."""
    calls = {node.name for node in subterms(attempt.claim.statement) if isinstance(node, Call)}
    acute = calls & {"sin", "cos", "tan", "sec"} and calls & {"sqrt", "asin", "atan", "asec"}
    substituted = attempt.meaning.definitions and attempt.meaning.region is Region.POSITIVE
    return (
        replace(attempt.meaning, region=Region.SMALL) if acute and substituted else attempt.meaning
    )


def along_bridge(attempt: Attempt, bridge: Attempt) -> Interpretation:
    """A link's own meaning, with what it takes for its neighbours to be equal."""
    own, shared = attempt.meaning, bridge.meaning
    extra = [d for d in own.definitions if all(d.name != e.name for e in shared.definitions)]
    region = max(own.region, shared.region)
    return replace(own, definitions=(*shared.definitions, *extra), region=region)


def copied(wrong: str, right: str) -> Fix | None:
    """The small change that makes the left side of `wrong = right` the same as the right."""
    changes = tuple(changes_between(wrong, right))
    length = sum(max(end - start, len(new.strip())) for (start, end), new in changes)
    if not 0 < len(changes) <= 2 or length > _LONGEST_MISCOPY:
        return None
    return Fix(f"{right} = {right}", changes, Slip.SUBTERM, len(changes))


def figure_mended(text: str, link: Relation, miss: Miss) -> Fix | None:
    """The left side's value, printed to the places of the figure on the right."""
    figure = link.right
    if not (isinstance(figure, Number) and figure.span and figure.places):
        return None
    start, end = figure.span
    if not text[start:end].replace(".", "").isdigit():
        return None
    digits = str(round(abs(miss.left) * 10**figure.places)).rjust(figure.places + 1, "0")
    printed = "-" * (miss.left < 0) + f"{digits[: -figure.places]}.{digits[-figure.places :]}"
    return Fix(
        text[:start] + printed + text[end:], (Replacement(figure.span, printed),), Slip.NUMBER, 1
    )

"""What a fix must make true, and the erratum that carries it."""

from dataclasses import dataclass, replace

from stepcheck.claims import Claim, Judgement
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.meaning.decimals import Miss
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.interpretation import Interpretation
from stepcheck.meaning.regions import Region
from stepcheck.records import Edit, Finding
from stepcheck.repairs import Fix, Replacement, Slip
from stepcheck.repairs.differences import changes_between
from stepcheck.terms import (
    Call,
    Number,
    Relation,
    Term,
    conjuncts,
    subterms,
)

_LONGEST_MISCOPY = 8  # characters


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


def with_fix(erratum: Erratum, excerpt: Excerpt, fix: Fix) -> Erratum:
    """The fix as text for the link alone, and as edits to the file."""
    edits = tuple(edit for change in fix.changes if (edit := excerpt.edit(*change)))
    text = fix.text
    if erratum.echo:
        text = text[: -len(erratum.link.statement.sides[erratum.echo.last].text) - len(" = ")]
    return replace(erratum, fix=text, edits=edits)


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

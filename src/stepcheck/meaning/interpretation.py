"""One way to understand a link: from its tree, as read, to the claim that the judge is asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stepcheck.claims import Claim
from stepcheck.latex import with_paths
from stepcheck.meaning import (
    chance,
    conventions,
    decimals,
    dots,
    imaginary,
    regions,
    transforms,
)
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.expansion import expand
from stepcheck.meaning.names import Definition
from stepcheck.meaning.regions import Region
from stepcheck.terms import Relation, Symbol, Term, conjuncts, free_symbols


@dataclass(frozen=True)
class Background:
    """What the text around a link says of its letters, apart from definitions."""

    imposed: tuple[Term, ...] = ()  # by a directive or the settings
    stated: tuple[Term, ...] = ()
    normals: Mapping[str, chance.Normal] = field(default_factory=dict)
    brownian: frozenset[str] = frozenset()
    complex: bool = False  # `i` is the imaginary unit
    laplace: transforms.Laplace | None = None
    partial: bool = False  # the link's derivatives are partial ones


@dataclass(frozen=True)
class Meaning:
    background: Background = field(default_factory=Background)
    definitions: tuple[Definition, ...] = ()
    region: Region = Region.POSITIVE
    variable: Symbol | None = None  # of primes and antiderivatives
    up_to_constant: bool = False
    degrees: bool = False
    count: int | None = None  # of the terms before dots
    random: frozenset[str] = frozenset()
    rounded: bool = False
    steady: bool = False  # `X_t` is a constant even under an operator in `t`

    def __call__(self, tree: Term) -> list[Claim]:
        """The claim of each link of a chain."""
        return [self.claim(link) for link in conjuncts(tree)]

    def claim(self, link: Term) -> Claim:
        return self.claim_of(self.written_out(link))

    def claim_of(self, written: Relation) -> Claim:
        statement = self.statement(written)
        accepted = self.accepted(statement)
        signs = regions.sign_conditions(statement, self.region, accepted)
        return Claim(statement, (*accepted, *signs))

    def written_out(self, link: Term) -> Relation:
        """The link with its definitions and known laws put in."""
        if self.degrees:
            link = conventions.in_degrees(link)
        link = expand(link, self.definitions, self.variable)
        link = chance.with_known_laws(link, self.background.normals, self.background.brownian)
        if self.background.laplace:
            link = transforms.with_transforms(link, self.background.laplace)
        if not self.steady:
            (link,) = with_paths([link], partial=self.background.partial)
        link = conventions.with_differentials(conventions.with_dependents(link))
        if not isinstance(link, Relation):
            raise Meaningless("this is not a link")
        return link

    def statement(self, link: Relation) -> Term:
        if self.count is not None:
            link = dots.without_omissions(link, self.count)
        if self.rounded:
            return decimals.within_rounding(link)
        if link.operator == "approx":
            link = Relation("=", link.left, link.right)
        if self.background.complex and imaginary.UNIT in free_symbols(link) - regions.counters(
            link
        ):
            link = imaginary.in_parts(link)
        if self.up_to_constant and self.variable:
            link = conventions.up_to_constant(link, self.variable)
        return chance.over_outcomes(link, self.random) if self.random else chance.as_unknowns(link)

    def accepted(self, statement: Term) -> list[Term]:
        """The conditions that the text states or that go without saying."""
        found = regions.relevant(self._written(self.background.imposed), statement)
        found += regions.implied_conditions(statement)
        if self.region >= Region.STATED:
            stated = regions.relevant(self._written(self.background.stated), statement)
            found += stated
            if self.region >= Region.INDICES:
                found += regions.index_conditions(statement, stated)
        return list(dict.fromkeys(found))

    def _written(self, conditions: tuple[Term, ...]) -> list[Term]:
        """A condition on a defined letter is one on its value."""
        return [expand(condition, self.definitions, self.variable) for condition in conditions]

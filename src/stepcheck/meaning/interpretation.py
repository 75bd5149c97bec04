"""One way to take a link of a document, which leaves more unsaid than a lone claim does."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from stepcheck.claims import Claim
from stepcheck.meaning import conventions, decimals, dots, laws_guessed, regions, transforms
from stepcheck.meaning.conjugates import on_real_letters
from stepcheck.meaning.context import Context
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess
from stepcheck.meaning.matrices import has_matrices
from stepcheck.meaning.regions import Region
from stepcheck.meaning.understanding import Understanding, understand
from stepcheck.terms import Declared, Relation, Symbol, Term, conjuncts, subterms

_MOST_NODES = 1200


@dataclass(frozen=True)
class Interpretation:
    """`definitions` are those of the document's that are put in."""

    context: Context = field(default_factory=Context)
    definitions: tuple[Definition, ...] = ()
    region: Region = Region.POSITIVE
    variable: Symbol | None = None  # of primes and antiderivatives
    up_to_constant: bool = False
    degrees: bool = False
    count: int | None = None  # of the terms before dots
    random: frozenset[str] = frozenset()
    convention: int = 0  # of the stated laws, if not the usual one
    rounded: bool = False
    unusual: frozenset[Guess] = frozenset()

    def __call__(self, tree: Term) -> list[Claim]:
        """The claim of each link of a chain."""
        return [self.claim(link) for link in conjuncts(tree)]

    def claim(self, link: Term) -> Claim:
        return self.claim_of(self.understood(link))

    def claim_of(self, understood: Understanding) -> Claim:
        statement = self.statement(_as_link(understood))
        accepted = self.accepted(statement, understood)
        if self.random:
            return laws_guessed.guessed(
                statement, accepted, self.random, self._defining, self.region
            )
        if has_matrices(statement, accepted):  # which of its letters have signs is not known
            return Claim(statement, tuple(accepted))
        signs = regions.sign_conditions(statement, self.region, accepted)
        if self.context.declared("complex", "imaginary unit"):
            signs = on_real_letters(signs, statement, self.context, self.region >= Region.POSITIVE)
        return Claim(statement, (*accepted, *signs))

    def understood(self, link: Term) -> Understanding:
        """The link with its definitions and known laws put in."""
        printed = conventions.in_degrees(link) if self.degrees else link
        found = understand(printed, self._defining, unusual=self.unusual, variable=self.variable)
        if self.definitions and sum(1 for _ in subterms(found.claim.statement)) > _MOST_NODES:
            raise Meaningless("the definitions are too long to write out")
        found = replace(
            found, claim=laws_guessed.with_known_laws(found.claim, self._defining, self.convention)
        )
        link = laws_guessed.with_joint_densities(found.claim.statement, self.random)
        if self.context.laplace:
            link = transforms.with_transforms(link, self.context.laplace)
        return replace(found, claim=replace(found.claim, statement=link))

    def written_out(self, link: Term) -> Relation:
        return _as_link(self.understood(link))

    def statement(self, link: Relation) -> Term:
        if self.count is not None:
            link = dots.without_omissions(link, self.count)
        if self.rounded:
            return decimals.within_rounding(link)
        if link.operator == "approx":
            link = Relation("=", link.left, link.right)
        if self.up_to_constant and self.variable:
            link = conventions.up_to_constant(link, self.variable)
        if self.random:
            return laws_guessed.with_joint_densities(link, self.random)
        return laws_guessed.as_unknowns(link)

    def accepted(self, statement: Term, understood: Understanding) -> list[Term]:
        """The conditions that the text states or that go without saying."""
        facts = [f for f in understood.claim.assumptions if not laws_guessed.is_chance(f)]
        sorts = [f for f in facts if isinstance(f, Declared)]
        found = regions.relevant((f for f in facts if not isinstance(f, Declared)), statement)
        found += (*sorts, *regions.implied_conditions(statement))
        if self.region >= Region.STATED:
            # A condition on a defined letter is one on its value.
            stated = regions.relevant(
                map(self._defining.written_out, self.context.stated), statement
            )
            found += stated
            if self.region >= Region.INDICES:
                counts = regions.index_conditions(statement, stated)
                found += on_real_letters(counts, statement, self.context, False)
        return list(dict.fromkeys(found))

    @cached_property
    def _defining(self) -> Context:
        return self.context.including(self.definitions)


def _as_link(understood: Understanding) -> Relation:
    if not isinstance(link := understood.claim.statement, Relation):
        raise Meaningless("this is not a link")
    return link

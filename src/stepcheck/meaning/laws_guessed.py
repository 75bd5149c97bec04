"""Chance in a link of a document, where much of what is random goes without saying.

Expectations that the stated laws settle are worked out. The others are first taken as unknowns,
which is true under any law, and then given to the back end under each guess of what is random.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import Notation, ReadError, read, to_latex
from stepcheck.latex.laws import LAWS
from stepcheck.meaning import laws
from stepcheck.meaning.context import Context
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.laws_densities import density_letters as density_letters
from stepcheck.meaning.laws_densities import with_joint_densities as with_joint_densities
from stepcheck.meaning.laws_densities import with_sums
from stepcheck.meaning.names import names_in, unknowns
from stepcheck.meaning.regions import Region, sign_conditions
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import ZERO, Apply, Declared, Expectation, Indexed, Operation, Symbol, Term

_LOOKS_RANDOM = re.compile(r"[A-Z]|\\(hat|tilde|(var)?epsilon|bar\{[A-Z])")
_ONE_LAW = re.compile(r"(?:\\math\w+\{)?[PQt0*]?\}?|\\theta")


def is_moment(term: Term) -> bool:
    return isinstance(term, Expectation) or (
        isinstance(term, Operation) and term.name in laws.OF_LAWS
    )


def has_moments(term: Term) -> bool:
    return any(map(is_moment, terms.subterms(term)))


def _noises(link: Term, context: Context) -> frozenset[str]:
    variables = (node.variable for node in terms.subterms(link) if isinstance(node, terms.Integral))
    return context.brownian & {spelling_of(variable.name).family for variable in variables}


def has_chance(link: Term, context: Context) -> bool:
    return has_moments(link) or bool(density_letters(link) or _noises(link, context))


def is_chance(fact: Term) -> bool:
    return (isinstance(fact, Declared) and fact.sort in laws.CHANCE) or has_differentials(fact)


def conventions(context: Context) -> range:
    """The numbers of the other conventions that a stated law may follow."""
    stated = (each for fact in context.declared("random") for each in fact.parameters)
    rows = (LAWS[law.name] for law in stated if isinstance(law, Operation) and law.name in LAWS)
    return range(1, 1 + max((len(row.conventions) for row in rows), default=0))


def with_known_laws(claim: Claim, context: Context, convention: int) -> Claim:
    """The claim about numbers, if the stated laws settle every expectation."""
    stated = any(fact.parameters for fact in context.declared("random")) or context.brownian
    if not (stated and (has_moments(claim.statement) or _noises(claim.statement, context))):
        return claim
    from stepcheck.sorts.probability import settled  # most documents state no law

    with suppress(Meaningless):
        statement = _with_conditions(claim.statement, context)
        declared = [f for f in context.assumptions if is_chance(f) and f not in claim.assumptions]
        random = {getattr(f.subject, "name", "") for f in context.declared(*laws.CHANCE)}
        orders = (fact for fact in context.stated if not _are_among(fact, random))
        facts = (*claim.assumptions, *declared, *_motions(context), *orders)
        if found := settled(Claim(statement, facts), convention):
            return found
    return claim


def _motions(context: Context) -> Iterator[Declared]:
    return (Declared(Symbol(name), "brownian") for name in sorted(context.brownian))


def random_guesses(link: Term, context: Context) -> list[frozenset[str]]:
    """Which names may be random: those that look it, or those that never leave an expectation."""
    if letters := density_letters(link):
        return [] if has_moments(with_sums(link)) else [letters]
    moments = [node for node in terms.subterms(link) if is_moment(node)]
    inside = frozenset().union(*map(_letters, moments))
    outside = unknowns(terms.rewrite(link, lambda node: ZERO if is_moment(node) else node))
    alone = frozenset().union(*(_letters(n) for n in moments if len(_letters(n)) == 1))
    looking = frozenset(name for name in inside if _LOOKS_RANDOM.match(name))
    alone |= inside & {getattr(f.subject, "name", "") for f in context.declared(*laws.CHANCE)}
    guesses = (looking | alone, looking - outside | alone, inside - outside | alone)
    return [guess for guess in dict.fromkeys(guesses) if guess]


def _letters(term: Term) -> frozenset[str]:
    indices = {i for node in terms.subterms(term) for i in getattr(node, "indices", ())}
    named = (node for node in names_in(term) if isinstance(node, Symbol | Indexed))
    return frozenset(node.name for node in named if node not in indices)


def as_unknowns(term: Term) -> Term:
    """Each expectation is an unknown function of its letters, which is true under any law."""
    if not is_moment(term):
        return terms.map_children(term, as_unknowns)
    letters = tuple(sorted(terms.free_symbols(term), key=lambda symbol: symbol.name))
    if not letters:
        raise Meaningless("nothing in this expectation is random")
    return Apply(rf"\left[{to_latex(term)}\right]", letters, (0,) * len(letters))


def guessed(
    link: Term, accepted: Sequence[Term], random: frozenset[str], context: Context, region: Region
) -> Claim:
    """The claim under a guess of what is random. A bound on a random letter may be an event."""
    link, declarations = _declared(link, random, context)
    random |= {
        getattr(fact.subject, "name", "") for fact in declarations if isinstance(fact, Declared)
    }
    conditions = (*accepted, *sign_conditions(link, region, accepted))
    kept = (
        each for each in conditions if isinstance(each, Declared) or not _are_among(each, random)
    )
    return Claim(link, tuple(dict.fromkeys((*kept, *declarations))))


def _are_among(condition: Term, random: Collection[str]) -> bool:
    return any(name in random or spelling_of(name).family in random for name in unknowns(condition))


def _declared(link: Term, random: frozenset[str], context: Context) -> tuple[Term, list[Term]]:
    if not has_moments(link):
        densities = (Apply(name, (), ()) for name in sorted(random))
        return link, [Declared(each, "random", (laws.DENSITY, laws.LOOSE)) for each in densities]
    link = _with_conditions(link, context)
    means = [node for node in terms.subterms(link) if isinstance(node, Expectation)]
    bodies = (mean.body for mean in means if isinstance(mean.body, Operation))
    conditions = (each for body in bodies if body.name == "given" for each in body.arguments[1:])
    lone = (each.left if isinstance(each, terms.Relation) else each for each in conditions)
    random |= {each.name for each in lone if isinstance(each, Symbol)}
    for mean in means:
        if (mean.given and not context.brownian) or not _letters(mean) & random:
            raise Meaningless("the law of this expectation is not known")
    indexed = {node.name for node in terms.subterms(link) if isinstance(node, Indexed)}
    names = (f"{name}_{{i}}" if name in indexed else name for name in sorted(random))
    stated: Sequence[Term] = [*filter(is_chance, context.assumptions), *_motions(context)]
    facts = [Declared(Symbol(name), "random", (laws.LOOSE,)) for name in names]
    return link, [*stated, *facts]


def _with_conditions(link: Term, context: Context) -> Term:
    """With each condition that is a label read as a formula, and one law for all expectations."""
    means = [node for node in terms.subterms(link) if isinstance(node, Expectation)]
    measures = {mean.measure for mean in means}
    own = all(_letters(mean) == {mean.measure} for mean in means)
    if not own and (len(measures) > 1 or not all(map(_ONE_LAW.fullmatch, measures))):
        raise Meaningless("the law of this expectation is not known")

    def change(node: Term) -> Term:
        if not isinstance(node, Expectation):
            return node
        if node.measure == "t" and context.brownian and not node.given:
            return Expectation(node.body, "", r"\mathcal{F}_{t}", span=node.span)
        node = replace(node, measure=node.measure if "Q" in node.measure else "")
        if not node.given or "mathcal" in node.given:
            return node
        try:
            mean = read(rf"\mathbb{{E}}[X \mid {node.given}]", Notation(random=frozenset("X")))
        except ReadError:
            return node
        conditions = terms.children(terms.children(mean)[0])[1:]
        names = frozenset[str]().union(*map(unknowns, conditions))
        # Definitions and indices have been put into the formula, but not into a label.
        if names & context.definitions.keys() or any(
            re.search(r"_\{.*[i-n]", name) for name in names
        ):
            raise Meaningless("the condition of this expectation is not known")
        placed = (terms.rewrite(each, lambda part: replace(part, span=None)) for each in conditions)
        return (
            replace(node, body=Operation("given", (node.body, *placed)), given="")
            if conditions
            else node
        )

    return terms.rewrite(link, change)

"""Try a link under each plausible reading and meaning, by numbers alone. This runs in a worker."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from stepcheck.claims import Claim
from stepcheck.evaluate import admissible_points
from stepcheck.latex import Notation, ReadError, interpretations
from stepcheck.meaning.context import Context
from stepcheck.meaning.decimals import decimals_in
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.dots import counts_to_try, has_omissions
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.expansion import likely_variables
from stepcheck.meaning.guesses import Guess
from stepcheck.meaning.interpretation import Interpretation
from stepcheck.meaning.laws_guessed import conventions, has_chance, is_chance, random_guesses
from stepcheck.meaning.names import has_lone_name, has_operator, unknowns
from stepcheck.meaning.regions import Region
from stepcheck.sorts import screen
from stepcheck.terms import (
    INFINITY,
    Apply,
    Expectation,
    Extremum,
    Integral,
    Limit,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    substitute,
    subterms,
)

_MOST_ATTEMPTS = 60
_MOST_WITH_OTHER_READINGS = 3
_MOST_EXPENSIVE = 4
_MOST_STRANGE = 3
_MOST_CONDITIONS = 8
_POINTS = 12


@dataclass(frozen=True)
class LinkQuestion:
    """`variables` are those of the antiderivatives that the link comes from."""

    text: str
    notations: Sequence[Notation]
    choices: Sequence[tuple[Definition, ...]]
    context: Context
    variables: Sequence[Symbol] = ()


@dataclass(frozen=True)
class Attempt:
    """`usual` is for the likeliest reading of the ink."""

    notation: Notation
    link: Relation
    meaning: Interpretation
    claim: Claim
    usual: bool

    @cached_property
    def sides(self) -> tuple[Term, Term]:
        """What is compared, with everything written out."""
        statement = self.claim.statement
        assert isinstance(statement, Relation)
        return statement.left, statement.right

    @property
    def unstated(self) -> list[Term]:
        """The conditions of its region that the text does not give."""
        accepted = self.meaning.accepted(self.claim.statement, self.meaning.understood(self.link))
        return [f for f in self.claim.assumptions if f not in accepted and not is_chance(f)]

    @cached_property
    def strangeness(self) -> int:
        """How many letters one side alone has. The meaning with the fewest is the likeliest."""
        left, right = map(unknowns, self.sides)
        return len(left ^ right)


@dataclass(frozen=True)
class Survey:
    """A way in which the link holds; or else those in which it fails, and one that is not known."""

    holding: Attempt | None = None
    failing: tuple[Attempt, ...] = ()
    unknown: Attempt | None = None
    obstacle: str = ""  # why the usual reading has no meaning


def survey(question: LinkQuestion) -> Survey:
    failing: list[Attempt] = []
    unknown: list[Attempt] = []
    obstacles: list[str] = []
    for attempt in _promising_first(_attempts(question, obstacles)):
        outcome = not has_lone_name(*attempt.sides) and screen(attempt.claim)
        if outcome is None and not has_operator(attempt.claim.statement):
            # The letters may have no admissible values that are all positive.
            attempt = _in_region(attempt, Region.EVERYWHERE)
            outcome = screen(attempt.claim)
        if outcome and any(_is_special_case(attempt, other) for other in failing[:1]):
            continue
        if outcome:
            return Survey(_widest(attempt))
        (unknown if outcome is None else failing).append(attempt)
    failing.sort(key=lambda attempt: (not attempt.usual, attempt.strangeness))
    for attempt in failing[:1]:
        if attempt.link.operator == "=" and (holding := _on_other_region(attempt)):
            return Survey(holding)
    least = failing[0].strangeness if failing else math.inf
    doubts = [each for each in unknown if each.strangeness <= least and _is_live(each)]
    doubt = min(doubts, key=lambda attempt: attempt.strangeness, default=None)
    return Survey(None, tuple(failing), doubt, next(iter(obstacles), ""))


def _is_special_case(holding: Attempt, plain: Attempt) -> bool:
    """A doubtful value for a letter of both sides, which brings in letters of its own."""
    letters, own = unknowns(plain.claim.statement), holding.meaning.definitions
    is_identity = not plain.strangeness and not plain.meaning.definitions
    return is_identity and any(
        not each.trusted and unknowns(each.name) <= letters and unknowns(each.value) - letters
        for each in own
    )


def _promising_first(attempts: Iterator[Attempt]) -> Iterator[Attempt]:
    """Integrals, series and limits are expensive: only their likeliest meanings are tried."""
    expensive: list[Attempt] = []
    seen: set[Claim] = set()
    for number, attempt in enumerate(islice(attempts, _MOST_ATTEMPTS)):
        if attempt.claim in seen:
            continue
        seen.add(attempt.claim)
        if _is_out_of_reach(attempt.claim):
            continue
        at_once = number == 0 and not attempt.strangeness
        if at_once or not _is_expensive(attempt.claim) or has_lone_name(*attempt.sides):
            yield attempt
        else:
            expensive.append(attempt)
    expensive.sort(key=lambda attempt: attempt.strangeness)
    for attempt in expensive[:_MOST_EXPENSIVE]:
        if attempt.strangeness <= min(expensive[0].strangeness + 1, _MOST_STRANGE):
            yield attempt


def _is_out_of_reach(claim: Claim) -> bool:
    """The best value of an unknown function, a mean or an integral is not to be had by numbers."""
    extrema = (node for node in subterms(claim.statement) if isinstance(node, Extremum))
    unknown = Apply | Expectation | Integral
    return any(isinstance(node, unknown) for each in extrema for node in subterms(each))


def _is_expensive(claim: Claim) -> bool:
    return any(
        isinstance(node, Limit | Extremum)
        or (isinstance(node, Integral) and node.lower is not None)
        or (isinstance(node, Sum | Product) and node.upper == INFINITY)
        for node in subterms(claim.statement)
    )


def _is_live(attempt: Attempt) -> bool:
    """An unlikely meaning in which the link has no value is no reason for doubt."""
    definitions = attempt.meaning.definitions
    if has_operator(attempt.claim.statement):
        return all(definition.trusted for definition in definitions)
    return attempt.usual and not definitions


def holds_somewhere(attempt: Attempt) -> bool:
    """Whether a link holds at several points in general position, and so on some region."""
    claim = _in_region(attempt, Region.EVERYWHERE).claim
    points = admissible_points(claim, _POINTS // 2 if _is_expensive(claim) else _POINTS)
    distinct = {tuple(point.items()): point for point in points if point}.values()
    return sum(bool(screen(Claim(substitute(claim.statement, p)))) for p in distinct) >= 3


def _attempts(question: LinkQuestion, obstacles: list[str]) -> Iterator[Attempt]:
    """Each choice of definitions in the usual reading, and the likeliest in each other one."""
    readings = _readings(question)
    if (usual := next(readings, None)) is None:
        return
    plain = Interpretation(question.context)
    meanings = [replace(plain, definitions=choice) for choice in question.choices]
    guessed: list[Interpretation] = []
    seen: set[Term] = set()
    unshared: dict[int, int] = {}

    def attempts(reading: tuple[Notation, Relation], general: Interpretation) -> Iterator[Attempt]:
        with _noting(obstacles):
            understood = general.understood(reading[1])
            written = understood.claim.statement
            assert isinstance(written, Relation)
            if reading is usual and not general.unusual:
                guesses = (g for g in understood.guesses if g is not Guess.OTHER_VARIABLE)
                guessed.extend(replace(general, unusual=frozenset((g,))) for g in guesses)
            if written in seen:
                return
            seen.add(written)
            unshared.setdefault(id(general), len(unknowns(written.left) ^ unknowns(written.right)))
            for meaning in _refinements(written, general, question.variables):
                with _noting(obstacles):
                    same = meaning.variable is None or not meaning.definitions
                    claim = meaning.claim_of(understood) if same else meaning.claim(reading[1])
                    yield Attempt(*reading, meaning, claim, reading is usual)

    others = (replace(plain, convention=number) for number in conventions(question.context))
    for meaning in (*meanings, *others, replace(plain, degrees=True)):
        yield from attempts(usual, meaning)
    for meaning in guessed:
        yield from attempts(usual, meaning)
    likeliest = sorted(meanings[1:], key=lambda meaning: unshared.get(id(meaning), math.inf))
    for reading in readings:
        for meaning in (plain, *likeliest[:_MOST_WITH_OTHER_READINGS]):
            yield from attempts(reading, meaning)


def _readings(question: LinkQuestion) -> Iterator[tuple[Notation, Relation]]:
    for notation in question.notations:
        with suppress(ReadError):
            for variant, tree in interpretations(question.text, notation):
                if isinstance(tree, Relation):
                    yield variant, tree


@contextmanager
def _noting(obstacles: list[str]) -> Iterator[None]:
    try:
        yield
    except Meaningless as obstacle:
        obstacles.append(str(obstacle))


def _refinements(
    link: Relation, meaning: Interpretation, variables: Sequence[Symbol]
) -> Iterator[Interpretation]:
    """What is left to choose once the definitions are in."""
    if has_omissions(link):
        rounded = not unknowns(link) and bool(decimals_in(link))
        for count in counts_to_try(link):
            yield replace(meaning, count=count, rounded=rounded)
    elif has_chance(link, meaning.context):
        yield meaning
        yield from (
            replace(meaning, random=guess) for guess in random_guesses(link, meaning.context)
        )
    else:
        yield meaning
        if not unknowns(link) and (decimals_in(link) or link.operator == "approx"):
            yield replace(meaning, rounded=True)
        if link.operator == "=":
            for variable in variables:
                yield replace(meaning, variable=variable, up_to_constant=True)
        if meaning.definitions and has_operator(link):
            for variable in likely_variables(link)[1:3]:
                yield replace(meaning, variable=variable)


def _in_region(attempt: Attempt, region: Region) -> Attempt:
    meaning = replace(attempt.meaning, region=region)
    return replace(attempt, meaning=meaning, claim=meaning.claim(attempt.link))


def _widest(attempt: Attempt) -> Attempt:
    tried = {attempt.claim: True}
    for region in (Region.EVERYWHERE, Region.STATED, Region.INDICES):
        wider = _in_region(attempt, region)
        if wider.claim not in tried:
            tried[wider.claim] = bool(screen(wider.claim))
        if tried[wider.claim]:
            return wider
    return _with_fewest_conditions(attempt)


def _with_fewest_conditions(attempt: Attempt) -> Attempt:
    claim = attempt.claim
    for condition in attempt.unstated[: _MOST_CONDITIONS // (1 + _is_expensive(claim))]:
        wider = Claim(claim.statement, tuple(c for c in claim.assumptions if c != condition))
        claim = wider if screen(wider) else claim
    return replace(attempt, claim=claim)


def _on_other_region(attempt: Attempt) -> Attempt | None:
    if has_lone_name(*attempt.sides) or attempt.strangeness > 1:
        return None
    for region in (Region.SMALL, Region.LARGE, Region.NEGATIVE):
        other = _in_region(attempt, region)
        if other.claim != attempt.claim and screen(other.claim):
            return other
    return None

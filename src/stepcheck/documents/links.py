"""Ask the workers about one link, and keep what they answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from stepcheck import workers
from stepcheck.claims import Claim, Judgement
from stepcheck.documents.context import Statement, Study, choosing
from stepcheck.documents.context.conditions import conditions_of
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.survey import Attempt, LinkQuestion, Survey, survey
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.laws_guessed import density_letters
from stepcheck.meaning.names import has_lone_name, is_name, names_in, unknowns
from stepcheck.meaning.sequences import has_paths
from stepcheck.meaning.transforms import TRANSFORM
from stepcheck.terms import Integral, Power, Symbol, Term, free_symbols, is_antiderivative, subterms

_CONSTANTS = ("C", "c", "K", "D")


@dataclass
class Link:
    """Two sides of a statement. `judgement` is the judge's, on `attempt`."""

    statement: Statement
    first: int
    last: int
    survey: Survey = field(default_factory=Survey)
    attempt: Attempt | None = None
    judgement: Judgement | None = None
    restates: bool = False  # the sides are two formulas for one name
    concludes: bool = False  # and the first is a theorem's, the second its proof's

    @property
    def terms(self) -> tuple[Term, Term] | None:
        left, right = self.statement.term(self.first), self.statement.term(self.last)
        return (left, right) if left and right else None

    @property
    def excerpt(self) -> Excerpt:
        sides = self.statement.sides
        return Excerpt.joined((sides[self.first], f" {self.operator} ", sides[self.last]))

    @property
    def operator(self) -> str:
        return self.statement.chain.signs[self.last - 1].name

    @property
    def holds(self) -> bool:
        return self.judgement is not None and self.judgement.verdict.accepted

    @property
    def attempt_made(self) -> bool:
        return bool(self.survey.failing or self.survey.unknown)

    @property
    def fails(self) -> bool:
        return bool(self.survey.failing) and self.survey.unknown is None

    @property
    def names(self) -> bool:
        """Whether it may only say what a name at one end of its chain stands for."""
        statement = self.statement
        if not (terms := self.terms) or self.operator != "=":
            return False
        ends = not statement.is_equation(self.first - 1), not statement.is_equation(self.last)
        defining = statement.chain.signs[self.first].defining
        return any(
            is_name(term) and (end or defining) and _is_absent(term, other)
            for term, other, end in zip(terms, terms[::-1], ends, strict=True)
        )

    @property
    def in_calculation(self) -> bool:
        """Whether an equation goes before or after it in its chain."""
        return self.statement.is_equation(self.first - 1) or self.statement.is_equation(self.last)

    @property
    def assumes(self) -> bool:
        return self.operator != "=" and bool(conditions_of(self.statement))


def examine(study: Study, statement: Statement, first: int, last: int, timeout: float) -> Link:
    """Survey a link, and ask the judge if it holds in some way or if numbers cannot tell."""
    link = Link(statement, first, last)
    if not (terms := link.terms) or link.assumes:
        return link
    left, right = terms
    whole = left + right
    choices = choosing.choices(study.glossary, left, right, statement.situation)
    lone = not choices[1:] and has_lone_name(left, right) and TRANSFORM not in unknowns(whole)
    if lone and not has_paths(whole) and not density_letters(whole):
        return link
    # Where a definition stands stays here, so that a question is the same wherever lines move.
    origins = {_without_origin(each): each for choice in reversed(choices) for each in choice}
    question = LinkQuestion(
        link.excerpt.text,
        statement.notations,
        [tuple(map(_without_origin, choice)) for choice in choices],
        study.context(whole, choices, statement.situation),
        _antiderivative_variables(statement, left, right),
    )
    try:
        link.survey = _with_origins(workers.run(survey, question, timeout=timeout), origins)
    except (workers.LimitExceeded, RecursionError) as limit:
        reason = "nested too deeply" if isinstance(limit, RecursionError) else str(limit)
        link.judgement = Judgement.stopped(reason)
        return link
    link.attempt = link.survey.holding or link.survey.unknown
    if link.attempt:
        link.judgement = decide(link.attempt.claim, timeout)
    return link


def _without_origin(definition: Definition) -> Definition:
    return replace(definition, position=int(definition.trusted), line=0, side=None)


def _with_origins(found: Survey, origins: Mapping[Definition, Definition]) -> Survey:
    def placed(attempt: Attempt) -> Attempt:
        definitions = tuple(origins[each] for each in attempt.meaning.definitions)
        return replace(attempt, meaning=replace(attempt.meaning, definitions=definitions))

    return replace(
        found,
        holding=found.holding and placed(found.holding),
        failing=tuple(map(placed, found.failing)),
        unknown=found.unknown and placed(found.unknown),
    )


def decide(claim: Claim, timeout: float) -> Judgement:
    # A document has many links, so none waits for a slow proof of what already agrees.
    return workers.decide(claim, timeout, deep=False)


def _is_absent(name: Term, other: Term) -> bool:
    return (name.base if isinstance(name, Power) else name) not in names_in(other)


def _antiderivative_variables(statement: Statement, left: Term, right: Term) -> list[Symbol]:
    """The variables in which the two sides may differ by a constant."""
    integrals = [
        node
        for term in statement.terms
        if isinstance(term, Term)
        for node in subterms(term)
        if isinstance(node, Integral) and is_antiderivative(node)
    ]
    variables = [integral.variable for integral in integrals]
    if not variables and all(_ends_in_constant(side) for side in (left, right)):
        variables = [Symbol("x"), Symbol("t")]
    elif variables and Symbol("x") in free_symbols(left + right):
        variables.append(Symbol("x"))
    return list(dict.fromkeys(variables))[:3]


def _ends_in_constant(side: Term) -> bool:
    last = getattr(side, "terms", (None,))[-1]
    return isinstance(last, Symbol) and last.name[0] in _CONSTANTS

"""Other things that a claim may mean, all of which a refutation must survive."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import sorts, terms
from stepcheck.latex import to_latex
from stepcheck.latex.laws import Law, LawVariant
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.expansion import NoExpansion
from stepcheck.sorts.probability.lowering import lowered
from stepcheck.sorts.probability.problem import RandomProblem
from stepcheck.sorts.probability.trials import SMALL, trials
from stepcheck.terms import Term

_MOST_CONVENTIONS = 3


def escape(problem: RandomProblem, *, look: bool = True) -> str:
    """Why a failure is no refutation, if there is a reason. Without `look`, why it may be none."""
    if problem.loose and problem.qualified:
        return "it may rest on a property that is stated in words"
    for when, rival, independent in _rivals(problem):
        if not look or not _fails(rival, independent):
            return f"it fails as usually read, but may hold if {when}"
    return ""


def _fails(problem: RandomProblem, independent: bool) -> bool:
    try:
        found = lowered(replace(problem, model=replace(problem.model, separate=independent)))
        if found.exact:
            return sorts.screen(found.claim) is False
    except NoExpansion:
        pass
    try:
        tried = trials(problem, SMALL, independent=independent)
        return any(sorts.screen(trial.claim) is False for trial in tried)
    except NoExpansion:
        return False


def _rivals(problem: RandomProblem) -> Iterator[tuple[str, RandomProblem, bool]]:
    model = problem.model
    variables = model.mentioned(*problem.parts)
    independent = problem.loose and len(variables) + any(map(terms.free_symbols, variables)) > 1
    if independent:
        yield "its variables are independent", problem, True
    for statement in problem.rivals:
        yield (
            "the sides are functions of another letter",
            replace(problem, statement=statement),
            False,
        )
    for number in range(_MOST_CONVENTIONS):
        for law in _laws(problem):
            for convention in law.row.conventions[number : number + 1]:
                if problem.loose or not convention.excluded:
                    when = f"in ${to_latex(law.term)}$ {convention.when}"
                    yield when, _changed(problem, law.row, convention), independent


def under_convention(problem: RandomProblem, number: int) -> RandomProblem:
    for row in dict.fromkeys(law.row for law in _laws(problem)):
        if row.conventions[number:]:
            problem = _changed(problem, row, row.conventions[number])
    return problem


def _laws(problem: RandomProblem) -> list[Distribution]:
    """Those whose parameters may be meant otherwise."""
    model = problem.model
    variables = model.mentioned(*problem.parts)
    declared = map(model.law, sorted(variables | model.ancestors(variables), key=repr))
    laws = filter(None, (*declared, *map(Distribution.of, terms.subterms(problem.statement))))
    return [x for x in laws if "normal" not in x.row.name or not _is_variance(x.parameters[1])]


def _changed(problem: RandomProblem, row: Law, convention: LawVariant) -> RandomProblem:
    own = [law for law in _laws(problem) if law.row == row]

    def change(node: Term) -> Term:
        law = Distribution.of(node)
        return law.under(convention).term if law and law.row == row else node

    entries = {
        name: replace(entry, law=entry.law and Distribution.of(change(entry.law.term)))
        for name, entry in problem.model.entries.items()
    }
    conditions = {each for law in own for each in law.conditions}
    facts = [fact for fact in problem.facts if fact not in conditions]
    facts += [each for law in own for each in law.under(convention).conditions]
    statement, model = (
        terms.rewrite(problem.statement, change),
        replace(problem.model, entries=entries),
    )
    return replace(problem, statement=statement, facts=tuple(facts), model=model)


def _is_variance(spread: Term) -> bool:
    """A square is no deviation."""
    squares = (n for n in terms.subterms(spread) if isinstance(n, terms.Power))
    return spread == terms.ONE or any(node.exponent == terms.as_term(2) for node in squares)

"""Other things that a claim may mean, all of which a refutation must survive."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import sorts, terms
from stepcheck.latex import to_latex
from stepcheck.latex.laws import Convention, Law
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.expansion import OutOfReach
from stepcheck.sorts.probability.lowering import lowered
from stepcheck.sorts.probability.problem import Problem
from stepcheck.sorts.probability.trials import SMALL, trials
from stepcheck.terms import Term


def escape(problem: Problem, *, look: bool = True) -> str:
    """Why a failure is no refutation, if there is a reason. Without `look`, why it may be none."""
    for when, rival, independent in _rivals(problem):
        if not look or not _fails(rival, independent):
            return f"it fails as usually read, but may hold if {when}"
    return ""


def _fails(problem: Problem, independent: bool) -> bool:
    try:
        found = lowered(replace(problem, model=replace(problem.model, separate=independent)))
        if found.exact:
            return sorts.screen(found.claim) is False
    except OutOfReach:
        pass
    try:
        tried = trials(problem, SMALL, independent=independent)
        return any(sorts.screen(trial.claim) is False for trial in tried)
    except OutOfReach:
        return False


def _rivals(problem: Problem) -> Iterator[tuple[str, Problem, bool]]:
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
    laws = [
        law
        for x in sorted(variables | model.ancestors(variables), key=repr)
        if (law := model.law(x))
    ]
    laws += filter(None, map(Distribution.of, terms.subterms(problem.statement)))
    for row in dict.fromkeys(law.row for law in laws):
        own = [law for law in laws if law.row == row]
        if "normal" in row.name and all(_is_variance(law.parameters[1]) for law in own):
            continue
        for convention in row.conventions:
            if problem.loose or not convention.excluded:

                def changed(
                    node: Term, row: Law = row, convention: Convention = convention
                ) -> Term:
                    law = Distribution.of(node)
                    return law.under(convention).term if law and law.row == row else node

                entries = {
                    name: replace(entry, law=entry.law and Distribution.of(changed(entry.law.term)))
                    for name, entry in model.entries.items()
                }
                conditions = {c for law in own for c in law.conditions}
                facts = [fact for fact in problem.facts if fact not in conditions]
                facts += [c for law in own for c in law.under(convention).conditions]
                statement = terms.rewrite(problem.statement, changed)
                rival = replace(
                    problem,
                    statement=statement,
                    facts=tuple(facts),
                    model=replace(model, entries=entries),
                )
                yield f"in ${to_latex(own[0].term)}$ {convention.when}", rival, independent


def _is_variance(spread: Term) -> bool:
    """A square is no deviation."""
    squares = (n for n in terms.subterms(spread) if isinstance(n, terms.Power))
    return spread == terms.ONE or any(node.exponent == terms.as_term(2) for node in squares)

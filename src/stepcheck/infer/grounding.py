"""Reduce a problem to equations in plain letters that follow from its premises."""

from dataclasses import replace

from stepcheck.infer.ito import Dynamics, has_differentials
from stepcheck.infer.known_functions import matched, with_formulas
from stepcheck.infer.noises import moment
from stepcheck.infer.normal_means import with_normal_laws
from stepcheck.infer.opaque_names import Names, with_closed_forms, with_names
from stepcheck.infer.operator_laws import with_laws_inside, without_operators
from stepcheck.infer.problem import InferenceProblem, is_plain, node_types
from stepcheck.infer.prolongation import instantiated
from stepcheck.infer.randomness import randomness
from stepcheck.meaning.atoms import applications
from stepcheck.meaning.context import Context
from stepcheck.terms import Declared, Differential, Term, subterms, symbols_of

_NOT_NUMBERS = ("complex", "imaginary unit", "matrix", "field", "event")


def other_sorts(problem: InferenceProblem) -> bool:
    """Whether the problem speaks of something that is no real number."""
    declared = [each for each in problem.statements if isinstance(each, Declared)]
    stems = {_stem(each.subject) for each in declared if each.sort in _NOT_NUMBERS}
    others = (each for each in problem.statements if not isinstance(each, Declared))
    return bool(stems) and any(_stem(node) in stems for each in others for node in subterms(each))


def prepared(problem: InferenceProblem, context: Context) -> InferenceProblem:
    """An equivalent problem, with no differentials and with the known functions written out."""
    if all(map(is_plain, problem.statements)):
        return problem
    if has_differentials(problem):
        dynamics = Dynamics(with_formulas(problem), context)
        problem = dynamics.without_differentials()
        conclusion = dynamics.problem.conclusion
        if _needs_paths(conclusion, dynamics):
            problem = replace(problem, doubt="the differentials were not integrated")
    problem = with_closed_forms(
        without_operators(with_normal_laws(with_formulas(problem), context))
    )
    problem = with_formulas(problem)
    used = symbols_of(s for s in problem.statements if not isinstance(s, Declared))
    stems = {_stem(letter) for letter in used}
    facts = (
        fact
        for fact in problem.facts
        if not isinstance(said := fact.statement, Declared) or _stem(said.subject) in stems
    )
    return replace(problem, facts=tuple(facts))


def grounded(
    problem: InferenceProblem, reach: int = 0, names: Names | None = None
) -> InferenceProblem:
    """Its `doubt` is empty only if it has no more models than the problem has."""
    if all(map(is_plain, problem.statements)) and not any(f.variables for f in problem.facts):
        return problem
    names = names or Names()
    names.random = randomness(problem)
    plain = with_names(instantiated(with_laws_inside(matched(problem)), reach), names)
    is_exact = not names.values and not any(fact.variables for fact in problem.facts)
    doubt = "" if is_exact else "no functions were found that meet all the premises"
    return replace(plain, doubt=plain.doubt or doubt)


def _needs_paths(conclusion: Term, dynamics: Dynamics) -> bool:
    """Whether it ties processes to each other, or to their values at other times."""
    processes = {found[0] for letter in dynamics.moving if (found := moment(letter))}
    values = {
        node for node in subterms(conclusion) if (found := moment(node)) and found[0] in processes
    }
    if Differential in node_types(conclusion):
        return False
    if values - dynamics.moving or values & dynamics.brownian:
        return True
    return len(values) > 1 and not applications(conclusion)


def _stem(term: object) -> str:
    return str(getattr(term, "name", "")).partition("_")[0]

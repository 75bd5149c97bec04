"""Write the definitions out and leave the rest to the judge, where elimination does not apply."""

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.infer.grounding import other_sorts
from stepcheck.infer.indexed_functions import as_members
from stepcheck.infer.problem import Fact, InferenceProblem, Uses, definition, is_plain
from stepcheck.infer.region import domain
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.terms import is_equation


def written_out(problem: InferenceProblem) -> InferenceProblem:
    while found := next(
        (f for f in problem.facts if f.uses and not f.variables and definition(f)), None
    ):
        problem = _put(problem, found)
    return problem


def as_claim(problem: InferenceProblem) -> tuple[Claim, Uses]:
    assumptions = tuple(as_members(fact.statement) for fact in problem.facts)
    uses = problem.uses.union(*(fact.uses for fact in problem.facts))
    return Claim(as_members(problem.conclusion), assumptions), uses


def is_self_contained(problem: InferenceProblem) -> bool:
    """Whether the facts say nothing of the conclusion's opaque parts, which the judge may know."""
    facts = problem.statements[1:]
    if problem.doubt or any(map(applications, facts)) or is_plain(problem.conclusion):
        return False
    if any(is_equation(fact) and not is_plain(fact) for fact in facts):
        return False
    return not any(map(terms.is_antiderivative, terms.subterms(problem.conclusion)))


def _put(problem: InferenceProblem, fact: Fact) -> InferenceProblem:
    name, body = terms.children(fact.statement)
    defined = [Fact(terms.Member(body, "reals"))] if is_plain(body) and domain(body) else []
    rest = problem.without(fact).rewritten(lambda each: write_out(each, {name: body}), fact.uses)
    return rest.with_facts(defined if not other_sorts(problem) else ())

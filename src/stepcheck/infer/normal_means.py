"""Write an expectation over one normal variable as a Gaussian integral, for the judge."""

from collections.abc import Mapping
from dataclasses import replace

from stepcheck import terms
from stepcheck.infer.problem import Fact, InferenceProblem, PremiseUse, definition, node_types
from stepcheck.infer.randomness import random_letters
from stepcheck.meaning.atoms import applications
from stepcheck.meaning.context import Context
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Apply,
    Expectation,
    Symbol,
    Term,
    call,
    compare,
    free_symbols,
    fresh_symbol,
    rewrite,
    substitute,
    total,
)

_NORMAL = ("N", r"\mathcal{N}", "normal", "normal law")


def scaled(z: Symbol, variance: Term) -> Term:
    return z if variance == ONE else call("sqrt", variance) * z


def averaged(body: Term, z: Symbol) -> Term:
    """The mean over a standard normal `z`."""
    return terms.Integral(body * call("normal_pdf", z), z, -INFINITY, INFINITY)


def normal_parameters(law: Term) -> tuple[Term, Term] | None:
    """The mean and the variance, if the law is normal."""
    if isinstance(law, Apply | terms.Operation) and law.name in _NORMAL and len(law.arguments) == 2:
        return law.arguments[0], law.arguments[1]
    return None


def with_normal_laws(problem: InferenceProblem, context: Context) -> InferenceProblem:
    if not any(Expectation in node_types(statement) for statement in problem.statements):
        return problem
    laws: dict[Symbol, tuple[Term, Term]] = {}
    stating = [
        fact for fact in problem.facts if (found := _law(fact.statement)) and not laws.update(found)
    ]
    for letter in problem.symbols:
        stem, _, time = letter.name.partition("_")
        if stem in context.brownian and time.strip("{}").isalpha():
            laws[letter] = ZERO, Symbol(time.strip("{}"))
    random = (random_letters(problem) or frozenset()) | laws.keys()

    def integral(node: Term) -> Term:
        if not isinstance(node, Expectation) or node.given or node.measure:
            return node
        letters = free_symbols(node.body) & random
        if len(letters) != 1 or not letters <= laws.keys() or applications(node.body):
            return node
        (letter,) = letters
        mean, variance = laws[letter]
        z = fresh_symbol(Symbol("z"), node, mean, variance)
        return averaged(substitute(node.body, {letter: total((mean, scaled(z, variance)))}), z)

    uses = frozenset((PremiseUse("", "as a Gaussian integral"),)).union(*(f.uses for f in stating))
    written = problem.rewritten(lambda statement: rewrite(statement, integral), uses)
    if written == problem or any(Expectation in node_types(each) for each in written.statements):
        return written
    # The laws have now said all that they can, unless a premise is about an outcome.
    rest = [fact for fact in written.facts if fact not in stating]
    about = (f.statement for f in rest if not definition(f))
    if any(not random.isdisjoint(free_symbols(each)) for each in (written.conclusion, *about)):
        return written
    spreads = (Fact(compare(variance, ">=", 0)) for _, variance in laws.values())
    return replace(written, facts=(*rest, *spreads))


def _law(statement: Term) -> Mapping[Symbol, tuple[Term, Term]]:
    match statement:
        case terms.Relation("sim", Symbol() as letter, law) | terms.Declared(
            Symbol() as letter, "random", (law, *_)
        ) if parameters := normal_parameters(law):
            return {letter: parameters}
    return {}

"""A question about complex values as one about their real and imaginary parts.

The two are equivalent, so whatever the engine finds for real letters and functions carries over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.infer.problem import Premise
from stepcheck.meaning.conjugates import complex_names, has_complex
from stepcheck.meaning.context import Context
from stepcheck.terms import Declared, Symbol, Term, conjuncts


class RealQuestion(NamedTuple):
    """Without `refutable`, some letter was only guessed to be complex."""

    conclusions: list[Term]
    premises: list[Premise]
    context: Context
    refutable: bool


def in_real_parts(
    conclusion: Term, premises: Sequence[Premise], context: Context
) -> RealQuestion | None:
    """None if another sort has a part in it, or if some real or imaginary part is not known."""
    stated = [premise.statement for premise in premises]
    if not has_complex(Claim(conclusion, (*context.assumptions, *stated))):
        return None
    # Real questions never load the back end.
    from stepcheck.sorts.complex.parts import IMAGINARY, REAL, Splitter, Unsplit
    from stepcheck.sorts.complex.problem import problem_of, written_plainly

    sorts = context.declared("complex", "imaginary unit")
    names = complex_names(context, stated)
    try:
        problem = problem_of(Claim(conclusion, tuple(sorts)))
        problem = replace(problem, facts=(), complex_names=names)
        units = [fact.subject for fact in context.declared("imaginary unit")]
        facts = (fact for fact in context.assumptions if not isinstance(fact, Declared))
        problem = problem.assuming(*(written_plainly(fact, units, problem) for fact in facts))
        splitter = Splitter(problem)

        def parts(statement: Term, assumed: bool) -> list[Term]:
            plain = written_plainly(statement, units, problem)
            return conjuncts(splitter.statement(plain, assumed))

        real = [Premise(p.label, part) for p in premises for part in parts(p.statement, True)]
        conclusions = parts(conclusion, False)
    except (NeedsContext, Unsplit):
        return None
    if not splitter.knows_all:
        return None

    def both(name: str) -> Iterator[str]:
        is_complex = problem.is_complex(Symbol(name))
        yield from (REAL + name, IMAGINARY + name) if is_complex else (name,)

    functions = {new: own for name, own in context.notation.functions.items() for new in both(name)}
    context = replace(
        context,
        notation=replace(context.notation, functions=functions),
        sequences={new: own for name, own in context.sequences.items() for new in both(name)},
        assumptions=tuple(splitter.facts),
    )
    return RealQuestion(conclusions, real, context, not problem.guessed)


def retold(judgement: Judgement, question: RealQuestion) -> Judgement:
    """The values of one part would pass for those of the sides."""
    if judgement.verdict is Verdict.REFUTED and not question.refutable:
        return Judgement.needs_context("it fails only if some of its letters are complex")
    told = judgement.reworded(f"{judgement.method} (by real and imaginary parts)")
    return told.with_counterexample(told.counterexample)

"""The verdict on an equation, from the premises that were found. This runs in a worker."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import infer
from stepcheck.claims import Judgement, Reason, Verdict
from stepcheck.documents.following.models import (
    Algebra,
    Calculus,
    Setting,
    has_other_sorts,
    needs_calculus,
)
from stepcheck.documents.following.question import Method, Question, Support
from stepcheck.infer.problem import symbols_of
from stepcheck.latex import to_latex
from stepcheck.terms import Symbol, compare

_MOST_NAMED = 6


def proved(question: Question, support: Support) -> Iterator[Judgement]:
    """On the equations as they are understood or, failing that, on their flattened forms."""
    conclusion = question.conclusion.read()
    assert conclusion is not None
    chosen = tuple(sorted(support.premises, key=question.order.__getitem__))
    calculus = Calculus(question, conclusion)
    equations = (conclusion, *(calculus.trees[at] for at in chosen))
    is_foreign = has_other_sorts(question, equations)
    if support.method is Method.CALCULUS or is_foreign or any(map(needs_calculus, equations)):
        yield (judgement := _judged(calculus, chosen, wanted=True))
        if judgement.verdict.accepted or support.method is Method.CALCULUS or is_foreign:
            return
    algebra = Algebra(question, conclusion)
    flat = _judged(algebra, chosen, wanted=True)
    if flat.verdict.accepted:
        if remarks := algebra.remarks(chosen):
            sources = flat.method.split(":")[0].split(", ")[0] if chosen else "both sides agree"
            flat = flat.weakened(", ".join((sources, *remarks)))
        yield replace(flat, read_as=to_latex(conclusion))
    elif not any(map(needs_calculus, equations)):
        yield flat


def refuted(question: Question, support: Support) -> Iterator[Judgement]:
    """The verdict on the printed form of an equation that follows once it is mended."""
    conclusion = question.conclusion.read()
    assert conclusion is not None
    chosen = tuple(sorted(support.premises, key=question.order.__getitem__))
    setting: Setting = Calculus(question, conclusion)
    equations = (conclusion, *(setting.trees[at] for at in chosen))
    if not any(map(needs_calculus, equations)) and not has_other_sorts(question, equations):
        setting = Algebra(question, conclusion)  # where a subscript is only a label
    yield _judged(setting, chosen, wanted=False)


def _judged(setting: Setting, chosen: tuple[int, ...], wanted: bool) -> Judgement:
    """Papers seldom say that their letters are positive. Where that matters, it is assumed."""
    posed = setting.posed(chosen)
    if posed is None:
        return Judgement.needs_context("it is not clear what its functions depend on")
    conclusion, model = posed

    def asked(*letters: Symbol) -> Judgement:
        context = model.context.assuming(*(compare(letter, ">", 0) for letter in letters))
        *_, last = infer.stages(conclusion, model.premises, context, deep=False, solving=True)
        return replace(last, read_as=to_latex(conclusion))

    sample = setting.sample(chosen)
    letters = symbols_of((conclusion, *(premise.statement for premise in model.premises)))
    positive = [
        letter
        for letter in sorted(letters, key=str)
        if all(point.get(letter.name, 1) > 0 for point in (sample.points if sample else ()))
    ]
    if wanted and (general := asked()).verdict.accepted:
        return general
    judgement = asked(*positive)
    if judgement.verdict.accepted and positive:
        names = ", ".join(f"${letter.name}$" for letter in positive)
        names = names if len(positive) <= _MOST_NAMED and "|" not in names else "letters"
        return judgement.reworded(f"{judgement.method}, for positive {names}")
    if wanted and judgement.verdict is Verdict.REFUTED:
        return Judgement.undecided(Reason.CONDITION, "it follows in some cases, but not in all")
    return judgement

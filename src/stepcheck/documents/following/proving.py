"""The verdict on an equation, from the premises that were found. This runs in a worker."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck import infer, judge
from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.documents.following.algebra import Algebra
from stepcheck.documents.following.calculus import Calculus, needs_calculus
from stepcheck.documents.following.models import PremiseSetting, Sample, has_other_sorts, label_of
from stepcheck.documents.following.question import Method, Question, Support, as_premise
from stepcheck.infer.explanation import listed
from stepcheck.infer.rough import NO_VALUE, measured
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Add,
    Integral,
    Number,
    Power,
    Term,
    all_of,
    compare,
    subterms,
    symbols_of,
)

_LARGEST_PROVED = 130  # nodes; elimination can be slow, and a document has many lines


def proved(question: Question, support: Support) -> Iterator[Judgement]:
    """On the equations as they are understood or, failing that, on their flattened forms."""
    conclusion = question.conclusion.read()
    assert conclusion is not None
    chosen = tuple(sorted(support.premises, key=question.order.__getitem__))
    calculus = Calculus(question, conclusion)
    equations = _equations(question, conclusion, chosen)
    is_foreign = has_other_sorts(question, equations)
    if support.method is Method.CALCULUS or is_foreign:
        yield _judged(calculus, chosen, wanted=True)
        return
    algebra = Algebra(question, conclusion)
    sources = f"from {listed(map(label_of, chosen))}" if chosen else "both sides agree"
    remarks = algebra.remarks(chosen)
    best = _by_numbers(algebra, chosen).weakened(", ".join((sources, *remarks, "by numbers")))
    yield (best := replace(best, read_as=to_latex(conclusion)))
    if best.verdict.accepted and algebra.price(chosen) > _LARGEST_PROVED:
        return
    if not remarks:
        exact = _judged(algebra, chosen, wanted=True)
        if exact.verdict.accepted or exact.reason is Reason.CONDITION:
            yield replace(exact, read_as=best.read_as)
    elif not any(isinstance(node, Integral) for each in equations for node in subterms(each)):
        exact = _judged(calculus, chosen, wanted=True)
        if exact.verdict is Verdict.PROVED:
            yield exact


def _equations(question: Question, conclusion: Term, chosen: Iterable[int]) -> tuple[Term, ...]:
    return conclusion, *filter(None, (as_premise(question.premises[at]) for at in chosen))


def _by_numbers(algebra: Algebra, chosen: tuple[int, ...]) -> Judgement:
    """The judge's view of the conclusion with the premises solved and put in."""
    posed = algebra.posed(chosen)
    with suppress(infer.OutOfReach):
        for claim in posed.model.claims(posed.conclusion) if posed else ():
            bases = _positive_bases((claim.statement,), algebra.sample(chosen))
            regional = Claim(claim.statement, (*claim.assumptions, *bases))
            for judgement in judge.stages(regional, deep=False):
                if judgement.verdict.accepted:
                    return judgement
    return Judgement.undecided(Reason.CONDITION, "it follows in floating point, but was not proved")


def _positive_bases(equations: Iterable[Term], sample: Sample | None) -> Iterator[Term]:
    """Whoever raises `1 - a` to a power such as `1/p` takes it to be positive."""
    powers = (node for each in equations for node in subterms(each) if isinstance(node, Power))
    for base in dict.fromkeys(p.base for p in powers if not isinstance(p.exponent, Number)):
        with suppress(KeyError, *NO_VALUE):
            is_compound = isinstance(base, Add) and sample
            if is_compound and sample and all(measured(base, p)[0] > 0 for p in sample.points):
                yield compare(base, ">", 0)


def refuted(question: Question, support: Support) -> Iterator[Judgement]:
    """The verdict on the printed form of an equation that follows once it is mended."""
    conclusion = question.conclusion.read()
    assert conclusion is not None
    chosen = tuple(sorted(support.premises, key=question.order.__getitem__))
    setting: PremiseSetting = Calculus(question, conclusion)
    equations = _equations(question, conclusion, chosen)
    if not any(map(needs_calculus, equations)) and not has_other_sorts(question, equations):
        setting = Algebra(question, conclusion)  # where a subscript is only a label
    yield _judged(setting, chosen, wanted=False)


def _judged(setting: PremiseSetting, chosen: tuple[int, ...], wanted: bool) -> Judgement:
    """Papers seldom say that their letters are positive. Where that matters, it is assumed."""
    posed = setting.posed(chosen)
    if posed is None:
        return Judgement.needs_context("it is not clear what its functions depend on")
    conclusion, model = posed

    def asked(*conditions: Term) -> Judgement:
        context = model.context.assuming(*conditions)
        *_, last = infer.stages(conclusion, model.premises, context, deep=False, solving=True)
        return replace(last, read_as=to_latex(conclusion))

    sample = setting.sample(chosen)
    equations = (conclusion, *(premise.statement for premise in model.premises))
    unreal = {fact.subject for fact in model.context.declared("complex", "imaginary unit")}
    letters = symbols_of(equations) - unreal
    positive = [
        letter
        for letter in sorted(letters, key=str)
        if all(point.get(letter.name, 1) > 0 for point in (sample.points if sample else ()))
    ]
    if wanted and (general := asked()).verdict.accepted:
        return general
    judgement = asked(*(compare(x, ">", 0) for x in positive), *_positive_bases(equations, sample))
    if judgement.verdict.accepted and positive:
        region = all_of(compare(letter, ">", 0) for letter in positive)
        return replace(judgement, holds_if=to_latex(region))
    if wanted and judgement.verdict is Verdict.REFUTED:
        return Judgement.undecided(Reason.CONDITION, "it follows in some cases, but not in all")
    return judgement

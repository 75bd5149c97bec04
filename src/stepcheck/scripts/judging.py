"""Put the claims of one argument to the judge, and take the weakest of its answers."""

from stepcheck.claims import Claim, Judgement, Reason, Verdict, weakest
from stepcheck.meaning.context import Context
from stepcheck.scripts.argument import Argument
from stepcheck.terms import all_of, free_symbols, negation, substitute
from stepcheck.workers import decide


def judged(argument: Argument, context: Context, timeout: float, *, doubted: bool) -> Judgement:
    """A `doubted` argument is expected to fail, so the example is tried before anything else."""
    answers: list[Judgement] = []
    for claim in argument.claims:
        answer = _answer(claim, context, timeout, doubted)
        if answer.verdict is Verdict.REFUTED:
            if argument.enclosed and not _opposite_holds(claim, timeout):
                return Judgement.undecided(
                    Reason.NO_VALUE, "the root is too close to the bound to tell"
                )
            answers = [answer]
            break
        answers.append(answer)
    refuted = answers[0].verdict is Verdict.REFUTED
    if doubt := argument.blind_spot if refuted else argument.obstacle:
        return Judgement.undecided(Reason.CONTEXT, doubt)
    # A rule whose conditions fail has derived nothing, so it can neither prove nor refute.
    needs = [(claim, "the rule needs") for claim in argument.conditions]
    if not refuted:
        needs += [(claim, "it matches what was derived only if") for claim in argument.factors]
    sides = []
    for claim, complaint in needs:
        sides.append(side := decide(claim, timeout))
        if not side.verdict.accepted:
            shown = context.show(claim.statement)
            advice = "add it to assume= if it is meant"
            message = f"{complaint} ${shown}$, which is {side.verdict}: {advice}"
            return Judgement.undecided(Reason.CONDITION, message)
    if refuted:
        return answers[0]
    answer = weakest(answers)
    if sides and (side := weakest(sides)).verdict is Verdict.AGREES:
        answer = weakest((answer, side))
    if argument.remark and answer.verdict.accepted:
        return answer.reworded(f"{answer.method}; {argument.remark}")
    return answer


def _answer(claim: Claim, context: Context, timeout: float, doubted: bool) -> Judgement:
    if doubted and (at_example := _refuted_at_example(claim, context, timeout)):
        return at_example
    answer = decide(claim, timeout)
    if answer.verdict is Verdict.REFUTED and not doubted:
        found = _refuted_at_example(claim, context, timeout) or answer
        return found.with_counterexample(found.counterexample, found.values, answer.holds_if)
    return answer


def _refuted_at_example(claim: Claim, context: Context, timeout: float) -> Judgement | None:
    symbols = free_symbols(all_of((claim.statement, *claim.assumptions)))
    values = {symbol: value for symbol, value in context.example.items() if symbol in symbols}
    if not values:
        return None
    assumptions = tuple(substitute(fact, values) for fact in claim.assumptions)
    answer = decide(Claim(substitute(claim.statement, values), assumptions), timeout)
    if answer.verdict is not Verdict.REFUTED:
        return None
    point = {symbol.name: context.show(value) for symbol, value in values.items()}
    return answer.with_counterexample({**point, **(answer.counterexample or {})}, answer.values)


def _opposite_holds(claim: Claim, timeout: float) -> bool:
    return decide(Claim(negation(claim.statement), claim.assumptions), timeout).verdict.accepted

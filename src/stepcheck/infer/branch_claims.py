"""Put a problem in plain letters to the judge, one branch of its premises at a time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.claims import Claim, Judgement, Reason, Verdict, weakest
from stepcheck.infer.elimination import TURNS, Branch, around_the_circle, branches
from stepcheck.infer.enclosure import around_root
from stepcheck.infer.indexed_functions import as_members
from stepcheck.infer.problem import Fact, InferenceProblem, Uses, is_plain
from stepcheck.infer.region import Conditions, domain
from stepcheck.judge import judge
from stepcheck.latex import to_latex
from stepcheck.prove.algebra import normalise
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import Symbol, Term, as_term, compare, free_symbols, is_equation, substitute

_MOST_BRANCHES = 48


@dataclass(frozen=True)
class Answer:
    """The judge's word on a problem, with the branch that it speaks of."""

    judgement: Judgement
    problem: InferenceProblem
    branch: Branch | None = None
    uses: Uses = frozenset()
    generic: bool = False  # it holds on another branch
    contradictory: bool = False

    @property
    def accepted(self) -> bool:
        return self.judgement.verdict.accepted

    @property
    def refuted(self) -> bool:
        return self.judgement.verdict is Verdict.REFUTED


def over_branches(
    problem: InferenceProblem, among: Iterable[Branch] | None = None, *, refuting: bool = True
) -> Answer:
    """It follows if it holds on every branch. Unless `refuting`, stop at the first that is open."""
    conclusion = problem.conclusion
    held: list[Answer] = []
    open_answer = None
    is_empty = True
    found = branches(problem.facts, free_symbols(conclusion)) if among is None else among
    for count, branch in enumerate(found):
        claim = branch.claim(conclusion)
        if count == _MOST_BRANCHES:
            reason = Judgement.undecided(Reason.LIMIT, "the premises split into too many cases")
            return Answer(reason, problem)
        if branch.cases or held:
            if Conditions(claim.assumptions).are_impossible():
                continue
            if held and _is_settled(claim):
                continue
        judgement = judge(claim, deep=False)
        if judgement.verdict in (Verdict.AGREES, Verdict.UNDECIDED):
            judgement = next(_proofs_of_options(claim), judgement)
        if judgement.verdict is Verdict.AGREES and branch.equations:
            judgement = Judgement.undecided(Reason.WEAK_EVIDENCE, _unsolved(branch))
        if judgement.verdict is Verdict.UNDECIDED:
            judgement = around_root(branch, claim) or judgement
        answer = Answer(judgement, problem, branch, problem.uses | branch.uses(conclusion))
        if judgement.verdict is Verdict.UNDECIDED and (parts := around_the_circle(branch)):
            solved = over_branches(problem, parts, refuting=refuting) if among is None else answer
            answer = solved if solved.accepted or solved.refuted else answer
        if answer.refuted:
            return replace(answer, generic=bool(held))
        if answer.accepted:
            held.append(answer)
        elif Conditions(claim.assumptions).are_impossible():
            continue
        elif not _is_settled(claim):
            open_answer = open_answer or replace(answer, generic=bool(held))
            if not refuting:
                break
        elif not held:
            unseen = answer
        is_empty = False
    if open_answer:
        return open_answer
    if is_empty:
        contradiction = Judgement.undecided(Reason.NO_POINT, "the premises contradict each other")
        return Answer(contradiction, problem, contradictory=True)
    if not held:
        return unseen
    first = min(held, key=lambda answer: answer.judgement.verdict is Verdict.PROVED)
    judgement = first.judgement if len(held) == 1 else weakest(a.judgement for a in held)
    return replace(first, judgement=judgement, uses=frozenset().union(*(a.uses for a in held)))


def deepened(answer: Answer) -> Answer:
    """Let the judge look longer for a proof, if one branch is all there is."""
    if (
        answer.branch is None
        or answer.branch.cases
        or answer.judgement.verdict is not Verdict.AGREES
    ):
        return answer
    if len([*branches(answer.problem.facts, free_symbols(answer.problem.conclusion))]) > 1:
        return answer
    deep = judge(answer.branch.claim(answer.problem.conclusion))
    return replace(answer, judgement=deep) if deep.verdict is Verdict.PROVED else answer


def counterexample(answer: Answer) -> Judgement:
    """The refutation with a value for every letter of the premises, pivots included."""
    branch, judgement = answer.branch, answer.judgement
    assert branch is not None
    claim = branch.claim(answer.problem.conclusion)
    values = [compare(pivot.letter, "=", branch.put(pivot.value)[0]) for pivot in branch.pivots]
    whole = judge(Claim(claim.statement, (*values, *claim.assumptions)), deep=False)
    if whole.verdict is Verdict.REFUTED:
        judgement = whole
    shown, point = dict(judgement.counterexample or {}), {}
    for name, text in shown.items():
        with suppress(ValueError):
            point[Symbol(name)] = as_term(Fraction(text))
    for value in values:
        assert isinstance(value.left, Symbol)
        if value.left not in point:
            exact = normalise(substitute(value.right, point))
            if not free_symbols(exact) or value.left.name not in shown:
                point[value.left], shown[value.left.name] = exact, to_latex(exact)
    for formula in answer.problem.formulas:
        constants = dict.fromkeys(answer.problem.constants, terms.ZERO)
        constants |= {x: at for x, at in point.items() if x not in free_symbols(formula.left)}
        body = normalise(substitute(formula.right, constants))
        shown[to_latex(as_members(formula.left))] = to_latex(as_members(body))
    hidden = {constant.name for constant in (*answer.problem.constants, TURNS)}
    kept = {name: shown[name] for name in sorted(shown) if name not in hidden}
    return judgement.with_counterexample(kept, judgement.values)


def conditions(answer: Answer) -> Iterator[Term]:
    """Further assumptions under which a conclusion that is not accepted follows."""
    branch, problem = answer.branch, answer.problem
    if branch is None:
        return
    candidates = [negation(case) for case in branch.cases[:2]]
    if not branch.cases and answer.refuted:
        letters = sorted(free_symbols(problem.conclusion), key=lambda letter: letter.name)
        has_roots = any(
            isinstance(n, terms.Power | terms.Call) for n in terms.subterms(problem.conclusion)
        )
        positive = [compare(letter, ">", 0) for letter in letters]
        candidates += [*positive[:4], terms.all_of(positive)] if has_roots and positive else []
        if candidates and not over_branches(problem.with_facts((Fact(candidates[-1]),))).accepted:
            return
    for condition in candidates:
        narrowed = problem.with_facts((Fact(condition),))
        is_wide = is_plain(condition) and not is_equation(condition)
        if is_wide and over_branches(narrowed, refuting=False).accepted:
            yield condition


def _proofs_of_options(claim: Claim) -> Iterator[Judgement]:
    if (options := _options(claim.statement))[1:]:
        found = (judge(Claim(option, claim.assumptions), deep=False) for option in options)
        yield from (each for each in found if each.verdict is Verdict.PROVED)


def _options(choice: Term) -> list[Term]:
    if isinstance(choice, terms.Logic) and choice.connective == "or":
        return [option for operand in choice.operands for option in _options(operand)]
    return [choice]


def _is_settled(claim: Claim) -> bool:
    """A branch needs no point of its own: it may be empty, or the conclusion undefined on it."""
    known = Conditions((*claim.assumptions, *domain(claim.statement)))
    return known.are_impossible() or known.prove(claim.statement)


def _unsolved(branch: Branch) -> str:
    return f"${to_latex(branch.equations[0].zero)} = 0$ could not be solved"

"""Trace one equation to its premises: ask the workers, and weigh what they find."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from stepcheck import workers
from stepcheck.claims import Judgement, Verdict
from stepcheck.documents.alarms import Evidence
from stepcheck.documents.context import Statement, Study, cues
from stepcheck.documents.following.candidates import Candidate, Candidates
from stepcheck.documents.following.equations import Equation, Equations, Mended, Side
from stepcheck.documents.following.evidence import BEST_CASE, of_mending
from stepcheck.documents.following.question import Lead, Line, Mending, Question, Support
from stepcheck.documents.following.unwritten import unwritten_premises
from stepcheck.documents.following.worker import proved, refuted, search
from stepcheck.meaning.context import Context
from stepcheck.meaning.definitions import unplaced
from stepcheck.meaning.names import called_and_bare, unknowns
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.repairs import Fix
from stepcheck.terms import Add

Stages = Callable[[Question, Support], Iterator[Judgement]]

_PATIENCE = 3  # a search is many small steps, so it may take this many time limits
_LOOKED_AHEAD = 2  # statements
_BESIDE_UNWRITTEN = 6  # other candidates
_BESIDE_LATER = 10
_STAND_IN = re.compile(r"\(#(\d+)\)")


@dataclass(frozen=True)
class Trace:
    """`premises` are those that it follows from as printed or, if there is a `fix`, as mended."""

    equation: Equation
    judgement: Judgement | None = None
    premises: tuple[Equation, ...] = ()
    fix: Fix | None = None
    evidence: Evidence | None = None
    repeats: Equation | None = None
    tried: tuple[Equation, ...] = ()  # what it was found not to follow from
    free: tuple[str, ...] = ()  # its names that no candidate has
    context: Context | None = None
    shown_by: Equation | None = None  # a later line that needs the fix
    as_mended: bool = False  # the slips among its premises were mended first

    @property
    def is_confirmed(self) -> bool:
        return bool(self.judgement and self.judgement.verdict.accepted)

    @property
    def is_slip(self) -> bool:
        return self.evidence is not None and self.evidence.compare().is_alarm


class Tracer:
    def __init__(self, study: Study, timeout: float) -> None:
        self.study = study
        self.timeout = timeout
        self.equations = Equations(study)
        self.index = Candidates(study, self.equations)
        self.candidates = cache(self.index.of)

    def trace(
        self, equation: Equation, mended: Mended | None = None, wrong: Collection[Side] = ()
    ) -> Trace:
        """With some sides of earlier lines `mended`, and without the premises that are `wrong`."""
        mended = mended or {}
        candidates = self._usable(equation, wrong)
        trace = self._traced(equation, candidates, mended)
        if trace.judgement or trace.repeats:
            return trace
        for premise in unwritten_premises(self.study, equation):
            if premise.sides[1] not in wrong:
                fewer = [Candidate(premise, False, 1), *candidates[:_BESIDE_UNWRITTEN]]
                other = self._traced(equation, fewer, mended)
                if other.repeats is premise:
                    break
                if other.is_confirmed:
                    return other
                trace = other if other.fix and not trace.is_slip else trace
        return trace

    def trace_back(
        self, equation: Equation, later: Equation, mended: Mended, wrong: Collection[Side]
    ) -> Trace | None:
        """An edit after which it agrees with a later line. That confirms neither of them."""
        others = self._usable(later, wrong) + self._usable(equation, wrong)
        own = equation.statement, later.statement
        kept = {each.equation: each for each in others if each.equation.statement not in own}
        candidates = [Candidate(later, False, 1), *kept.values()][:_BESIDE_LATER]
        found = self._traced(equation, candidates, mended, only_algebra=True)
        if not found.is_slip or later not in found.premises:
            return None
        premises = tuple(each for each in found.premises if each is not later)
        return replace(found, premises=premises, shown_by=later)

    def _usable(self, equation: Equation, wrong: Collection[Side]) -> list[Candidate]:
        return [
            each
            for each in self.candidates(equation)
            if not any(side in wrong for side in each.equation.sides)
            if not called_and_bare(Add(each.equation.terms))
        ]

    def _traced(
        self,
        equation: Equation,
        candidates: Sequence[Candidate],
        mended: Mended,
        only_algebra: bool = False,
    ) -> Trace:
        free = equation.names.difference(*(each.equation.names for each in candidates))
        stems = frozenset().union(*(each.equation.stems for each in candidates))
        trace = Trace(equation, free=tuple(sorted(free)))
        if _can_only_define(equation, stems) or called_and_bare(Add(equation.terms)):
            return trace
        question = replace(self._question(equation, candidates, mended), only_algebra=only_algebra)
        trace = replace(trace, context=question.context)
        try:
            lead = self._search(question)
        except (workers.LimitExceeded, RecursionError) as limit:
            reason = "nested too deeply" if isinstance(limit, RecursionError) else str(limit)
            return replace(trace, judgement=Judgement.stopped(reason))
        if lead.repeats is not None:
            return replace(trace, repeats=candidates[lead.repeats].equation)
        trace = replace(trace, tried=_named(candidates, lead.tried))
        if lead.support:
            judgement = self._decide(proved, question, lead.support, candidates)
            premises = _named(candidates, lead.support.premises)
            return replace(trace, judgement=judgement, premises=premises)
        for mending in lead.mendings:
            if found := self._suspected(trace, question, candidates, mending, mended):
                return found
        return trace

    def is_derived(self, equation: Equation) -> bool:
        """Whether the text says that it follows from something."""
        situation = equation.statement.situation
        cites = any(each.cited for each in self.candidates(equation))
        said = cues.is_derived(situation) or (cites and not cues.is_supposed(situation))
        return equation.is_implied or said

    def _search(self, question: Question) -> Lead:
        return workers.run(search, question, timeout=_PATIENCE * self.timeout)

    def _question(
        self, equation: Equation, candidates: Sequence[Candidate], mended: Mended
    ) -> Question:
        premises = [each.equation for each in candidates]
        places = sorted((each.position, each.last) for each in premises)
        whole = Add(tuple(term for each in (equation, *premises) for term in each.terms))
        names = equation.names.union(*(each.names for each in premises))
        shown = self.study.glossary.signatures
        return Question(
            equation.line({}),
            tuple(each.line(mended) for each in premises),
            tuple(places.index((each.position, each.last)) for each in premises),
            self.study.context(whole, (), equation.statement.situation),
            tuple(
                (name, tuple(map(unplaced, shown[name]))) for name in sorted(names & shown.keys())
            ),
            self.is_derived(equation),
        )

    def _decide(
        self, stages: Stages, question: Question, support: Support, candidates: Sequence[Candidate]
    ) -> Judgement:
        judgement = workers.decide_by(stages, question, support, timeout=self.timeout)
        method = _STAND_IN.sub(lambda at: candidates[int(at[1])].equation.label, judgement.method)
        return judgement.reworded(method)

    def _suspected(
        self,
        trace: Trace,
        question: Question,
        candidates: Sequence[Candidate],
        mending: Mending,
        mended: Mended,
    ) -> Trace | None:
        equation, fix, support = trace.equation, mending.fix, mending.support
        if not all(equation.excerpt.edit(*change) for change in fix.changes):
            return None
        used = [candidates[at] for at in support.premises]
        evidence = of_mending(self.study, equation, question, used, mending)
        if not (evidence | BEST_CASE).compare().is_worth_a_look:
            return None
        changed = question.with_line(None, Line(fix.text, question.conclusion.notations))
        if not self._decide(proved, changed, support, candidates).verdict.accepted:
            return None
        judgement = self._decide(refuted, question, support, candidates)
        if judgement.verdict.accepted:
            return None
        evidence |= {"no counterexample": judgement.verdict is not Verdict.REFUTED}
        if not question.only_algebra:
            printed_used, mended_used = self._later_uses(equation, fix, mended)
            evidence |= {
                "later line needs the fix": mended_used,
                "later line needs it as printed": printed_used,
            }
        premises = _named(candidates, support.premises)
        return replace(trace, judgement=judgement, premises=premises, fix=fix, evidence=evidence)

    def _later_uses(self, equation: Equation, fix: Fix, mended: Mended) -> tuple[bool, bool]:
        """Whether one of the next lines needs it as printed, and whether one needs it as mended."""
        own = mended_sides(equation.statement, equation.first, equation.last, fix.text)
        forms = mended, {**mended, **own}
        found = [False, False]
        for statement in self.index.later(equation, _LOOKED_AHEAD):
            if later := self.equations.links.get((statement, 0)):
                printed, changed = (self._builds_on(later, equation, form) for form in forms)
                found = [found[0] or printed > changed, found[1] or changed > printed]
        return found[0], found[1]

    def _builds_on(self, later: Equation, premise: Equation, mended: Mended) -> bool:
        candidates = self.candidates(later)
        if all(each.equation.statement is not premise.statement for each in candidates):
            return False
        question = self._question(later, candidates, mended)
        try:
            lead = self._search(replace(question, mends=False))
        except (workers.LimitExceeded, RecursionError):
            return False
        used = lead.support.premises if lead.support else ()
        used = used if lead.repeats is None else (lead.repeats,)
        return any(each.statement is premise.statement for each in _named(candidates, used))


def mended_sides(statement: Statement, first: int, last: int, text: str) -> dict[Side, str]:
    """The side that differs in a mended text of a link. Nothing, if both do."""
    start, end = f"{statement.sides[first].text} = ", f" = {statement.sides[last].text}"
    if text.startswith(start):
        return {(statement, last): text.removeprefix(start)}
    return {(statement, first): text.removesuffix(end)} if text.endswith(end) else {}


def _named(candidates: Sequence[Candidate], places: Sequence[int]) -> tuple[Equation, ...]:
    return tuple(sorted((candidates[at].equation for at in places), key=lambda e: e.position))


def _can_only_define(equation: Equation, known: frozenset[str]) -> bool:
    """Whether a side is a letter or a function that neither the other side nor a candidate has."""
    return any(
        isinstance(side, Named)
        and (stem := spelling_of(side.name).stem) not in known
        and all(spelling_of(name).stem != stem for name in unknowns(other))
        for side, other in (equation.terms, equation.terms[::-1])
    )

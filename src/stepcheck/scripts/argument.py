"""From a printed formula and its rules to the claims that the judge is asked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import is_statement
from stepcheck.meaning.atoms import applications, put_value, settle
from stepcheck.meaning.guesses import Guess
from stepcheck.meaning.posing import Unreadable
from stepcheck.meaning.understanding import Understanding, understand
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.scripts.complex import admitted
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.jets import with_jets
from stepcheck.scripts.pivots import Pivot, explicit, pivots
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.rules.equations import using
from stepcheck.scripts.setting import Setting
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import (
    Declared,
    Logic,
    Number,
    Relation,
    Symbol,
    Term,
    all_of,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
)


@dataclass(frozen=True)
class Argument:
    claims: tuple[Claim, ...]
    conditions: tuple[Claim, ...]
    witnesses: tuple[Claim, ...]
    factors: tuple[Claim, ...]
    enclosed: bool
    obstacle: str | None
    blind_spot: str | None
    figure: Claim | None  # where a figure is printed: its exact value, then `\approx` the figure
    doubt: str | None  # there is a rival reading: what to say if it is not refuted too
    remark: str | None
    warnings: tuple[str, ...]
    guessed: bool  # the formula left open something that made a difference
    read_as: str | None  # where the meaning stage has added to what is printed


def run_rules(setting: Setting, statement: Term | None, *, deriving: bool = False) -> StepState:
    work = StepState(setting.context, statement, deriving=deriving)
    conditions = [fact for fact in setting.assumptions if not isinstance(fact, Declared)]
    work.assumptions = tuple(map(setting.context.resolve, conditions))
    # A rule gives a random quantity its law, and the judge declines whatever is left of it.
    declared = [fact for fact in setting.assumptions if isinstance(fact, Declared)]
    handled = () if setting.names_no_rule else ("random", "brownian")
    carried = admitted(declared, setting.rules)
    work.sorts = tuple(f for f in declared if f.sort not in handled and f not in carried)
    work.assumptions += carried
    work.rival = setting.rival
    for rule in setting.rules:
        if rule.announce:
            rule.announce(work, *rule.operands)
        if rule.reads_first:
            rule.action(work, *rule.operands)
    if work.statement is not None:
        work.statement = work.meaning(work.statement)
    work.dependent = frozenset(_defined_by_facts(work, setting.rules))
    for rule in setting.rules:
        if not rule.reads_first:
            rule.action(work, *rule.operands)
    work.finish()
    return work


def _defined_by_facts(work: StepState, rules: tuple[Rule, ...]) -> Iterator[str]:
    for fact in (fact for rule in rules for fact in rule.facts()):
        for part in conjuncts(work.parse(fact)):
            if is_equation(part) and isinstance(part.left, Symbol) and free_symbols(part.right):
                yield part.left.name


def argue(setting: Setting, printed: Term) -> Argument:
    if not is_statement(printed):
        raise RuleError("a step prints a statement; use derive to work out an expression")
    guesses: dict[Guess, None] = {}
    is_rival, meant, read_as, vanishing = setting.rival, printed, None, False

    def reading(understood: Callable[[frozenset[Guess]], Understanding]) -> Understanding:
        usual = understood(frozenset())
        guesses.update(dict.fromkeys(usual.guesses))
        return understood(frozenset(usual.guesses)) if is_rival and usual.guesses else usual

    if setting.names_no_rule:
        try:
            whole = reading(setting.posed(printed).understood)
        except Unreadable as error:
            raise RuleError(str(error)) from None
        meant, vanishing = whole.claim.statement, bool(whole.vanishing)
        read_as = whole.read_as if meant != setting.context.resolve(printed) else None
        rules = (using(*whole.premises).prepared(),) if whole.premises else ()
        context = replace(whole.context, assumptions=(), definitions=setting.context.definitions)
        setting = Setting(context, rules, whole.claim.assumptions, is_rival)
    work = run_rules(setting, meant)
    assert work.statement is not None
    bare = replace(work.context, definitions={})

    def understood(claim: Claim) -> Claim:
        if setting.names_no_rule:
            return claim
        context = bare.assuming(*claim.assumptions)
        return reading(lambda other: understand(claim.statement, context, unusual=other)).claim

    def finished(claims: list[Claim]) -> tuple[Claim, ...]:
        parts = (specialised(understood(part)) for claim in claims for part in _parts(claim))
        return tuple(dict.fromkeys(_pruned(with_jets(p, bare.notation.functions)) for p in parts))

    stated = finished([Claim(work.statement, work.assumptions)])
    figure = next((claim for claim in stated if _is_figure(claim.statement)), None)
    return Argument(
        tuple(part for claim in stated for part in _at_its_digits(claim)),
        finished(work.conditions),
        finished(work.witnesses),
        finished(work.factors),
        work.enclosed,
        work.obstacle,
        work.blind_spot,
        figure,
        work.doubt or _other_way(guesses),
        work.remark,
        () if figure else tuple(_degenerate(work, printed)),
        bool(guesses) or vanishing,
        read_as,
    )


def _other_way(guesses: dict[Guess, None]) -> str | None:
    ways = " and ".join(guess.value for guess in guesses)
    return f"needs context: it fails as usually read, but may hold if {ways}" if ways else None


def _degenerate(work: StepState, printed: Term) -> Iterator[str]:
    """Facts that pin a letter down prove too much, unless its value is what the step is after."""
    sought = {part.left for part in conjuncts(printed) if isinstance(part, Relation)}
    for forced in dict.fromkeys(work.forced):
        if sought.isdisjoint(free_symbols(forced)):
            shown = work.context.show(forced)
            yield f"its facts hold together only if ${shown}$, so one of them may be wrong"


def specialised(claim: Claim) -> Claim:
    """Put in the values that the equations among the assumptions give."""
    statement = settle(claim.statement)
    sorts = tuple(fact for fact in claim.assumptions if isinstance(fact, Declared))
    waiting = [settle(part) for f in claim.assumptions if f not in sorts for part in conjuncts(f)]
    kept: list[Term] = []
    while waiting:
        fact = waiting.pop(0)
        others = (*sorts, *(part for part in kept + waiting if not is_equation(part)))
        pivot = next(pivots(fact, others), None) if is_equation(fact) else None
        if (
            pivot
            and is_equation(fact)
            and pivot != explicit(fact)
            and ComplexLetters(sorts).occur_in(fact)
        ):
            pivot = None  # it may give a real letter a complex value
        if pivot is None or not pivot.certain or _stays(pivot, (statement, *kept, *waiting)):
            kept.append(fact)
            continue
        statement = put_value(statement, pivot.atom, pivot.value)
        kept, waiting = (
            [put_value(part, pivot.atom, pivot.value) for part in parts]
            for parts in (kept, waiting)
        )
    return Claim(statement, (*sorts, *dict.fromkeys(kept)))


def _stays(pivot: Pivot, parts: tuple[Term, ...]) -> bool:
    """Whether a function in an integral, sum or limit is still there once that has its value."""
    if not isinstance(pivot.atom, terms.Binder):
        return False
    left = applications(put_value(all_of(parts), pivot.atom, pivot.value))
    return not {f.name for f in left}.isdisjoint(f.name for f in applications(pivot.atom))


def _pruned(claim: Claim) -> Claim:
    """Without the assumptions about other things, which would only clutter a counterexample."""

    def names(term: Term) -> set[str]:
        return {s.name for s in free_symbols(term)} | {f.name for f in applications(term)}

    reached = names(claim.statement)
    groups = [names(fact) for fact in claim.assumptions]
    while touched := [group for group in groups if group & reached and not group <= reached]:
        reached = reached.union(*touched)
    pairs = zip(claim.assumptions, groups, strict=True)
    kept = (fact for fact, group in pairs if group <= reached or isinstance(fact, Declared))
    return Claim(claim.statement, tuple(kept))


def _parts(claim: Claim) -> Iterator[Claim]:
    """Each link of a chain, with the hypothesis of an implication among the assumptions."""
    for part in conjuncts(claim.statement):
        if isinstance(part, Logic) and part.connective in ("implies", "iff"):
            first, second = part.operands
            if part.connective == "implies":
                yield from _parts(Claim(second, (*claim.assumptions, first)))
                continue
            if any(map(is_equation, (*conjuncts(first), *conjuncts(second)))):
                yield from _parts(Claim(second, (*claim.assumptions, first)))
                yield from _parts(Claim(first, (*claim.assumptions, second)))
                continue
        yield Claim(part, claim.assumptions)


def _is_figure(statement: Term) -> bool:
    return isinstance(statement, Relation) and statement.operator == "approx"


def _at_its_digits(claim: Claim) -> list[Claim]:
    """A decimal stands for what rounds to it. Anything else after `\\approx` is meant exactly."""
    statement = claim.statement
    if not isinstance(statement, Relation) or not _is_figure(statement):
        return [claim]
    value, figure = statement.left, statement.right
    size = figure.operand if isinstance(figure, terms.Negate) else figure
    if not isinstance(size, Number):
        return [Claim(compare(value, "=", figure), claim.assumptions)]
    half = Fraction(1, 2 * 10 ** (size.places or 0))
    bounds = compare(value, ">=", figure - half), compare(value, "<=", figure + half)
    return [Claim(bound, claim.assumptions) for bound in bounds]

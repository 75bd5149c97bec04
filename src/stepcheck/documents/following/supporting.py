"""Grow a set of premises until the conclusion follows, and thin it to a smallest one."""

from collections.abc import Sequence
from typing import NamedTuple

from stepcheck import terms
from stepcheck.documents.following.algebra import Algebra
from stepcheck.documents.following.models import Chosen, PremiseSetting, Sample
from stepcheck.documents.following.question import Method, Support
from stepcheck.meaning.names import unknowns
from stepcheck.repairs.sites import summands
from stepcheck.terms import Relation, Symbol, Term, children, compare

_MOST_ALONE = 6


class GrownPremises(NamedTuple):
    """Premises that suffice; or else the sound sets under which it fails, the largest last."""

    support: Support | None = None
    sets: tuple[Chosen, ...] = ()


def grown(setting: PremiseSetting) -> GrownPremises:
    trials = _Trials(setting)
    kept: list[int] = []
    passed_over: list[int] = []
    if setting.method is Method.ALGEBRA:
        trials.is_sound(())
    candidates = range(min(setting.most, len(setting.question.premises)))
    for added in candidates:
        (kept if trials.is_sound([*kept, added]) else passed_over).append(added)
    largest = trials.sound[-1] if trials.sound else ()
    # What clashes with a nearer line, or is drowned by it, may be the premise all the same.
    for first in passed_over[:2]:
        trials.is_sound([first, *kept[1:]])
    for first in candidates[:_MOST_ALONE]:
        trials.is_sound([first], is_cheap=True)
    others = sorted((each for each in trials.sound if each != largest), key=len)
    return GrownPremises(trials.support, (*others, largest) if trials.sound else ())


class _Trials:
    def __init__(self, setting: PremiseSetting) -> None:
        self.setting = setting
        self.budget = setting.budget
        self.known: dict[Chosen, bool] = {} if setting.method is Method.ALGEBRA else {(): True}
        self.sound: list[Chosen] = []
        self.support: Support | None = None

    def is_sound(self, trial: Sequence[int], *, is_cheap: bool = False) -> bool:
        """A set that is too far from the conclusion to be worth solving counts as sound."""
        setting = self.setting
        if self.support or (chosen := setting.bearing(trial)) in self.known:
            return bool(self.support) or self.known[chosen]
        price = 0 if is_cheap and setting.method is Method.ALGEBRA else setting.price(chosen)
        if price > self.budget or not setting.covers(chosen):
            return True
        if not (conditions := {*setting.side_conditions(chosen)}) <= {*chosen}:
            chosen = tuple(sorted({*chosen, *conditions}, key=setting.question.order.__getitem__))
            if chosen in self.known:
                return self.known[chosen]
        self.budget -= price
        self.known[chosen] = False
        if setting.follows(chosen):
            self.support = thinned(setting, chosen)
        elif (found := setting.sample(chosen)) and not setting.is_degenerate(chosen, found.points):
            self.known[chosen] = True
            self.sound.append(chosen)
        return self.known[chosen]


def thinned(
    setting: PremiseSetting, chosen: Chosen, conclusion: Term | None = None
) -> Support | None:
    """The least likely premises are dropped first. None if what is left proves it vacuously."""
    conditions = setting.side_conditions(chosen)
    for at in sorted(chosen, reverse=True):
        if at in chosen and at not in conditions:
            rest = tuple(other for other in chosen if other != at)
            fewer = (setting.bearing(rest) if conclusion is None else ()) or rest
            if setting.follows(fewer, conclusion):
                chosen = fewer
    sample = setting.sample(chosen, conclusion)
    if sample is None:
        return Support(setting.method, chosen) if setting.may_solve(chosen) else None
    if setting.is_degenerate(chosen, sample.points):
        return None
    if sample.holds and _has_idle_terms(setting, chosen, conclusion):
        return None
    if not chosen and (setting.method is Method.CALCULUS or _is_notation(sample)):
        return None
    if isinstance(setting, Algebra) and setting.variation.counts:
        longer = Algebra(setting.question, setting.conclusion, larger=2)
        if not longer.follows(chosen, conclusion):
            return None
    return Support(setting.method, chosen)


def _has_idle_terms(setting: PremiseSetting, chosen: Chosen, mended: Term | None) -> bool:
    """Whether it holds only as 0 = 0. One vanishing term is too many for an edit, or where a
    premise sets a letter to 0, since any slip in that term would pass.
    """
    conclusion = mended or setting.conclusion
    parts = [part for side in children(conclusion) for part in summands(side) if unknowns(part)]
    gauge = setting.gauge(chosen, conclusion) if parts[1:] else None
    vanishing = (gauge is not None and gauge.admits(compare(part, "=", 0)) for part in parts)
    sides = [children(setting.trees[at]) for at in chosen if type(setting.trees[at]) is Relation]
    is_special = any(type(left) is Symbol and right == terms.ZERO for left, right in sides)
    return bool(parts) and (any(vanishing) if mended or is_special else all(vanishing))


def _is_notation(sample: Sample) -> bool:
    """`y' = dy/dx` only says how a thing is written."""
    return isinstance(sample.conclusion.left, Symbol) and isinstance(
        sample.conclusion.right, Symbol
    )


def is_repetition(one: Term, other: Term) -> bool:
    """Whether two equations differ at most in the order of their sides, terms and factors."""
    assert isinstance(one, Relation) and isinstance(other, Relation)
    return {shape_of(one.left), shape_of(one.right)} == {
        shape_of(other.left),
        shape_of(other.right),
    }


@terms.remembered
def shape_of(node: Term) -> object:
    if not (parts := [shape_of(part) for part in children(node)]):
        return node
    if isinstance(node, terms.Add | terms.Multiply):
        return type(node), frozenset((part, parts.count(part)) for part in parts)
    labels = [getattr(node, name, None) for name in ("name", "orders", "measure", "given", "kind")]
    return type(node), *labels, *parts

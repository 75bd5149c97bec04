"""Grow a set of premises until the conclusion follows, and thin it to a smallest one."""

from contextlib import suppress
from typing import NamedTuple

from stepcheck import terms
from stepcheck.documents.following.models import Algebra, Chosen, Sample, Setting
from stepcheck.documents.following.question import Method, Support
from stepcheck.infer.rough import NO_VALUE, measured
from stepcheck.terms import Relation, Symbol, Term, children, free_symbols

_MOST_SOLVED = 7  # sets, for one conclusion and one method
_MOST_ALONE = 4


class Growth(NamedTuple):
    """Premises that suffice; or else the sound sets under which it fails, the largest last."""

    support: Support | None = None
    sets: tuple[Chosen, ...] = ()


def grown(setting: Setting) -> Growth:
    is_algebra = setting.method is Method.ALGEBRA
    kept: list[int] = []
    passed_over: list[int] = []
    sound: list[Chosen] = []
    seen: set[Chosen] = set() if is_algebra else {()}
    for added in (None, *range(min(setting.most, len(setting.question.premises)))):
        trial = kept if added is None else [*kept, added]
        chosen = setting.bearing(trial)
        if chosen not in seen and len(seen) <= _MOST_SOLVED:
            seen.add(chosen)
            sample = setting.sample(chosen)
            is_sound = sample is not None and not setting.is_degenerate(chosen, sample.points)
            holds = setting.follows(chosen)
            if holds and (support := thinned(setting, chosen)):
                return Growth(support)
            if sample and is_sound and not holds:
                sound.append(chosen)
            elif added is not None:
                passed_over.append(added)
                continue
        kept = trial
    # What clashes with a nearer line may be the premise all the same.
    for first in passed_over[:_MOST_ALONE]:
        for size in (1, len(kept) + 1):
            others = [
                at for at in kept if not sound or at not in sound[0 if any(sound[:1]) else -1]
            ]
            chosen = setting.bearing([first, *others][:size])
            if chosen in seen:
                continue
            seen.add(chosen)
            if setting.follows(chosen) and (support := thinned(setting, chosen)):
                return Growth(support)
            sample = setting.sample(chosen)
            if sample and not sample.holds and not setting.is_degenerate(chosen, sample.points):
                sound.insert(0, chosen)
    return Growth(None, tuple(sound))


def thinned(setting: Setting, chosen: Chosen, conclusion: Term | None = None) -> Support | None:
    """The least likely premises are dropped first. None if what is left proves it vacuously."""
    for at in sorted(chosen, reverse=True):
        if at in chosen:
            rest = tuple(other for other in chosen if other != at)
            fewer = (setting.bearing(rest) if conclusion is None else ()) or rest
            if setting.follows(fewer, conclusion):
                chosen = fewer
    sample = setting.sample(chosen, conclusion)
    if sample is None:
        return None if setting.method is Method.ALGEBRA else Support(setting.method, chosen)
    if setting.is_degenerate(chosen, sample.points):
        return None
    if sample.holds and _is_empty(sample):
        return None
    if not chosen and (setting.method is Method.CALCULUS or _is_notation(sample)):
        return None
    if isinstance(setting, Algebra) and setting.variation.counts:
        longer = Algebra(setting.question, setting.conclusion, larger=2)
        if not longer.follows(chosen, conclusion):
            return None
    return Support(setting.method, chosen)


def _is_empty(sample: Sample) -> bool:
    """Whether both sides vanish, though neither is written as 0."""
    sides = sample.conclusion.left, sample.conclusion.right
    with suppress(*NO_VALUE):
        sizes = [measured(side, sample.points[0])[1] for side in sides]
        return max(sizes) < 1e-9 and all(map(free_symbols, sides))
    return True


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

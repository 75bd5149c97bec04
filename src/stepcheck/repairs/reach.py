"""Edits that move where a bracket, a root, an exponent or a fraction bar begins or ends."""

from collections.abc import Iterator, Sequence

from stepcheck import terms
from stepcheck.repairs.fixes import Slip
from stepcheck.repairs.sites import (
    CandidateEdit,
    EditableFormula,
    Path,
    Site,
    Slot,
    added,
    edit,
    factors,
    multiplied,
    put,
    summands,
)
from stepcheck.terms import Term

_COST = 1.7
_DEEPEST = 4


def wrong_reach(_: EditableFormula, site: Site) -> Iterator[CandidateEdit]:
    for cost, new in (*_widened(site.node), *_narrowed(site), *_across_bar(site.node)):
        yield edit(cost, Slip.REACH, site, new)


def _widened(node: Term) -> Iterator[tuple[float, Term]]:
    """`\\sqrt{a} + b` becomes `\\sqrt{a + b}`, and `2 a + b` becomes `2 (a + b)`."""
    if not isinstance(node, terms.Add | terms.Multiply):
        return
    split, join = (summands, added) if isinstance(node, terms.Add) else (factors, multiplied)
    parts = split(node)
    for at, part in enumerate(parts):
        for path, inner, cost in _edge(part, last=True):
            if _encloses(path, node):
                for end in sorted({at + 2, at + 3, len(parts)} & {*range(at + 2, len(parts) + 1)}):
                    wider = put(part, path, join([*split(inner), *parts[at + 1 : end]]))
                    yield cost, join([*parts[:at], wider, *parts[end:]])
        for path, inner, cost in _edge(part, last=False):
            if _encloses(path, node):
                for start in sorted({0, at - 1} & {*range(at)}):
                    wider = put(part, path, join([*parts[start:at], *split(inner)]))
                    yield cost + 0.2, join([*parts[:start], wider, *parts[at + 1 :]])


def _narrowed(site: Site) -> Iterator[tuple[float, Term]]:
    """`\\sqrt{a + b}` becomes `\\sqrt{a} + b`, and `2 (a + b)` becomes `2 a + b`."""
    node = site.node
    for last in (True, False):
        for path, inner, cost in _edge(node, last=last):
            if not isinstance(inner, terms.Add | terms.Multiply) or not _encloses(path, inner):
                continue
            is_sum = isinstance(inner, terms.Add)
            split, join = (summands, added) if is_sum else (factors, multiplied)
            parts = split(inner)
            # Terms let out into a product need brackets, and factors pass a product's end anyway.
            brackets = 0.6 * (is_sum and site.field in ("factors", "operand", "base"))
            if not is_sum and path[0][0] in ("factors", "operand", "terms"):
                continue
            for at in range(1, len(parts)):
                head, tail = parts[:at], parts[at:]
                if last:
                    yield cost + brackets, join([put(node, path, join(head)), *tail])
                else:
                    yield cost + brackets + 0.2, join([*head, put(node, path, join(tail))])


def _across_bar(node: Term) -> Iterator[tuple[float, Term]]:
    """A root, a function or a power over a whole fraction, or over one of its parts."""
    for slot, inner in _wrapped(node):
        if isinstance(inner, terms.Divide):
            top, bottom = inner.numerator, inner.denominator
            yield _COST + 0.1, put(node, (slot,), top) / bottom
            yield _COST + 0.2, top / put(node, (slot,), bottom)
            yield _COST + 0.8, put(node, (slot,), top) / put(node, (slot,), bottom)
    if isinstance(node, terms.Divide):
        top, bottom = node.numerator, node.denominator
        for slot, inner in _wrapped(top):
            yield _COST + 0.1, put(top, (slot,), inner / bottom)
        for slot, inner in _wrapped(bottom):
            yield _COST + 0.2, put(bottom, (slot,), top / inner)


def _wrapped(node: Term) -> list[tuple[Slot, Term]]:
    if isinstance(node, terms.Power):
        return [(("base", None), node.base), (("exponent", None), node.exponent)]
    return (
        [(("arguments", 0), x) for x in node.arguments[:1]] if isinstance(node, terms.Call) else []
    )


def _encloses(path: Path, sequence: Term) -> bool:
    """Whether moving a part of the sequence along the path changes its value."""
    neutral = ("terms",) if isinstance(sequence, terms.Add) else ("factors", "operand", "numerator")
    return path[-1][0] not in neutral


def _edge(node: Term, *, last: bool, path: Path = ()) -> Iterator[tuple[Path, Term, float]]:
    """The subterms that end where the node ends, or that begin where it begins."""
    if len(path) >= _DEEPEST:
        return
    for slot, inner, extra in _at_edge(node, last):
        longer = (*path, slot)
        yield longer, inner, _COST + extra + 0.1 * len(path)
        yield from _edge(inner, last=last, path=longer)


def _at_edge(node: Term, last: bool) -> Sequence[tuple[Slot, Term, float]]:
    match node:
        case terms.Add(parts) | terms.Multiply(parts):
            at = len(parts) - 1 if last else 0
            return [((node.__match_args__[0], at), parts[at], 0.2)]
        case terms.Negate(operand):
            return [(("operand", None), operand, 0.2)] if last else []
        case terms.Divide(top, bottom):
            return [(("numerator", None), top, 0.4), (("denominator", None), bottom, 0.4)]
        case terms.Power(base, exponent):
            inside = [(("exponent", None), exponent, 0.0)] if last else []
            return [*inside, (("base", None), base, 0.4)]
        case terms.Call(name, (first, *_)):
            return [(("arguments", 0), first, 0.0 if name == "sqrt" else 0.2)]
        case terms.Apply(_, (argument,)):
            return [(("arguments", 0), argument, 0.2)]
        case terms.Sum() | terms.Product() | terms.Limit() | terms.Derivative() | terms.Integral():
            return [(("body", None), node.body, 0.4)]
    return []

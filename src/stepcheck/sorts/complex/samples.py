"""Sample functions and sequences, to stand for the unknown ones while a claim is tried."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.evaluate.members import member_of, sequences_in
from stepcheck.sorts.complex.formulas import exp, number
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import Apply, Indexed, Symbol, Term, children, rewrite, substitute, subterms

_SAMPLES = 3


def unknowns_in(*parts: Term) -> list[Apply | Indexed]:
    return [n for part in parts for n in subterms(part) if isinstance(n, Apply | Indexed)]


def with_samples(problem: ComplexProblem) -> Iterator[tuple[ComplexProblem, dict[Term, Term]]]:
    """The problem with samples put in, the simplest first, and what each unknown became."""
    sequences = sequences_in((problem.statement, *problem.facts))
    parts = [
        rewrite(part, lambda node: member_of(node, sequences) or node)
        for part in (problem.statement, *problem.facts)
    ]
    uses = {(use.name, len(children(use))): use for use in unknowns_in(*parts)}
    if not uses:
        yield problem, {}
        return
    fading = terms.mentions_infinity(problem.statement)
    for level in range(_SAMPLES):
        bodies = {
            key: _sample(_slots(use), at, level, problem.is_complex(use), fading)
            for at, (key, use) in enumerate(uses.items())
        }
        statement, *facts = (rewrite(part, lambda n, b=bodies: _put(n, b)) for part in parts)  # type: ignore[misc]
        shown = {_head(uses[key]): body for key, body in bodies.items()}
        yield replace(problem, statement=statement, facts=tuple(facts)), shown


def _slots(use: Apply | Indexed) -> tuple[Symbol, ...]:
    letters = "uvwxyz" if isinstance(use, Apply) else "klmnpq"
    return tuple(Symbol(letters[at % 6] + "'" * (at // 6)) for at in range(len(children(use))))


def _head(use: Apply | Indexed) -> Term:
    slots = _slots(use)
    return (
        Apply(use.name, slots, (0,) * len(slots))
        if isinstance(use, Apply)
        else Indexed(use.name, slots)
    )


def _sample(
    slots: tuple[Symbol, ...], which: int, level: int, is_complex: bool, fading: bool
) -> Term:
    def coefficient(place: int) -> Term:
        real = 1 + (which + 2 * place + level * (place + 1)) % 4
        return number(real, (-1) ** place * (1 + (2 * which + place + level) % 3) * is_complex)

    line = terms.total(terms.product((coefficient(at + 1), slot)) for at, slot in enumerate(slots))
    body = coefficient(0) + line
    if level:
        body += terms.product(slots) ** 2 / (which + 2) + exp(line / (4 + which + 3 * level))
    if level > 1:
        body *= terms.call("cos", terms.total(slots) / (which + 1) + 1)
    return body * exp(-terms.total(slot**2 for slot in slots)) if fading else body


def _put(node: Term, bodies: dict[tuple[str, int], Term]) -> Term:
    if not isinstance(node, Apply | Indexed):
        return node
    body, slots = bodies[node.name, len(children(node))], _slots(node)
    for slot, order in zip(slots, node.orders if isinstance(node, Apply) else (), strict=False):
        for _ in range(order):
            body = differentiate(body, slot)
    return substitute(body, dict(zip(slots, children(node), strict=True)))

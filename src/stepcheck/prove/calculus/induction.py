"""Induction on the bound of a sum or product, or on the order of a derivative."""

from itertools import takewhile

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import add, divide, multiply, put, subtract, whole
from stepcheck.prove.calculus.domains import defined, granted, smooth
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.linearity import abstracted
from stepcheck.prove.calculus.operators import nearby, renamed
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import linear
from stepcheck.prove.calculus.sums.ratios import term_ratio
from stepcheck.prove.calculus.sums.telescoping import at_indices, gosper, over_range, telescopes
from stepcheck.terms import (
    Derivative,
    Member,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    as_term,
    compare,
    free_symbols,
    mentions_infinity,
    operators,
    substitute,
)

_STARTS = range(-1, 13)
_LONGEST_STEP = 4


def by_induction(statement: Relation, facts: KnownFacts) -> str | None:
    """What is carried from n to n + 1 is that the statement holds if it is defined."""
    for n in _counters(statement):
        if not facts.integer(n):
            continue
        start = _least(n, facts)
        if start is None:
            facts.work.wanted.append(n)
            continue
        # Other facts about n need not hold on the way up to it.
        outer = facts.without(n)
        try:
            if any(isinstance(node, Derivative) for node in operators(statement)):
                _on_order(statement, n, start, outer)
                return "induction on the order"
            return _on_bound(_cleared(statement, n), n, start, outer)
        except Unproved:
            continue
    return None


def _counters(statement: Relation) -> list[Symbol]:
    sizes = [size for node in operators(statement) for size in terms.children(node)[2:]]
    symbols = frozenset().union(*map(free_symbols, sizes or [statement]))
    return sorted(symbols, key=lambda symbol: symbol.name)


def _cleared(statement: Relation, n: Symbol) -> Relation:
    """Without a denominator that could vanish for one n and not for the next."""
    left, right = statement.left, statement.right
    if (
        isinstance(right, terms.Divide)
        and statement.operator == "="
        and {n} < free_symbols(right.denominator)
    ):
        return Relation("=", left * right.denominator, right.numerator)
    return statement


def _least(n: Symbol, facts: KnownFacts) -> int | None:
    return max(
        takewhile(lambda start: facts.nonnegative(subtract(n, start)), _STARTS), default=None
    )


def _from(facts: KnownFacts, n: Symbol, start: int) -> KnownFacts:
    return facts.assuming(Member(n, "integers"), compare(n, ">=", start))


def _on_bound(statement: Relation, n: Symbol, start: int, outer: KnownFacts) -> str:
    nodes = [node for node in operators(statement) if depends(node, n)]
    loops = [renamed(node, outer) for node in nodes if isinstance(node, Sum | Product)]
    if len(loops) < len(operators(statement)) or any(operators(node.body) for node in loops):
        raise Unproved
    recurrent = any(depends(node.body, n) for node in loops)
    last_base = start + 2 * recurrent
    for value in range(start, last_base + 1):
        if not outer.proves(substitute(statement, {n: as_term(value)})):
            raise Unproved
    symbols: dict[Term, Symbol] = {node: outer.work.fresh() for node in nodes}
    now, facts = abstracted(statement, symbols), _from(outer, n, last_base)
    successors = {
        symbols[node]: _successor(loop, symbols[node], n, facts)
        for node, loop in zip(nodes, loops, strict=True)
    }
    following = substitute(now, {n: add(n, 1), **successors})
    assert isinstance(now, Relation) and isinstance(following, Relation)
    positive = (
        compare(symbols[node], ">", 0)
        for node, loop in zip(nodes, loops, strict=True)
        if isinstance(loop, Product) and at_indices(loop, facts).positive(loop.body)
    )
    facts = facts.assuming(*positive, *granted(substitute(statement, {n: add(n, 1)})))
    if not defined(now, facts):
        raise Unproved
    gap, next_gap = (subtract(one.left, one.right) for one in (now, following))
    if not facts.equal(gap, next_gap) and not facts.assuming(now).proves(following):
        raise Unproved
    return "induction with a Zeilberger recurrence" if recurrent else "induction"


def _successor(node: Term, value: Symbol, n: Symbol, facts: KnownFacts) -> Term:
    """The sum or product at n + 1, given its value at n."""
    assert isinstance(node, Sum | Product)
    k, ends = node.variable, (node.lower, node.upper)
    lines = [linear(end, n, facts) for end in ends if not mentions_infinity(end)]
    steps = [step for line in lines if line and (step := whole(line[0])) is not None]
    if len(steps) < 2 or not all(map(facts.integer, ends)) or max(map(abs, steps)) > _LONGEST_STEP:
        raise Unproved
    facts.require(compare(add(node.upper, 1), ">=", node.lower))
    if steps[1] < max(steps[0], 0):
        raise Unproved
    if depends(node.body, n):
        if isinstance(node, Product) or steps[0]:
            raise Unproved
        return _by_recurrence(node, steps[1], value, n, facts)

    def at(end: Term, offsets: range) -> list[Term]:
        return [put(node.body, {k: add(end, j)}) for j in offsets]

    gained = at(node.upper, range(1, steps[1] + 1)) + at(node.lower, range(steps[0], 0))
    lost = at(node.lower, range(steps[0]))
    if not all(defined(part, facts) for part in lost) or (lost and isinstance(node, Product)):
        raise Unproved
    if isinstance(node, Product):
        return multiply(value, *gained)
    return subtract(add(value, *gained), add(*lost))


def _by_recurrence(node: Sum, step: int, value: Symbol, n: Symbol, facts: KnownFacts) -> Term:
    """F(n+1, k) - c F(n, k) telescopes, except at the last indices, which are added as they are."""
    k, body = node.variable, node.body
    inside, following = over_range(facts, k, node.lower, node.upper), put(body, {n: add(n, 1)})
    if not defined(body, inside):
        raise Unproved
    ratio = Quotient(term_ratio(body, n, inside), k)
    top, bottom = ratio.express(ratio.top), ratio.express(ratio.bottom)
    guess, (weight,) = gosper(divide(body, bottom), k, inside, top, bottom)
    last = subtract(node.upper, 1)
    facts.require(compare(last, ">=", node.lower))
    difference = subtract(following, multiply(weight, body))
    if not defined(weight, facts) or not telescopes(
        Sum(difference, k, node.lower, last), guess, facts
    ):
        raise Unproved
    return add(
        multiply(weight, value),
        subtract(put(guess, {k: last}), put(guess, {k: node.lower})),
        *(put(difference, {k: end}) for end in (node.lower, node.upper)),
        *(put(following, {k: add(node.upper, j + 1)}) for j in range(step)),
    )


def _on_order(statement: Relation, n: Symbol, start: int, outer: KnownFacts) -> None:
    node, formula = statement.left, statement.right
    if not isinstance(node, Derivative):
        node, formula = formula, node
    if statement.operator != "=" or not isinstance(node, Derivative) or operators(formula):
        raise Unproved
    x, line = node.variable, linear(node.order, n, outer)
    step = whole(line[0]) if line else None
    if step is None or not 0 < step <= _LONGEST_STEP or depends(node.body, n) or x == n:
        raise Unproved
    around = nearby(outer.assuming(*granted(node.body)), x)
    facts, slope = _from(around, n, start), formula
    for _ in range(step):
        slope = differentiate(slope, x)
    if not (
        smooth(node.body, x, around)
        and smooth(formula, x, facts)
        and around.proves(put(statement, {n: as_term(start)}))
        and facts.equal(slope, put(formula, {n: add(n, 1)}))
    ):
        raise Unproved

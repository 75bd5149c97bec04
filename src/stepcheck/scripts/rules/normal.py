"""Expectations as integrals over a normal variable, or over the increments of a Brownian motion."""

import re
from dataclasses import replace
from functools import cmp_to_key
from itertools import pairwise

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.linearity import distributed
from stepcheck.infer.normal_means import averaged, normal_parameters, scaled
from stepcheck.meaning.atoms import contains, linear_in, put_value
from stepcheck.meaning.context import differential_of
from stepcheck.prove.algebra import equal, signs
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, mention
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import Change, StepState
from stepcheck.terms import (
    ONE,
    ZERO,
    E,
    Expectation,
    Symbol,
    Term,
    compare,
    free_symbols,
    fresh_symbol,
    rewrite,
    substitute,
    subterms,
    total,
)

_AT_A_TIME = re.compile(r"(?P<stem>.+?)_\{?(?P<time>.+?)\}?")


def normal_expectation(variable: Formula, *, mean: Formula = 0, variance: Formula = 1) -> Rule:
    """Write each expectation as an integral over a normal variable, or an increment `W_T - W_t`.

    `X \\sim \\mathcal{N}(m, v)` becomes the claim that `X` has that law's generating function.
    """
    name, m, v = map(mention, (variable, mean, variance))
    reason = f"{name} is normal, mean {m} and variance {v}"
    return Rule(reason, _normal, (variable, mean, variance), announce=_note_random, assumes=reason)


def _note_random(work: StepState, name: Operand, *_: Operand) -> None:
    work.random.add(_first_symbol(work.read(name)))


def _first_symbol(random: Term) -> Symbol:
    symbol = next((node for node in subterms(random) if isinstance(node, Symbol)), None)
    if symbol is None or not linear_in(random, symbol):
        raise RuleError("the normal variable must be a name, or linear in one")
    return symbol


def _normal(work: StepState, name: Operand, mean: Operand, variance: Operand) -> None:
    random, centre, spread = map(work.read, (name, mean, variance))
    symbol = _first_symbol(random)
    slope, rest = linear_in(random, symbol) or (ONE, ZERO)
    work.require(compare(spread, ">=", 0))

    def integral(body: Term) -> Term:
        if not contains(body, symbol):
            return body
        z = fresh_symbol(Symbol("z"), body, spread)
        draw = total((centre, scaled(z, spread)))
        return averaged(
            put_value(body, symbol, draw if random == symbol else (draw - rest) / slope), z
        )

    def change(node: Term) -> Term:
        if not isinstance(node, Expectation):
            return node
        work.averaged |= free_symbols(node.body)
        times = _times(work, symbol, node.body)
        from_start = random == symbol and centre == ZERO and equal(spread, times.get(symbol, ZERO))
        if from_start and times and (len(times) > 1 or node.given):
            return _along_the_path(work, node, times)
        others = _other_random(work, symbol, node) | (set() if node.given else times.keys())
        others = {other for other in others - {symbol} if contains(node.body, other)}
        if not others:
            return integral(node.body)
        if not others <= free_symbols(random):
            return _term_by_term(node, symbol, others, integral)
        # An increment is independent of the value at its start, which is still to be averaged.
        inner = integral(node.body)
        moved = substitute(node.body, {symbol: symbol - rest / slope})
        drops_out = all(equal(differentiate(moved, other), ZERO) for other in others)
        return inner if drops_out else replace(node, body=inner)

    work.rewrite(lambda term: rewrite(rewrite(term, _generating_function), change))


def _other_random(work: StepState, symbol: Symbol, mean: Expectation) -> set[Symbol]:
    """Beside an increment `dW`, or under a condition, the motions' present values are known."""
    increments = set(map(differential_of, work.context.brownian))
    known = symbol in increments or mean.given
    return work.random | increments | (set() if known else set(map(Symbol, work.context.brownian)))


def _term_by_term(mean: Expectation, symbol: Symbol, others: set[Symbol], integral: Change) -> Term:
    def holds_other(term: Term) -> bool:
        return not others.isdisjoint(free_symbols(term))

    parts = []
    for own, other in distributed(mean.body, holds_other):
        if other != ONE and contains(own * other, symbol):
            first = min(each.name for each in others & free_symbols(other))
            raise RuleError(
                f"the joint law of ${symbol.name}$ and ${first}$ is not given: "
                "state the mean of their product as a fact"
            )
        parts.append(integral(own) if other == ONE else own * replace(mean, body=other))
    return total(parts)


def _times(work: StepState, symbol: Symbol, body: Term) -> dict[Symbol, Term]:
    """If the symbol is a Brownian motion at some time: its values in the body, with their times."""
    own = _AT_A_TIME.fullmatch(symbol.name)
    stems = {name.partition("_")[0] for name in work.context.brownian}
    if own is None or own["stem"] not in stems or own["time"].isdigit():
        return {}
    named = {each: _AT_A_TIME.fullmatch(each.name) for each in free_symbols(body) | {symbol}}
    return {
        each: work.read(found["time"])
        for each, found in named.items()
        if found and found["stem"] == own["stem"]
    }


def _along_the_path(work: StepState, mean: Expectation, times: dict[Symbol, Term]) -> Term:
    """Write each value as a sum of independent increments, and average over the unknown ones."""

    def order(one: Term, other: Term) -> int:
        possible = signs(one - other, work.assumptions) - {0}
        if len(possible) > 1:
            first, second = map(work.context.show, (one, other))
            raise RuleError(f"say which time is the earlier, as in assume=${first} < {second}$")
        return min(possible, default=0)

    start: tuple[Term, Term] = ZERO, ZERO
    if mean.given:
        if (label := _AT_A_TIME.fullmatch(mean.given)) is None or "F" not in label["stem"]:
            raise RuleError(
                rf"the condition ${mean.given}$ is no history such as $\mathcal{{F}}_s$"
            )
        stem = next(iter(times)).name.partition("_")[0]
        start = work.read(f"{stem}_{{{label['time']}}}"), work.read(label["time"])
    later = [pair for pair in times.items() if not mean.given or order(pair[1], start[1]) > 0]
    by_time = cmp_to_key(order)
    later.sort(key=lambda pair: by_time(pair[1]))
    body = mean.body
    for (before, then), (value, now) in reversed(list(pairwise([start, *later]))):
        z = fresh_symbol(Symbol("z"), body, now)
        spread = now if then == ZERO else now - then
        work.require(compare(spread, ">=", 0))
        body = averaged(put_value(body, value, total((before, scaled(z, spread)))), z)
    return body


def _generating_function(node: Term) -> Term:
    if not isinstance(node, terms.Relation) or node.operator != "sim":
        return node
    if not (parameters := normal_parameters(node.right)):
        return node
    rate = fresh_symbol(Symbol(r"\lambda"), node)
    mean, variance = parameters
    generating = E ** (rate * mean + rate**2 * variance / 2)
    return compare(Expectation(E ** (rate * node.left)), "=", generating)

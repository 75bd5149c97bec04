"""Expectations: by linearity alone, or as integrals over a normal variable."""

from dataclasses import replace

from stepcheck import terms
from stepcheck.meaning.atoms import contains, linear_in, put_value
from stepcheck.prove.algebra import equal
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, mention
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import (
    INFINITY,
    ONE,
    E,
    Expectation,
    Symbol,
    Term,
    call,
    compare,
    fresh_symbol,
    product,
    rewrite,
    subterms,
)

_NORMAL_LAWS = ("N", r"\mathcal{N}")


def linearity(*random: Formula) -> Rule:
    """Split each expectation over sums, and take out what holds none of the `random` symbols."""
    return Rule("linearity of expectation", _linearity, (random,))


def normal_expectation(variable: Formula, *, mean: Formula = 0, variance: Formula = 1) -> Rule:
    """Write each expectation as an integral over a normal variable, or an increment `W_T - W_t`.

    `X \\sim \\mathcal{N}(m, v)` becomes the claim that `X` has that law's generating function.
    """
    law = f"mean {mention(mean)} and variance {mention(variance)}"
    return Rule(f"{mention(variable)} is normal, {law}", _normal, (variable, mean, variance))


def _linearity(work: StepState, names: tuple[Operand, ...]) -> None:
    random = [work.symbol(name) for name in names]
    means: dict[Expectation, Symbol] = {}

    def is_random(term: Term) -> bool:
        return any(contains(term, symbol) for symbol in random)

    def named(mean: Expectation) -> Symbol:
        for known, symbol in means.items():
            if replace(known, body=mean.body) == mean and equal(known.body, mean.body, ()):
                return symbol
        return means.setdefault(mean, Symbol(work.context.show(mean)))

    def split(mean: Expectation, body: Term) -> Term:
        if not is_random(body):
            return body
        if isinstance(body, terms.Add | terms.Negate):
            return terms.map_children(body, lambda part: split(mean, part))
        if isinstance(body, terms.Divide) and not is_random(body.denominator):
            return split(mean, body.numerator) / body.denominator
        if isinstance(body, terms.Multiply) and not all(map(is_random, body.factors)):
            certain = [factor for factor in body.factors if not is_random(factor)]
            return product((*certain, split(mean, product(filter(is_random, body.factors)))))
        return named(replace(mean, body=body))

    def change(node: Term) -> Term:
        return split(node, node.body) if isinstance(node, Expectation) else node

    work.rewrite(lambda term: rewrite(term, change))


def _normal(work: StepState, name: Operand, mean: Operand, variance: Operand) -> None:
    random = work.read(name)
    symbol = next((node for node in subterms(random) if isinstance(node, Symbol)), None)
    pair = symbol and linear_in(random, symbol)
    if symbol is None or not pair:
        raise RuleError("the normal variable must be a name, or linear in one")
    spread = work.read(variance)
    work.require(compare(spread, ">=", 0))

    def integral(node: Term) -> Term:
        if not isinstance(node, Expectation):
            return node
        if not contains(node.body, symbol):
            return node.body
        z = fresh_symbol(Symbol("z"), node, spread)
        draw = terms.total((work.read(mean), z if spread == ONE else call("sqrt", spread) * z))
        value = draw if random == symbol else (draw - pair[1]) / pair[0]
        body = put_value(node.body, symbol, value) * call("normal_pdf", z)
        return terms.Integral(body, z, -INFINITY, INFINITY)

    work.rewrite(lambda term: rewrite(rewrite(term, _generating_function), integral))


def _generating_function(node: Term) -> Term:
    if not isinstance(node, terms.Relation) or node.operator != "sim":
        return node
    law = node.right
    if not isinstance(law, terms.Apply) or law.name not in _NORMAL_LAWS or len(law.arguments) != 2:
        return node
    rate = fresh_symbol(Symbol(r"\lambda"), node)
    mean, variance = law.arguments
    generating = E ** (rate * mean + rate**2 * variance / 2)
    return compare(Expectation(E ** (rate * node.left)), "=", generating)

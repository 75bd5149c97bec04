"""The sign of a product, when the signs of other products of the same factors are known."""

from collections.abc import Callable
from itertools import product
from math import prod
from typing import TypeAlias

from stepcheck.prove.algebra.budget import Budget
from stepcheck.prove.algebra.polynomials import Factors, Polynomial
from stepcheck.prove.algebra.signsets import (
    ANY,
    NONZERO,
    POSITIVE,
    TIMES,
    is_definite,
    members,
    raised,
    sign_of,
)

SignFinder: TypeAlias = Callable[[Polynomial], int]

_MOST_ASSIGNMENTS = 250


def product_signs(
    factors: Factors, known: list[tuple[Factors, int]], of_factor: SignFinder, budget: Budget
) -> int:
    """Try each assignment of signs to the factors that the known products allow."""
    options = {
        str(factor): of_factor(factor) & (NONZERO if power < 0 else ANY)
        for factor, power in factors
    }
    result = POSITIVE
    for factor, power in factors:
        result = TIMES[result][raised(options[str(factor)], power)]
    if is_definite(result) or not known:
        return result
    constraints = []
    for parts, allowed in list(known):
        named = [(str(factor), power) for factor, power in parts]
        if any(name in options and not is_definite(options[name]) for name, _ in named):
            options = {str(factor): of_factor(factor) for factor, _ in parts} | options
            constraints.append((named, allowed))
    choices = [members(signs) for signs in options.values()]
    if not constraints or prod(map(len, choices)) > _MOST_ASSIGNMENTS:
        return result
    asked, result = [(str(factor), power) for factor, power in factors], 0
    for choice in product(*choices):
        budget.spend()
        chosen = dict(zip(options, choice, strict=True))
        if all(_sign_under(chosen, named) & allowed for named, allowed in constraints):
            result |= _sign_under(chosen, asked)
    return result


def _sign_under(chosen: dict[str, int], factors: list[tuple[str, int]]) -> int:
    return sign_of(prod(chosen[name] ** (2 - power % 2) for name, power in factors))

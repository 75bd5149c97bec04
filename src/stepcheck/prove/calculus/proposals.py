"""Guesses from SymPy, which the caller must confirm. Importing this imports SymPy.

Only its decision procedures are asked. Its heuristics take seconds to fail.
"""

import sympy
from sympy.integrals.rationaltools import ratint
from sympy.integrals.risch import risch_integrate

from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.symbolic import from_sympy, to_sympy, with_unit
from stepcheck.terms import Call, Symbol, Term, call, rewrite


def proposed_antiderivative(body: Term, variable: Symbol, facts: KnownFacts) -> Term:
    try:
        function, x = (to_sympy(term, facts.assumptions) for term in (body, variable))
        if function.is_rational_function(x):
            guess = ratint(function, x, real=True)
        else:
            guess = risch_integrate(function, x)
        if guess.has(sympy.Integral):
            raise Unproved
        return rewrite(with_unit(from_sympy(guess), ()), _real_logarithm)
    except Exception as error:  # SymPy fails in many ways, and each only means no guess
        raise Unproved from error


def _real_logarithm(node: Term) -> Term:
    if isinstance(node, Call) and node.name == "ln":
        return call("ln", call("abs", node.arguments[0]))
    return node

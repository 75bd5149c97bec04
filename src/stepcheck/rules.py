"""The rules that derive a step of a script. None of them knows about a particular paper."""

from stepcheck.scripts.rules.differential_equations import integrate, solve_ode, solves
from stepcheck.scripts.rules.equations import (
    at,
    complete_square,
    rearrange,
    solve,
    substitute_into,
    to_do,
)
from stepcheck.scripts.rules.expectations import linearity
from stepcheck.scripts.rules.integrals import (
    gaussian_integrals,
    heat_kernel,
    substitute_in_integral,
)
from stepcheck.scripts.rules.limits import asymptotically, limit
from stepcheck.scripts.rules.normal import normal_expectation
from stepcheck.scripts.rules.searches import maximum, minimum, root
from stepcheck.scripts.rules.stochastic import (
    differential,
    girsanov,
    ito,
    solve_sde,
    stochastic_integral,
)
from stepcheck.scripts.rules.variables import ansatz, chain_rule, change_variables, choose

__all__ = [
    "ansatz",
    "asymptotically",
    "at",
    "chain_rule",
    "change_variables",
    "choose",
    "complete_square",
    "differential",
    "gaussian_integrals",
    "girsanov",
    "heat_kernel",
    "integrate",
    "ito",
    "limit",
    "linearity",
    "maximum",
    "minimum",
    "normal_expectation",
    "rearrange",
    "root",
    "solve",
    "solve_ode",
    "solve_sde",
    "solves",
    "stochastic_integral",
    "substitute_in_integral",
    "substitute_into",
    "to_do",
]

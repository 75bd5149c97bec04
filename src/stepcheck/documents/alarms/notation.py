"""Signs that a line does not mean what it was read to mean."""

import re
from collections.abc import Collection

from stepcheck.documents.alarms.comparison import Features
from stepcheck.documents.context import Statement, Study
from stepcheck.latex import ReadError
from stepcheck.latex.complex_marks import COMPLEX_OPERATIONS
from stepcheck.meaning.decimals import decimals_in
from stepcheck.meaning.dots import count_gaps
from stepcheck.meaning.laws import OF_LAWS
from stepcheck.meaning.names import is_name, unknowns
from stepcheck.terms import (
    Add,
    Apply,
    Binder,
    Call,
    Derivative,
    Differential,
    Divide,
    Evaluated,
    Expectation,
    Indexed,
    Integral,
    Multiply,
    Number,
    Operation,
    PlusMinus,
    Power,
    Relation,
    Symbol,
    Term,
    free_symbols,
    subterms,
)

_VECTOR_CONSTANT = re.compile(r"\\(?:boldsymbol|mathbf)\{\d\}")
_LOG_OF_RATIO = re.compile(r"\\(?:log|ln)\s*[A-Za-z](?:_\w|_\{\w*\})?\s*/\s*[A-Za-z]")
_IDENTITY = re.compile(r"I(?:_\{[a-z]\})?")


def of_notation(
    study: Study, statement: Statement, line: Relation, sorts: Collection[str]
) -> Features:
    """`sorts` are those that the reading took into account, so that they are no misreading."""
    nodes, letters = list(subterms(line)), unknowns(line)
    abstract = study.abstract or statement.situation.abstract
    analytic = any(isinstance(node, Binder | Call | Divide) for node in nodes)
    by_entry = any({*map(type, n.terms)} == {Symbol, Number} for n in nodes if isinstance(n, Add))
    measures = {node.measure for node in nodes if isinstance(node, Expectation)}
    return {
        "abstract algebra": bool(abstract and letters and not analytic),
        "vectors": ("matrix" not in sorts or by_entry) and _has_vectors(study, statement, line),
        "stochastic differentials": is_stochastic(study, line),
        "logarithm before a slash": any(_LOG_OF_RATIO.search(s.text) for s in statement.sides),
        "guessed shapes": "matrix" in sorts,
        "guessed law": "random" in sorts or "brownian" in sorts,
        "second meaning": len(measures) > 1
        or count_gaps(line) > 1  # each run of dots may start at an index of its own
        or any(_has_second_meaning(node, line) for node in nodes),
    }


def is_stochastic(study: Study, line: Relation) -> bool:
    differentials = any(isinstance(node, Differential) for node in subterms(line))
    return study.stochastic and (differentials or "d" in unknowns(line))


def _has_vectors(study: Study, statement: Statement, line: Relation) -> bool:
    letters, nodes = unknowns(line), list(subterms(line))
    if any(map(_VECTOR_CONSTANT.fullmatch, letters)) or any(map(_has_transpose, nodes)):
        return True
    if study.linear and any(map(_IDENTITY.fullmatch, letters)):
        return True
    # The letters in a norm are vectors all along its chain, unless they are listed as entries.
    return not any(isinstance(node, Indexed) for node in nodes) and any(
        not letters.isdisjoint(re.findall(r"\\[A-Za-z]+|[A-Za-z]", side.text))
        for side, term in zip(statement.sides, statement.terms, strict=True)
        if (not term.scalar if isinstance(term, ReadError) else _has_operation(term))
        if not re.search(r"\\begin|(?<!\\),", side.text)
    )


def _has_operation(term: Term) -> bool:
    names = {node.name for node in subterms(term) if isinstance(node, Operation)}
    return not names <= {*COMPLEX_OPERATIONS, *OF_LAWS, "occurs"}


def _has_transpose(node: Term) -> bool:
    """Nobody writes `x x^T` for a power."""
    factors = node.factors if isinstance(node, Multiply) else ()
    return any(Power(factor, Symbol("T")) in factors for factor in factors)


def _has_second_meaning(node: Term, line: Term) -> bool:
    match node:
        case Derivative(Symbol() as letter, variable) if letter != variable:
            # In a chain rule, one letter is both a function and a variable.
            return any(isinstance(n, Derivative) and n.variable == letter for n in subterms(line))
        case Derivative(Apply(_, (_, _, *_) as arguments), variable):
            # The `t` of `\partial_t v(S, T - t)` may name the second place.
            return any(variable in free_symbols(a) and not is_name(a) for a in arguments)
        case Evaluated(body, variable):
            return body == variable and node.lower is None  # a restriction, as in `s|_A`
        case Integral(body, variable, Symbol(lower)):
            # Over a set, `d\lambda` is a measure and the integrand's argument is left out.
            return lower.startswith(r"\inf") and variable not in free_symbols(body)
        case Power(Apply(), _):
            return node == getattr(line, "left", None)  # `f^2(x)` may be `f(f(x))`
        case PlusMinus():
            return bool(decimals_in(line))  # an error bar
    return False

"""Links that are not put forward as true of real numbers, however small an edit would mend them."""

import re

from stepcheck.documents.context import Study, cues
from stepcheck.documents.links import Link
from stepcheck.latex import ReadError
from stepcheck.meaning.decimals import decimals_in
from stepcheck.meaning.dots import count_gaps
from stepcheck.meaning.names import is_name, unknowns
from stepcheck.terms import (
    ONE,
    Add,
    Apply,
    Cases,
    Constant,
    Derivative,
    Differential,
    Evaluated,
    Expectation,
    Indexed,
    Integral,
    Multiply,
    Negate,
    Number,
    Operation,
    PlusMinus,
    Power,
    Sum,
    Symbol,
    Term,
    free_symbols,
    rewrite,
    subterms,
)

_WEIGHTS = ("p", "P", "q", "w", "f_", r"\pi", r"\omega")
_COMPLEX_LETTERS = frozenset(("z", "w", r"\lambda"))
_DIFFERENTIAL = re.compile(r"(?<![A-Za-z\\])d(?:[xyzt]|[A-Z]|\(\s*[A-Z])")
_BOLD_DIGIT = re.compile(r"\\(?:boldsymbol|mathbf)\{\d\}")
_IDENTITY = re.compile(r"I_\{[a-z]\}")
_TRANSPOSE = Symbol("T")


def is_excused(study: Study, link: Link) -> bool:
    statement, situation = link.statement, link.statement.situation
    signs = statement.chain.signs[link.first : link.last]
    if any(sign.qualified for sign in signs) or statement.chain.listed:
        return True
    assert link.terms
    whole = link.terms[0] + link.terms[1]
    return bool(
        cues.is_wrong_on_purpose(situation)
        or (cues.speaks_of_symmetry(situation) and _may_use_symmetry(link, whole))
        or ((study.abstract or situation.abstract) and _is_word(whole))
        or _normalised_sums(link.terms[0]) ^ _normalised_sums(link.terms[1])
        or count_gaps(whole) > 1  # each run of dots may start at an index of its own
        or (decimals_in(whole) and any(isinstance(node, PlusMinus) for node in subterms(whole)))
        or _may_be_vectors(study, link, whole)
        or _may_be_complex(study, whole)
        or _is_stochastic(study, link, whole)
        or any(_has_second_meaning(node, whole) for node in subterms(whole))
    )


def _may_use_symmetry(link: Link, whole: Term) -> bool:
    """It is the first thing said after the words, or it has an `f(-x)`."""
    general = [node for node in subterms(whole) if isinstance(node, Apply | Integral)]
    mirrored = (isinstance(a, Negate) for node in general for a in getattr(node, "arguments", ()))
    return bool(general and unknowns(whole)) and (link.first == 0 or any(mirrored))


def _is_word(link: Term) -> bool:
    """Sums and products of letters, as any algebra has them."""
    kinds = Symbol | Indexed | Apply | Constant | Number | Add | Negate | Multiply | Power
    bare = rewrite(link, lambda node: ONE if _is_identity_map(node) else node)
    return bool(unknowns(link)) and all(isinstance(node, kinds) for node in subterms(bare))


def _is_identity_map(node: Term) -> bool:
    """`1_A` is read as an indicator, and `1'_A` as a derivative."""
    return isinstance(node, Cases) or (isinstance(node, Derivative) and node.body == ONE)


def _normalised_sums(side: Term) -> set[Term]:
    """Sums and integrals of weights or probabilities, which are 1 without it being said."""
    return {
        node
        for node in subterms(side)
        if isinstance(node, Sum | Integral)
        if (isinstance(node.body, Expectation) and isinstance(node.body.body, Cases))
        or (isinstance(node.body, Apply | Indexed) and node.body.name.startswith(_WEIGHTS))
    }


def _may_be_vectors(study: Study, link: Link, whole: Term) -> bool:
    assert link.terms
    letters = unknowns(whole)
    if any(map(_BOLD_DIGIT.fullmatch, letters)) or any(map(_has_transpose, subterms(whole))):
        return True
    indexed = {node.name for node in subterms(whole) if isinstance(node, Indexed)}
    alone = "I" in unknowns(link.terms[0]) ^ unknowns(link.terms[1])
    if study.linear and (alone or "I" in indexed or any(map(_IDENTITY.fullmatch, letters))):
        return True
    if indexed:
        return False
    # The letters in a norm are vectors all along its chain, unless they are listed as entries.
    statement = link.statement
    return any(
        not letters.isdisjoint(re.findall(r"\\[A-Za-z]+|[A-Za-z]", side.text))
        for side, term in zip(statement.sides, statement.terms, strict=True)
        if (not term.scalar if isinstance(term, ReadError) else _has_operation(term))
        if not re.search(r"\\begin|(?<!\\),", side.text)
    )


def _has_operation(term: Term) -> bool:
    return any(isinstance(node, Operation) for node in subterms(term))


def _has_transpose(node: Term) -> bool:
    """Nobody writes `x x^T` for a power."""
    factors = node.factors if isinstance(node, Multiply) else ()
    return any(Power(factor, _TRANSPOSE) in factors for factor in factors)


def _may_be_complex(study: Study, link: Term) -> bool:
    """Beside `i` or a conjugate, any other letter may be complex too."""
    letters = unknowns(link)
    return study.sorts.complex and bool({"i", r"\bar{z}"} & letters and letters & _COMPLEX_LETTERS)


def _is_stochastic(study: Study, link: Link, whole: Term) -> bool:
    """Differentials that follow Itô's rules, or a change of measure."""
    if study.stochastic and any(isinstance(node, Differential) for node in subterms(whole)):
        return True
    if len({node.measure for node in subterms(whole) if isinstance(node, Expectation)}) > 1:
        return True
    return "d" in unknowns(whole) and bool(_DIFFERENTIAL.search(link.excerpt.text))


def _has_second_meaning(node: Term, link: Term) -> bool:
    match node:
        case Derivative(Symbol() as letter, variable) if letter != variable:
            # In a chain rule, one letter is both a function and a variable.
            return any(isinstance(n, Derivative) and n.variable == letter for n in subterms(link))
        case Derivative(Apply(_, (_, _, *_) as arguments), variable):
            # The `t` of `\partial_t v(S, T - t)` may name the second place.
            return any(variable in free_symbols(a) and not is_name(a) for a in arguments)
        case Evaluated(body, variable):
            return body == variable and node.lower is None  # a restriction, as in `s|_A`
        case Integral(body, variable, Symbol(lower)):
            # Over a set, `d\lambda` is a measure and the integrand's argument is left out.
            return lower.startswith(r"\inf") and variable not in free_symbols(body)
    return False

"""Split a linear operator (an expectation, a sum, an integral) over its operand."""

from dataclasses import replace

from stepcheck import terms
from stepcheck.infer.linearity import distributed
from stepcheck.meaning.atoms import contains
from stepcheck.terms import ONE, Term, product, rewrite, subterms, total


def with_sums_split(term: Term) -> Term:
    """Each finite sum taken apart, so that an unknown with no index stands outside it."""

    def split(node: Term) -> Term:
        if not isinstance(node, terms.Sum) or terms.mentions_infinity(node):
            return node
        count = node.upper if node.lower == ONE else node.upper - node.lower + 1
        return total(
            product((constant, count if part == ONE else replace(node, body=part)))
            for constant, part in distributed(node.body, lambda part: contains(part, node.variable))
        )

    return rewrite(term, split)


def has_expectation(term: Term) -> bool:
    return any(isinstance(node, terms.Expectation) for node in subterms(term))

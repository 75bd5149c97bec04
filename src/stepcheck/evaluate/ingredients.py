"""What a term is made of, found in one walk for all who ask."""

from stepcheck.terms import Call, Relation, Term, remembered, subterms


@remembered
def ingredients(term: Term) -> frozenset[type[Term] | str]:
    """The types of its nodes, with the names of its functions and relations in place of theirs."""
    return frozenset(
        [
            node.name
            if type(node) is Call
            else node.operator
            if type(node) is Relation
            else type(node)
            for node in subterms(term)
        ]
    )

"""Name the value and the derivatives of an unknown function at one point as plain symbols.

They are independent numbers, and a counterexample such as `C_S = 2` needs no function to check.
"""

from collections.abc import Mapping

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.prove.algebra import equal
from stepcheck.terms import Apply, Symbol, Term, all_of, free_symbols, fresh_symbol, subterms


def with_jets(claim: Claim, signatures: Mapping[str, tuple[Symbol, ...]]) -> Claim:
    whole = all_of((claim.statement, *claim.assumptions))
    found = applications(whole)
    varied = {
        inner.name
        for node in subterms(whole)
        if isinstance(node, terms.Derivative | terms.Binder)
        for inner in applications(node.body)
        if node.variable in free_symbols(inner)
    }
    names: dict[Term, Term] = {}
    for name in {node.name for node in found} - varied:
        first, *others = (node for node in found if node.name == name)
        if all(_same_point(first, other, claim.assumptions) for other in others):
            for node in (first, *others):
                names[node] = fresh_symbol(_jet(node, signatures.get(name, ())), whole)
    if not names:
        return claim
    assumptions = tuple(write_out(assumption, names) for assumption in claim.assumptions)
    return Claim(write_out(claim.statement, names), assumptions)


def _same_point(one: Apply, other: Apply, assumptions: tuple[Term, ...]) -> bool:
    if len(one.arguments) != len(other.arguments):
        return False
    pairs = zip(one.arguments, other.arguments, strict=True)
    return all(a == b or equal(a, b, assumptions) for a, b in pairs)


def _jet(node: Apply, usual: tuple[Symbol, ...]) -> Symbol:
    if not any(node.orders):
        return Symbol(node.name)
    if len(node.orders) == 1:
        return Symbol(node.name + "'" * node.orders[0])
    slots = [s.name for s in usual] if len(usual) == len(node.orders) else None
    names = slots or [str(at + 1) for at in range(len(node.orders))]
    marks = " ".join(name for name, n in zip(names, node.orders, strict=True) for _ in range(n))
    stem = f"{{{node.name}}}" if "_" in node.name else node.name
    return Symbol(f"{stem}_{{{marks}}}")

"""Two formulas for one name, as a link from the earlier to the later."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck.documents.context import Statement, Study
from stepcheck.documents.layout import Chain, Sign
from stepcheck.documents.links import Link
from stepcheck.latex import Notation
from stepcheck.meaning.names import is_name


def restatements(study: Study, link: Link) -> Iterator[tuple[Statement, bool]]:
    """What the name that a link defines stood for before; and whether a theorem claims that."""
    statement = link.statement
    name = statement.term(0)
    if link.first or name is None or not is_name(name) or statement.chain.label:
        return
    last = next(at for at in range(1, len(statement.sides)) if not statement.is_equation(at))
    if statement.term(last) is None:
        return
    for earlier, claimed in study.glossary.earlier_values(name, statement.situation):
        source = study.statement_at(earlier.position)
        if source is None or earlier.side is None:
            continue
        sides = [source.sides[earlier.side], statement.sides[last]]
        files = {formula.file for side in sides for formula, _, _ in side.stretches()}
        if len(files) == 1:
            notations = [_merged(notation, source.notations[0]) for notation in statement.notations]
            chain = Chain(statement.chain.formula, sides, [Sign("=")])
            terms = [source.terms[earlier.side], statement.terms[last]]
            yield Statement(chain, statement.situation, sides, notations, terms), claimed


def _merged(own: Notation, other: Notation) -> Notation:
    return replace(
        own,
        functions={**other.functions, **own.functions},
        expectations=own.expectations | other.expectations,
        indices=own.indices | other.indices,
    )

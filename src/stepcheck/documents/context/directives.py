"""The `stepcheck:` comments: assume, define and ignore."""

from dataclasses import replace

from stepcheck.documents.blocks import Directive, Formula
from stepcheck.documents.context.glossary import Glossary
from stepcheck.documents.context.situation import Situation
from stepcheck.documents.layout import Chain
from stepcheck.latex import ReadError, guess_notation, is_statement, read
from stepcheck.meaning.names import Definition, is_name
from stepcheck.records import Problem
from stepcheck.terms import Relation, Term, conjuncts


def read_conditions(text: str) -> list[Term]:
    """Raises `ReadError` unless the text states conditions."""
    whole = read(text, replace(guess_notation([text]), informal=True))
    if not is_statement(whole):
        raise ReadError("expected a condition, such as x > 0", 0)
    return conjuncts(whole)


class Directives:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary = glossary
        self.problems: list[Problem] = []
        self.assumed: list[tuple[Situation, Term]] = []
        self.ignored: set[Formula] = set()
        self.waiting = False  # an `ignore` has not met its formula yet

    def follow(self, directive: Directive, situation: Situation) -> None:
        if directive.verb == "ignore":
            self.waiting = True
            return
        try:
            for statement in read_conditions(directive.argument):
                if directive.verb == "assume":
                    self.assumed.append((situation, statement))
                else:
                    self.glossary.direct(_definition(statement, directive, situation), situation)
        except ReadError as error:
            message = f"the comment `stepcheck: {directive.verb}` cannot be read: {error.cause}"
            place = directive.place
            self.problems.append(Problem(message, directive.file.path, place.line, place.column))

    def pass_over(self, chain: Chain) -> None:
        """An `ignore` holds for the next formula that has a link."""
        if self.waiting and (chain.signs or chain.formula.error):
            self.ignored.add(chain.formula)
            self.waiting = False

    def ignores(self, chain: Chain) -> bool:
        return chain.formula in self.ignored

    def assumptions(self, here: Situation) -> list[Term]:
        return [
            condition
            for there, condition in self.assumed
            if there.position < here.position and here.sees(there)
        ]


def _definition(statement: Term, directive: Directive, situation: Situation) -> Definition:
    if not (
        isinstance(statement, Relation) and statement.operator == "=" and is_name(statement.left)
    ):
        raise ReadError("expected a name and its value, such as h = T - t", 0)
    return Definition(statement.left, statement.right, situation.position, directive.place.line)

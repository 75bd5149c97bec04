"""The `stepcheck:` comments: assume, define and ignore."""

from dataclasses import replace

from stepcheck.documents.blocks import Directive, Formula
from stepcheck.documents.context.glossary import Glossary
from stepcheck.documents.context.situation import Situation
from stepcheck.documents.layout import Chain
from stepcheck.latex import ReadError, is_statement, read
from stepcheck.meaning.context import Context
from stepcheck.meaning.declarations import declared
from stepcheck.meaning.definitions import Definition, unplaced
from stepcheck.meaning.letters import lone_notations
from stepcheck.meaning.names import is_name
from stepcheck.records import Problem
from stepcheck.terms import Relation, Term, conjuncts


def assuming(context: Context, text: str) -> Context:
    """Raises `ReadError` unless the text is a declaration or states conditions."""
    if found := declared(context, text):
        return found
    return context.assuming(*_statements(text, context))


def _statements(text: str, context: Context) -> list[Term]:
    notation = lone_notations([text], context.notation)[0]
    whole = read(text, replace(notation, informal=True))
    if not is_statement(whole):
        raise ReadError("expected a condition, such as x > 0", 0)
    return conjuncts(whole)


class Directives:
    """`imposed` is what the settings say of every document."""

    def __init__(self, glossary: Glossary, imposed: Context) -> None:
        self.glossary = glossary
        self.imposed = imposed
        self.problems: list[Problem] = []
        self.assumed: list[tuple[Situation, Context]] = []  # all that is in force from there on
        self.ignored: set[Formula] = set()
        self.waiting = False  # an `ignore` has not met its formula yet

    def follow(self, directive: Directive, situation: Situation) -> None:
        if directive.verb == "ignore":
            self.waiting = True
            return
        context = self.context(situation)
        try:
            if directive.verb == "assume":
                self.assumed.append((situation, assuming(context, directive.argument)))
                return
            for statement in _statements(directive.argument, context):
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

    def context(self, here: Situation) -> Context:
        for there, context in reversed(self.assumed):
            if there.position < here.position and here.sees(there):
                return context
        return self.imposed


def _definition(statement: Term, directive: Directive, situation: Situation) -> Definition:
    if not (
        isinstance(statement, Relation) and statement.operator == "=" and is_name(statement.left)
    ):
        raise ReadError("expected a name and its value, such as h = T - t", 0)
    return Definition(
        statement.left, unplaced(statement.right), situation.position, directive.place.line
    )

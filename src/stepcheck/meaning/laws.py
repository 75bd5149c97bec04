r"""Declarations of random variables, events, laws and independence.

`X \sim law` is `Declared(X, "random", (law, *marks))`, where each mark is an `Operation` with no
arguments but the variables that the law is conditional on. `X \perp Y \mid Z` is
`Declared(Operation("independent", (X, Y)), "random", (Z,))`.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from stepcheck.claims import Claim
from stepcheck.latex import Notation, ReadError, read
from stepcheck.latex.laws import LAWS
from stepcheck.meaning.context import Context
from stepcheck.meaning.laws_densities import density_letters, with_sums
from stepcheck.meaning.matrices import with_matrices
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Declared,
    Differential,
    Expectation,
    Integral,
    Logic,
    Operation,
    Relation,
    Sort,
    Symbol,
    Term,
    children,
    substitute,
    subterms,
)

CHANCE: tuple[Sort, ...] = ("random", "event", "brownian")
OF_LAWS = frozenset(
    (
        *LAWS,
        "entropy",
        "differential entropy",
        "relative entropy",
        "density",
        "characteristic",
        "multiple",
    )
)
STANDARD = Operation("normal law", (ZERO, ONE))
IID = Operation("iid", ())
INDEPENDENT_MEMBERS = Operation("independent members", ())
UNKNOWN_LAW = Operation("unknown law", ())
# The text may leave out conventions and independence, so a refutation must not rest on them.
LOOSE = Operation("loosely", ())
# Words give the variables some property that was not understood.
QUALIFIED = Declared(Symbol(r"\ldots"), "random", (Operation("qualified", ()),))
SAMPLE_MEAN = Operation("sample mean", ())
DENSITY = Operation("densities", ())

_IS = r"\s*(?:=|\b(?:is|are)\b)\s*(?:an?\s+)?"
_SIM = r"(?:\\(?:overset|stackrel|underset)\s*\{(?P<note>.+?)\}\s*\{?\\sim\}?|\\sim(?![a-z])|∼)"
_PERP = r"\\perp(?:\s*(?:\\!\s*)*\\perp)?(?![a-z])|\\indep(?:endent)?|\\bot(?![a-z])|[⊥⫫]"
_BAR = r"\\mid(?![a-z])|\\vert(?![a-z])|\|"
_IID = re.compile(r"(?:\\(?:text\w*|mathrm)\s*\{\s*)?i\.?\s?i\.?\s?d\.?(?:\s*\})?")
_DOTS = re.compile(r"\\[lc]?dots\w?|\.\.\.|…")
_SPACING = re.compile(r"\\[,;:! ]|\\q?quad|\\left|\\right")
_LOGARITHM = re.compile(r"\s*\\l(?:n|og)(?![a-z_])")
_COVARIANCE = re.compile(r"\\Sigma|\\mathbf|\\boldsymbol|I(?:_|$)")


def with_random(context: Context, facts: Iterable[Declared]) -> Context:
    """The context with these declarations, and with the grammar that their names need."""
    facts = [*facts]
    names = {n.name for fact in facts for n in subterms(fact.subject) if isinstance(n, Symbol)}
    motions = (fact.subject for fact in facts if fact.sort == "brownian")
    stems = {spelling_of(each.name).family for each in motions if isinstance(each, Symbol)}
    samples = (spelling_of(name) for name in sorted(names))
    means = [rf"\bar{{{each.stem}}}" for each in samples if each.subscript in ("i", "j", "k", "n")]
    facts += (Declared(Symbol(name), "random", (SAMPLE_MEAN,)) for name in means)
    notation = replace(context.notation, random=context.notation.random | names | stems)
    return replace(context, notation=notation, brownian=context.brownian | stems).assuming(*facts)


def _subjects(text: str) -> list[Symbol]:
    r"""`X, Y`, or the `X_i` that `X_1, \dots, X_n` stands for."""
    text = _SPACING.sub(" ", text).strip().removeprefix("(").removesuffix(")")
    pieces = re.split(r",(?![^{]*\})", _DOTS.sub(",", text))
    found = []
    for piece in filter(str.strip, pieces):
        symbol = read(piece, Notation(plain=frozenset((r"\pi", r"\Gamma", r"\zeta", "e"))))
        if not isinstance(symbol, Symbol):
            raise ReadError(f"{piece.strip()} is not a single name", 0)
        found.append(Symbol(symbol.name))
    if not found:
        raise ReadError("a name is missing", 0)
    if _DOTS.search(text):
        return [Symbol(replace(spelling_of(found[0].name), subscript="i").name)]
    return found


def law_of(text: str, notation: Notation) -> Term:
    """A named law. Any other is some law of which nothing is known."""
    try:
        statement = read(rf"X \sim {text}", replace(notation, random=notation.random | {"X"}))
    except ReadError:
        return UNKNOWN_LAW
    law = statement.right if isinstance(statement, Relation) else None
    return law if isinstance(law, Operation) and law.name in LAWS else UNKNOWN_LAW


def independent(groups: Iterable[Iterable[Term]], given: Iterable[Term] = ()) -> Declared:
    parts = (Operation("jointly", tuple(group)) for group in groups)
    return Declared(Operation("independent", tuple(parts)), "random", tuple(given))


def _worded(context: Context, found: re.Match[str]) -> Context:
    word, subjects = found["word"].lower(), _subjects(found["name"])
    if word in ("iid", "i.i.d.", "independent"):
        mark = INDEPENDENT_MEMBERS if word == "independent" else IID
        return with_random(context, _sample(subjects, (mark,)))
    sort = next(each for each in CHANCE if word.startswith(each))
    return with_random(context, (Declared(subject, sort) for subject in subjects))


def _sample(subjects: list[Symbol], parameters: tuple[Term, ...]) -> list[Declared]:
    facts = [Declared(subject, "random", parameters) for subject in subjects]
    if subjects[1:] and (IID in parameters or INDEPENDENT_MEMBERS in parameters):
        facts.append(independent([subject] for subject in subjects))
    return facts


def _distributed(context: Context, found: re.Match[str]) -> Context | None:
    names, *given = re.split(_BAR, found["name"], maxsplit=1)
    text, note = found["law"], found["note"] or ""
    marks: list[Term] = []
    if _IID.search(f"{note} {names} {text}"):
        marks, names, text = [IID], _IID.sub("", names), _IID.sub("", text)
    elif "ind" in note:
        marks = [INDEPENDENT_MEMBERS]
    logarithm = _LOGARITHM.match(names)
    try:
        subjects = _subjects(names[logarithm.end() :] if logarithm else names)
        parents = [_parent(each) for each in given[0].split(",")] if given else []
    except ReadError:
        return None
    law = law_of(text.strip(" ,."), context.notation)
    if logarithm:
        is_normal = isinstance(law, Operation) and law.name == "normal law"
        law = Operation("lognormal law", tuple(children(law))) if is_normal else UNKNOWN_LAW
    values = dict(parents)
    law = substitute(law, {value: name for name, value in values.items()})
    marks += [Operation("given", tuple(values))] if values else []
    if names.strip().startswith(("(", r"\left(")) and subjects[1:]:
        joint = Declared(Operation("jointly", tuple(subjects)), "random", (law, *marks))
        return with_random(context, [joint])
    if isinstance(law, Operation) and law.name == "normal law":
        names_ = {node.name for node in subterms(law.arguments[1]) if isinstance(node, Symbol)}
        if any(_COVARIANCE.match(name) or name in context.notation.matrices for name in names_):
            parts = [each for each in (*subjects, *law.arguments) if isinstance(each, Symbol)]
            new = (
                x for x in parts if x.name not in context.notation.matrices and "I" not in x.name
            )
            context = with_matrices(context, [Declared(each, "matrix") for each in new])
    return with_random(context, _sample(subjects, (law, *marks)))


def _parent(text: str) -> tuple[Symbol, Symbol]:
    """The variable of `Y` or `Y = y`, and the letter under which the law knows it."""
    name, _, value = text.partition("=")
    return _subjects(name)[0], _subjects(value or name)[0]


def _between_events(context: Context, found: re.Match[str]) -> Context | None:
    r"""`A \subset B`, `A \cap B = \emptyset` or `A \cup B = \Omega`, true at every outcome."""
    notation = replace(
        context.notation, random=context.notation.random | {*re.findall("[A-Z]", found[0])}
    )
    try:
        means = [read(rf"P({found[side]} \cup \emptyset)", notation) for side in ("one", "other")]
    except ReadError:
        return None
    if not all(isinstance(mean, Expectation) for mean in means):
        return None
    one, other = (children(children(mean)[0])[1] for mean in means)
    inside = [Logic("or", (Logic("not", (a,)), b)) for a, b in ((one, other), (other, one))]
    events = (n.arguments[0] for n in subterms(inside[0]) if isinstance(n, Operation))
    context = with_random(context, (Declared(event, "event") for event in events))
    return context.assuming(*inside[: 1 + (found["sign"] == "=")])


def _perpendicular(context: Context, found: re.Match[str]) -> Context:
    text, *given = re.split(_BAR, found[0], maxsplit=1)
    groups = [_subjects(group) for group in re.split(_PERP, text)]
    return with_random(context, [independent(groups, _subjects(given[0]) if given else ())])


WORDED = (
    rf"(?P<name>.+?){_IS}(?P<word>random|events?|[Bb]rownian|iid|i\.i\.d\.|independent)"
    r"(?: variables?| motions?)?",
    _worded,
)
FORMS: tuple[tuple[str, Callable[[Context, re.Match[str]], Context | None]], ...] = (
    (rf"(?P<name>[^=|]+?(?:(?:{_BAR}).+?)?)\s*{_SIM}(?P<law>.+)", _distributed),
    (rf"[^=^_]+?(?:_[^=]*?)?(?<![_^{{])(?:{_PERP})[^=]+", _perpendicular),
    (r"(?P<one>[^=]+?)(?P<sign>\\subset(?:eq)?)(?![a-z])(?P<other>[^=]+)", _between_events),
    (r"(?P<one>[^=(]*\\c[au]p[^=]+)(?P<sign>=)(?P<other>[^=]+)", _between_events),
)


def with_stated_law(context: Context, premise: str) -> Context:
    r"""A premise `X \sim law` with a known law also declares its variable."""
    found = re.fullmatch(FORMS[0][0], premise.strip())
    other = (found and _distributed(context, found)) or context
    new = (fact for fact in other.assumptions if fact not in context.assumptions)
    return context if any(UNKNOWN_LAW in children(fact) for fact in new) else other


def with_densities(claim: Claim) -> Claim:
    """With a declaration of each letter that is used as a density."""
    if not (letters := density_letters(claim.statement, *claim.assumptions)):
        return claim
    facts = (Declared(Apply(letter, (), ()), "random", (DENSITY,)) for letter in sorted(letters))
    return Claim(with_sums(claim.statement), tuple(dict.fromkeys((*claim.assumptions, *facts))))


def needs_laws(claim: Claim) -> bool:
    """Whether it is one for the back end, were it only about paths."""
    variables = (node.variable for node in subterms(claim.statement) if isinstance(node, Integral))
    noises = {Declared(Symbol(spelling_of(each.name).family), "brownian") for each in variables}
    return is_about_chance(claim) or not noises.isdisjoint(claim.assumptions)


def is_about_chance(claim: Claim) -> bool:
    """Whether the back end for probability can take the claim whole, with all its equations."""
    declared = [f for f in claim.assumptions if isinstance(f, Declared) and f.sort in CHANCE]
    if not declared or any(isinstance(node, Differential) for node in subterms(claim.statement)):
        return False
    return any(DENSITY in fact.parameters for fact in declared) or any(
        isinstance(node, Expectation) or (isinstance(node, Operation) and node.name in OF_LAWS)
        for node in subterms(claim.statement)
    )

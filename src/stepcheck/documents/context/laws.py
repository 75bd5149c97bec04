r"""What a document says is random, and under which law: by `\sim`, in words, and by use."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck.documents.context.conditions import ScopedFacts
from stepcheck.documents.context.situation import Situation
from stepcheck.documents.context.statements import Statement
from stepcheck.latex import Notation, ReadError, read
from stepcheck.latex.laws import SPELLED
from stepcheck.meaning import laws
from stepcheck.meaning.context import Context
from stepcheck.meaning.declarations import declared
from stepcheck.meaning.definitions import unplaced
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.laws_guessed import has_chance, has_moments
from stepcheck.meaning.letters import uses_in
from stepcheck.meaning.regions import counters
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.terms import (
    Declared,
    Differential,
    E,
    Expectation,
    Integral,
    Multiply,
    Operation,
    Power,
    Sort,
    Symbol,
    Term,
    subterms,
)

_OLDEST_LAW = 40  # statements, after which a letter is still random but may have another law
_LIST = r"(?:(?:,| and|, and) \$)*"
_NAMES = "|".join(sorted((name for name in SPELLED if name[3:] and name.isalpha()), reverse=True))
# The nouns that give a name its sort, and the law that goes with one. The first that fits counts.
_NOUNS: tuple[tuple[str, Sort, tuple[Term, ...]], ...] = (
    (r"Brownian motions?|Wiener process(?:es)?", "brownian", ()),
    (r"standard (?:normal|Gaussian)(?: random)?(?: variables?)?", "random", (laws.STANDARD,)),
    (
        rf"(?i:{_NAMES})(?:ly)?(?: distributed| random| variables?| distribution| on| with)",
        "random",
        (laws.UNKNOWN_LAW,),
    ),
    (r"\w+ly distributed", "random", (laws.UNKNOWN_LAW,)),
    (r"random(?: variables?| vectors?)?", "random", ()),
    (r"events?", "event", ()),
)
_DESCRIPTIONS = [
    (
        re.compile(rf"\b(?:{noun}) (?:\$(?:,| and|, and) )*$"),
        re.compile(
            rf"{_LIST} (?:is|are|be|has|follows)(?: an?| the)?(?: [\w$.-]+){{0,3}}? (?:{noun})\b"
        ),
        sort,
        parameters,
    )
    for noun, sort, parameters in _NOUNS
]
_WITH_PARAMETERS = re.compile(
    rf"\b(?P<law>(?i:{_NAMES}))(?:ly)?(?: [a-z]+){{0,2}} with (?P<first>parameter|rate|mean) \$"
    r"(?P<second> and (?:variance|standard deviation) \$)?$"
)
_INDEPENDENT = re.compile(r"(?<!not )(?<!linearly )\bindependent\b|\bi\.? ?i\.? ?d\b|random sample")
_PROPERTY = re.compile(
    r"\b(?:mean[- ]zero|zero[- ]mean|cent(?:e?red|ered)|unbiased|unit variance|identically|disjoint"
    r"|exclusive|function of|determin\w+|symmetric|flat|uniform|martingale|stationary|exchangeable"
    r"|subset|implies|constant|null|with mean|has mean|indicator|binary|reversible)\b"
)
_OTHER_LAW = re.compile(r" (?:has|have|with)(?: \w+){0,2} (?:density|distribution|law|p[dm]f|mass)")
_IDENTICAL = re.compile(r"identically|\bi\.? ?i\.? ?d\b|random sample")
_OPERATOR = re.compile(
    r"[EPV]\}*\s*(?:[\[(_^|]|\\left|\\[bB]ig)|[Vv]ar|[Cc]o[vr]|Pr|KL|[HhI]\}?\(|\\int|[fFM]_"
)
_ENTROPY = re.compile(
    r"(?<![A-Za-z\\])[HhI]\}?(?:\\left)?\(((?:[A-Z][,;| ]*|\\mid |\\vert )+)(?:\\right)?\)"
)
_EVENTS = re.compile(r"(?:P\}?|\\Pr)\s*(?:\\left)?\(([^()=<>]*(?:\\c[au]p|\^\{?c)[^()=<>]*)\)")
_UNIT = Symbol("i")
_CAPITAL = re.compile(r"[A-Z]")


class Laws:
    def __init__(self, prose: str) -> None:
        self.facts: ScopedFacts[tuple[int, tuple[Term, ...]]] = ScopedFacts()
        self.entropies = bool(re.search(r"entropy|mutual information", prose, re.IGNORECASE))
        self.recent: list[Statement] = []

    def learn(self, statement: Statement) -> None:
        here = statement.situation
        words = f"{here.sentence_before} {here.sentence_after}"
        marks: tuple[Term, ...] = ()
        if _INDEPENDENT.search(words):
            marks = (laws.IID if _IDENTICAL.search(words) else laws.INDEPENDENT_MEMBERS,)
        listed = [s.term(0) for s in self.recent if s.chain.formula is statement.chain.formula]
        found = [*_in_formulas(statement)] or [*self._with_parameters(statement)]
        for fact in found or _in_words(statement):
            assert isinstance(fact.subject, Symbol)
            subjects = [each for each in listed if isinstance(each, Symbol)]
            names = [each.name for each in (*subjects, fact.subject)]
            if r"\dots" in statement.chain.formula.text.replace("ldots", "dots").replace(
                "cdots", "dots"
            ):
                names = [replace(spelling_of(names[-1]), subscript="i").name]
            for name in names:
                parameters = (*map(unplaced, fact.parameters), *marks * (fact.sort == "random"))
                key = _key(name)
                old = self.facts.latest(key, here)
                if parameters or not old or here.position - old[0] > 2:
                    own = Declared(Symbol(name), fact.sort, parameters)
                    self.facts.add(key, here, (here.position, (own,)))
        for equation in _equation(statement):
            self.facts.add("d" + _process(equation), here, (here.position, (equation,)))
        self.recent = [*self.recent[-5:], statement]

    def _with_parameters(self, statement: Statement) -> Iterator[Declared]:
        """`X` is normal with mean `m` and variance `v`, seen from the last of those formulas."""
        found = _WITH_PARAMETERS.search(" ".join(statement.situation.before.split()) + " $")
        count = 2 if found and found["second"] else 1
        if not found or not self.recent[count - 1 :]:
            return
        named, *given = (*self.recent[-count:], statement)
        row, subject = SPELLED[found["law"].lower()], named.term(0)
        values = [each.term(len(each.sides) - 1) for each in given]
        parameters = [value for value in values if value]
        if len(parameters) != len(row.parameters.split()) or not isinstance(subject, Symbol):
            return
        if not re.match(
            rf" (?:is|be|has|follows)(?: [\w-]+){{0,2}} {found['law']}", named.situation.after
        ):
            return
        if found["first"] == "mean" and row.name == "exponential":
            parameters = [1 / parameters[0]]
        elif (found["first"] == "mean" or count > 1) and row.name not in ("normal", "Poisson"):
            return
        if "deviation" in (found["second"] or ""):
            parameters[1] **= 2
        yield Declared(subject, "random", (Operation(row.operation, tuple(parameters)),))

    def about(self, names: Iterable[str], here: Situation) -> list[Term]:
        """The declarations of these names, and the equations that drive them."""
        found: list[Term] = []
        for name in sorted(names):
            family = spelling_of(name).family
            keys = dict.fromkeys((name, _key(name), family, f"{name}_{{i}}", f"d{family}"))
            for position, facts in filter(None, (self.facts.latest(key, here) for key in keys)):
                fresh = here.position - position <= _OLDEST_LAW
                found += (f for fact in facts if (f := fact if fresh else _without_law(fact)))
                for node in (
                    n for fact in facts for n in subterms(fact) if isinstance(n, Differential)
                ):
                    motion = self.facts.latest(
                        spelling_of(getattr(node.body, "name", "")).family, here
                    )
                    found += motion[1] if motion else ()
        variables = [f.subject for f in found if isinstance(f, Declared) and f.sort != "brownian"]
        said = [
            f.subject
            for f in found
            if isinstance(f, Declared) and {laws.IID, laws.INDEPENDENT_MEMBERS} & {*f.parameters}
        ]
        apart = (
            variables
            if _INDEPENDENT.search(here.sentence_before + " " + here.sentence_after)
            else said
        )
        if len({*apart}) > 1:
            found.append(laws.independent([each] for each in dict.fromkeys(apart)))
        return list(dict.fromkeys(found))

    def bearing_on(self, link: Term, names: Iterable[str], here: Situation) -> list[Term]:
        """Equations bear only on a link with an expectation. Inference takes them as premises."""
        variables = (node.variable.name for node in subterms(link) if isinstance(node, Integral))
        facts = self.about({*names, *(name for name in variables if "_" in name)}, here)
        facts += [Declared(_UNIT, "imaginary unit")] * _is_characteristic(link)
        if _PROPERTY.search(f"{here.before} {here.sentence_after}") and has_chance(link, Context()):
            facts.append(laws.QUALIFIED)
        return [fact for fact in facts if isinstance(fact, Declared) or has_moments(link)]

    def in_notations(
        self, notations: list[Notation], imposed: Notation, text: str, here: Situation
    ) -> list[Notation]:
        """With the grammar of probability, if the formula has its operators and random letters."""
        if not _OPERATOR.search(text):
            return notations
        names = {use.name for use in uses_in(text)}
        subjects = (fact.subject for fact in self.about(names, here) if isinstance(fact, Declared))
        random = {each.name for each in subjects if isinstance(each, Named)} | imposed.random
        used = (*_EVENTS.findall(text), *(_ENTROPY.findall(text) if self.entropies else ()))
        random.update(
            letter for each in used for letter in _CAPITAL.findall(re.sub(r"\\[A-Za-z]+", "", each))
        )
        return (
            [replace(each, random=frozenset(random)) for each in notations] if random else notations
        )


def _is_characteristic(link: Term) -> bool:
    """Whether it has `E[e^{iuX}]`, with an `i` that counts nothing."""
    bodies = (node.body for node in subterms(link) if isinstance(node, Expectation))
    exponents = (body.exponent for body in bodies if isinstance(body, Power) and body.base == E)
    factors = (each.factors for each in exponents if isinstance(each, Multiply))
    return any(own[0] == _UNIT and own[2:] for own in factors) and _UNIT not in counters(link)


def _key(name: str) -> str:
    r"""`X_i`, `X_n` and `\bar X` all go by the sample."""
    own = spelling_of(name)
    if mean := re.fullmatch(r"\\bar\{(.+)\}", own.stem):
        return f"{mean[1]}_{{i}}"
    return replace(own, subscript="i").name if own.subscript in ("j", "k", "n") else name


def _without_law(fact: Term) -> Term | None:
    if not isinstance(fact, Declared):
        return None
    return replace(fact, parameters=(laws.UNKNOWN_LAW,)) if fact.parameters else fact


def _in_formulas(statement: Statement) -> Iterator[Declared]:
    if [sign.name for sign in statement.chain.signs] != [r"\sim"]:
        return
    with suppress(ReadError):
        context = declared(Context(), statement.stretch(0, 1).text) or Context()
        for fact in context.declared("random"):
            if not isinstance(fact.subject, Symbol) or laws.SAMPLE_MEAN in fact.parameters:
                continue
            # `a \sim b` may be an order of magnitude.
            if laws.UNKNOWN_LAW not in fact.parameters or re.search(
                r"\\(?:math|text|oper)|^\s*[pqP][_(]", statement.sides[1].text
            ):
                qualified = statement.chain.signs[0].qualified or "iid" in re.sub(
                    r"\W", "", statement.chain.formula.text
                )
                yield replace(fact, parameters=(*fact.parameters, *[laws.IID] * bool(qualified)))


def _in_words(statement: Statement) -> Iterator[Declared]:
    subject, situation = statement.term(0), statement.situation
    if not isinstance(subject, Named):
        return
    before, after = situation.before[-80:], situation.after[:80]
    if isinstance(subject, Symbol) and _OTHER_LAW.match(after):
        yield Declared(Symbol(subject.name), "random", (laws.UNKNOWN_LAW,))
        return
    for leading, following, sort, parameters in _DESCRIPTIONS:
        before_it = leading.search(before) and not before.endswith(
            ("with ", "on ", "distribution ")
        )
        if before_it or following.match(after):
            if sort == "brownian":
                yield Declared(Symbol(spelling_of(subject.name).family), sort)
            elif isinstance(subject, Symbol) and (sort == "random" or not statement.chain.signs):
                yield Declared(Symbol(subject.name), sort, parameters)
            elif statement.sides[0].text.strip().endswith(("_i", "_n", "_{i}", "_{n}", "_k", "_j")):
                yield Declared(Symbol(f"{subject.name}_{{i}}"), sort, parameters)
            return


def _equation(statement: Statement) -> Iterator[Term]:
    """A stochastic differential equation."""
    if len(statement.sides) != 2 or not statement.is_equation(0):
        return
    text = statement.stretch(0, 1).text
    if re.search(r"d\}?\s*t", text) and re.search(r"d\}?\s*[WBZ]", statement.sides[1].text):
        names = frozenset(use.name for use in uses_in(text))
        with suppress(ReadError):
            equation = read(
                text, replace(statement.notations[0], differentials=names, indices=frozenset())
            )
            if has_differentials(equation) and _process(equation):
                yield unplaced(equation)


def _process(equation: Term) -> str:
    first = next(node for node in subterms(equation) if isinstance(node, Differential))
    return spelling_of(first.body.name).family if isinstance(first.body, Named) else ""

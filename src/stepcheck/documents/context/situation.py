"""Where each chain stands: its section, example or proof, its paragraph and the words around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stepcheck.documents.blocks import Boundary, Directive, Prose, Reference
from stepcheck.documents.layout import Chain, Element

_WINDOW = 240  # characters of prose that are kept on each side of a chain
_CITING = 400  # characters before a chain, within which a citation may be about it
_SHORTEST_SENTENCE = 4
_SEQUELS = ("proof", "solution", "hint")  # they share the names of what they follow
_LISTS = ("enumerate", "itemize", "description", "frame")
_RESULTS = ("theorem", "lemma", "proposition", "corollary", "claim")
_CHALLENGE = re.compile(
    r"\b(?:true|false|(?:in)?correct|sound|valid|wrong|mistakes?|students?|which of)\b",
    re.IGNORECASE,
)
ABSTRACT = re.compile(
    r"\b(?:grassmann|clifford|exterior algebra|quaternion|(?:anti|non)-?commut|not commut|monoid"
    r"|semigroup|functor|category theory|(?:homo|endo|auto)?morphism|group (?:law|operation)"
    r"|(?:non-?)?abelian|lie algebra|commutator|identity (?:arrow|element)|binary operation)",
    re.IGNORECASE,
)
_PART = re.compile(
    r"\n\n[^\w(]{0,3}(\([a-h]\)"
    r"|(?:Solution|Choice|Option|Method|Approach|Alternative|Case|Part)\W{1,4}(?:\d|[A-E]\b))"
)
_HEADING = re.compile(
    r"(?:^|\n\n)\W{0,3}(Theorem|Lemma|Proposition|Corollary|Claim|Proof|Example|Exercise|Problem)"
    r"\b[ \d.]*(?:\([^)]*\))?[_*]*[.:]"
)


@dataclass(frozen=True)
class Situation:
    """`scope` numbers the sections and environments around a chain, outermost first."""

    position: int
    scope: tuple[int, ...]
    paragraph: int
    role: str  # "result" in a theorem, "proof" in its proof, "problem" in an exercise
    part: str  # the "(b)" or "Method 2" that it stands under
    challenged: bool  # it is in a problem that asks whether something is right
    abstract: bool  # its section speaks of products that are not those of numbers
    section: str  # the title of the last heading
    before: str  # each formula is a `$` here
    after: str
    cites: tuple[Reference, ...] = ()  # in the words that lead to it

    def sees(self, other: "Situation") -> bool:
        """Whether what is said at `other` is in scope here."""
        return self.scope[: len(other.scope)] == other.scope

    def is_apart_from(self, other: "Situation") -> bool:
        """Two parts of a problem, or two ways to solve it, use the same names for other things."""
        return bool(self.part and other.part) and self.part != other.part

    @property
    def sentence_before(self) -> str:
        return re.split(r"[.!?]\s+(?=[A-Z$])", self.before)[-1]

    @property
    def sentence_after(self) -> str:
        return re.split(r"[.!?](?:\s|$)|\n\n", self.after, maxsplit=1)[0]


def situate(elements: Sequence[Element]) -> dict[int, Situation]:
    """The situation of each chain and directive, by its index among the elements."""
    tracker = _Tracker()
    prose: list[str] = []
    length = 0
    marks = []
    cited: list[tuple[int, Reference]] = []  # since the last display, with their offsets
    display = None
    for index, element in enumerate(elements):
        if isinstance(element, Chain | Directive):
            cited = [(at, each) for at, each in cited if at > length - _CITING]
            marks.append((index, length, tracker.state(), tuple(each for _, each in cited)))
            if isinstance(element, Chain) and element.displayed:
                display = length + 1
            tracker.opening = False
            text = "$" if isinstance(element, Chain) else ""
        elif isinstance(element, Prose):
            tracker.read(text := element.text)
            if display is not None and len(text.strip()) > _SHORTEST_SENTENCE:
                cited, display = [], None
            cited += ((length + each.at, each) for each in element.references)
        else:
            tracker.cross(element)
            text = f"\n\n{element.title}\n\n" if element.event != "item" else " "
        prose.append(text)
        length += len(text)
    whole = "".join(prose)
    return {
        index: Situation(
            position,
            *state,
            whole[max(0, at - _WINDOW) : at],
            whole[at + 1 : at + 1 + _WINDOW],
            cites,
        )
        for position, (index, at, state, cites) in enumerate(marks)
    }


class _Tracker:
    def __init__(self) -> None:
        self.count = 0
        self.sections: list[tuple[int, int]] = []  # level and number
        self.environments: list[tuple[str, int | None]] = []
        self.closed: int | None = None  # the environment that a proof or solution would belong to
        self.heading = ""  # a bold word that opens a paragraph, where there are no environments
        self.part = ""
        self.opening = True  # the next words start an item or a paragraph
        self.challenged = False
        self.abstract: int | None = None  # the depth of the section that has said so
        self.paragraph = 0
        self.title = ""

    def state(self) -> tuple[tuple[int, ...], int, str, str, bool, bool, str]:
        inner = [number for _, number in self.environments if number is not None]
        kinds = [self.heading, *(kind for kind, _ in self.environments if kind not in _LISTS)]
        role = "result" if kinds[-1] in _RESULTS else kinds[-1]
        scope = (*(number for _, number in self.sections), *inner)
        challenged = self.challenged and role == "problem"
        abstract = self.abstract is not None
        return scope, self.paragraph, role, self.part, challenged, abstract, self.title

    def read(self, text: str) -> None:
        self.paragraph += text.count("\n\n")
        for found in _HEADING.finditer(text):
            self.heading = found[1].lower().replace("exercise", "problem")
            self.challenged = False
        for found in _PART.finditer(f"\n\n{text.lstrip()}" if self.opening else text):
            self.part = found[1]
        self.opening = self.opening and not text.strip()
        self.challenged = self.challenged or bool(_CHALLENGE.search(text))
        self._note_subject(text)

    def _note_subject(self, text: str) -> None:
        if self.abstract is None and ABSTRACT.search(text):
            self.abstract = len(self.sections)

    def cross(self, boundary: Boundary) -> None:
        self.paragraph += 1
        self.opening = True
        if boundary.event != "item" and boundary.kind not in _LISTS:
            self.part = ""
        if boundary.event == "section":
            kept = [entry for entry in self.sections if entry[0] < boundary.level]
            self.sections = [*kept, (boundary.level, self._next())]
            self.closed, self.heading, self.title = None, "", boundary.title
            if self.abstract is not None and self.abstract > len(kept):
                self.abstract = None
            self._note_subject(boundary.title)
        elif boundary.event == "item":
            return
        elif boundary.event == "end":
            if self.environments and (number := self.environments.pop()[1]) is not None:
                self.closed = number
        elif boundary.kind in _LISTS:
            self.environments.append((boundary.kind, None))
        else:
            self.challenged = False
            inside = any(number is not None for _, number in self.environments)
            sequel = boundary.kind in _SEQUELS
            number = None if sequel and inside else (sequel and self.closed) or self._next()
            self.environments.append((boundary.kind, number))

    def _next(self) -> int:
        self.count += 1
        return self.count

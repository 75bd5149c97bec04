"""What the words around a formula say of how it is meant."""

import re
from collections.abc import Collection

from stepcheck.documents.context.situation import Situation


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b", re.IGNORECASE)


_WRONG = _words(
    r"blunders?|mistakes?|mistaken\w*|wrong\w*|incorrect\w*|(?:is|are) false|nonsens\w*|absurd\w*"
    r"|contradict\w*|fallac\w*|erroneous\w*|bogus|impossible"
    r"|(?:is|are|be)(?: \w+)? not(?: \w+)? (?:true|valid|correct|the case)|cannot (?:hold|be)"
    r"|(?:does|do|need) not hold|(?:common|the|an) error (?:is|in the following)|misconception"
    r"|not possible|ridiculous|no solutions?"
)
_QUESTION = _words(r"true or|is it true|whether|which of the following|decide|prove or disprove")
_SPECIAL = _words(
    r"(?:if|when|at|for|case|(?:case|event) that|unless|near|to|from|until|between|lines?)\W*$"
)
_EXPLAINING = _words(r"where|with|here|in which|denot\w+|writing|defin\w+")
_CONCLUDING = _words(r"hence|thus|therefore|in which case|gives|we (?:get|obtain|find)")
_DERIVED = _words(
    r"hence|thus|therefore|so(?! that)|then|consequently|it follows|whence|indeed|finally"
    r"|giv(?:es?|ing)|gets?|obtain\w*|yield\w*|becomes?|impl(?:y|ies|ying)|leads? to|leaves?|reads"
    r"|reduces?|arrive|finds?|we (?:now |then )?have|results? in|simplif\w+|rearrang\w+|re-?writ\w+"
    r"|by \S+ (?:lemma|formula|rule|theorem)"
    r"|solv(?:ing|es)|substitut\w+|insert\w+|plug\w*|eliminat\w+|combin\w+|differentiating"
    r"|integrat(?:ing|es)|dividing|multiplying|subtracting|adding|equivalently|means|says|shows?"
    r"|solution|in which case"
)
_SUPPOSED = _words(
    r"let|defin\w+|denot\w+|suppos\w+|assum\w+|if|when(?:ever)?|where|set|choos\w+|impos\w+"
    r"|requir\w+|demand|consider|try|guess|ansatz|instead|case|similarly|likewise|analogous\w*"
    r"|alternative\w*|otherwise|whereas|while|for example|subject to|such that"
    r"|look for|we take|obeys?|satisf(?:y|ies)|governed"
)
_WEAK = ("so", "then", "we have", "says", "means", "shows", "show", "solves", "solution", "find")
_AFTER_DISPLAY = re.compile(r"\$\s+(?=[A-Z][a-z]*,? [a-z$])")
_SUBSTITUTION = _words(r"substitut\w+|change of variables?|(?:let|with|use|using)(?= \$*$)")
_ITO = _words(r"It[oô]|It\\\^o|Brownian|Wiener|stochastic|martingale|SDE")
_LONGEST_OPENING = 40  # characters after a formula, within which its "where" starts


def is_wrong_on_purpose(situation: Situation) -> bool:
    """The formula is shown as a mistake, leads to a contradiction, or is put as a question."""
    paragraph = situation.before.rpartition("\n\n")[2]
    # A display may be a paragraph of its own.
    before = paragraph if len(paragraph) > 20 else situation.before
    after = re.split(r"(?<=[.!?])\s", situation.after.lstrip(".,$ \n"), maxsplit=2)[:2]
    return bool(
        situation.after.lstrip("$ ").startswith("?")
        or _QUESTION.search(situation.sentence_before)
        or situation.challenged
        or _WRONG.search(f"{before} {' '.join(after)}")
    )


def is_derived(situation: Situation) -> bool:
    """Of the words that lead to it, the last that say anything say that it follows."""
    return _last(_DERIVED, situation) > _last(_SUPPOSED, situation)


def is_supposed(situation: Situation) -> bool:
    """They say that it is assumed, defined, or one case among others."""
    return _last(_SUPPOSED, situation) > _last(_DERIVED, situation)


def is_computed(situation: Situation) -> bool:
    """They name a calculation, which "so" and "we have" do not: those also lead to a model."""
    return _last(_DERIVED, situation, _WEAK) > _last(_SUPPOSED, situation)


def _last(words: re.Pattern[str], situation: Situation, but: Collection[str] = ()) -> int:
    # The full stop of a display is within the formula.
    sentence = _AFTER_DISPLAY.split(situation.sentence_before)[-1]
    ends = (found.end() for found in words.finditer(sentence) if found[0].lower() not in but)
    return max(ends, default=-1)


def is_special_case(situation: Situation) -> bool:
    """`at $x = 0$` gives a value for the moment, and defines nothing."""
    said = _SPECIAL.search(situation.before[-16:].rstrip("$, "))
    return bool(said) and not _EXPLAINING.search(situation.sentence_before)


def explains(later: Situation, earlier: Situation) -> bool:
    """Whether a later formula is in the "where ..." of an earlier one."""
    steps = later.position - earlier.position
    parts = later.before.rsplit("$", steps)
    if len(parts) <= steps or later.is_apart_from(earlier):
        return False
    between = "$".join(parts[1:])
    opening = between.lstrip("$,. \n").partition("$")[0]
    clause = _EXPLAINING.search(opening[:_LONGEST_OPENING])
    ends = re.search(r"[a-z$]\.\s+(?!Here)[A-Z(]", between) or _CONCLUDING.search(between)
    return bool(clause) and not ends and not re.match(r"(?!Here|Where|With)[A-Z]", opening)


def share_a_sentence(later: Situation, earlier: Situation) -> bool:
    return 0 < later.position - earlier.position <= later.sentence_before.count("$")


def names_substitution(situation: Situation) -> bool:
    return bool(_SUBSTITUTION.search(situation.sentence_before[-50:]))


def is_stochastic(prose: str) -> bool:
    return bool(_ITO.search(prose))

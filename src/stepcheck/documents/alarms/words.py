"""Cue words. Each row is a feature: where to look, and for what. None decides by itself."""

import re

from stepcheck.documents.alarms.comparison import Features
from stepcheck.documents.context import cues
from stepcheck.documents.context.situation import Situation

_SHORTEST_SENTENCE = 20  # characters; "So" alone leans on the sentence before it
_BLUNDER = (
    r"blunders?|mistakes?|mistaken\w*|wrong\w*|incorrect\w*|nonsens\w*|absurd\w*|fallac\w*|bogus"
    r"|erroneous\w*|contradict\w*|misconception|ridiculous|(?:common|the|an) error (?:is|in the)"
    r"|(?:is|are|be)(?: \w+)? (?:false|not(?: \w+)? (?:true|valid|correct|the case))"
    r"|cannot (?:hold|be)|(?:does|do|need) not hold|not possible|impossible|no solutions?"
    r"|(?:students?|pupils|beginners|people)(?: \w+){0,2} (?:write|think|claim|believe)"
)
_CUES = {
    "blunder words": ("around", _BLUNDER),
    "blunder words further off": ("paragraph", _BLUNDER),
    "doubting words": (
        "around",
        r"false\w*|flaw\w*|tempt\w*|naive\w*|invalid|paradox\w*|inconsistent|meaningless|undefined",
    ),
    "asking words": (
        "sentence",
        r"true or|is it true|whether|which of the following|decide|prove or disprove",
    ),
    "solving words": (
        "lead",
        r"solve[sd]?|equations?|such that|so that|if|iff|when(?:ever)?|unless|requir\w+|satisf\w+"
        r"|need|want|must|set(?:ting)?|conditions?|constraints?|subject to|intersect\w*|curves?"
        r"|provided|equat\w+|roots?|solutions?|ODE|PDE|system|told|suppos\w+|assum\w+",
    ),
    "case words": ("sentence", r"if|when|case|event that|otherwise|unless"),
    "likening words": (
        "sentence",
        r"similar\w*|likewise|analog\w+|instead|alternative\w*|whereas|other|another|modif\w+|new",
    ),
    "restating words": (
        "sentence",
        r"re-?writ\w+|re-?express\w*|same \w+ (?:then )?(?:reads|becomes|is)|equivalently"
        r"|simplif\w+|(?:can|may) (?:also |now )?be (?:written|expressed)|in other words"
        r"|(?:represent|write|express) (?:the|this) (?:preceding|previous|above|last)|rearrang\w+",
    ),
    "symmetry words": (
        "around",
        r"even|odd|(?:anti|skew)?-?symmetr\w+|periodic\w*|reflect\w*|mirror\w*",
    ),
    "rough words": (
        "around",
        r"approximat\w+|roughly|neglect\w*|ignor\w+|drop\w*|negligible|lineari[sz]\w+"
        r"|(?:first|second|leading|lowest)[- ]order|(?:is|are|for|very) (?:small|large)",
    ),
    "modular words": ("paragraph", r"modulo|mod|congruen\w+|binary|base|boolean|finite field"),
}
_PATTERNS = {
    name: (window, re.compile(rf"\b(?:{words})\b", re.IGNORECASE))
    for name, (window, words) in _CUES.items()
}


def cue_words(situation: Situation) -> Features:
    sentence = situation.sentence_before
    paragraph = situation.before.rpartition("\n\n")[2]
    if len(paragraph) <= _SHORTEST_SENTENCE:  # a display may be a paragraph of its own
        paragraph = situation.before
    opening = sentence if len(sentence) >= _SHORTEST_SENTENCE else paragraph[-100:]
    after = re.split(r"(?<=[.!?])\s", situation.after.lstrip(".,$ \n"), maxsplit=2)
    windows = {
        "lead": sentence[-70:],
        "sentence": sentence,
        "around": f"{opening} {after[0]}",
        "paragraph": " ".join((paragraph, *after[:2])),
    }
    found = {name: bool(words.search(windows[at])) for name, (at, words) in _PATTERNS.items()}
    asked = situation.after.lstrip("$ ").startswith("?") or situation.challenged
    return found | {
        "asking words": found["asking words"] or asked,
        "deriving words": cues.is_derived(situation),
        "calculating words": cues.is_computed(situation),
        "supposing words": cues.is_supposed(situation),
    }

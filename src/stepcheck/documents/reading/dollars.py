"""Tell a formula between dollar signs from the text between two prices."""

import re

_NOT_PROSE = re.compile(r"\\(?:text|math|mbox|operatorname)[a-z]*\s*\{[^{}]*\}|\\[A-Za-z]+|\{\w+\}")
_SMALL_WORD = re.compile(
    r"(?<![\w^])(?:and|or|the|to|for|of|in|is|if|per|with|from|than|each|but|was|are|then|now)\b"
)
_TWO_WORDS = re.compile(r"\b[A-Za-z]{3,}[,.;:]? +[A-Za-z]{3,}\b")
_PRICE = re.compile(r" ?[-−]?\.?\d")
_PRICE_THEN_WORD = re.compile(r"[\d,.]+[kKMB]?[ ,;/]+[A-Za-z]{2}")
_MATHEMATICAL = re.compile(r"[\\=^_<>{]")


def is_formula(content: str, before: str, after: str) -> bool:
    """`before` and `after` are the characters outside the two signs."""
    if not content.strip():
        return False
    price = _PRICE.match(content)
    loose = content[0].isspace() or content[-1].isspace()
    if after.isdigit() and (price or loose) and "\\" not in content:
        return False
    if not loose and not before.isalnum() and not _PRICE_THEN_WORD.match(content):
        return not (after.isalpha() and content[-1] in "/:(-")  # $HOME/$USER
    bare = _NOT_PROSE.sub("#", content)
    if _SMALL_WORD.search(bare) or _TWO_WORDS.search(bare):
        return not price and not before.isdigit() and "\\" in content and not after.isalnum()
    if content[-1].isspace() and (after.isalnum() or (after.strip() and content[0].strip())):
        return bool(_MATHEMATICAL.search(content)) and not (price and after.isalnum())
    return bool(_MATHEMATICAL.search(content)) or not (price and loose and before.isdigit())

"""A user's text, with nothing left in it that a terminal or a browser would act on."""

import unicodedata


def printable(text: str) -> str:
    """One line. Escape codes, direction overrides and stray surrogates are spelled out."""
    return text if text.isprintable() else "".join(map(_shown, text))


def _shown(character: str) -> str:
    if character in "\t\n\r" or unicodedata.category(character) == "Zs":
        return " "
    return character if character.isprintable() else character.encode("unicode_escape").decode()

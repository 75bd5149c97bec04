"""Unicode mathematics, in LaTeX's own pieces."""

import unicodedata

from stepcheck.latex import vocabulary

_STYLES = (
    ("DOUBLE-STRUCK", r"\mathbb"),
    ("SCRIPT", r"\mathcal"),
    ("FRAKTUR", r"\mathfrak"),
    ("BLACK-LETTER", r"\mathfrak"),
    ("BOLD", r"\boldsymbol"),
)
COMBINING = {
    "\u0302": r"\hat",
    "\u0303": r"\tilde",
    "\u0304": r"\bar",
    "\u0305": r"\bar",
    "\u0307": r"\dot",
    "\u0308": r"\ddot",
    "\u20d7": r"\vec",
}
# Letters of other alphabets that print as Latin ones, and are typed for them by accident.
_TWINS = dict(
    zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВСЕНКМОРТХасеорху", "ABEZHIKMNOPTYXoABCEHKMOPTXaceopxy", strict=True)
)


def pieces_of(character: str) -> list[str]:
    """What one character stands for: `𝒙` is a bold x, `½` a fraction, `ŷ` a y with a hat."""
    if character in _TWINS:
        return [_TWINS[character]]
    if character in "°″‴":
        return ["^", r"\circ"] if character == "°" else ["'"] * (2 + (character == "‴"))
    if character in "∛∜":
        return [r"\sqrt", "[", "3" if character == "∛" else "4", "]"]
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        return [character]
    if "⁄" in parts:
        above, _, below = parts.partition("⁄")
        return [r"\frac", "{", *above, "}", "{", *below, "}"]
    base = vocabulary.canonical(parts[0])
    if parts[1:]:
        return [COMBINING[parts[1:]], "{", base, "}"] if parts[1:] in COMBINING else [character]
    name = unicodedata.name(character, "")
    font = next((font for style, font in _STYLES if style in name), None)
    if "SUPERSCRIPT" in name or "SUBSCRIPT" in name or "MODIFIER" in name:
        return [character]
    return [font, "{", base, "}"] if font and base.lstrip("\\").isalnum() else [base]

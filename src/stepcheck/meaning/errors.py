"""The one error of the meaning stage."""


class Meaningless(ValueError):
    """A formula that was read has no definite meaning here. The text says what is missing."""

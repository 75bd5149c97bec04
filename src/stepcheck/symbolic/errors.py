"""The error of crossing the bridge."""


class ConversionError(ValueError):
    """A construct that has no counterpart on the other side."""

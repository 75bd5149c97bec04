"""The one error that reading a formula raises."""


class ReadError(ValueError):
    """`position` is the offset in the formula's text at which reading stopped."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause, position)
        self.cause = cause
        self.position = position

    def __str__(self) -> str:
        return f"column {self.position + 1}: {self.cause}"

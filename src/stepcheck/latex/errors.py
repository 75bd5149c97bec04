"""The one error that reading a formula raises."""

from collections.abc import Callable


class ReadError(ValueError):
    """`position` is the offset in the formula's text at which reading stopped.

    `scalar` is false where the formula is about matrices, vectors or sets, and so out of scope.
    """

    def __init__(self, cause: str, position: int, scalar: bool = True) -> None:
        super().__init__(cause, position, scalar)
        self.cause = cause
        self.position = position
        self.scalar = scalar

    def moved(self, place: Callable[[int], int]) -> "ReadError":
        return ReadError(self.cause, place(self.position), self.scalar)

    def __str__(self) -> str:
        return f"column {self.position + 1}: {self.cause}"


def not_scalar(what: str, position: int) -> ReadError:
    return ReadError(f"{what} is not scalar mathematics", position, scalar=False)

"""The ways in which an attempt ends early."""

from collections.abc import Iterator
from contextlib import contextmanager

# Stands for an argument in a case that has no points, where everything holds.
VACUOUS = "no point meets the assumptions"


class GiveUp(Exception):
    """The attempt is out of reach or out of budget. It says nothing of the claim."""


class Impossible(Exception):
    """No point meets the hypotheses with every term defined."""


class Crowded(Exception):
    """The ring has no room for another generator."""


class Budget:
    """Counts work instead of time, so that a claim gets the same answer on every machine."""

    def __init__(self, units: int) -> None:
        self.left = units

    def spend(self, units: int = 1) -> None:
        self.left -= units
        if self.left < 0:
            raise GiveUp


@contextmanager
def drawn(units: int, shared_budget: Budget | None) -> Iterator[Budget]:
    """A budget of this size, or of what is left of the shared one, which pays for what is used."""
    budget = Budget(units := min(units, shared_budget.left) if shared_budget else units)
    try:
        yield budget
    finally:
        if shared_budget:
            shared_budget.left -= units - budget.left

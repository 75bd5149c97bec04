"""What a formula leaves open once it has been read, and which way each point is settled."""

from dataclasses import dataclass, field
from enum import Enum


class Guess(Enum):
    """Each value is the less usual way, in words that follow "if"."""

    STEADY = "no letter varies with its subscript"
    LABELS = "its primes and dots are only labels"
    DERIVATIVES = "its primes and subscripts mark derivatives"
    DEPENDENT = "the letter that is differentiated varies"
    OTHER_VARIABLE = "the prime differentiates by another letter"
    HELD = "other letters are held constant"
    CONSTANT = "an equation is read the other way, as a definition or as a constraint"
    INTEGERS = "its letters are integers"
    FIXED = "a letter that a defined one equals is read the other way, as varying or as constant"
    ARGUMENT = "an argument is read the other way, as a point or as the function's own variable"
    INVARIANT = (
        "an equation is read as a constraint, and the letter that stands alone in it as constant"
    )
    COFACTOR = "another letter under the derivative varies too"
    POINT = "the equation for the variable is read the other way, as a point or as a dependence"

    @property
    def is_even(self) -> bool:
        """Whether both ways are as likely, so that even an acceptance must survive both."""
        return self in (Guess.POINT, Guess.INVARIANT, Guess.COFACTOR)


@dataclass
class Guesses:
    """The `unusual` guesses of one reading. `met` gathers those that made a difference to it."""

    unusual: frozenset[Guess] = frozenset()
    met: dict[Guess, None] = field(default_factory=dict)

    def takes(self, guess: Guess) -> bool:
        self.met[guess] = None
        return guess in self.unusual

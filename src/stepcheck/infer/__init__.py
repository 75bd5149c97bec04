"""Whether a conclusion follows from premises, with no rule named. See docs/inference.md."""

from stepcheck.infer.model import Model, Outcome
from stepcheck.infer.problem import OutOfReach, Premise
from stepcheck.infer.rough import Values, holds, measured
from stepcheck.infer.strategy import stages

__all__ = ["Model", "OutOfReach", "Outcome", "Premise", "Values", "holds", "measured", "stages"]

"""Whether a conclusion follows from premises, with no rule named. See docs/inference.md."""

from stepcheck.infer.deciding import stages
from stepcheck.infer.model import Model, Outcome
from stepcheck.infer.problem import OutOfReach, Premise

__all__ = ["Model", "OutOfReach", "Outcome", "Premise", "stages"]

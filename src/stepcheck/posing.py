"""The names that the repair search still takes from here."""

from stepcheck.meaning.posing import Posed, plain, pose

__all__ = ["Posed", "plain", "pose"]

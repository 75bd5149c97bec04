"""Decide whether a line that fails is a slip, by comparing the costs of its explanations."""

from stepcheck.documents.alarms.comparison import Comparison, Evidence, Explanation
from stepcheck.documents.alarms.edits import best_case, of_edit
from stepcheck.documents.alarms.lines import of_line

__all__ = ["Comparison", "Evidence", "Explanation", "best_case", "of_edit", "of_line"]

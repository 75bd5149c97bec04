"""Evaluation of a tree at one point: exact where it is rational, and otherwise in Arb balls."""

"""Finite sums and products, and series."""

"""Exact arguments for integrals, sums, products and limits."""

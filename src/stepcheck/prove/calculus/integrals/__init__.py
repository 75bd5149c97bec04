"""Antiderivatives, definite integrals and their convergence."""

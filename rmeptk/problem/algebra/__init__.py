"""Exact arithmetic on typed expressions: polynomials in unknowns and in real constants."""

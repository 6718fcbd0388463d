"""Operator determinants, their regular part, and their joint eigenvalues."""

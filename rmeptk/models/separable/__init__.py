"""Separable boundary-value problems as Hermitian systems."""

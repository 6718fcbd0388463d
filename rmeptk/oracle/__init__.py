"""Rigorous enclosures of eigenvalues, and the verdict on claimed ones.

Starting points may come from anywhere. Nothing is believed until it has been checked here, or
has come from `rmeptk.exact`. docs/theory/evidence.md gives the arguments.
"""

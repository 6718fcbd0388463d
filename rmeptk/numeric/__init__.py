"""Floating-point methods. Nothing here proves anything: `rmeptk.oracle` does."""

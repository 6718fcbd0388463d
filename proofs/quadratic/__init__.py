"""Section 5: three methods for quadratic two-parameter problems."""

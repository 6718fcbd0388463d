"""Section 4, and the overview in section 8: the number of eigenvalues of polynomial problems."""

"""The kinds whose eigenvalues are all known, since their entries are drawn in factors."""

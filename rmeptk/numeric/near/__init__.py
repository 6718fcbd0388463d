"""A few eigenvalues near a target, by shift and invert."""

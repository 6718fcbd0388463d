"""`solve`, `verify`, `reference` and `solve_near`: what to run next, and the results."""

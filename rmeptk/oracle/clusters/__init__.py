"""All eigenvalues enclosed at once, and multiple ones as clusters, without exact algebra.

A linear problem, or any problem in one parameter, is lifted to commuting matrices (`lifting`).
A basis in which they are nearly block diagonal (`decomposition`) gives discs by Gershgorin's
theorem (`gershgorin`). docs/theory/clusters.md has the argument.
"""

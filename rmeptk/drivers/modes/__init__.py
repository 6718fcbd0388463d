"""The lowest modes of a linear square system: by their indices, or from all eigenvalues."""

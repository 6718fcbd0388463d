"""Problems and eigenvalues in files. docs/reference/files.md describes the formats."""

from rmeptk.io.eigenvalues import load_eigenvalues
from rmeptk.io.problems import load, save

__all__ = ["load", "load_eigenvalues", "save"]

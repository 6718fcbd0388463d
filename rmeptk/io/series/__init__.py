"""A time series from a column of a file. docs/reference/files.md describes what is understood."""

from rmeptk.base.times.columns import Column
from rmeptk.io.series.reading import read_series

__all__ = ["Column", "read_series"]

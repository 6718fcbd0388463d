"""A time series from a column of a file. docs/reference/files.md describes what is understood."""

from rmeptk.io.series.reading import read_series
from rmeptk.io.series.times import Column

__all__ = ["Column", "read_series"]

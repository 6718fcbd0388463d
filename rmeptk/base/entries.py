"""The released import path of `rmeptk.problem.entries`. Nothing in rmeptk imports it."""

from rmeptk.problem.entries import *  # noqa: F403
from rmeptk.problem.entries import __all__ as __all__

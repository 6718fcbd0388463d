"""Importing this does what a first call would: it loads the modules, and Numba's kernel.

The kernel is compiled here if it is not in Numba's cache, so no timing includes that.
"""

import warnings

import rmeptk
from benchmarks.problems import random_problem
from rmeptk.drivers.solve import METHODS
from rmeptk.numeric.homotopy.routes import Route, usable

usable(Route.SINGLE)
for method in METHODS:
    rmeptk.solve(random_problem(1, 2, 2), method)
rmeptk.verify(random_problem(1, 2, 2))
rmeptk.reference(random_problem(1, 2, 2), 20)
warnings.simplefilter("ignore", rmeptk.RMEPWarning)

"""Test a solver against rmeptk's exact oracle, with Hypothesis. See docs/reference/testing.md."""

from rmeptk.testing.checks import Checked, assert_spectrum, check_solver
from rmeptk.testing.kinds import Kind
from rmeptk.testing.singular import singular_systems
from rmeptk.testing.strategies import Planted, planted_rmeps, rmeps, systems
from rmeptk.testing.tampering import tamperings

__all__ = [
    "Checked",
    "Kind",
    "Planted",
    "assert_spectrum",
    "check_solver",
    "planted_rmeps",
    "rmeps",
    "singular_systems",
    "systems",
    "tamperings",
]

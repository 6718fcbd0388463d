"""Solve rectangular multiparameter eigenvalue problems, and prove the answer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rmeptk.errors import (
    InconclusiveError,
    InputError,
    NormalRankError,
    OutOfTimeError,
    RMEPError,
    RMEPWarning,
    TooLargeError,
)

if TYPE_CHECKING:
    from rmeptk import counts
    from rmeptk.drivers.critical.points import critical_points
    from rmeptk.drivers.critical.result import CriticalPoints
    from rmeptk.drivers.modes.lowest import lowest
    from rmeptk.drivers.near import solve_near
    from rmeptk.drivers.solve import solve
    from rmeptk.drivers.sweeps.curves import BranchEvent, Curves
    from rmeptk.drivers.sweeps.sweep import sweep
    from rmeptk.drivers.verify import reference, verify
    from rmeptk.exact import count, eliminants
    from rmeptk.io import load, load_eigenvalues, save
    from rmeptk.models import fit_arma, fit_lti, reduce_h2
    from rmeptk.problem import RMEP, System
    from rmeptk.results import (
        Count,
        Enclosure,
        Evidence,
        Modes,
        Reference,
        Report,
        Spectrum,
        Status,
        Verdict,
    )

__version__ = "0.1.0"

__all__ = [
    "RMEP",
    "BranchEvent",
    "Count",
    "CriticalPoints",
    "Curves",
    "Enclosure",
    "Evidence",
    "InconclusiveError",
    "InputError",
    "Modes",
    "NormalRankError",
    "OutOfTimeError",
    "RMEPError",
    "RMEPWarning",
    "Reference",
    "Report",
    "Spectrum",
    "Status",
    "System",
    "TooLargeError",
    "Verdict",
    "count",
    "counts",
    "critical_points",
    "eliminants",
    "fit_arma",
    "fit_lti",
    "load",
    "load_eigenvalues",
    "lowest",
    "reduce_h2",
    "reference",
    "save",
    "solve",
    "solve_near",
    "sweep",
    "verify",
]

# These load on first use, so that a command can answer Ctrl-C before anything slow is imported.
_HOME = {
    **dict.fromkeys(("RMEP", "System"), "problem"),
    **dict.fromkeys(("Count", "Enclosure", "Evidence", "Modes", "Reference"), "results"),
    **dict.fromkeys(("Report", "Spectrum", "Status", "Verdict"), "results"),
    "count": "exact",
    "CriticalPoints": "drivers.critical.result",
    "critical_points": "drivers.critical.points",
    "eliminants": "exact",
    "fit_arma": "models",
    "fit_lti": "models",
    "load": "io",
    "load_eigenvalues": "io",
    "lowest": "drivers.modes.lowest",
    "reduce_h2": "models",
    "reference": "drivers.verify",
    "save": "io",
    "solve": "drivers.solve",
    "solve_near": "drivers.near",
    "sweep": "drivers.sweeps.sweep",
    **dict.fromkeys(("BranchEvent", "Curves"), "drivers.sweeps.curves"),
    "verify": "drivers.verify",
}
_MODULES = ("counts", "models", "problem", "results", "square", "symbolic", "testing")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"rmeptk.{name}")
    if name in _HOME:
        return getattr(import_module(f"rmeptk.{_HOME[name]}"), name)
    raise AttributeError(f"module 'rmeptk' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_MODULES})

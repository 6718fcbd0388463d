"""The result of a sweep as the contents of files."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rmeptk.io.arrays import matlab, numpy_format
from rmeptk.io.numerals import double_text

if TYPE_CHECKING:
    from rmeptk.drivers.sweeps.curves import Curves

_ARRAYS = ("values", "eigenvalues", "enclosed", "radii", "complete", "solved")


def curves_writers(names: Sequence[str]) -> "dict[str, Callable[[Curves], bytes]]":
    """By suffix, how curves are written. `names` are those of the parameters."""
    return {
        ".csv": lambda curves: _table(curves, names),
        ".npz": lambda curves: numpy_format.write_npz(_arrays(curves)),
        ".mat": lambda curves: matlab.write_mat(_arrays(curves)),
    }


def _arrays(curves: "Curves") -> dict[str, Any]:
    return {name: getattr(curves, name) for name in _ARRAYS}


def _table(curves: "Curves", names: Sequence[str]) -> bytes:
    """A line for each point. No heading begins with a name, which a spreadsheet might run."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    parts = [f"{part}_{name}" for name in names for part in ("re", "im")]
    writer.writerow(["step", "value", "branch", *parts, "radius", "complete"])
    for step, branch in np.argwhere(np.isfinite(curves.eigenvalues[:, :, 0])).tolist():
        point = curves.eigenvalues[step, branch].tolist()
        radius = float(curves.radii[step, branch].max()) if curves.enclosed[step, branch] else ""
        numbers = [part for z in point for part in (z.real, z.imag)]
        value = double_text(complex(curves.values[step]))
        writer.writerow([step, value, branch, *numbers, radius, int(curves.complete[step])])
    return text.getvalue().encode()

"""The lowest modes in the terminal."""

from collections.abc import Sequence

from rmeptk.cli import tables, terminal
from rmeptk.results import Modes


def show_modes(modes: Modes, names: Sequence[str], show_all: bool) -> None:
    """Print the modes and the summary, but for the warnings, which went to standard error."""
    indices = [
        "(" + ", ".join("?" if each < 0 else str(each) for each in row) + ")"
        for row in modes.indices.tolist()
    ]
    both = zip(modes.radii[:, modes.parameter].tolist(), modes.enclosed, strict=True)
    radii = [radius if is_enclosed else "unknown" for radius, is_enclosed in both]
    before = {**tables.numbered(len(modes)), "indices": indices}
    after = {f"error of {names[modes.parameter]}": radii}
    tables.say_points(modes.eigenvalues, before, after, show_all=show_all, names=names)
    terminal.say_summary(line for line in modes.summary_lines() if not line.startswith("warning: "))

"""``rmeptk critical``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rmeptk
from rmeptk.base.arrays import Array
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.output import Output, eigenvalue_writers
from rmeptk.cli.streams import ExitStatus
from rmeptk.io.problems import read_source
from rmeptk.problem.polynomial_matrix import spare_variable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rmeptk.drivers.critical.result import CriticalPoints


def _enclosed(found: "CriticalPoints") -> Array:
    return found.eigenvalues


_WRITERS = eigenvalue_writers(_enclosed)


def run(
    problem_file: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM",
            help="One square matrix in two parameters, typed in quotes like '[y - x, 1; 1, x]', "
            "or a file as for solve.",
        ),
    ],
    prove: options.Prove = False,
    basis: options.Basis = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option("the enclosed points", _WRITERS)] = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Find where the first parameter is a multiple eigenvalue, and prove it."""
    output = Output(
        [problem_file],
        as_json=as_json,
        file=file,
        writers=_WRITERS,
        plot=plot,
        certificate=certificate,
    )
    with working("finding critical points"):
        with spare_variable():
            source = read_source(problem_file, basis, default_k=2)
        found = rmeptk.critical_points(
            source.problem, seed=seed, prove=prove or None, time_budget=time_budget
        )
    names = source.problem.parameters

    def show() -> None:
        terminal.say_problem(source)
        _show(found, names, show_all)

    def draw(figure: "Figure") -> None:
        from rmeptk.cli.plots.critical import draw_critical_points

        draw_critical_points(figure, source.problem, found, source.name)

    output.deliver(found, show, draw, names, format="rmeptk-critical-points")
    if not found.complete:
        raise typer.Exit(ExitStatus.INCONCLUSIVE)


def _show(found: "CriticalPoints", names: tuple[str, ...], show_all: bool) -> None:
    """The real points first, since a long table is cut."""
    for title, rows in (("Real:", found.real), ("Others:", ~found.real)):
        facts = {
            "kind": [kind for kind, is_shown in zip(found.kinds, rows, strict=True) if is_shown],
            "multiplicity": found.multiplicities[rows].tolist(),
        }
        numbers = tables.numbered(int(rows.sum()))
        points = found.eigenvalues[rows]
        tables.say_points(points, numbers, facts, show_all=show_all, names=names, title=title)
    numbers, title = tables.numbered(len(found.undecided)), "Undecided, in floating point only:"
    tables.say_points(found.undecided, numbers, {}, show_all=show_all, names=names, title=title)
    terminal.say_summary(found.summary_lines())

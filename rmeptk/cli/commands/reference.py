"""``rmeptk reference``."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import connected, working
from rmeptk.cli.inputs import load_problem
from rmeptk.cli.output import Output
from rmeptk.cli.plots.eigenvalues import draw_eigenvalues
from rmeptk.io.exports import TEXT_SUFFIXES, decimal_reference, reference_text
from rmeptk.results import Reference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WRITERS = dict.fromkeys(TEXT_SUFFIXES, reference_text)


def run(
    problem_file: options.ProblemFile,
    digits: Annotated[
        int, typer.Option("--digits", metavar="D", help="The number of correct digits.")
    ] = 50,
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="NAME", help="auto, or mpmath for a second opinion without a proof."
        ),
    ] = "auto",
    prove: options.Prove = False,
    basis: options.Basis = None,
    k: options.Parameters = None,
    singular: options.Singular = False,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option("the eigenvalues", _WRITERS)] = None,
    plot: options.PlotFile = None,
) -> None:
    """Find every eigenvalue to many digits, with its multiplicity."""
    output = Output([problem_file], as_json=as_json, file=file, writers=_WRITERS, plot=plot)
    with working("computing reference eigenvalues"):
        source = load_problem(problem_file, as_json=as_json, basis=basis, k=k, singular=singular)
        problem: Any = source.problem
        with connected(scheduler, workers) as executor:
            result = rmeptk.reference(
                problem,
                digits,
                prove=prove or None,
                singular=singular,
                seed=seed,
                time_budget=time_budget,
                workers=workers,
                executor=executor,
                method=method,
            )

    def show() -> None:
        terminal.say_problem(source)
        _show_reference(result, problem.parameters, show_all)

    def draw(figure: "Figure") -> None:
        points = np.array(result.eigenvalues, dtype=complex).reshape(-1, problem.k)
        repeated = np.repeat(points, np.array(result.multiplicities, dtype=int), axis=0)
        draw_eigenvalues(figure, repeated, source.name, problem.parameters)

    output.deliver(result, show, draw, problem.parameters)


def _show_reference(result: Reference, names: Sequence[str], show_all: bool) -> None:
    decimals, radii = decimal_reference(result, guard_digits=0)
    facts: tables.Columns = {"multiplicity": result.multiplicities, "radius": radii}
    tables.say_decimals(
        decimals, tables.numbered(len(decimals)), facts, show_all=show_all, names=names
    )
    terminal.say_summary(result.summary_lines())

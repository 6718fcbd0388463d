"""``rmeptk arma`` and ``rmeptk lti``."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.output import Output
from rmeptk.errors import InputError
from rmeptk.io.series import Column, read_series
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rmeptk.models import Fit

_SeriesFile = Annotated[
    Path,
    typer.Argument(metavar="SERIES", help="A CSV or text file, or a .npy, .npz or .mat file."),
]
_ColumnName = Annotated[
    str | None,
    typer.Option(
        "--column",
        metavar="NAME",
        help="The column's heading, or its number from 1. Needed if several hold data.",
    ),
]
_RemoveMean = Annotated[bool, typer.Option("--remove-mean", help="Subtract the mean first.")]
_OutputFile = Annotated[Path | None, options.output_option("the data and their fit", [".csv"])]
_Prove = Annotated[
    bool | None,
    typer.Option(
        "--prove/--no-prove",
        help="Prove that no point is missing. By default that is done if it takes seconds.",
        show_default=False,
    ),
]
_ASCII_NAMES = str.maketrans({"α": "alpha", "γ": "gamma"})


def arma(
    series_file: _SeriesFile,
    p: Annotated[int, typer.Option("-p", "--p", metavar="N", help="The AR order.")] = 1,
    q: Annotated[int, typer.Option("-q", "--q", metavar="N", help="The MA order.")] = 1,
    column: _ColumnName = None,
    remove_mean: _RemoveMean = False,
    prove: _Prove = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: _OutputFile = None,
    plot: options.PlotFile = None,
) -> None:
    """Find the stationary points of an ARMA(p,q) fit, and the best model."""
    output = Output([series_file], as_json=as_json, file=file, writers={".csv": _csv}, plot=plot)

    def fit(values: Any) -> "Fit":
        return rmeptk.fit_arma(
            values, p, q, remove_mean=remove_mean, prove=prove, seed=seed, time_budget=time_budget
        )

    _run(series_file, column, fit, output, show_all)


def lti(
    series_file: _SeriesFile,
    order: Annotated[
        int, typer.Option("-p", "--order", metavar="N", help="The order of the recurrence.")
    ] = 1,
    column: _ColumnName = None,
    remove_mean: _RemoveMean = False,
    prove: _Prove = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: _OutputFile = None,
    plot: options.PlotFile = None,
) -> None:
    """Find the nearest series that obeys a linear recurrence (LTI model)."""
    output = Output([series_file], as_json=as_json, file=file, writers={".csv": _csv}, plot=plot)

    def fit(values: Any) -> "Fit":
        return rmeptk.fit_lti(
            values, order, remove_mean=remove_mean, prove=prove, seed=seed, time_budget=time_budget
        )

    _run(series_file, column, fit, output, show_all)


def _run(
    path: Path,
    column: str | None,
    fit_to: "Callable[[Any], Fit]",
    output: "Output[Fit]",
    show_all: bool,
) -> None:
    with working("fitting"):
        series = read_series(path, column)
        fit = fit_to(series.values)

    def draw(figure: "Figure") -> None:
        from rmeptk.cli.fit_plots import draw_fit

        draw_fit(figure, fit, series, path.name)

    output.deliver(
        fit,
        lambda: _show(path, series, fit, show_all),
        draw,
        column=series.name,
        parameter_names=[name.translate(_ASCII_NAMES) for name in fit.parameter_names],
        statsmodels=fit.statsmodels,
    )


def _show(path: Path, series: Column, fit: "Fit", show_all: bool) -> None:
    removed = f", less their mean {fit.mean:.7g}" * bool(fit.mean)
    terminal.say(f"{path}: {plural(len(fit.series), 'value')} of {series.name}{removed}")
    lines = [line.translate(_ASCII_NAMES) for line in fit.summary_lines()]
    if fit.statsmodels:
        named = ", ".join(f"{name} = {value:.6g}" for name, value in fit.statsmodels.items())
        lines.insert(len(lines) - len(fit.notes), f"best as in statsmodels: {named}")
    terminal.say_summary(lines)
    after: tables.Columns = {
        "cost": [f"{point.cost:.7g}" for point in fit.points],
        "kind": [point.kind for point in fit.points],
        "admissible": ["yes" if point.admissible else "no" for point in fit.points],
    }
    tables.say_points(
        np.array([point.parameters for point in fit.points]),
        tables.numbered(len(fit.points)),
        after,
        show_all=show_all,
        digits=(8, 6),
        names=[name.translate(_ASCII_NAMES) for name in fit.parameter_names],
    )


def _csv(fit: "Fit") -> bytes:
    """The input, its fit with the mean put back, and their difference."""
    if fit.fitted is None:
        raise InputError("there is no best model to write as .csv; a .json file holds the points")
    rows = np.column_stack([fit.series + fit.mean, fit.fitted + fit.mean, fit.series - fit.fitted])
    lines = (",".join("" if np.isnan(x) else repr(x) for x in row) for row in rows.tolist())
    return "\n".join(["value,fitted,residual", *lines, ""]).encode()

"""``rmeptk arma`` and ``rmeptk lti``."""

import csv
import io
import math
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.base.arrays import Array
from rmeptk.base.names import printable
from rmeptk.base.times.timeline import Timeline
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.output import Output
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.io.series import Column, read_series
from rmeptk.io.text.cells import quote_formula
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rmeptk.models import Fit

_SeriesFile = Annotated[
    Path,
    typer.Argument(metavar="SERIES", help="Text such as CSV, JSON, .xlsx, .npy, .npz or .mat."),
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
        help="Prove that no model is better, and that no point is missing. By default each is "
        "tried if it takes seconds.",
        show_default=False,
    ),
]
_Forecast = Annotated[
    int | None, typer.Option("--forecast", metavar="N", help="Forecast the next N values.")
]
_MODELS = "best", "boundary", "stable_boundary"
_ASCII_NAMES = str.maketrans({"α": "alpha", "γ": "gamma", "±": "+/-"})


def arma(
    series_file: _SeriesFile,
    p: Annotated[int, typer.Option("-p", "--p", metavar="N", help="The AR order.")] = 1,
    q: Annotated[int, typer.Option("-q", "--q", metavar="N", help="The MA order.")] = 1,
    column: _ColumnName = None,
    remove_mean: _RemoveMean = False,
    forecast: _Forecast = None,
    prove: _Prove = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: _OutputFile = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Find the stationary points of an ARMA(p,q) fit, and the best model."""

    def fit(values: Any) -> "Fit":
        return rmeptk.fit_arma(
            values, p, q, remove_mean=remove_mean, prove=prove, seed=seed, time_budget=time_budget
        )

    _require_proof(certificate, prove)
    _run(series_file, column, fit, forecast, show_all, as_json, file, plot, certificate)


def lti(
    series_file: _SeriesFile,
    order: Annotated[
        int, typer.Option("-p", "--order", metavar="N", help="The order of the recurrence.")
    ] = 1,
    column: _ColumnName = None,
    remove_mean: _RemoveMean = False,
    forecast: _Forecast = None,
    prove: _Prove = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: _OutputFile = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Find the nearest series that obeys a linear recurrence (LTI model)."""

    def fit(values: Any) -> "Fit":
        return rmeptk.fit_lti(
            values, order, remove_mean=remove_mean, prove=prove, seed=seed, time_budget=time_budget
        )

    _require_proof(certificate, prove)
    _run(series_file, column, fit, forecast, show_all, as_json, file, plot, certificate)


def _require_proof(certificate: Path | None, prove: bool | None) -> None:
    if certificate and prove is False:
        raise InputError("--certificate needs a proof, which --no-prove rules out")


def _run(
    path: Path,
    column: str | None,
    fit_to: "Callable[[Any], Fit]",
    steps: int | None,
    show_all: bool,
    as_json: bool,
    file: Path | None,
    plot: Path | None,
    certificate: Path | None,
) -> None:
    from rmeptk.models.fits import forecast_steps

    def table(fit: "Fit") -> bytes:
        return _csv(fit, series, forecast, later)

    output = Output(
        [path],
        as_json=as_json,
        file=file,
        writers={".csv": table},
        plot=plot,
        certificate=certificate,
    )
    steps = 0 if steps is None else forecast_steps(steps)
    with working("fitting"):
        series = read_series(path, column)
        later = _later_times(series, steps)
        fit = fit_to(series.values)
    forecast, failure = np.zeros(0), None
    try:
        forecast = fit.forecast(steps) if steps else forecast
    except (InconclusiveError, InputError) as error:  # the fit is still worth having
        failure, later = error, Timeline([], [])

    def show() -> None:
        _show(path, series, fit, show_all)
        when = {printable(series.time_name) or "k": list(map(printable, later.labels))}
        tables.say_points(
            forecast[:, None], when, {}, show_all=True, digits=(7,), names=["forecast"]
        )

    def draw(figure: "Figure") -> None:
        from rmeptk.cli.plots.fit import draw_fit

        draw_fit(figure, fit, series, path.name, forecast)

    output.deliver(
        fit,
        show,
        draw,
        column=series.name,
        parameter_names=[name.translate(_ASCII_NAMES) for name in fit.parameter_names],
        gap=fit.certificate and fit.certificate.gap,
        statsmodels=fit.statsmodels,
        chosen=fit.chosen and next(name for name in _MODELS if getattr(fit, name) is fit.chosen),
        poles=fit.poles,
        start_params=fit.start_params,
        times=series.timeline and series.timeline.labels,
        forecast=forecast,
        forecast_times=series.timeline and later.labels,
    )
    if failure:
        raise failure


def _later_times(series: Column, steps: int) -> Timeline:
    if series.timeline:
        return series.timeline.following(steps)
    counts = range(len(series.values) + 1, len(series.values) + steps + 1)
    return Timeline(list(map(str, counts)), counts)


def _show(path: Path, series: Column, fit: "Fit", show_all: bool) -> None:
    from rmeptk.models.fits import in_statsmodels_signs

    source = f"{path}: {plural(len(fit.series), 'value')} of {series.name}"
    if fit.mean:
        source += f", less their mean {fit.mean:.7g}"
    terminal.say(source)
    lines = [line.translate(_ASCII_NAMES) for line in fit.summary_lines()]
    if signed := in_statsmodels_signs(fit, fit.chosen):
        named = ", ".join(f"{name} = {value:.6g}" for name, value in signed.items())
        lines.insert(len(lines) - len(fit.notes), f"chosen, with statsmodels' signs: {named}")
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


def _csv(fit: "Fit", series: Column, forecast: Array, later: Timeline) -> bytes:
    """The input, the best model's fit with the mean put back, their difference, and the rest."""
    from rmeptk.models.fits import fitted_by

    if fit.fitted is None and fit.chosen is None:
        raise InputError("there is no best model to write as .csv; a .json file holds the points")
    nothing = np.full(len(fit.series), np.nan)
    fitted = nothing if fit.fitted is None else fit.fitted
    numbers = {"value": fit.series + fit.mean, "fitted": fitted + fit.mean}
    numbers["residual"] = fit.series - fitted
    if fit.chosen and fit.chosen is not fit.best:
        numbers["boundary_fitted"] = fitted_by(fit, fit.chosen) + fit.mean
    if forecast.size:
        numbers["forecast"] = np.r_[nothing, forecast]
    columns = [
        [name, *("" if math.isnan(x) else repr(x) for x in values.tolist())]
        for name, values in numbers.items()
    ]
    if series.timeline:
        name = "time" if series.time_name in numbers else series.time_name
        columns.append(list(map(quote_formula, [name, *series.timeline.labels, *later.labels])))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip_longest(*columns, fillvalue=""))
    return text.getvalue().encode()

"""``rmeptk sweep``."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

import rmeptk
from rmeptk.base.limits import MAX_STEPS
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import connected, working
from rmeptk.cli.inputs import load_problem
from rmeptk.cli.output import Output
from rmeptk.cli.plots.sweep import draw_curves
from rmeptk.errors import InputError, TooLargeError
from rmeptk.io.curves import curves_writers
from rmeptk.problem.entries import ExactNumber, exact_entry, exact_number
from rmeptk.problem.polynomial_matrix import spare_variable

if TYPE_CHECKING:
    from rmeptk.drivers.sweeps.curves import Curves

_FORM = "--over takes NAME=FIRST:LAST:COUNT, such as w=0:4:300, or a list such as w=1,2,5"
_SHOWN_EVENTS = 10


def run(
    problem_file: options.ProblemFile,
    over: Annotated[
        str,
        typer.Option(
            "--over",
            metavar="NAME=VALUES",
            help="The variable of the problem that is swept, and its values: w=0:4:300 for 300 "
            "from 0 to 4, or w=1,2,5.",
        ),
    ],
    basis: options.Basis = None,
    k: options.Parameters = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Prove each list complete, even where that is slow.")
    ] = False,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option("the curves", curves_writers(()))] = None,
    plot: options.PlotFile = None,
) -> None:
    """Follow every eigenvalue while one more variable of the problem takes a range of values."""
    from rmeptk.problem.families import other_parameters, substitute

    variable, values = _read_range(over)
    with working("reading"), spare_variable():
        source = load_problem(problem_file, as_json=as_json, basis=basis, k=k)
    names = other_parameters(source.problem, variable)
    writers = curves_writers(names)
    output = Output([problem_file], as_json=as_json, file=file, writers=writers, plot=plot)
    with working("solving"), connected(scheduler, workers) as executor:
        curves = rmeptk.sweep(
            lambda value: substitute(source.problem, variable, value),
            values,
            prove=prove,
            seed=seed,
            time_budget=time_budget,
            workers=workers,
            executor=executor,
        )

    def show() -> None:
        terminal.say_problem(source)
        _show_curves(curves, variable, names, show_all)

    output.deliver(
        curves,
        show,
        lambda figure: draw_curves(figure, curves, source.name, variable, names),
        variable=variable,
        parameter_names=names,
    )


def _read_range(text: str) -> tuple[str, list[ExactNumber]]:
    """The name and the values of ``--over``. They are exact, unless an end is irrational."""
    name, _, given = (part.strip() for part in text.partition("="))
    if not (name and given) or given.count(":") not in (0, 2):
        raise InputError(_FORM)
    if ":" not in given:
        return name, [_number(each) for each in given.split(",")]
    *ends, count = given.split(":")
    if not (count.strip().isascii() and count.strip().isdigit() and count.strip("0 ")):
        raise InputError(
            f"{_FORM}; the last number is how many values there are, not {count!r:.60}"
        )
    if len(count) > 20 or int(count) > MAX_STEPS:
        raise TooLargeError(f"the limit on the steps of a sweep is {MAX_STEPS:,}")
    first, last = map(_number, ends)
    shares = (Fraction(step, max(int(count) - 1, 1)) for step in range(int(count)))
    pairs = list(zip(first, last, strict=True))
    return name, [ExactNumber(*(a + share * (b - a) for a, b in pairs)) for share in shares]


def _number(text: str) -> ExactNumber:
    try:
        entry = exact_entry(text.strip())
    except InputError as error:
        raise InputError(f"{_FORM}; {error}") from None
    return entry if isinstance(entry, ExactNumber) else exact_number(entry.double)


def _show_curves(curves: "Curves", variable: str, names: tuple[str, ...], show_all: bool) -> None:
    """The points of every step or of the two ends, the events, and the summary."""
    solved = np.flatnonzero(curves.solved).tolist()
    for step in solved if show_all else sorted({solved[0], solved[-1]}):
        branches = np.flatnonzero(np.isfinite(curves.eigenvalues[step, :, 0]))
        radii = curves.radii[step, branches].max(axis=1).tolist()
        completeness = "proved" if curves.complete[step] else "not proved"
        tables.say_points(
            curves.eigenvalues[step, branches],
            {"branch": branches.tolist()},
            {"radius": ["not enclosed" if np.isnan(radius) else radius for radius in radii]},
            show_all=show_all,
            names=names,
            title=f"At {variable} = {curves.values[step]:.10g} ({completeness} complete):",
        )
    events = curves.events if show_all else curves.events[:_SHOWN_EVENTS]
    if events:
        terminal.say()
    for event in events:
        before = curves.values[solved[solved.index(event.step) - 1]]
        where = f"{variable} = {before:.6g} to {curves.values[event.step]:.6g}"
        branches_text = ", ".join(map(str, event.branches))
        terminal.say(f"{where}: {event.description} ({branches_text})")
    if len(events) < len(curves.events):
        terminal.say(f"... and {len(curves.events) - len(events):,} more; --all shows them")
    terminal.say_summary(
        line for line in curves.summary_lines() if not line.startswith("warning: ")
    )

"""``rmeptk verify``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.base import progress
from rmeptk.base.arrays import Array
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import connected, working
from rmeptk.cli.inputs import load_problem
from rmeptk.cli.output import Output, eigenvalue_writers
from rmeptk.cli.plots.eigenvalues import draw_report
from rmeptk.cli.streams import ExitStatus, complain
from rmeptk.errors import InputError
from rmeptk.io.eigenvalues import Claims, read_claims
from rmeptk.results import Report, Status, Verdict

_OUTCOMES = {
    Verdict.VERIFIED: (ExitStatus.SUCCESS, "bold green"),
    Verdict.REFUTED: (ExitStatus.REFUTED, "bold red"),
    Verdict.INCONCLUSIVE: (ExitStatus.INCONCLUSIVE, "bold yellow"),
}
# Enough that a missing eigenvalue, copied from the screen, passes at the default tolerance.
_MISSING_DIGITS = (16, 13, 10)


def _enclosed(report: Report) -> Array:
    return np.repeat(report.eigenvalues, report.multiplicities, axis=0)


_WRITERS = eigenvalue_writers(_enclosed)


def run(
    problem_file: options.ProblemFile,
    claims_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="EIGENVALUES",
            help="The list to check: text (.sol, .csv), JSON, .npy or .mat. Without it, rmeptk "
            "checks its own answer.",
        ),
    ] = None,
    tol: Annotated[
        float,
        typer.Option(
            "--tol", metavar="TOL", help="The relative error that each component is allowed."
        ),
    ] = 1e-8,
    atol: Annotated[
        float | None,
        typer.Option(
            "--atol",
            metavar="ATOL",
            help="An absolute error that every component is allowed. By default it is 0, or "
            "small where a component is zero.",
        ),
    ] = None,
    partial: Annotated[
        bool,
        typer.Option(
            "--partial",
            help="Prove only that each claim stands for an eigenvalue of its own, without solving.",
        ),
    ] = False,
    method: options.Method = "auto",
    prove: options.Prove = False,
    basis: options.Basis = None,
    k: options.Parameters = None,
    singular: options.Singular = False,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[
        Path | None, options.output_option("the enclosed eigenvalues", _WRITERS)
    ] = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Prove a list of eigenvalues right and complete, or refute it."""
    if claims_file and method != "auto":
        raise InputError("--method checks that method's answer, so it takes no EIGENVALUES file")
    inputs = (problem_file, claims_file)
    output = Output(
        inputs, as_json=as_json, file=file, writers=_WRITERS, plot=plot, certificate=certificate
    )
    with working("verifying"):
        source = load_problem(problem_file, as_json=as_json, basis=basis, k=k, singular=singular)
        problem: Any = source.problem
        names = problem.parameters
        claims = read_claims(claims_file, problem.k, names) if claims_file else None
        with connected(scheduler, workers) as executor, progress.time_budget(time_budget):
            where: dict[str, Any] = {
                "singular": singular,
                "workers": workers,
                "executor": executor,
                "checkpoint": checkpoint,
            }
            claimed = claims.given if claims else None
            if method != "auto":
                claimed = rmeptk.solve(problem, method, seed, **where).eigenvalues
            report = rmeptk.verify(
                problem,
                claimed,
                tol,
                atol=atol,
                complete=not partial,
                seed=seed,
                prove=prove,
                **where,
            )
    lines = claims.lines if claims else None

    def show() -> None:
        terminal.say_problem(source)
        if not claims_file:
            _show_enclosed(report, names, show_all)
        _show_faults(report, claims_file, claims, names, show_all)
        terminal.say_summary(report.summary_lines(), _OUTCOMES[report.verdict][1])

    name = (claims_file or source).name
    output.deliver(
        report,
        show,
        lambda figure: draw_report(figure, report, name, names),
        names,
        lines=lines,
    )
    if file and file.suffix.lower() in _WRITERS and not report.complete:
        complain("warning", f"the problem may have more eigenvalues than those in {file}")
    raise typer.Exit(_OUTCOMES[report.verdict][0])


def _show_enclosed(report: Report, names: Sequence[str], show_all: bool) -> None:
    facts: dict[str, Sequence[object]] = {}
    if report.real.any():
        facts["real"] = ["yes" if each else "" for each in report.real]
    if report.multiplicities.max(initial=1) > 1:
        facts["multiplicity"] = report.multiplicities.tolist()
    numbers = tables.numbered(len(report.eigenvalues))
    tables.say_points(report.eigenvalues, numbers, facts, show_all=show_all, names=names)


def _show_faults(
    report: Report, source: Path | None, claims: Claims | None, names: Sequence[str], show_all: bool
) -> None:
    from rmeptk.base.neighbours import distinct_rows  # loads SciPy, which --help does not need

    faulty = [index for index, status in enumerate(report.statuses) if status != Status.CORRECT]
    # In a shortened table, a claim that refutes the list must not hide behind undecided ones.
    faulty.sort(key=lambda index: report.statuses[index] == Status.UNDECIDED)
    places = [f"{claims.unit} {claims.places[i]}" if claims else f"row {i + 1}" for i in faulty]
    kind = "Faulty or undecided" if Status.UNDECIDED in report.statuses else "Faulty"
    tables.say_points(
        report.claimed[faulty],
        {"claim": places, "status": [report.statuses[index] for index in faulty]},
        {"error": report.errors[faulty].tolist()},
        show_all=show_all,
        names=names,
        title=f"{kind} claims in {source}:" if source else f"{kind} claims:",
    )
    first, places_of = distinct_rows(report.missing)
    times = np.bincount(places_of).tolist()
    tables.say_points(
        report.missing[first],
        tables.numbered(len(first)),
        {"times": times} if len(first) < len(report.missing) else {},
        show_all=show_all,
        names=names,
        digits=_MISSING_DIGITS,
        title="Missing eigenvalues:",
    )

"""``rmeptk count``."""

from pathlib import Path
from typing import Annotated

import rmeptk
from rmeptk.cli import options, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.inputs import load_problem
from rmeptk.cli.output import Output
from rmeptk.results import Count


def run(
    problem_file: options.ProblemFile,
    prove: options.Prove = False,
    basis: options.Basis = None,
    k: options.Parameters = None,
    singular: options.Singular = False,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option()] = None,
) -> None:
    """Count the eigenvalues of a problem, in exact arithmetic."""
    output: Output[Count] = Output([problem_file], as_json=as_json, file=file, writers={})
    with working("counting"):
        source = load_problem(problem_file, as_json=as_json, basis=basis, k=k, singular=singular)
        problem = source.problem
        total = rmeptk.count(
            problem, prove=prove or None, seed=seed, singular=singular, time_budget=time_budget
        )

    def show() -> None:
        terminal.say_problem(source)
        terminal.say_summary(total.summary_lines())

    output.deliver(total, show)

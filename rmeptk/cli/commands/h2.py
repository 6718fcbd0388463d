"""``rmeptk h2``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.base import progress
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.output import Output
from rmeptk.errors import InputError
from rmeptk.io.typed import is_typed_argument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rmeptk.models import Reduction
    from rmeptk.models.h2.systems import GivenSystem


def _coefficients(name: str, example: str) -> Any:
    text = f'The {name}, with the highest power first, such as "{example}".'
    return typer.Option(f"--{name}", f"--{name[:3]}", metavar="LIST", help=text)


def run(
    order: Annotated[
        int, typer.Option("-r", "--order", metavar="N", help="The order of the reduced model.")
    ],
    system_file: Annotated[
        str | None,
        typer.Argument(
            metavar="SYSTEM",
            help="Typed in quotes like '(2s + 1) / (s^2 + 5s + 6)', or a file: that text, two "
            "lines of coefficients, or .json, .npz or .mat with num and den, or with A, B and C.",
        ),
    ] = None,
    numerator: Annotated[str | None, _coefficients("numerator", "2 1 4")] = None,
    denominator: Annotated[str | None, _coefficients("denominator", "1 6 11 6")] = None,
    discrete: Annotated[
        bool,
        typer.Option("--discrete", help="The system is in discrete time, with powers of z."),
    ] = False,
    prove: Annotated[
        bool,
        typer.Option(
            "--prove", help="Bound the error and list all models, even where that is slow."
        ),
    ] = False,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option()] = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Reduce a transfer function to the model of least H2 error."""
    output: Output[Reduction] = Output(
        [system_file], as_json=as_json, file=file, writers={}, plot=plot, certificate=certificate
    )
    from rmeptk.models.h2.systems import reading_budget

    with working("reducing"), progress.time_budget(time_budget):
        with reading_budget():
            system = _system(system_file, numerator, denominator)
        reduction = rmeptk.models.reduce_h2(
            system,
            order,
            prove=prove or None,
            seed=seed,
            discrete=discrete or None,
        )

    def draw(figure: "Figure") -> None:
        from rmeptk.cli.plots.bode import draw_reduction

        is_file = system_file and not is_typed_argument(system_file)
        draw_reduction(figure, reduction, Path(str(system_file)).name if is_file else "")

    gap = reduction.lower_bound and 1 - reduction.lower_bound / reduction.best.error
    output.deliver(reduction, lambda: _show(reduction, show_all), draw, gap=gap)


def _system(file: str | None, numerator: str | None, denominator: str | None) -> "GivenSystem":
    from rmeptk.io.transfer import parse_coefficients, read_transfer_function
    from rmeptk.models.h2.systems import GivenSystem

    if file and numerator is None and denominator is None:
        return read_transfer_function(file)
    if file or numerator is None or denominator is None:
        raise InputError("give either a file, or both --numerator and --denominator")
    b, a = parse_coefficients(numerator, denominator)
    return GivenSystem(b, a)


def _show(reduction: "Reduction", show_all: bool) -> None:
    from rmeptk.models.h2.reduction import quotient_text

    models, system = reduction.models, (reduction.numerator, reduction.denominator)
    counts = {"b": len(reduction.best.numerator), "a": reduction.order}
    terminal.say(f"system: {quotient_text(*system, reduction.discrete)}")
    terminal.say_summary(line.replace("±", "+/-") for line in reduction.summary_lines())
    tables.say_points(
        np.array([[*model.numerator, *model.denominator[1:]] for model in models]),
        tables.numbered(len(models)),
        {"error": [f"{model.error:.7g}" for model in models]},
        show_all=show_all,
        digits=(8, 6),
        names=[f"{letter}{power}" for letter in "ba" for power in reversed(range(counts[letter]))],
    )

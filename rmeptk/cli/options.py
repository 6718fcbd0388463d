"""The arguments and options that commands share, as annotated types."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

ProblemFile = Annotated[
    str,
    typer.Argument(
        metavar="PROBLEM",
        help="A problem or a system, typed in quotes like 'x^2 + y^2 = 1; x = 2y', or a file: "
        "typed text, rmeptk's JSON, MacaulayLab's CSV, .npz or .mat; or a .mtx file for each "
        "term.",
    ),
]
Basis = Annotated[
    str | None,
    typer.Option(
        "--basis",
        metavar="NAME",
        help="The basis of the problem's matrices: monomial, chebyshev or legendre.",
    ),
]
Parameters = Annotated[
    int | None,
    typer.Option(
        "--k",
        metavar="N",
        min=1,
        help="The number of parameters of a list of matrices; by default rows - columns + 1, "
        "or 1 with --singular.",
    ),
]
Singular = Annotated[
    bool,
    typer.Option(
        "--singular",
        help="For one parameter: the points where the rank falls below the normal rank.",
    ),
]
Method = Annotated[str, typer.Option("--method", metavar="NAME", help="The solver's method")]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="The same seed gives the same result.")
]
TimeBudget = Annotated[
    float | None,
    typer.Option("--time-budget", metavar="SECONDS", help="Give up after about this long."),
]
Prove = Annotated[
    bool,
    typer.Option("--prove", help="Count over the rationals, even where that takes long."),
]
CertificateFile = Annotated[
    Path | None,
    typer.Option(
        "--certificate", metavar="FILE", help="Write the proof as JSON, for rmeptk recheck."
    ),
]
Workers = Annotated[
    int, typer.Option("--workers", metavar="N", help="Share the work among this many processes.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Share the work on the Dask cluster at this address."
    ),
]
Checkpoint = Annotated[
    Path | None,
    typer.Option(
        "--checkpoint",
        metavar="DIR",
        help="Keep a homotopy's finished paths in this folder, and resume from it.",
    ),
]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print the result's fields as JSON, and nothing else.")
]
ShowAll = Annotated[bool, typer.Option("--all", help="Do not shorten long tables.")]
PlotFile = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", help="Draw the result in a .png, .svg or .pdf file."),
]


def output_option(what: str = "", suffixes: Iterable[str] = ()) -> Any:
    """The option ``-o`` of a command that writes `what` to files with these suffixes."""
    others = f", or {what} to {', '.join(suffixes)}" if what else ""
    return typer.Option(
        "-o", "--output", metavar="FILE", help=f"Write the whole result to a .json file{others}."
    )


class ListsMethods(TyperCommand):
    """A command whose help names the methods; the solver is imported only then."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        from rmeptk.drivers.solve import METHODS

        for option in self.params:
            if isinstance(option, TyperOption) and option.name == "method":
                option.help = f"{option.help}: {', '.join(METHODS)}."
        super().format_help(ctx, formatter)

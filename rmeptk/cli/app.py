"""The list of commands."""

from typing import Annotated

import typer

from rmeptk import __version__
from rmeptk.cli.commands import (
    check,
    count,
    critical,
    fits,
    h2,
    recheck,
    reference,
    solve,
    sweep,
    verify,
)
from rmeptk.cli.options import ListsMethods

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help needs no Rich, and starts sooner
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 success or verified, 1 refuted, 2 bad input, 3 inconclusive.",
)
app.command("solve", cls=ListsMethods)(solve.run)
app.command("verify", cls=ListsMethods)(verify.run)
app.command("recheck")(recheck.run)
app.command("count")(count.run)
app.command("reference")(reference.run)
app.command("sweep")(sweep.run)
app.command("critical")(critical.run)
app.command("check")(check.run)
app.command("arma")(fits.arma)
app.command("lti")(fits.lti)
app.command("h2")(h2.run)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rmeptk {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve rectangular multiparameter eigenvalue problems, and prove the answer."""

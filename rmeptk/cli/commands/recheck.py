"""``rmeptk recheck``."""

from pathlib import Path
from typing import Annotated

import typer

from rmeptk.base.files import as_path, located
from rmeptk.cli.activity import working
from rmeptk.errors import InputError


def run(
    certificate_file: Annotated[
        Path,
        typer.Argument(metavar="CERTIFICATE", help="A file that --certificate wrote."),
    ],
) -> None:
    """Prove a certificate again, with a checker that shares no code with the rest."""
    from rmeptk import checker  # loads FLINT, which --help does not need
    from rmeptk.base.precision import precision

    with working("rechecking"), precision(64):  # holds FLINT's precision for this thread
        status, lines = checker.recheck(str(as_path(certificate_file)))
    if status == checker.UNREADABLE:
        with located(certificate_file):
            raise InputError(lines[0])
    print(*lines, sep="\n")
    raise typer.Exit(status)

"""Where a command's result goes: the terminal or ``--json``, ``-o`` and ``--plot``."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from rmeptk.base.arrays import Array
from rmeptk.base.files import PathLike, as_path, check_target, write_atomically
from rmeptk.base.names import own_names
from rmeptk.cli.activity import working
from rmeptk.errors import InputError
from rmeptk.io.exports import EIGENVALUE_WRITERS, result_json, with_names
from rmeptk.io.typed import is_typed_argument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_PLOT_DPI = 130


class Output(Generic[Result]):
    """The destinations of a result. Make it before the work: it refuses a bad one at once.

    Parameters
    ----------
    inputs : iterable of Path or None
        The command's input files, which are never overwritten.
    as_json, file, plot, certificate
        The values of ``--json``, ``-o``, ``--plot`` and ``--certificate``.
    writers : mapping
        By suffix, the contents of `file` for a result. Every command can write .json too.
    """

    def __init__(
        self,
        inputs: Iterable[PathLike | None],
        *,
        as_json: bool,
        file: Path | None,
        writers: Mapping[str, Callable[[Result], bytes]],
        plot: Path | None = None,
        certificate: Path | None = None,
    ) -> None:
        self._as_json, self._writers = as_json, writers
        self._file, self._plot = (each and as_path(each) for each in (file, plot))
        self._certificate = certificate and as_path(certificate)
        protected = [as_path(each) for each in inputs if each and not is_typed_argument(each)]
        if self._file:
            check_target(self._file, [".json", *writers], protected)
        if self._plot:
            check_target(self._plot, _PLOT_SUFFIXES, protected)
            if find_spec("matplotlib") is None:
                raise InputError("--plot needs Matplotlib: pip install matplotlib")
        if self._certificate:
            others = [each.resolve() for each in (self._file, self._plot) if each]
            if self._certificate.resolve() in others:
                raise InputError("--certificate names the same file as -o or --plot")
            check_target(self._certificate, [self._certificate.suffix.lower()], protected)

    def deliver(
        self,
        result: Result,
        show: Callable[[], None],
        draw: "Callable[[Figure], None] | None" = None,
        parameters: Sequence[str] = (),
        **added_fields: Any,
    ) -> None:
        """Write the files, and print the JSON or call `show`, even if a file fails."""
        if names := own_names(parameters):
            added_fields["parameters"] = names
        suffix = self._file.suffix.lower() if self._file else ""
        needs_json = self._as_json or suffix == ".json"
        document = result_json(result, **added_fields) if needs_json else ""
        try:
            if self._file:
                data = document.encode() if suffix == ".json" else self._writers[suffix](result)
                write_atomically(self._file, with_names(data, suffix, names))
        finally:
            if self._as_json:
                print(document, end="")
            else:
                show()
        if self._plot and draw:
            write_atomically(self._plot, _render(draw, self._plot.suffix.lower()[1:]))
        if self._certificate:
            from rmeptk.io.certificates import save_certificate  # loads FLINT

            with working("writing the certificate"):
                save_certificate(cast(Any, result), self._certificate)


def eigenvalue_writers(pick: Callable[[Result], Array]) -> dict[str, Callable[[Result], bytes]]:
    """The writers of a command whose files hold the eigenvalues that `pick` takes of a result."""

    def writer(write: Callable[[Array], bytes]) -> Callable[[Result], bytes]:
        return lambda result: write(pick(result))

    return {suffix: writer(write) for suffix, write in EIGENVALUE_WRITERS.items()}


def _render(draw: "Callable[[Figure], None]", kind: str) -> bytes:
    from matplotlib.figure import Figure  # without pyplot, no window system is touched

    figure = Figure(layout="constrained")
    draw(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=_PLOT_DPI)
    return buffer.getvalue()

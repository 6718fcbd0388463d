"""The errors and warnings of rmeptk."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rmeptk.results import Spectrum


class RMEPError(Exception):
    """Base of every error that rmeptk raises on purpose."""


class InputError(RMEPError, ValueError):
    """A problem, a file or an argument is not valid. The message names the cause."""


class NormalRankError(InputError):
    """M(λ) has rank below n for every λ, so it has no eigenvalues in the usual sense."""


class TooLargeError(InputError):
    """The work is past a stated limit, and was refused before it began."""


class InconclusiveError(RMEPError):
    """No answer was reached. The message says why, and what is known."""


class OutOfTimeError(InconclusiveError):
    """The time budget ran out.

    Attributes
    ----------
    partial : Spectrum or None
        From `solve`, what was found by then; it may be empty.
    """

    partial: "Spectrum | None" = None


class RMEPWarning(UserWarning):
    """A result may be incomplete or inaccurate. The message says how."""

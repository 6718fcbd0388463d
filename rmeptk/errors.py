"""The errors and warnings of rmeptk."""

from typing import Any


class RMEPError(Exception):
    """Base of every error that rmeptk raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, RMEPError), issubclass(InconclusiveError, RMEPError)
    (True, True)
    """


class InputError(RMEPError, ValueError):
    """A problem, a file or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.RMEP.parse("1/x = 2")
    Traceback (most recent call last):
    rmeptk.errors.InputError: ...
    """


class NormalRankError(InputError):
    """M(λ) has rank below n for every λ, so it has no eigenvalues in the usual sense.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.solve(rmeptk.RMEP.parse("[x, x; 1, 1]"))
    Traceback (most recent call last):
    rmeptk.errors.NormalRankError: ...
    """


class TooLargeError(InputError):
    """The work is past a stated limit, and was refused before it began.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.RMEP.parse("(x + y + z)^10000")
    Traceback (most recent call last):
    rmeptk.errors.TooLargeError: ...
    """


class InconclusiveError(RMEPError):
    """No answer was reached. The message says why, and what is known.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.count(rmeptk.RMEP.parse("(x - pi)^2"))
    Traceback (most recent call last):
    rmeptk.errors.InconclusiveError: ...
    """


class OutOfTimeError(InconclusiveError):
    """The time budget ran out.

    Attributes
    ----------
    partial : Spectrum or None
        What was found by then: from `reference`, the eigenvalues that were enclosed, in doubles.
        From `solve` it is empty, since `solve` returns any other list, with a warning.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.count(rmeptk.RMEP.parse("x^5 = 7"), time_budget=1e-9)
    Traceback (most recent call last):
    rmeptk.errors.OutOfTimeError: ...
    """

    partial: Any = None


class RMEPWarning(UserWarning):
    """A result may be incomplete or inaccurate. The message says how.

    Examples
    --------
    >>> import warnings, rmeptk
    >>> with warnings.catch_warnings(action="error", category=RMEPWarning):
    ...     rmeptk.RMEP.parse("[x, 1, y; 2, y, x]")
    Traceback (most recent call last):
    rmeptk.errors.RMEPWarning: the matrices are 2 × 3, ...
    """

"""Properties that the quick tests try on a few problems, and the slow tests on many."""

import pytest
from hypothesis import given, settings

SLOW_FACTOR = 5


def efforts(quick):
    """Parametrize a test by its number of `examples`."""
    slow = pytest.param(SLOW_FACTOR * quick, marks=pytest.mark.slow)
    return pytest.mark.parametrize("examples", [quick, slow])


def check(prop, examples, *strategies):
    settings(max_examples=examples)(given(*strategies)(prop))()


def for_all(*strategies, quick):
    """As `given`, with both efforts."""

    def decorate(prop):
        @efforts(quick)
        def test(examples):
            check(prop, examples, *strategies)

        return test

    return decorate

import pytest

from rmeptk.numeric.homotopy import effort


@pytest.fixture
def small_batches(monkeypatch):
    """Four paths to a batch, so that a small problem has several."""
    monkeypatch.setattr(effort, "_MOST_IN_A_BATCH", 4)

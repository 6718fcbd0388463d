from collections import Counter, defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of shared material; a test that needs it is skipped without it."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture
def record_tally(record_property):
    """Takes a title and counts by name. Those of all tests and processes are added and printed."""
    return lambda title, counts: record_property("tally", (title, counts))


def pytest_terminal_summary(terminalreporter):
    tallies = defaultdict(Counter)
    for report in terminalreporter.getreports("passed") + terminalreporter.getreports("failed"):
        for title, counts in (value for name, value in report.user_properties if name == "tally"):
            tallies[title].update(counts)
    for title, tally in tallies.items():
        terminalreporter.section(f"{title}: {tally.total():,}", "-")
        for name, many in sorted(tally.items()):
            terminalreporter.write_line(f"{many:9,} {many / tally.total():8.2%}  {name}")

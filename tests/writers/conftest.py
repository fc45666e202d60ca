import os

import pytest

# Threads gain nothing on matrices this small, and do not survive a fork.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

SUMMARIES = pytest.StashKey[list]()


@pytest.fixture(scope="session")
def summaries(request):
    """Lines to show at the end of the run, whether or not it passes."""
    return request.config.stash.setdefault(SUMMARIES, [])


def pytest_terminal_summary(terminalreporter, config):
    for summary in config.stash.get(SUMMARIES, []):
        terminalreporter.write_line(summary)

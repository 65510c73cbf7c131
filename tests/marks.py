"""Marks for tests that do on purpose what would be a modeller's slip, or that take long."""

import pytest

leaves_waiters = pytest.mark.filterwarnings(
    "ignore:nothing else can happen, and processes will wait"
)
hangs_on_the_clock = pytest.mark.filterwarnings("ignore::procsim.errors.ClockWarning")


def slow_after(count, values):
    """Parameters of which the default run takes the first few, and `-m slow` the rest."""
    return [*values[:count], *(pytest.param(v, marks=pytest.mark.slow) for v in values[count:])]

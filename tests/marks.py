"""Marks for tests that do on purpose what would be a modeller's slip."""

import pytest

leaves_waiters = pytest.mark.filterwarnings(
    "ignore:nothing else can happen, and processes will wait"
)
hangs_on_the_clock = pytest.mark.filterwarnings("ignore::procsim.errors.ClockWarning")

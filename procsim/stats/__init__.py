"""Statistics that collect themselves: tallies, time-weighted levels and the report."""

from procsim._lazy import load_on_use

load_on_use()

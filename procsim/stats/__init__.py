"""Statistics that collect themselves: tallies, time-weighted levels and the report."""

"""Arrivals under rounding: on a grid, and at the closing of the door."""

import pytest

import procsim as ps


def arrived(resolution=None, **terms):
    sim = ps.Simulation(seed=1, resolution=resolution)
    sim.arrivals(int, name="tick", **terms)
    return sim.run()["tick.arrived"]


def test_a_coarse_grid_keeps_the_rate():
    by_gaps = arrived(1, every=ps.Exponential(rate=3), until=3000)
    assert by_gaps == arrived(1, rate=3, until=3000) == pytest.approx(9000, abs=300)
    assert arrived(1, every=0.4, first=0, until=400) == pytest.approx(1000, abs=1)


@pytest.mark.parametrize(
    ("every", "until", "count"),
    [(0.1, 8, 80), (0.1, 1, 10), (1 / 3, 100, 300), (0.7, 7000, 10_000), (0.1, 8.00001, 81)],
)
def test_none_come_at_the_closing_time_for_all_the_rounding(every, until, count):
    assert arrived(every=every, first=0, until=until) == count
    assert arrived(every=lambda: every, until=until) == count - 1


def test_a_large_clock_loses_no_arrival():
    assert arrived(every=0.5, first=2e15, until=2e15 + 50) == 100

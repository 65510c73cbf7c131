"""The plot of a day's profile."""

from datetime import datetime

import pytest
from matplotlib.figure import Figure

import procsim as ps


def shop(sim, extra=0):
    """Two of kind a come in the first hour, and one of kind b, or more, in the third."""
    kinds = ["a", "a", *"b" * (1 + extra + sim.replication % 2)]
    times = [10, 20, *[130] * (len(kinds) - 2)]
    sim.arrivals(lambda: None, at=times, kind=kinds, name="call")


def drawn(*args):
    ax = ps.plots.periods(*args, ax=Figure().subplots())
    return ax, {step.get_label(): list(step.get_data().values) for step in ax.patches}


def test_each_kind_has_a_line_and_a_band_over_clock_times():
    terms = {"unit": "minutes", "start": datetime(2027, 1, 4, 8), "periods": 60}
    results = ps.replicate(shop, 4, until=180, **terms)
    ax, lines = drawn(results, "call[*].finished")
    assert lines == {"a": [2, 0, 0], "b": [0, 0, 1.5]}
    assert [label.get_text() for label in ax.get_xticklabels()] == [
        "08:00",
        "09:00",
        "10:00",
        "11:00",
    ]
    assert (
        ax.collections[1].get_paths()[0].vertices[:, 1].max() == results["call[b].finished@2"].high
    )


def test_each_scenario_has_a_line_and_a_comparison_its_change():
    study = ps.sweep(shop, {"base": {}, "rush": {"extra": 2}}, 2, until=180, periods=60)
    assert drawn(study, "call.arrived")[1] == {"base": [2, 0, 1.5], "rush": [2, 0, 3.5]}
    assert list(drawn(ps.compare(*study), "call.arrived")[1].values()) == [[0, 0, 2]]


def test_one_run_has_no_band():
    sim = ps.Simulation(periods=60)
    shop(sim)
    ax, lines = drawn(sim.run(), "call.arrived")
    assert (list(lines.values()), list(ax.collections)) == ([[2, 0, 1]], [])


def test_results_with_no_periods_are_told_to_have_some():
    with pytest.raises(ps.InputError, match="periods=60"):
        drawn(ps.replicate(shop, 2), "call.arrived")

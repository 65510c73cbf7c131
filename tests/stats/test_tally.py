"""Observations: their moments, quantiles and histograms."""

import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import counter
from pytest import approx

import procsim as ps


def tally_of(values, keep=True):
    sim = ps.Simulation(seed=1)
    tally = sim.tally("bill", keep=keep)
    for value in values:
        tally.add(value)
    return tally, sim.report()


def test_a_process_tallies_its_observations(sim, style):
    bill = sim.tally("bill")

    @style
    def diner():
        for amount in (2, 4, 4, 4, 5, 5, 7, 9):
            yield ps.wait_for(amount)
            bill.add(amount)

    sim.start(diner)
    report = sim.run()
    expected = {"count": 8, "total": 40, "mean": 5, "std": math.sqrt(32 / 7), "min": 2, "max": 9}
    assert {name: report[f"bill.{name}"] for name in expected} == approx(expected)


@settings(max_examples=50)
@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=30))
def test_a_tally_agrees_with_the_statistics_module(values):
    tally, report = tally_of(values)
    assert tally.mean == approx(statistics.fmean(values), abs=1e-6)
    assert tally.std == approx(statistics.stdev(values), abs=1e-6)
    assert (tally.min, tally.max, tally.values) == (min(values), max(values), values)
    cuts = statistics.quantiles(values, n=100, method="inclusive")
    for percent in (50, 90, 95):
        assert report[f"bill.p{percent}"] == approx(cuts[percent - 1], abs=1e-6)


def test_a_small_spread_around_a_large_mean_is_not_lost():
    tally, _ = tally_of([1e9 + 4, 1e9 + 7, 1e9 + 13, 1e9 + 16])
    assert tally.std == approx(math.sqrt(30))


def test_a_mean_of_nothing_is_nan():
    tally, report = tally_of([])
    assert (report["bill.count"], report["bill.total"]) == (0, 0)
    assert all(math.isnan(report[f"bill.{name}"]) for name in ("mean", "std", "min", "max", "p50"))
    assert math.isnan(tally.quantile(0.5))


def test_one_observation_has_no_spread():
    tally, _ = tally_of([3])
    assert (tally.mean, tally.quantile(0.9)) == (3, 3)
    assert math.isnan(tally.std)


def test_truth_values_and_other_kinds_of_number_are_observations():
    tally, _ = tally_of([True, np.False_, np.int32(2), np.float32(0.5), Fraction(1, 2)])
    assert (tally.count, tally.total) == (5, 4)


@pytest.mark.parametrize("value", [math.nan, math.inf, None, "3", [1, 2]], ids=repr)
def test_what_is_no_finite_number_is_refused_and_not_counted(value):
    tally, _ = tally_of([1])
    with pytest.raises(ps.InputError, match="bill"):
        tally.add(value)
    assert (tally.count, tally.mean) == (1, 1)


def test_quantiles_interpolate_between_observations():
    tally, _ = tally_of([40, 10, 30, 20])
    assert [tally.quantile(q) for q in (0, 0.25, 0.5, 1)] == [10, 17.5, 25, 40]
    assert tally.values == [40, 10, 30, 20]


@pytest.mark.parametrize("q", [90, -0.1, math.nan])
def test_a_quantile_lies_between_zero_and_one(q):
    with pytest.raises(ps.InputError, match="between 0 and 1"):
        tally_of([1])[0].quantile(q)


def test_quantiles_and_histograms_need_no_observations_kept():
    tally, report = tally_of([1, 2], keep=False)
    assert (report["bill.p50"], tally.quantile(0.25), tally.histogram(2).counts) == (
        1.5,
        1.25,
        (1, 1),
    )
    assert "p50" not in str(report)
    with pytest.raises(ps.ModelError, match="keep=True"):
        _ = tally.values


def test_record_keeps_waits_times_in_system_and_tallies(sim, style):
    teller = counter(sim, style, 2, at=[0, 0, 0])
    sim.tally("bill").add(7)
    report = sim.run()
    assert (report["teller.wait.p50"], report["customer.time.p50"], report["bill.p50"]) == (2, 4, 7)
    assert teller.wait.histogram([0, 1, 5]).counts == (1, 2)


def test_a_histogram_has_equal_bins_and_the_last_includes_its_edge():
    histogram = tally_of([0, 1, 2, 2, 5, 6])[0].histogram(3)
    assert (histogram.edges, histogram.counts) == ((0, 2, 4, 6), (2, 2, 2))


def test_a_histogram_between_given_edges_counts_those_outside():
    histogram = tally_of([-1, 0, 1, 1, 1, 2, 8, 9])[0].histogram([0, 1, 2])
    assert (histogram.below, histogram.counts, histogram.above) == (1, (1, 4), 2)
    rows = [line.replace("#", "").split() for line in str(histogram).splitlines()[1:]]
    assert rows == [
        ["below", "0", "1", "12.5%"],
        ["0", "to", "1", "1", "12.5%"],
        ["1", "to", "2", "4", "50.0%"],
        ["above", "2", "2", "25.0%"],
    ]


@pytest.mark.parametrize("values", [[], [3, 3]], ids=["nothing", "all alike"])
def test_a_histogram_without_a_range_still_counts_and_prints(values):
    histogram = tally_of(values)[0].histogram()
    assert sum(histogram.counts) == len(values)
    assert len(str(histogram).splitlines()) == 1 + 10


def test_the_bins_of_large_values_print_with_distinct_edges():
    histogram = tally_of([1000, 1001])[0].histogram(4)
    ranges = [line.split()[:3] for line in str(histogram).splitlines()[1:]]
    assert all(low != high for low, _, high in ranges)


@pytest.mark.parametrize("bins", [0, 2.5, [3, 1], [1], []], ids=repr)
def test_bins_that_make_no_sense_are_refused(bins):
    with pytest.raises(ps.InputError, match="bins"):
        tally_of([1, 2])[0].histogram(bins)

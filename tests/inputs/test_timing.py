import itertools
import math
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import procsim as ps
from procsim import Schedule


@pytest.fixture
def arrive(style):
    """The times at which entities come, with these arguments to `arrivals`."""

    def arrive(options=None, opened=0, **terms):
        times = []
        with ps.Simulation(seed=1, **options or {}) as sim:

            @style
            def entity():
                times.append(sim.now)
                yield ps.wait_for(0)

            sim.schedule(lambda: sim.arrivals(entity, **terms), at=opened)
            assert sim.run()["entity.arrived"] == len(times)
        return times

    return arrive


def is_poisson(count, mean):
    low, high = stats.poisson(mean).interval(0.999)
    return low <= count <= high


def test_a_constant_rate_gives_exponential_gaps(arrive):
    gaps = np.diff(arrive(rate=4, count=2000), prepend=0)
    assert stats.kstest(gaps, stats.expon(scale=1 / 4).cdf).pvalue > 0.001


def test_counts_follow_the_integral_of_the_rate(arrive):
    rate = Schedule({0: 0.5, 4: 0, 6: 8, 7: 0.05}, period=10)
    times = np.array(arrive(rate=rate, until=4000))
    counts, _ = np.histogram(times % 10, [0, 4, 6, 7, 10])
    assert counts[1] == 0
    assert all(map(is_poisson, counts[[0, 2, 3]], [400 * 2, 400 * 8, 400 * 0.15]))
    # A day's count is Poisson too, so its variance is its mean.
    daily = np.bincount((times // 10).astype(int), minlength=400)
    low, high = stats.chi2(399).interval(0.999)
    assert low < 399 * daily.var(ddof=1) / daily.mean() < high


def test_a_quiet_spell_does_not_swallow_the_rush_after_it(arrive):
    assert is_poisson(len(arrive(rate=Schedule({0: 1e-9, 10: 500, 11: 0}))), 500)


def test_each_gap_is_an_area_under_the_rate(arrive):
    rate = Schedule({0: 2, 1: 0, 5: 0.5}, period=9)
    # The area is 2 by time 1, stays there until 5, is 4 by 9, and 6 by 10.
    times = arrive({"inputs": {"entity.gap": [1, 1.5, 2, 2]}}, rate=rate)
    assert times == [0.5, 6, 9.25, 15]


def test_none_arrive_at_the_moment_the_rate_falls_to_zero(arrive):
    assert arrive({"inputs": {"entity.gap": [2]}}, rate=Schedule({0: 1, 2: 0, 7: 1})) == [7]


def test_arrivals_opened_late_join_the_schedule_where_it_is(arrive):
    rate = Schedule({0: 1, 5: 4}, period=10)
    assert arrive({"inputs": {"entity.gap": [2, 15]}}, opened=16, rate=rate) == [16.5, 21]


@pytest.mark.parametrize("rate", [0, Schedule({0: 0}), Schedule({0: 0, 3: 0}, period=5)])
def test_a_rate_of_zero_brings_no_one_and_ends_the_run(arrive, rate):
    assert arrive(rate=rate) == []


def test_a_rate_by_time_of_day_is_per_unit_of_the_clock(arrive):
    options = {"unit": "minutes", "start": datetime(2025, 3, 3, 6)}
    times = arrive(options, rate=Schedule({time(9): 2, time(10): 0}), until=5 * 1440)
    assert all(180 <= when % 1440 < 240 for when in times)
    assert is_poisson(len(times), 5 * 60 * 2)


def test_a_coarse_grid_does_not_change_the_rate(arrive):
    exact = arrive(rate=5, count=300)
    assert arrive({"resolution": 1}, rate=5, count=300) == [round(when) for when in exact]


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series])
def test_listed_times_may_be_any_series(arrive, kind):
    assert arrive(at=kind([0, 2, 2, 5]), until=5) == [0, 2, 2]


@pytest.mark.parametrize("kind", [pd.Index, pd.Series, np.array])
def test_listed_times_may_be_a_column_of_dates(arrive, kind):
    column = kind(pd.to_datetime(["2025-03-03 08:00", "2025-03-04 00:30"]))
    assert arrive({"unit": "hours", "start": datetime(2025, 3, 3)}, at=column) == [8, 24.5]


def test_an_endless_iterator_of_times_is_read_as_needed(arrive):
    assert arrive(at=itertools.count(1, 3), count=3) == [1, 4, 7]


def test_a_batch_comes_at_one_instant(arrive):
    assert arrive(every=2, batch=3, until=5) == [2, 2, 2, 4, 4, 4]


@pytest.mark.parametrize("timing", [{"every": 1}, {"at": [1, 2, 3, 4]}])
@pytest.mark.parametrize("batch", [3, 3.0, np.int64(3), lambda: 3])
def test_count_counts_entities_and_cuts_the_last_batch_short(arrive, timing, batch):
    assert arrive(**timing, batch=batch, count=7) == [1, 1, 1, 2, 2, 2, 3]


def test_a_drawn_batch_may_be_empty(arrive):
    assert arrive(at=[1, 2, 3], batch=[2, 0, 1]) == [1, 1, 3]


def test_batch_sizes_are_a_stream_that_leaves_the_times_alone(arrive):
    single = arrive(rate=2, until=300)
    batched = arrive(rate=2, until=300, batch=ps.Integers(1, 3))
    times, sizes = np.unique(batched, return_counts=True)
    assert list(times) == single
    assert stats.chisquare(np.bincount(sizes)[1:]).pvalue > 0.001
    assert arrive({"inputs": {"entity.batch": 2}}, at=[1], batch=ps.Poisson(9)) == [1, 1]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({}, "exactly one"),
        ({"every": 1, "rate": 1}, "exactly one"),
        ({"rate": -1}, "negative"),
        ({"rate": math.inf}, "finite"),
        ({"rate": {0: 1}}, "Schedule"),
        ({"rate": ps.Exponential(1)}, "number or a Schedule"),
        ({"rate": 1, "first": 0}, "goes with every"),
        ({"at": [1, 3, 2]}, "number 3 is 2, earlier"),
        ({"at": iter([1, math.nan])}, "number 2 is NaN"),
        ({"at": [-1]}, "in the past"),
        ({"at": {1, 2}}, "takes arrival times"),
        ({"at": ps.Exponential(1)}, "Gaps go in every"),
        ({"at": [1], "batch": 0}, "1 or more"),
        ({"at": [1], "batch": [1.5]}, "whole number"),
    ],
)
def test_mistakes_are_refused(sim, terms, message):
    with pytest.raises(ps.InputError, match=message):
        sim.arrivals(lambda: None, **terms)
        sim.run()

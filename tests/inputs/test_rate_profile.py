"""Rates from logged arrivals: exposure, phase and unit."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import procsim as ps

from_arrivals = ps.Schedule.from_arrivals
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
MONDAY = datetime(2026, 3, 2)


def rates(schedule):
    return [rate for _, rate in schedule.steps]


def arrivals_under(schedule, until, **options):
    dates = []
    with ps.Simulation(seed=1, **options) as sim:
        sim.arrivals(lambda: dates.append(sim.date), rate=schedule, name="caller")
        sim.run(until=until)
    return dates


def test_a_rate_is_arrivals_over_time_watched():
    assert rates(from_arrivals([15, 1, 5, 6, 7, 13], 8, 4)) == [1 / 8, 5 / 8]


def test_partial_periods_count_for_what_was_watched():
    # Watched: 3 to 4, 8 to 12 and 16 to 18 of the first step, and the second step twice.
    assert rates(from_arrivals([3, 5, 9, 17, 18], 8, 4, start=3, end=18)) == [4 / 7, 1 / 8]


def test_a_time_on_a_boundary_belongs_to_the_later_step():
    assert rates(from_arrivals([0.3], 0.4, 0.1)) == pytest.approx([0, 0, 0, 10])


def test_empty_periods_are_told_and_can_be_counted_or_skipped():
    times = np.r_[0:24:0.5, 48:72:0.5]
    with pytest.warns(ps.SimulationWarning, match="1 of the 3 periods"):
        from_arrivals(times, 24, 12)
    assert rates(from_arrivals(times, 24, 12, start=0, end=96)) == [1, 1]
    assert rates(from_arrivals(times, 24, 12, skip_empty=True)) == [2, 2]


@pytest.mark.parametrize(
    ("times", "option"), [(np.r_[12:72:0.5], "start"), (np.r_[0:60:0.5], "end")]
)
def test_a_log_that_is_cut_short_is_told(times, option):
    with pytest.warns(ps.SimulationWarning, match=f"partway.*{option}="):
        from_arrivals(times, 24, 1)


def test_steps_never_watched_are_told():
    with pytest.warns(ps.SimulationWarning, match="1 of the 2 steps"):
        assert rates(from_arrivals([1, 2], 8, 4, start=0, end=4)) == [0.5, 0]


@pytest.mark.parametrize("unit", ["seconds", "minutes", "days"])
@pytest.mark.parametrize("zone", [None, timezone(5 * HOUR)])
def test_a_daily_profile_is_right_under_any_unit_and_start(unit, zone):
    nine = MONDAY.replace(hour=9, tzinfo=zone)
    log = [nine + day * DAY + i * HOUR / 100 for day in range(3) for i in range(100)]
    profile = from_arrivals(log, DAY, HOUR, unit="minutes")
    start = datetime(2027, 7, 1, 14, 20, tzinfo=zone)
    dates = arrivals_under(profile, 10 * DAY, unit=unit, start=start)
    assert {when.hour for when in dates} == {9}
    assert len(dates) == pytest.approx(1000, abs=100)


@pytest.mark.parametrize("zone", [None, timezone(5 * HOUR)])
def test_a_weekly_profile_keeps_its_weekday(zone):
    log = [MONDAY.replace(tzinfo=zone) + 2 * DAY + i * HOUR for i in range(24)]
    profile = from_arrivals(log, 7 * DAY, DAY, unit="hours")
    start = datetime(2025, 1, 3, 7, tzinfo=zone)
    dates = arrivals_under(profile, 70 * DAY, unit="minutes", start=start)
    assert {when.weekday() for when in dates} == {2}
    assert len(dates) == pytest.approx(240, abs=50)


def test_timedeltas_count_from_time_zero():
    log = [HOUR + i * HOUR / 50 for i in range(50)]
    profile = from_arrivals(log, 2 * HOUR, HOUR, unit="hours")
    dates = arrivals_under(profile, DAY, unit="minutes", start=MONDAY)
    assert {when.hour % 2 for when in dates} == {1}
    assert len(dates) == pytest.approx(600, abs=75)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([MONDAY], DAY, HOUR), {}, "unit="),
        (([MONDAY], 24, 1), {}, "unit="),
        (([], 24, 1), {}, "one or more"),
        (([1, None], 24, 1), {}, r"times\[1\] is missing"),
        (([1, MONDAY], 24, 1), {}, "all dates or none"),
        (([1], 24, 5), {}, "whole number of steps"),
        (([1], 24, 0), {}, "above 0"),
        (([1, 30], 24, 1), {"end": 24}, r"times\[1\] is 30"),
    ],
)
def test_what_cannot_be_used_is_told(arguments, options, message):
    with pytest.raises(ps.InputError, match=message):
        from_arrivals(*arguments, **options)

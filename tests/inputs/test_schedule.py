import math
from datetime import UTC, datetime, time, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import procsim as ps
from procsim import Schedule

MONDAY = datetime(2025, 3, 3)
BERLIN = ZoneInfo("Europe/Berlin")  # UTC+1, and UTC+2 from 2:00 on 30 March 2025
HOUR = timedelta(hours=1)


def changes(schedule, hours, start=MONDAY):
    """The capacity at time 0, and at each whole hour at which it differs from the hour before."""
    with ps.Simulation(seed=1, unit="hours", start=start) as sim:
        staff, seen = sim.resource("staff", schedule), {}
        for hour in range(hours):
            before = staff.capacity
            sim.run(until=hour)
            if not hour or staff.capacity != before:
                seen[hour] = staff.capacity
        return seen


def test_a_value_holds_from_its_time_to_the_next():
    schedule = Schedule({17: 1, 8: 5.5})
    assert [schedule.at(t) for t in (0, 7.99, 8, 16.99, 17, 1e9)] == [0, 0, 5.5, 5.5, 1, 1]
    assert (schedule.peak, list(schedule.changes(8))) == (5.5, [(17, 1)])


def test_a_repeating_schedule_begins_with_its_last_value():
    schedule = Schedule({8: 5, 17: 1}, period=24)
    assert [schedule.at(t) for t in (0, 8, 24, 31.9, 32, 24_017)] == [1, 5, 1, 1, 5, 1]
    assert list(islice(schedule.changes(17), 3)) == [(32, 5), (41, 1), (56, 5)]


def test_a_schedule_that_never_varies_has_no_changes():
    assert list(Schedule({0: 2, 5: 2}, period=10).changes(0)) == []


@pytest.mark.parametrize("period", [0.1, 0.3, 1 / 3, 0.7])
def test_a_period_that_floats_cannot_hold_neither_drifts_nor_skips(period):
    schedule = Schedule({0: 1, period / 2: 2}, period=period)
    before = 1
    for number, (when, value) in enumerate(islice(schedule.changes(0), 2000), 1):
        assert math.isclose(when, number * period / 2, rel_tol=1e-15)
        assert (schedule.at(math.nextafter(when, 0)), schedule.at(when)) == (before, value)
        before = value


def test_a_schedule_is_a_value():
    schedule = Schedule(pd.Series([2, 5], index=[0, 8]), period=np.int64(24))
    assert {schedule} == {Schedule({8: 5, 0: 2}, period=24)}
    assert eval(repr(schedule)) == schedule


@pytest.mark.parametrize(
    "schedule",
    [
        Schedule({8: 5, 17: 1}, period=24),
        Schedule({8: 5, 17: 1}, period=24 * HOUR),
        Schedule({8 * HOUR: 5, 17 * HOUR: 1}, period=24),
        Schedule({8 * HOUR: 5, 17 * HOUR: 1}, period=pd.Timedelta(days=1)),
        Schedule({np.timedelta64(8, "h"): 5, np.timedelta64(17, "h"): 1}, period=24),
        Schedule({time(8): 5, time(17): 1}),
        Schedule({MONDAY + 8 * HOUR: 5, MONDAY + 17 * HOUR: 1}, period=24 * HOUR),
        Schedule({pd.Timestamp("2024-01-01 08:00"): 5, pd.Timestamp("2024-01-01 17:00"): 1}, 24),
    ],
)
def test_one_working_day_in_every_notation(schedule):
    assert changes(schedule, 48) == {0: 1, 8: 5, 17: 1, 32: 5, 41: 1}


def test_a_period_may_come_from_numpy():
    schedule = Schedule({8: 5, 17: 1}, period=np.timedelta64(1, "D"))
    assert changes(schedule, 33) == {0: 1, 8: 5, 17: 1, 32: 5}


def test_times_of_day_follow_the_clock_of_the_start():
    schedule = Schedule({time(8): 5, time(17): 1})
    assert changes(schedule, 32, MONDAY + 10 * HOUR) == {0: 5, 7: 1, 22: 5, 31: 1}


@pytest.mark.parametrize("kind", [lambda when: when, pd.Timestamp])
def test_times_of_day_keep_to_the_wall_clock(kind):
    start = kind(datetime(2025, 3, 29, 12, tzinfo=BERLIN))
    assert changes(Schedule({time(8): 5, time(17): 1}), 45, start) == {
        0: 5,
        5: 1,
        19: 5,
        28: 1,
        43: 5,
    }


def test_a_time_of_day_keeps_its_own_zone():
    schedule = Schedule({time(8, tzinfo=UTC): 5, time(17, tzinfo=UTC): 1})
    assert changes(schedule, 24, MONDAY.replace(tzinfo=BERLIN)) == {0: 1, 9: 5, 18: 1}
    with pytest.raises(ps.InputError, match="time zone"):
        changes(schedule, 24)


def test_of_dates_before_the_start_the_latest_holds():
    schedule = Schedule({MONDAY - 9 * HOUR: 7, MONDAY - HOUR: 2, MONDAY + 3 * HOUR: 4})
    assert changes(schedule, 9) == {0: 2, 3: 4}


def test_a_weekly_schedule_keeps_its_weekdays():
    week = Schedule({MONDAY: 3, MONDAY + timedelta(5): 0}, period=timedelta(weeks=1))
    assert changes(week, 100, start=datetime(2025, 3, 14)) == {0: 3, 24: 0, 72: 3}  # a Friday


def test_a_process_waits_for_the_morning_shift(style):
    with ps.Simulation(seed=1, unit="minutes", start=MONDAY + 18 * HOUR) as sim:
        clerk = sim.resource("clerk", Schedule({time(8, 30): 1, time(17): 0}))

        @style
        def letter():
            yield ps.capture(clerk)

        sim.start(letter)
        sim.run()
        assert sim.date == datetime(2025, 3, 4, 8, 30)


@pytest.mark.parametrize(
    ("steps", "period", "message"),
    [
        ({}, None, "times and values"),
        ([(0, 1)], None, "times and values"),
        ({-1: 1}, None, "too early"),
        ({0: -1}, None, "negative"),
        ({0: math.nan}, None, "NaN"),
        ({"8:00": 1}, None, "Write datetime.time"),
        ({0: 1, HOUR: 2}, None, "one kind"),
        ({0: 1}, 0, "above 0"),
        ({0: 1, 24: 2}, 24, "within one period"),
        ({0: 1, 24: 2}, 24 * HOUR, "within one period"),
        ({MONDAY: 1, MONDAY + 30 * HOUR: 2}, 24 * HOUR, "within one period"),
        ({MONDAY: 1, MONDAY + 30 * HOUR: 2}, 24, "within one period"),
        ({time(8): 1}, 12 * HOUR, "repeat daily"),
        ({0: 1.5}, None, "whole number"),
    ],
)
def test_mistakes_are_refused(steps, period, message):
    with pytest.raises(ps.InputError, match=message):
        changes(Schedule(steps, period), 1)


def test_times_of_day_need_a_start():
    schedule = Schedule({time(8): 1})
    with pytest.raises(ps.InputError, match="start="):
        changes(schedule, 1, start=None)
    with pytest.raises(ps.InputError, match="read by its simulation"):
        schedule.at(3)

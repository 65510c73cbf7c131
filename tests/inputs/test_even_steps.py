"""Schedules from a list of values, and schedules times a number."""

import math
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import procsim as ps
from procsim import Schedule

HOUR = timedelta(hours=1)


def capacities(schedule, times, **options):
    sim = ps.Simulation(seed=1, **options)
    desk = sim.resource("desk", schedule)
    return [sim.run(until=when) and desk.capacity for when in times]


def test_values_follow_one_another_and_the_last_holds_on():
    staff = Schedule.every(60, np.array([2, 5, 3]), start=480)
    assert capacities(staff, [479, 480, 540, 600, 9999]) == [0, 2, 5, 3, 3]


def test_repeated_values_go_round_before_the_start_too():
    staff = Schedule.every(8, [1, 3, 2], start=22, repeat=True)
    assert capacities(staff, [0, 6, 14, 22, 30, 46]) == [1, 3, 2, 1, 3, 1]


def test_steps_fall_on_the_times_as_they_are_written():
    assert Schedule.every(0.1, range(4)).at(0.3) == 3
    assert Schedule.every(1 / 3, range(3), repeat=True).period == 1


@pytest.mark.parametrize(
    ("start", "repeat", "expected"),
    [
        (0, False, [1, 1, 2, 2]),
        (date(2026, 3, 2), True, [1, 1, 2, 1]),
        (datetime(2026, 3, 2, 6), False, [0, 1, 2, 2]),
        (18 * HOUR, True, [1, 2, 1, 2]),
        (time(18), True, [1, 2, 1, 2]),
    ],
)
def test_a_timedelta_goes_with_any_kind_of_start(start, repeat, expected):
    staff = Schedule.every(12 * HOUR, [1, 2], start, repeat)
    assert capacities(staff, [1, 7, 19, 31], unit="hours", start=date(2026, 3, 2)) == expected


def test_steps_stay_equal_across_daylight_saving():
    start = datetime(2026, 3, 29, tzinfo=ZoneInfo("Europe/Berlin"))
    staff = Schedule.every(HOUR, range(5), start)
    assert capacities(staff, range(1, 5), unit="hours", start=start) == [1, 2, 3, 4]


def test_a_scaled_rate_brings_the_area_under_it():
    sim = ps.Simulation(seed=1)
    rate = 1.5 * Schedule.every(60, [1000, 3000, 0]) / 60
    sim.arrivals(lambda: None, rate=rate, name="call")
    assert sim.run()["call.arrived"] == pytest.approx(6000, abs=3 * math.sqrt(6000))


def test_rounding_does_not_spoil_a_scaled_capacity():
    assert capacities(Schedule({0: 50, 5: 10}, period=8) * 1.1, [1, 6, 9]) == [55, 11, 55]
    with pytest.raises(ps.InputError, match=r"whole number.*4\.5"):
        capacities(Schedule({0: 3}) * 1.5, [1])


def test_scaled_rates_keep_their_unit():
    log = [1, 5, 6, 7, 13, 15]
    once, twice = (Schedule.from_arrivals(log * n, 8, 4, unit="hours") for n in (1, 2))
    assert 2 * once == twice != Schedule(dict(twice.steps), 8)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: Schedule.every([1, 2], 60), "a step and then"),
        (lambda: Schedule.every(60, []), "one or more"),
        (lambda: Schedule.every(60, {0: 1}), "one or more"),
        (lambda: Schedule.every(0, [1]), "above 0"),
        (lambda: Schedule.every(60, [1, -1]), "at 60.0 is negative"),
        (lambda: Schedule.every(60, [1], repeat=1440), "True or False"),
        (lambda: Schedule.every(HOUR, [1], start=8), "does not go with"),
        (lambda: Schedule.every(HOUR, [1], start=time(8)), "all 24 hours"),
        (lambda: Schedule.every(1e-9, [1, 2], start=1e9), "too small"),
        (lambda: Schedule({0: 1}) * -1, "negative"),
        (lambda: Schedule({0: 1}) / 0, "divided by 0"),
        (lambda: Schedule({0: math.inf}) * 0, "no number"),
        (lambda: Schedule({0: 1}) * Schedule({0: 1}), "must be a number"),
    ],
)
def test_a_slip_is_told(slip, message):
    with pytest.raises(ps.InputError, match=message):
        slip()

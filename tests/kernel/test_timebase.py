from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import procsim as ps
from procsim import capture, get, wait_for, wait_until

START = datetime(2025, 3, 3, 8)
BERLIN = ZoneInfo("Europe/Berlin")  # its clocks went from 2:00 to 3:00 on 30 March 2025

DURATIONS = [
    timedelta(hours=1.5),
    np.timedelta64(90, "m"),
    np.timedelta64(5400 * 10**9, "ns"),
    pd.Timedelta("90min"),
]
DATES = [
    datetime(2025, 3, 3, 9, 30),
    np.datetime64("2025-03-03T09:30"),
    np.datetime64("2025-03-03T09:30", "ns"),
    pd.Timestamp("2025-03-03 09:30"),
]


@pytest.fixture
def sim():
    with ps.Simulation(seed=1, unit="minutes", start=START, check=True) as simulation:
        yield simulation


@pytest.mark.parametrize("span", DURATIONS, ids=repr)
def test_requests_take_a_duration_of_any_type(sim, style, span):
    closed, desk = sim.resource("closed", capacity=0), sim.resource("desk")
    store, tank, bell = sim.store("store"), sim.tank("tank", 1), sim.signal("bell")
    delays = [
        lambda: capture(closed, timeout=span),
        lambda: ps.capture_all(closed, desk, timeout=span),
        lambda: ps.capture_any(closed, timeout=span),
        lambda: get(store, timeout=span),
        lambda: wait_until(bell, timeout=span),
        lambda: wait_until(bool, timeout=span),
        lambda: wait_until(tank.above(0), timeout=span),
        lambda: wait_until(1e6, timeout=span),
    ]
    times = []

    @style
    def process():
        for delay in delays:
            with pytest.raises(ps.TimedOut):
                yield delay()
            times.append(sim.now)
        yield wait_for(span)
        times.append(sim.now)
        yield ps.first_of(wait_for(span), wait_for(91))
        times.append(sim.now)
        yield capture(desk, waited=span)

    sim.start(process)
    assert sim.run()["desk.wait.mean"] == 90
    assert times == [90 * n for n in range(1, 11)]


@pytest.mark.parametrize("span", DURATIONS, ids=repr)
def test_a_simulation_takes_a_duration_of_any_type(sim, span):
    times = []

    def note():
        times.append(sim.now)

    sim.start(note, after=span)
    sim.schedule(note, after=span)
    sim.arrivals(note, every=span, count=1, name="constant")
    sim.arrivals(note, every=[span], name="listed")
    sim.arrivals(note, every=lambda: span, count=1, name="called")
    sim.resource("lathe").breakdowns(up=span, down=span)
    assert sim.run(until=360)["lathe.down"] == 0.5
    assert times == [90] * 5


@pytest.mark.parametrize("when", DATES + DURATIONS, ids=repr)
def test_a_time_is_a_date_or_the_duration_since_the_start(sim, style, when):
    times = []

    def note():
        times.append(sim.now)

    @style
    def sleeper():
        yield wait_until(when)
        note()

    sim.start(sleeper, at=10)
    sim.start(note, at=when)
    sim.schedule(note, at=when)
    sim.arrivals(note, at=[when], name="listed")
    sim.arrivals(note, at=when, name="single")
    sim.arrivals(note, every=1, first=when, count=1, name="first")
    sim.arrivals(lambda: None, every=10, until=when, name="door")
    report = sim.run(until=when)
    assert (times, report["door.arrived"], report.time) == ([90] * 6, 8, 90)
    assert sim.date == datetime(2025, 3, 3, 9, 30)
    assert ps.Simulation(unit="minutes", start=START, warmup=when).report().warmup == 90


def test_a_due_date_is_a_priority(sim, style):
    desk, order = sim.resource("desk"), []

    @style
    def job(day):
        with (yield capture(desk, priority=date(2025, 3, day))):
            order.append(day)
            yield wait_for(1)

    for day in (9, 20, 1, 5):
        sim.start(job, day)
    sim.run()
    assert order == [9, 1, 5, 20]


@pytest.mark.parametrize(
    ("unit", "length"),
    [("milliseconds", 864e5), ("second", 86400), ("hours", 24), ("days", 1), ("weeks", 1 / 7)],
)
def test_a_day_in_each_unit(unit, length):
    assert ps.Simulation(unit=unit).run(until=timedelta(days=1)).time == length


@pytest.mark.parametrize(
    "start", [date(2025, 3, 3), np.datetime64("2025-03-03"), pd.Timestamp("2025-03-03")], ids=repr
)
def test_a_start_may_be_a_day(start):
    sim = ps.Simulation(unit="hours", start=start)
    assert (sim.run(until=START).time, sim.date) == (8, START)


@pytest.mark.parametrize("kind", [lambda when: when, pd.Timestamp])
def test_the_clock_counts_elapsed_time_across_daylight_saving(kind):
    sim = ps.Simulation(unit="hours", start=kind(datetime(2025, 3, 29, 12, tzinfo=BERLIN)))
    assert sim.run(until=kind(datetime(2025, 3, 30, 12, tzinfo=BERLIN))).time == 23
    assert (sim.date.hour, sim.date.utcoffset()) == (12, timedelta(hours=2))
    assert sim.run(until=kind(datetime(2025, 3, 30, 12, tzinfo=UTC))).time == 25


@pytest.mark.parametrize(
    ("options", "until", "message"),
    [
        ({}, timedelta(1), "no unit"),
        ({"unit": "hours"}, START, "time 0 has none"),
        ({"unit": "months"}, 1, "unit must be"),
        ({"start": START}, 1, "needs a unit"),
        ({"unit": "hours", "start": "2025-03-03"}, 1, "must be the datetime"),
        ({"unit": "hours", "start": pd.NaT}, 1, "must be the datetime"),
        ({"unit": "hours", "start": START}, START.replace(tzinfo=UTC), "time zone"),
        ({"unit": "hours", "start": START}, date(2025, 3, 3), "in the past"),
        ({"unit": "hours", "start": START}, pd.NaT, "NaT"),
        ({"unit": "hours", "start": START}, np.datetime64("NaT", "s"), "NaT"),
        ({"unit": "hours"}, np.timedelta64("NaT", "s"), "NaT"),
        ({"unit": "days"}, np.timedelta64(1, "M"), "no fixed length"),
        ({"resolution": 0}, 1, "above 0"),
    ],
)
def test_mistakes_are_refused(options, until, message):
    with pytest.raises(ps.InputError, match=message):
        ps.Simulation(**options).run(until=until)


def test_a_month_is_no_duration(sim, style):
    @style
    def process():
        yield wait_for(np.timedelta64(1, "M"))

    sim.start(process)
    with pytest.raises(ps.InputError, match="no fixed length"):
        sim.run()


def times_of(style, waits, **options):
    times = []
    with ps.Simulation(seed=1, **options) as sim:

        @style
        def process():
            for wait in waits:
                yield wait_for(wait)
                times.append(sim.now)

        sim.start(process)
        sim.run()
    return times


def test_on_a_grid_times_are_the_decimals_one_would_write(style):
    assert times_of(style, [0.1] * 1000, resolution=0.1) == [n / 10 for n in range(1, 1001)]
    assert times_of(style, [0.1] * 3)[-1] == 0.1 + 0.1 + 0.1


def test_on_a_grid_each_time_goes_to_the_nearest_point(style):
    assert times_of(style, [0.3, 0.1, 0.4], resolution=0.25) == [0.25, 0.25, 0.75]


def test_a_resolution_may_be_a_timedelta(style):
    second = timedelta(seconds=1)
    times = times_of(style, [second] * 120, unit="hours", resolution=second)
    assert times == [n / 3600 for n in range(1, 121)]


def test_on_a_grid_a_sum_of_waits_ties_with_a_timeout_an_arrival_and_a_shift(style):
    with ps.Simulation(seed=1, resolution=0.1, check=True) as sim:
        desk = sim.resource("desk", ps.Schedule({0: 1, 0.6: 0}), on_drop="preempt")

        @style
        def customer():
            with (yield capture(desk, timeout=0.3)):
                for _ in range(3):
                    yield wait_for(0.1)

        sim.arrivals(customer, at=[0, 0])
        report = sim.run()
        assert (report.time, report["customer.finished"], report["desk.preempted"]) == (0.6, 2, 0)


def test_a_time_missed_by_rounding_points_to_resolution(sim):
    sim.run(until=0.1 + 0.2)
    with pytest.raises(ps.InputError, match="resolution"):
        sim.schedule(print, at=0.3)

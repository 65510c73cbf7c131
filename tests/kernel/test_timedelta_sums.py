"""Sums of timedeltas tie wherever Python's own would, whatever the clock's unit."""

from datetime import datetime, time, timedelta

import numpy as np
import pytest

import procsim as ps

START = datetime(2025, 3, 3)
TWENTY = timedelta(minutes=20)


@pytest.fixture(params=["seconds", "minutes", "hours", "days", "weeks"])
def sim(request):
    with ps.Simulation(seed=1, unit=request.param, start=START) as simulation:
        yield simulation


def job(desk, span, **terms):
    with (yield ps.capture(desk, **terms)):
        yield ps.wait_for(span)


@pytest.mark.parametrize("span", [TWENTY, np.timedelta64(20, "m")])
def test_jobs_that_fill_a_shift_end_with_it(sim, span):
    desk = sim.resource("desk", ps.Schedule({time(8, 20): 1, time(16, 20): 0}), on_drop="preempt")
    for _ in range(24 * 30):
        sim.start(job, desk, span)
    assert sim.run()["desk.preempted"] == 0
    assert sim.date == START + timedelta(days=29, hours=16, minutes=20)


def test_no_job_begins_as_the_shift_ends(sim):
    desk = sim.resource("desk", ps.Schedule({time(8): 1, time(16): 0}))
    for _ in range(49):
        sim.start(job, desk, timedelta(minutes=10))
    sim.run()
    assert sim.date == START + timedelta(days=1, hours=8, minutes=10)


@pytest.mark.parametrize("hours", range(1, 25))
def test_no_one_arrives_as_the_door_closes(sim, hours):
    sim.arrivals(int, every=timedelta(minutes=10), until=timedelta(hours=hours))
    assert sim.run()["int.arrived"] == 6 * hours - 1


def test_a_grant_at_the_last_moment_wins(sim):
    desk = sim.resource("desk")
    for ahead in range(50):
        sim.start(lambda ahead=ahead: job(desk, TWENTY, timeout=ahead * TWENTY))
    assert sim.run()["desk.wait.count"] == 50


def test_work_between_breakdowns_ends_before_the_next(sim):
    lathe = sim.resource("lathe")
    lathe.breakdowns(up=timedelta(minutes=50), down=timedelta(minutes=7))
    sim.start(job, lathe, timedelta(minutes=50 * 40))
    assert sim.run()["lathe.preempted"] == 39
    assert sim.date == START + timedelta(minutes=50 * 40 + 7 * 39)


def test_a_chain_of_events_reaches_the_horizon(sim):
    ticks = []

    def tick():
        ticks.append(sim.now)
        sim.schedule(tick, after=timedelta(milliseconds=100))

    tick()
    for seconds in range(1, 30):
        sim.run(until=timedelta(seconds=seconds))
        assert (len(ticks), ticks[-1]) == (10 * seconds + 1, sim.now)


def test_plain_numbers_stay_plain_floats(sim):
    def ticker():
        for _ in range(10):
            yield ps.wait_for(0.1)

    sim.start(ticker)
    assert sim.run(pace=timedelta(weeks=1000)).time == 0.9999999999999999


def test_a_daily_shift_ends_at_its_time_of_day_on_every_day(sim):
    desk, seen = sim.resource("desk", ps.Schedule({time(8): 1, time(16, 10): 0})), []
    for day in range(300):
        closing = START + timedelta(days=day, hours=16, minutes=10)
        sim.schedule(lambda: seen.append(desk.capacity), at=closing)
    sim.run()
    assert seen == [0] * 300


def test_a_timedelta_leaves_the_times_of_other_events_alone():
    sim, ends = ps.Simulation(seed=1, unit="hours"), []
    sim.schedule(ends.append, "first", at=0.1 * 3)
    sim.schedule(int, after=TWENTY)
    sim.schedule(ends.append, "second", at=0.1 * 3)
    assert (sim.run(until=sim.peek()).time, ends) == (0.1 * 3, ["first", "second"])

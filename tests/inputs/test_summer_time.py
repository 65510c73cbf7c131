"""Timetables keep to the wall clock. In Amsterdam in 2027 it jumps on 28 March and 31 October."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import procsim as ps
from procsim import Schedule, wait_until

AMSTERDAM = ZoneInfo("Europe/Amsterdam")
DAY, WEEK = timedelta(days=1), timedelta(weeks=1)


def local(month, day, hour=0):
    return datetime(2027, month, day, hour, tzinfo=AMSTERDAM)


def changes(schedule, start, days):
    """When, by the wall clock, a resource on that schedule has each capacity."""
    sim = ps.Simulation(seed=1, unit="minutes", start=start, record=True)
    sim.resource("desk", schedule)
    sim.run(until=days * DAY)
    dates = [(start.astimezone(UTC) + timedelta(minutes=r.time), r.value) for r in sim.trace]
    return [f"{when.astimezone(AMSTERDAM):%d %H:%M} {value}" for when, value in dates]


@pytest.mark.parametrize(
    "schedule",
    [
        Schedule({time(9): 1, time(17): 0}),
        Schedule({time(9, tzinfo=AMSTERDAM): 1, time(17, tzinfo=AMSTERDAM): 0}),
        Schedule({local(7, 1, 9): 1, local(7, 1, 17): 0}, period=DAY),
        Schedule.every(timedelta(hours=8), [1, 0, 0], start=local(1, 5, 9), repeat=True),
    ],
)
def test_a_daily_shift_opens_at_nine_in_every_season(schedule):
    assert changes(schedule, local(3, 27, 18), 1) == ["28 09:00 1", "28 17:00 0"]
    assert changes(schedule, local(10, 30, 18), 1) == ["31 09:00 1", "31 17:00 0"]


def test_a_weekly_one_too_in_whichever_season_it_is_dated():
    mondays = Schedule({local(1, 4, 9): 1, local(1, 4, 17): 0}, period=WEEK)
    expected = ["22 09:00 1", "22 17:00 0", "29 09:00 1", "29 17:00 0"]
    assert changes(mondays, local(3, 21), 9) == expected


def test_a_time_that_is_skipped_comes_at_the_jump_and_one_that_is_repeated_comes_once():
    night = Schedule({time(2, 30): 1, time(3, 15): 0})
    assert changes(night, local(3, 28), 0.5) == ["28 03:00 1", "28 03:15 0"]
    assert changes(night, local(10, 31), 0.5) == ["31 02:30 1", "31 03:15 0"]


def test_times_in_utc_and_timedeltas_go_by_elapsed_time():
    for schedule in (
        Schedule({time(8, tzinfo=UTC): 1, time(16, tzinfo=UTC): 0}),
        Schedule({timedelta(hours=15): 1, timedelta(hours=23): 0}, period=DAY),
    ):
        assert changes(schedule, local(3, 27, 18), 1) == ["28 10:00 1", "28 18:00 0"]


def test_an_arrival_rate_and_a_resource_made_later_follow_the_wall_clock():
    sim, hours = ps.Simulation(seed=1, unit="hours", start=local(3, 27)), set()
    nine_to_ten = Schedule({time(9): 50, time(10): 0})
    sim.arrivals(lambda: hours.add(sim.date.hour), rate=nine_to_ten)
    sim.run(until=local(3, 30, 9))
    assert (hours, sim.resource("desk", nine_to_ten).capacity) == ({9}, 50)


def test_waiting_until_a_time_of_day_is_for_the_next_which_may_be_now(style):
    with ps.Simulation(seed=1, unit="hours", start=local(3, 27, 9)) as sim:
        rounds = []

        def postman():
            for _ in range(3):
                yield wait_until(time(9))
                rounds.append((sim.now, f"{sim.date:%d %H:%M}"))

        sim.start(style(postman))
        sim.run()
    assert rounds == [(0, "27 09:00"), (23, "28 09:00"), (47, "29 09:00")]

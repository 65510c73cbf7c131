"""Profiles count only the time that was watched, and keep to the clock on the wall."""

from datetime import UTC, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import procsim as ps

from_arrivals, from_counts = ps.Schedule.from_arrivals, ps.Schedule.from_counts
MINUTE, HOUR, DAY, WEEK = (timedelta(minutes=n) for n in (1, 60, 1440, 10080))
BERLIN = ZoneInfo("Europe/Berlin")
OCTOBER = [datetime(2025, 10, day, hour) for day in range(1, 32) for hour in (9, 15)]
SIX = datetime(2026, 3, 2, 6)


def rates(schedule):
    return pytest.approx([rate for _, rate in schedule.steps])


def dates_under(schedule, start, until=None):
    dates = []
    with ps.Simulation(seed=1, unit="minutes", start=start) as sim:
        sim.arrivals(lambda: dates.append(sim.date), rate=schedule, name="caller")
        sim.run(until=until)
    return dates


def hours_under(schedule, zone):
    start = datetime(2026, 10, 15, tzinfo=zone)
    return {when.hour for when in dates_under(20 * schedule, start, 3 * WEEK)}


def as_offset(when):
    return when.astimezone(timezone(when.utcoffset()))


def every_hour(first, count, written):
    return [written((first.astimezone(UTC) + i * HOUR).astimezone(BERLIN)) for i in range(count)]


def read(folder, text):
    (folder / "log.csv").write_text(text)
    return ps.read_table(folder / "log.csv")


def test_days_outside_the_log_were_not_watched():
    assert rates(from_arrivals(OCTOBER, WEEK, DAY, unit="days")) == [2] * 7
    day = [int(hour in (9, 15)) for hour in range(24)]
    assert rates(from_arrivals(OCTOBER, WEEK, HOUR, unit="hours")) == day * 7


@pytest.mark.parametrize(("day", "unit"), [(1, None), (24, None), (1440, None), (24, "hours")])
def test_nor_were_they_in_a_log_of_numbers(day, unit):
    times = [(when - datetime(2025, 9, 29)) / DAY * day for when in OCTOBER]
    assert rates(from_arrivals(times, 7 * day, day, unit=unit)) == [2 / day] * 7


def test_weekdays_that_a_short_log_never_saw_are_told():
    with pytest.warns(ps.SimulationWarning, match="4 of the 7 steps"):
        assert rates(from_arrivals(OCTOBER[:6], WEEK, DAY, unit="days")) == [0, 0, 2, 2, 2, 0, 0]


@pytest.mark.parametrize("days", [6, 14])
def test_a_long_gap_is_told_and_can_be_skipped(days):
    log = [when for when in OCTOBER if not 9 <= when.day < 9 + days]
    with pytest.warns(ps.SimulationWarning, match=f"{days} of the 31 days.*skip_empty") as told:
        from_arrivals(log, WEEK, DAY, unit="days")
    assert [each.filename for each in told] == [__file__]
    assert rates(from_arrivals(log, WEEK, DAY, unit="days", skip_empty=True)) == [2] * 7


@pytest.mark.parametrize("skip", [False, True])
def test_closed_weekends_are_no_gap(skip):
    log = [when for when in OCTOBER if when.weekday() < 5]
    assert rates(from_arrivals(log, WEEK, DAY, unit="days", skip_empty=skip)) == [2] * 5 + [0, 0]


def test_skipping_keeps_the_days_that_chance_left_empty():
    # The second of three weeks is left out, and the other two have each day once.
    assert rates(from_arrivals([0, 3, 20], 7, 7, skip_empty=True)) == [3 / 14]


def test_each_row_is_read_by_its_own_clock(tmp_path):
    rows = [f"2026-03-{day} 09:10:00+0{1 + (day > 28)}:00\n" for day in range(27, 31)]
    profile = from_arrivals(read(tmp_path, "arrival\n" + "".join(rows))[0], DAY, HOUR, unit="hours")
    assert {when.hour: rate for when, rate in profile.steps if rate} == {9: 1}
    for zone in BERLIN, timezone(HOUR), timezone(2 * HOUR), None:
        assert hours_under(profile, zone) == {9}
    assert hours_under(profile, UTC) == {8}


@pytest.mark.parametrize("written", [as_offset, lambda when: when])
@pytest.mark.parametrize(("month", "day", "hours"), [(3, 28, 71), (10, 24, 73)])
def test_a_skipped_hour_was_not_watched_and_a_repeated_one_twice(written, month, day, hours):
    midnight = datetime(2026, month, day, tzinfo=BERLIN)
    log = every_hour(midnight + 30 * MINUTE, hours, written)
    assert rates(from_arrivals(log, DAY, HOUR, unit="hours")) == [1] * 24
    starts = every_hour(midnight, hours, written)
    for zero in False, True:
        profile = from_counts(starts, [3] * hours, DAY, unit="hours", missing_is_zero=zero)
        assert rates(profile) == [3] * 24
    assert rates(from_counts(starts, [3] * hours, unit="hours")) == [3] * hours + [0]


@pytest.mark.parametrize("period", [DAY, WEEK])
@pytest.mark.parametrize("zone", [None, BERLIN, timezone(HOUR)])
def test_a_winter_profile_stays_at_nine_on_both_sides_of_a_change(period, zone):
    log = [datetime(2026, 1, day, 9, 10, tzinfo=zone) for day in range(1, 15)]
    assert hours_under(from_arrivals(log, period, HOUR, unit="hours"), BERLIN) == {9}


def test_so_does_one_that_goes_round_twice_a_day():
    log = [datetime(2026, 1, day, hour, tzinfo=BERLIN) for day in (1, 2) for hour in (9, 21)]
    assert hours_under(from_arrivals(log, 12 * HOUR, HOUR, unit="hours"), BERLIN) == {9, 21}


def test_a_log_in_utc_keeps_to_utc():
    log = [datetime(2026, 1, day, 9, 10, tzinfo=UTC) for day in range(1, 15)]
    assert hours_under(from_arrivals(log, DAY, HOUR, unit="hours"), BERLIN) == {10, 11}


def test_offsets_of_different_places_are_told():
    log = [datetime(2026, 1, 5, 9, tzinfo=timezone(hours * HOUR)) for hours in (1, 5)]
    with pytest.warns(ps.SimulationWarning, match="astimezone"):
        from_arrivals(log, DAY, HOUR, unit="hours")


def test_counts_follow_the_log_and_then_stop(tmp_path):
    rows = [f"2026-03-02 06:{ten}0,{count}\n" for ten, count in enumerate([0, 2, 5, 9], 1)]
    table = read(tmp_path, "date_time,arrivals\n" + "".join(rows))
    schedule = from_counts(table["date_time"], table["arrivals"], unit="hours")
    assert rates(schedule) == [0, 12, 30, 54, 0]
    dates = dates_under(100 * schedule, SIX)
    assert (dates[0].minute, dates[-1].minute) == (20, 49)
    assert len(dates) == pytest.approx(1600, abs=120)
    with pytest.warns(ps.SimulationWarning, match="look like counts.*from_counts"):
        from_arrivals(table["arrivals"], DAY, 10 * MINUTE, unit="minutes")


@pytest.mark.parametrize(
    "times",
    [
        [20, 10, 30],
        [20 * MINUTE, 10 * MINUTE, 30 * MINUTE],
        [time(6, 20), time(6, 10), time(6, 30)],
        pd.Series([SIX + minutes * MINUTE for minutes in (20, 10, 30)]),
    ],
)
def test_the_starts_may_be_of_any_kind_and_in_any_order(times):
    schedule = from_counts(times, pd.Series([5, 2, 9]), unit="minutes")
    assert rates(schedule) == [0.2, 0.5, 0.9, 0]
    dates = dates_under(100 * schedule, SIX, 2 * HOUR)
    assert (dates[0].minute, dates[-1].minute) == (10, 39)


def test_times_of_day_may_run_past_midnight():
    schedule = from_counts([time(23), time(0), time(1)], [1, 2, 3], unit="hours")
    assert dict(schedule.steps) == {time(23): 1, time(0): 2, time(1): 3, time(2): 0}


@pytest.mark.parametrize("blank", [None, float("nan"), pd.NA])
def test_a_missing_count_is_not_a_zero(blank):
    times, counts = [5, 15, 25, 45, 55], [2, 4, blank, 6, 8]
    assert from_counts(times, counts, 20).steps == ((5, 0.4), (15, 0.6))
    assert rates(from_counts(times, counts, 20, missing_is_zero=True)) == [8 / 30, 12 / 30]
    with pytest.warns(ps.SimulationWarning, match=r"no count for times\[2\].*missing_is_zero"):
        assert rates(from_counts(times, counts)) == [0.2, 0.4, 0, 0, 0.6, 0.8, 0]


def test_daily_counts_fold_into_a_week():
    days = pd.date_range("2025-10-01", "2025-10-31")
    assert rates(from_counts(days, days.day_of_week, WEEK, unit="days")) == list(range(7))


def test_a_log_that_leaves_its_zeros_out_is_told():
    with pytest.warns(ps.SimulationWarning, match="no count is 0"):
        from_counts([0, 1, 3, 4], [1, 2, 1, 1], 2)


def test_counts_with_no_name_are_told_by_their_look():
    with pytest.warns(ps.SimulationWarning, match="from_counts"):
        from_arrivals([0, 2, 5, 2, 0, 3, 5, 2, 3], 1440, 60)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0], [1]), "Give step="),
        (([0, 20, 50], [1, 1, 1]), "not evident"),
        (([0, 10, 10], [1, 1, 1]), "the same time"),
        (([0, 10], [1, 1], None, 20), "less than a step"),
        (([0, 15], [1, 1], 30, 10), "do not fold"),
        (([0, 10], [1]), "2 times and 1 counts"),
        (([0, 10], [1, -1]), r"counts\[1\] is -1"),
        (([0, 10], [None, None]), "every count is blank"),
        (([0, None], [1, 1]), r"times\[1\] is missing"),
        (([SIX, SIX + HOUR], [1, 1]), "from_counts.*unit="),
    ],
)
def test_counts_that_cannot_be_used_are_told(arguments, message):
    with pytest.raises(ps.InputError, match=message):
        from_counts(*arguments)

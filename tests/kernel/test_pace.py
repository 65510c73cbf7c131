import math
import time

import pytest

import procsim as ps
from procsim import capture, wait_for


class Wall:
    """A wall clock that moves only when someone sleeps."""

    def __init__(self):
        self.seconds = 0.0
        self.on_sleep = bool

    def sleep(self, seconds):
        self.seconds += max(seconds, 1e-9)
        self.on_sleep()


@pytest.fixture
def wall(monkeypatch):
    wall = Wall()
    monkeypatch.setattr(time, "monotonic", lambda: 1000 + wall.seconds)
    monkeypatch.setattr(time, "sleep", wall.sleep)
    return wall


@pytest.fixture
def ticks(sim, style, wall):
    """The wall clock's readings at the simulated times 10, 20 and 30."""
    readings = []

    @style
    def ticker():
        for _ in range(3):
            yield wait_for(10)
            readings.append(wall.seconds)

    sim.start(ticker)
    return readings


def test_pace_is_simulated_time_per_second(sim, wall, ticks):
    sim.run(pace=5)
    assert [*ticks, wall.seconds] == pytest.approx([2, 4, 6, 6])


def test_a_paced_run_lasts_to_its_horizon(sim, wall, ticks):
    assert sim.run(until=50, pace=10).time == 50
    assert wall.seconds == pytest.approx(5)


def test_a_run_that_falls_behind_catches_up(sim, wall, ticks):
    sim.schedule(wall.sleep, 2, at=5)
    sim.run(pace=10)
    assert ticks == pytest.approx([2.5, 2.5, 3])


def test_a_continued_run_keeps_pace_from_where_it_is(sim, wall, ticks):
    sim.run(until=15)
    wall.sleep(100)
    sim.run(pace=5)
    assert ticks == pytest.approx([0, 101, 103])


def test_stop_is_heard_between_events(sim, wall, ticks):
    wall.on_sleep = lambda: wall.seconds > 12 and sim.stop()
    assert sim.run(until=100, pace=1).time == 10
    assert 12 < wall.seconds < 13


def test_a_paced_run_ends_when_its_predicate_holds(sim, wall, ticks):
    assert sim.run(until=lambda: len(ticks) == 2, pace=10).time == 20
    assert wall.seconds == pytest.approx(2)


@pytest.mark.parametrize("pace", [0, -1, math.nan, math.inf, True, "fast"])
def test_a_pace_is_a_positive_number(sim, pace):
    with pytest.raises(ps.InputError, match="pace"):
        sim.run(pace=pace)


@pytest.mark.parametrize("until", [None, 30, 200])
@pytest.mark.parametrize(
    "options", [{"pace": 50}, {"progress": True}, {"pace": 50, "progress": True}], ids=str
)
def test_pace_and_progress_change_no_result(style, wall, options, until):
    def history(**options):
        with ps.Simulation(seed=2, record=True) as sim:
            lathe = sim.resource("lathe", ps.Schedule({0: 1, 8: 0}, period=10))
            lathe.breakdowns(up=ps.Exponential(9), down=1)

            @style
            def job():
                with (yield capture(lathe)):
                    yield wait_for(1.5)

            sim.arrivals(job, every=ps.Exponential(2), until=50)
            return dict(sim.run(until, **options)), sim.now, list(sim.trace)

    assert history(**options) == history()


@pytest.mark.parametrize(("until", "shown"), [(None, "t=30"), (40, "100%")])
def test_progress_is_drawn_on_standard_error(sim, ticks, capsys, until, shown):
    sim.run(until, progress=True)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert shown in printed.err

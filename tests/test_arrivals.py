"""When entities arrive, and what is counted about them."""

import itertools
import math

import numpy as np
import pytest
from jobs import counter, sim_both_ways  # noqa: F401
from pytest import approx

import procsim as ps


@pytest.fixture
def times_of(sim, style):
    """The times at which entities come through a door with the given options."""

    def run(**options):
        times = []

        @style
        def guest():
            times.append(sim.now)
            yield ps.wait_for(0)

        sim.arrivals(guest, **options)
        sim.run()
        return times

    return run


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({"every": 2, "count": 3}, [2, 4, 6]),
        ({"every": 2, "count": 3, "first": 0}, [0, 2, 4]),
        ({"every": 2, "count": 3, "first": 0.5}, [0.5, 2.5, 4.5]),
        ({"every": 2, "count": 0}, []),
        ({"every": 2, "count": 0, "first": 0}, []),
        ({"every": 2, "until": 6}, [2, 4]),
        ({"every": 2, "until": 6.5}, [2, 4, 6]),
        ({"every": 2, "until": 6, "first": 6}, []),
        ({"every": 2, "until": 6, "count": 1}, [2]),
        ({"every": 2, "until": 6, "count": 9}, [2, 4]),
        ({"every": 0, "count": 3}, [0, 0, 0]),
        ({"every": [3, 0, 1.5]}, [3, 3, 4.5]),
        ({"every": [3, 1], "first": 1}, [1, 4, 5]),
        ({"every": np.array([3, 1])}, [3, 4]),
        ({"every": lambda: 2.5, "count": 2}, [2.5, 5]),
        ({"every": 2, "batch": 2, "count": 3}, [2, 2, 4]),
        ({"at": [0, 4, 4, 9]}, [0, 4, 4, 9]),
        ({"at": [0, 4, 9], "until": 9}, [0, 4]),
        ({"at": [0, 4, 9], "count": 2}, [0, 4]),
        ({"at": range(3)}, [0, 1, 2]),
        ({"at": np.array([0.5, 2])}, [0.5, 2]),
        ({"at": []}, []),
    ],
)
def test_entities_arrive_when_they_are_told_to(times_of, options, times):
    assert times_of(**options) == times


def test_endless_gaps_are_read_as_they_are_needed(times_of):
    assert times_of(every=itertools.cycle([1, 3]), until=9) == [1, 4, 5, 8]


def test_endless_times_are_read_as_they_are_needed(times_of):
    assert times_of(at=itertools.count(1, 2), count=3) == [1, 3, 5]


def test_a_door_opened_later_counts_its_first_gap_from_then(sim, times_of):
    sim.run(until=10)
    assert times_of(every=2, until=15) == [12, 14]


def test_a_distribution_of_gaps_is_the_stream_named_after_the_arrivals(times_of):
    gap = ps.Simulation(seed=1).stream("guest.gap", ps.Exponential(2))
    expected = list(itertools.accumulate(gap() for _ in range(20)))
    assert times_of(every=ps.Exponential(2), count=20) == expected


def test_the_next_gap_is_drawn_before_the_new_entity_runs(sim, style):
    draw = sim.stream("shared", [1, 2, 30, 4, 50, 60])
    services = []

    @style
    def job():
        services.append((sim.now, draw()))
        yield ps.wait_for(0)

    sim.arrivals(job, every=draw, until=5)
    sim.run()
    assert services == [(1, 30), (3, 50)]


def test_entities_get_the_arguments_and_a_numbered_name(sim, style):
    seen = []

    @style
    def guest(*gifts):
        seen.append((sim.current.name, *gifts))
        yield ps.wait_for(1)

    sim.arrivals(guest, "wine", 2, at=[0, 2])
    sim.arrivals(guest, at=[1], name="crasher")
    report = sim.run()
    assert seen == [("guest-1", "wine", 2), ("crasher-1",), ("guest-2", "wine", 2)]
    assert (report["guest.arrived"], report["crasher.arrived"]) == (2, 1)


def test_those_inside_when_the_door_closes_are_served_to_the_end(sim, style):
    counter(sim, style, 5, every=1, until=4)
    report = sim.run()
    assert (report.time, report["customer.finished"], report["customer.present"]) == (16, 3, 0)


@pytest.mark.parametrize("who", ["event", "entity"])
def test_stop_closes_the_door(sim, style, who):
    @style
    def guest():
        if who == "entity" and sim.now == 3:
            door.stop()
        yield ps.wait_for(10)

    door = sim.arrivals(guest, every=1, until=100)
    if who == "event":
        sim.schedule(door.stop, at=3.5)
    assert sim.run()["guest.finished"] == 3


def test_the_function_that_draws_gaps_can_close_the_door(sim, style):
    def gap():
        if sim.now == 3:
            sim["customer"].stop()
        return 1

    counter(sim, style, 0.5, every=gap, until=100)
    assert sim.run()["customer.arrived"] == 3


def test_every_figure_of_arrivals_by_hand(sim, style):
    """They are present 0-4, 1-6, 2-9 and from 10."""
    counter(sim, style, [4, 2, 3, 9], at=[0, 1, 2, 10])
    report = sim.run(until=12)
    expected = {
        "arrived": 4,
        "finished": 3,
        "present": 1,
        "time.mean": 16 / 3,
        "time.std": math.sqrt(7 / 3),
        "time.min": 4,
        "time.max": 7,
        "in_system.mean": 18 / 12,
        "in_system.max": 3,
    }
    assert {name: report[f"customer.{name}"] for name in expected} == approx(expected)


def test_an_entity_that_stays_no_time_is_not_in_the_maximum(sim, style):
    counter(sim, style, [10, 0, 0], capacity=2, at=[0, 3, 4])
    report = sim.run()
    assert (report["customer.in_system.max"], report["customer.time.min"]) == (1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of"),
        ({"every": 1, "at": [1]}, "exactly one of"),
        ({"at": [1], "first": 0}, "first="),
        ({"at": [3, 1]}, "Sort the times"),
        ({"at": [-1]}, "past"),
        ({"at": [math.nan]}, "NaN"),
        ({"at": ps.Exponential(1)}, "every="),
        ({"every": 0}, "count"),
        ({"every": -1}, "negative"),
        ({"every": math.nan}, "(?i)nan"),
        ({"every": "5"}, "'5'"),
        ({"every": [1, -1]}, "negative"),
        ({"every": 1, "first": -1}, "past"),
        ({"every": 1, "until": -1}, "past"),
        ({"every": 1, "count": 2.5}, "whole number"),
        ({"every": 1, "count": -1}, "whole number"),
    ],
)
def test_options_that_make_no_sense_are_refused(times_of, options, message):
    with pytest.raises(ps.InputError, match=message):
        times_of(**options)


def test_a_refused_call_can_be_corrected_and_made_again(times_of):
    with pytest.raises(ps.InputError, match="negative"):
        times_of(every=-2, count=2)
    assert times_of(every=2, count=2) == [2, 4]

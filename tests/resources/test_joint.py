"""Capturing several resources at once, or whichever comes first."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


@pytest.fixture
def x(sim):
    return sim.resource("x")


@pytest.fixture
def y(sim):
    return sim.resource("y")


def either(sim, resources, work):
    with (yield ps.capture_any(*resources)) as grant:
        served = sim.now
        yield ps.wait_for(work)
    return grant.resource.name, served


def test_opposite_orders_do_not_deadlock(cast, x, y):
    cast.job("A", [x, y], 1, verb=ps.capture_all)
    cast.job("B", [y, x], 1, verb=ps.capture_all)
    cast.job("C", [x, y], 1, verb=ps.capture_all)
    assert cast.run() == {"A": (0, 1), "B": (1, 2), "C": (2, 3)}


def test_a_mapping_gives_the_units_of_each(sim, cast, x):
    crew = sim.resource("crew", 3)
    cast.job("A", crew, 4, units=2)
    cast.job("B", {crew: 2, x: 1}, 2, verb=ps.capture_all)
    cast.run(until=3)
    assert (crew.in_use, x.in_use) == (2, 0)
    cast.run(until=5)
    assert (crew.in_use, x.in_use) == (2, 1)
    assert cast.run()["B"] == (4, 6)


def test_a_joint_waiter_holds_up_others_where_the_units_are_lacking(sim, cast, x):
    crew = sim.resource("crew", 2)
    cast.job("A", crew, 4)
    cast.job("B", {crew: 2, x: 1}, 2, verb=ps.capture_all)
    cast.job("C", crew, 1, at=1)
    cast.job("D", x, 1, at=1)
    assert cast.run() == {"A": (0, 4), "B": (4, 6), "C": (6, 7), "D": (1, 2)}


@pytest.mark.parametrize(("priority", "joint", "single"), [(0, 3, 4), (-1, 4, 3)])
def test_resources_freed_together_go_to_the_most_entitled(cast, x, y, priority, joint, single):
    cast.job("A", [x, y], 3, verb=ps.capture_all)
    cast.job("B", [x, y], 1, at=1, verb=ps.capture_all)
    cast.job("C", y, 1, at=2, priority=priority)
    fates = cast.run()
    assert (fates["B"][0], fates["C"][0]) == (joint, single)


def test_part_of_a_joint_grant_can_be_freed_early(cast, x, y):
    def life():
        with (yield ps.capture_all(x, y)):
            yield ps.wait_for(2)
            yield ps.free(x)
            yield ps.wait_for(3)

    cast.start("A", life)
    cast.job("B", x, 9)
    cast.job("C", x, 1)
    cast.job("D", y, 1)
    assert cast.run() == {"A": None, "B": (2, 11), "C": (11, 12), "D": (5, 6)}


def test_a_joint_waiter_that_times_out_reneges_from_every_queue(cast, x, y):
    cast.job("A", x, 5)
    cast.job("B", [x, y], 1, verb=ps.capture_all, timeout=2)
    assert cast.run()["B"] == (ps.TimedOut, 2)
    assert (cast.report["x.reneged"], cast.report["y.reneged"]) == (1, 1)


def test_one_full_queue_turns_a_joint_request_away_from_all(sim, cast, x):
    closed = sim.resource("closed", 0, queue_limit=0)
    cast.job("A", [x, closed], 1, verb=ps.capture_all)
    assert cast.run() == {"A": (ps.QueueFull, 0)}
    assert (x.queue_length, x.in_use) == (0, 0)


def test_any_takes_the_first_listed_that_is_free_or_else_the_first_freed(sim, cast, x, y):
    for name, work in [("A", 5), ("B", 2), ("C", 9), ("D", 1)]:
        cast.start(name, either, sim, [y, x], work)
    assert cast.run() == {"A": ("y", 0), "B": ("x", 0), "C": ("x", 2), "D": ("y", 5)}
    assert (cast.report["x.reneged"], cast.report["y.reneged"]) == (0, 0)
    assert (cast.report["x.wait.count"], cast.report["y.wait.count"]) == (2, 2)


@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_any_prefers_the_first_listed_of_those_that_open_together(sim, cast, discipline):
    hours = ps.Schedule({0: 0, 8: 1})
    a, b = (sim.resource(name, hours, discipline=discipline) for name in "ab")
    cast.start("A", either, sim, [b, a], 1)
    assert cast.run() == {"A": ("b", 8)}


def test_any_waits_in_the_queues_that_have_room(sim, cast, x):
    booth = sim.resource("booth", queue_limit=0)
    cast.job("A", booth, 1)
    cast.job("B", x, 4)
    cast.start("C", either, sim, [booth, x], 1)
    assert cast.run()["C"] == ("x", 4)
    assert cast.report["booth.balked"] == 0


def test_being_served_elsewhere_lets_those_behind_go(sim, cast, x):
    crew = sim.resource("crew", 2)
    cast.job("A", crew, 10)
    cast.job("B", x, 3)
    cast.job("C", {crew: 2, x: 1}, 1, verb=ps.capture_any)
    cast.job("D", crew, 1, at=1)
    assert cast.run() == {"A": (0, 10), "B": (0, 3), "C": (3, 4), "D": (3, 4)}

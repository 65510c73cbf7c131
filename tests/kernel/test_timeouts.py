"""Every delay can time out, and a queue can be full. Either way nothing is left behind."""

from math import inf
from types import SimpleNamespace

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


DELAYS = {
    "capture": lambda w, t: ps.capture(w.a, timeout=t),
    "preempting capture": lambda w, t: ps.capture(w.a, preempt=True, timeout=t),
    "capture_all": lambda w, t: ps.capture_all(w.a, w.b, timeout=t),
    "capture_any": lambda w, t: ps.capture_any(w.a, w.b, timeout=t),
    "get item": lambda w, t: ps.get(w.empty, timeout=t),
    "get match": lambda w, t: ps.get(w.empty, match=bool, timeout=t),
    "put item": lambda w, t: ps.put(w.full, "late", timeout=t),
    "get amount": lambda w, t: ps.get(w.dry, 3, timeout=t),
    "put amount": lambda w, t: ps.put(w.brimming, 3, timeout=t),
    "predicate": lambda w, t: ps.wait_until(lambda: w.count.value > 0, timeout=t),
    "predicate on": lambda w, t: ps.wait_until(lambda: w.count.value > 0, on=w.count, timeout=t),
    "threshold": lambda w, t: ps.wait_until(w.count.at_least(1), timeout=t),
    "signal": lambda w, t: ps.wait_until(w.bell, timeout=t),
    "process": lambda w, t: ps.wait_until(w.opener, timeout=t),
    "time": lambda w, t: ps.wait_until(5, timeout=t),
}


@pytest.fixture(params=DELAYS)
def delay(request):
    return DELAYS[request.param]


@pytest.fixture
def world(sim, cast):
    """Everything in it is unavailable until 5."""
    w = SimpleNamespace(
        a=sim.resource("a"),
        b=sim.resource("b"),
        empty=sim.store("empty"),
        full=sim.store("full", 1, items=["first"]),
        dry=sim.tank("dry", 3),
        brimming=sim.tank("brimming", 3, level=3),
        count=sim.state("count", 0),
        bell=sim.signal("bell"),
    )

    def opener():
        with (yield ps.capture_all(w.a, w.b)):
            yield ps.wait_for(4)
            yield ps.wait_for(1)  # scheduled after the timeout that it ties with
        yield ps.put(w.empty, "item")
        yield ps.get(w.full)
        yield ps.put(w.dry, 3)
        yield ps.get(w.brimming, 3)
        w.count.value = 1
        w.bell.fire()

    w.opener = cast.start("opener", opener)
    return w


@pytest.mark.parametrize("way", ["timeout", "no patience", "interrupt", "cancel", "first_of"])
def test_a_withdrawn_delay_takes_nothing_and_never_wakes_its_process(sim, cast, world, delay, way):
    def leaver():
        try:
            if way == "first_of":
                yield ps.first_of(delay(world, 50), ps.wait_for(2))
            else:
                yield delay(world, {"timeout": 2, "no patience": 0}.get(way, 50))
        except (ps.TimedOut, ps.Interrupted):
            pass
        finally:
            left.append(sim.now)
        yield ps.wait_until(20)
        left.append(sim.now)

    left = []
    process = cast.start("leaver", leaver, at=1)
    if way in ("interrupt", "cancel"):
        sim.schedule(getattr(process, way), at=3)
    sim.run(until=10)
    assert (world.a.in_use, world.b.in_use, world.a.waiting, world.b.waiting) == (0, 0, [], [])
    assert (world.empty.items, world.full.items) == (["item"], [])
    assert (world.dry.level, world.brimming.level) == (3, 0)
    assert sim.run().time == (10 if way == "cancel" else 20)
    assert left == {"cancel": [3], "no patience": [1, 20]}.get(way, [3, 20])


@pytest.mark.parametrize("patience", [4, 100, inf])
def test_a_delay_met_in_time_leaves_no_timeout_on_the_event_list(sim, cast, world, delay, patience):
    cast.ask("waiter", lambda: delay(world, patience), at=1)
    assert cast.run()["waiter"][1] == 5
    assert not cast.errors
    assert sim.now == 5


def test_no_patience_still_takes_a_free_unit(sim, cast):
    cast.job("A", sim.resource("desk"), 2, timeout=0)
    assert cast.run() == {"A": (0, 2)}


def test_an_arrival_comes_before_a_timeout_of_the_same_instant(sim, cast, style):
    shelf = sim.store("shelf")

    @style
    def delivery():
        yield ps.put(shelf, "parcel")

    cast.ask("clerk", lambda: ps.get(shelf, timeout=5))
    sim.arrivals(delivery, at=[2 + 3])
    assert cast.run() == {"clerk": ("parcel", 5)}


def test_those_held_up_go_when_the_head_of_the_queue_times_out(sim, cast):
    quay = sim.resource("quay", 2)
    cast.job("A", quay, 10)
    cast.job("B", quay, 1, units=2, at=1, timeout=3)
    cast.job("C", quay, 1, at=2, timeout=2)
    assert cast.run() == {"A": (0, 10), "B": (ps.TimedOut, 4), "C": (4, 5)}


def test_an_uncaught_timeout_leaves_the_run_with_its_process_named(sim, style):
    bell = sim.signal("bell")

    @style
    def listener():
        yield ps.wait_until(bell, timeout=3)

    sim.start(listener, name="Ann")
    with pytest.raises(ps.TimedOut, match="Ann at t=3"):
        sim.run()


def test_queue_limit_counts_waiters_and_not_holders(sim, cast):
    desk = sim.resource("desk", 2, queue_limit=1)
    for at, name in enumerate("ABCD"):
        cast.job(name, desk, 10, at=at)
    assert cast.run() == {"A": (0, 10), "B": (1, 11), "C": (10, 20), "D": (ps.QueueFull, 3)}
    assert (cast.report["desk.balked"], cast.report["desk.reneged"]) == (1, 0)


def test_one_who_reneges_makes_room_in_the_queue(sim, cast):
    desk = sim.resource("desk", queue_limit=1)
    cast.job("A", desk, 10)
    cast.job("B", desk, 1, timeout=2)
    cast.job("C", desk, 1, at=3)
    assert cast.run()["C"] == (10, 11)


def test_waited_does_not_change_the_place_in_the_queue(sim, cast):
    desk = sim.resource("desk")
    cast.job("A", desk, 3, waited=2)
    cast.job("B", desk, 1, at=1)
    cast.job("C", desk, 1, at=2, waited=50)
    assert cast.run() == {"A": (0, 3), "B": (3, 4), "C": (4, 5)}
    assert cast.report["desk.wait.mean"] == pytest.approx((2 + 2 + 52) / 3)
    assert cast.report["desk.p_wait"] == 1

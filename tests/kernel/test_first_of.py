"""Of several requests, exactly one takes effect."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def test_of_those_that_can_be_met_at_once_the_first_listed_is(sim, cast):
    stores = [sim.store("a"), sim.store("b", items=[1]), sim.store("c", items=[2])]
    cast.ask("A", lambda: ps.first_of(*map(ps.get, stores)))
    assert cast.run() == {"A": ((1, 1), 0)}
    assert stores[2].items == [2]


def test_the_losing_activity_leaves_the_event_list(sim, cast):
    cast.ask("A", lambda: ps.first_of(ps.wait_for(9), ps.wait_for(2), ps.wait_for(2)))
    assert cast.run() == {"A": ((1, None), 2)}
    assert sim.now == 2


def test_two_stores_filled_in_one_step_give_one_item(sim, cast):
    a, b = sim.store("a"), sim.store("b")
    cast.ask("A", lambda: ps.first_of(ps.get(a), ps.get(b)))
    sim.schedule(lambda: (b.add("B"), a.add("A")), at=1)
    assert cast.run() == {"A": ((1, "B"), 1)}
    assert (a.items, b.items) == (["A"], [])


def test_two_resources_freed_together_give_one_grant(sim, cast):
    x, y = sim.resource("x"), sim.resource("y")
    cast.job("A", [x, y], 3, verb=ps.capture_all)

    def life():
        index, grant = yield ps.first_of(ps.capture(x), ps.capture(y))
        return index, grant.resource, x.in_use + y.in_use

    cast.start("B", life)
    assert cast.run()["B"] == (0, x, 1)
    assert cast.report["y.reneged"] == 1


def test_the_same_thing_listed_twice_is_had_once(sim, cast):
    shelf, bell = sim.store("shelf"), sim.signal("bell")
    cast.ask("A", lambda: ps.first_of(ps.get(shelf), ps.get(shelf)))
    cast.ask("B", lambda: ps.first_of(ps.wait_until(bell), ps.wait_until(bell)))
    sim.schedule(lambda: (shelf.add(1), shelf.add(2), bell.fire("ding")), at=1)
    assert cast.run() == {"A": ((0, 1), 1), "B": ((0, "ding"), 1)}
    assert shelf.items == [2]


def test_first_of_nests(sim, cast):
    cast.ask("A", lambda: ps.first_of(ps.wait_for(5), ps.first_of(ps.wait_for(4), ps.wait_for(3))))
    assert cast.run() == {"A": ((1, (1, None)), 3)}


def test_a_timeout_of_one_withdraws_them_all(sim, cast):
    desk, shelf = sim.resource("desk", 0), sim.store("shelf")
    cast.ask("A", lambda: ps.first_of(ps.capture(desk), ps.get(shelf, timeout=2), ps.wait_for(9)))
    assert cast.run() == {"A": (ps.TimedOut, 2)}
    assert (desk.queue_length, sim.now) == (0, 2)


def test_a_full_queue_withdraws_them_all(sim, cast):
    a, b = sim.resource("a", 0), sim.resource("b", 0, queue_limit=0)
    cast.ask("A", lambda: ps.first_of(ps.wait_for(9), ps.capture(a), ps.capture(b), ps.wait_for(8)))
    assert cast.run() == {"A": (ps.QueueFull, 0)}
    assert (a.queue_length, sim.now) == (0, 0)


def test_an_interrupt_tells_the_nearest_activitys_time(sim, cast):
    a = cast.ask("A", lambda: ps.first_of(ps.wait_for(9), ps.wait_for(5), ps.wait_until(3)))
    sim.schedule(a.interrupt, at=2)
    assert cast.run() == {"A": (ps.Interrupted, 2)}
    assert cast.errors["A"].remaining == 3


def test_suspension_stops_the_activity_but_not_the_appointment(sim, cast):
    a = cast.ask("A", lambda: ps.first_of(ps.wait_for(4), ps.wait_until(5)))
    sim.schedule(a.suspend, at=1)
    sim.schedule(a.resume, at=3)
    assert cast.run() == {"A": ((1, None), 5)}


def test_a_losing_preemptor_evicts_no_one(sim, cast):
    desk, shelf = sim.resource("desk"), sim.store("shelf", items=["jam"])
    cast.job("A", desk, 5, priority=9)
    cast.ask("B", lambda: ps.first_of(ps.get(shelf), ps.capture(desk, preempt=True)), at=1)
    assert cast.run() == {"A": (0, 5), "B": ((0, "jam"), 1)}
    assert cast.report["desk.preempted"] == 0


def test_a_request_inside_first_of_is_used_up(sim, cast):
    def life():
        alarm = ps.wait_for(5)
        yield ps.first_of(ps.wait_for(1), alarm)
        yield alarm

    cast.start("A", life)
    with pytest.raises(ps.SimulationError, match="already used"):
        sim.run()


@pytest.mark.parametrize("order", [(0, 1), (1, 0), (1, 1)])
def test_blocking_verbs_inside_first_of_are_told_to_come_from_procsim(sim, order):
    desk = sim.resource("desk", 2)
    verbs = [lambda: ps.blocking.wait_for(3), lambda: ps.blocking.capture(desk)]
    sim.start(lambda: ps.blocking.first_of(*[verbs[i]() for i in order]))
    with pytest.raises(ps.InputError, match=r"come from procsim, never from procsim\.blocking"):
        sim.run()

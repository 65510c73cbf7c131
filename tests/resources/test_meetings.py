"""Where two features meet."""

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


@pytest.mark.parametrize(("on_preempt", "remaining"), [("resume", 8), ("restart", 10)])
def test_interrupted_while_preempted(sim, cast, x, on_preempt, remaining):
    a = cast.job("A", x, 10, priority=1, on_preempt=on_preempt)
    cast.job("B", x, 4, at=2, preempt=True)
    cast.job("C", x, 1, at=3, priority=1)
    sim.schedule(a.interrupt, at=4)
    assert cast.run() == {"A": (ps.Interrupted, 4), "B": (2, 6), "C": (6, 7)}
    assert cast.errors["A"].remaining == remaining


def test_work_begun_while_preempted_waits_for_the_units(sim, cast, x):
    def life():
        with (yield ps.capture(x, priority=1)):
            try:
                yield ps.wait_for(10)
            except ps.Interrupted:
                yield ps.wait_for(1)
        return sim.now

    sim.schedule(cast.start("A", life).interrupt, at=4)
    cast.job("B", x, 4, at=2, preempt=True)
    assert cast.run()["A"] == 7


@pytest.mark.parametrize(("on_preempt", "fate"), [("resume", (4, 9)), ("raise", (ps.Preempted, 2))])
def test_preempted_while_queued_elsewhere(sim, cast, x, y, on_preempt, fate):
    def life():
        with (yield ps.capture(x, priority=1, on_preempt=on_preempt)), (yield ps.capture(y)):
            served = sim.now
            yield ps.wait_for(3)
        return served, sim.now

    cast.job("holder", y, 4)
    cast.start("A", life)
    cast.job("B", x, 4, at=2, preempt=True)
    assert cast.run()["A"] == fate
    assert (x.in_use, y.in_use, y.queue_length) == (0, 0, 0)


def test_preempted_from_two_resources_it_needs_both_back(cast, x, y):
    cast.job("A", [x, y], 5, verb=ps.capture_all, priority=1)
    cast.job("B", x, 3, at=1, preempt=True)
    cast.job("C", y, 4, at=2, preempt=True)
    assert cast.run()["A"] == (0, 10)


@pytest.mark.parametrize(("resumed", "end"), [(3, 10), (8, 12)])
def test_suspended_while_preempted(sim, cast, x, resumed, end):
    a = cast.job("A", x, 5, priority=1)
    cast.job("B", x, 5, at=1, preempt=True)
    sim.schedule(a.suspend, at=2)
    sim.schedule(a.resume, at=resumed)
    assert cast.run()["A"] == (0, end)


def test_cancelled_while_preempted(sim, cast, x):
    a = cast.job("A", x, 5, priority=1)
    cast.job("B", x, 5, at=1, preempt=True)
    cast.job("C", x, 1, at=1, priority=1)
    sim.schedule(a.cancel, at=2)
    assert cast.run() == {"B": (1, 6), "C": (6, 7)}


@pytest.mark.parametrize(("on_preempt", "fate"), [("resume", (3, 9)), ("raise", (ps.Preempted, 3))])
def test_preempted_in_the_instant_of_the_grant(cast, x, on_preempt, fate):
    def returner():
        with (yield ps.capture(x)):
            yield ps.wait_for(3)
        with (yield ps.capture(x, preempt=True)):
            yield ps.wait_for(2)

    cast.start("A", returner)
    cast.job("B", x, 4, priority=1, on_preempt=on_preempt)
    assert cast.run()["B"] == fate


def test_a_victim_may_give_up_part_of_what_it_is_owed(sim, cast):
    beds = sim.resource("beds", 2)

    def life():
        with (yield ps.capture(beds, 2, priority=1)):
            yield ps.wait_until(3)
            yield ps.free(beds, 1)
            yield ps.wait_for(1)
        return sim.now

    cast.start("A", life)
    cast.job("B", beds, 9, at=1, preempt=True)
    assert cast.run()["A"] == 4


def test_a_failure_while_waiting_in_capture_all(cast, x, y):
    x.breakdowns(up=[2], down=5)
    cast.job("A", y, 4)
    cast.job("B", [x, y], 1, verb=ps.capture_all)
    cast.job("C", y, 1, at=5)
    assert cast.run() == {"A": (0, 4), "B": (7, 8), "C": (5, 6)}


def test_a_failure_as_the_other_resource_comes_free(cast, x, y):
    cast.job("A", y, 4)
    cast.job("B", [x, y], 1, verb=ps.capture_all, on_preempt="raise")
    x.breakdowns(up=[4], down=3)
    assert cast.run()["B"] == (7, 8)


@pytest.mark.parametrize(("on_preempt", "served"), [("resume", 8), ("restart", 10), ("raise", 2)])
def test_a_failure_of_one_resource_of_a_joint_grant(cast, x, y, on_preempt, served):
    x.breakdowns(up=[2], down=3)
    cast.job("A", [x, y], 5, verb=ps.capture_all, on_preempt=on_preempt)
    cast.job("B", y, 1)
    assert cast.run()["B"] == (served, served + 1)


def test_two_failures_at_once_raise_once_in_a_joint_holder(sim, cast, x, y):
    x.breakdowns(up=[2], down=3)
    y.breakdowns(up=[2], down=3)

    def life():
        try:
            with (yield ps.capture_all(x, y, on_preempt="raise")):
                yield ps.wait_for(5)
        except ps.Preempted:
            yield ps.wait_for(1)
        return sim.now

    cast.start("A", life)
    assert cast.run() == {"A": 3}


def test_a_preemptor_waits_for_the_repair_and_then_goes_first(cast, x):
    x.breakdowns(up=[2], down=3)
    cast.job("A", x, 4, priority=1)
    cast.job("B", x, 1, at=3, preempt=True)
    assert cast.run() == {"A": (0, 8), "B": (5, 6)}
    assert cast.report["x.preempted"] == 1


def test_cancelled_inside_with(sim, cast, x):
    sim.schedule(cast.job("A", x, 10).cancel, at=3)
    cast.job("B", x, 1)
    cast.job("C", x, 1)
    assert cast.run() == {"B": (3, 4), "C": (4, 5)}


def test_cancelled_in_the_instant_of_the_grant(cast, x):
    def holder():
        with (yield ps.capture(x)):
            yield ps.wait_for(3)
        b.cancel()

    cast.start("A", holder)
    b = cast.job("B", x, 5)
    cast.job("C", x, 1)
    assert cast.run() == {"A": None, "C": (3, 4)}


def test_a_cancelled_process_may_free_and_put_but_not_wait(sim, cast, x):
    tools = sim.store("tools")

    def life():
        yield ps.capture(x)
        try:
            yield ps.wait_for(10)
        finally:
            yield ps.free(x)
            yield ps.put(tools, "saw")
            yield ps.wait_for(1)
            yield ps.put(tools, "too late")

    sim.schedule(cast.start("A", life).cancel, at=3)
    assert cast.run() == {}
    assert (tools.items, x.in_use, sim.now) == (["saw"], 0, 3)


def test_closed_inside_finally(sim, cast, x):
    tools, unwound = sim.store("tools"), []

    def life():
        yield ps.capture(x)
        try:
            yield ps.wait_for(10)
        finally:
            unwound.append(sim.now)
            yield ps.free(x)
            yield ps.put(tools, "saw")
            yield ps.wait_for(1)

    cast.start("A", life)
    cast.job("B", x, 1)
    before = repr(sim.run(until=3).to_dict())
    sim.close()
    assert repr(sim.report().to_dict()) == before
    assert (unwound, cast.fates) == ([3], {})


def test_a_process_that_fails_frees_its_units_and_the_run_can_go_on(sim, cast, x):
    def life():
        yield ps.capture(x)
        yield ps.wait_for(2)
        raise KeyError("oops")

    cast.start("A", life)
    cast.job("B", x, 1)
    with pytest.raises(KeyError):
        sim.run()
    assert cast.run() == {"B": (2, 3)}


def test_an_interrupt_in_the_instant_of_a_timeout_comes_first(sim, cast):
    a = cast.job("A", sim.resource("desk", 0), 1, timeout=3)
    sim.schedule(lambda: sim.schedule(a.interrupt, at=3), at=1)
    assert cast.run() == {"A": (ps.Interrupted, 3)}
    assert cast.report["desk.reneged"] == 1


def test_an_event_in_the_instant_of_a_tanks_crossing_breaks_no_invariant(sim, cast):
    pond = sim.tank("pond", 4, level=2, rate=1)
    cast.ask("other", lambda: ps.wait_for(1))
    cast.ask("A", lambda: ps.wait_until(pond.at_least(3)))
    assert cast.run() == {"other": (None, 1), "A": (None, 1)}

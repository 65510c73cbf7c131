"""Deadlocks, stalls, and asking who waits for what."""

import inspect

import pytest
from cast import Cast
from marks import leaves_waiters

import procsim as ps
from procsim import blocking


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def both(first, second, **terms):
    with (yield ps.capture(first, priority=1)):
        yield ps.wait_for(1)
        with (yield ps.capture(second, **terms)):
            yield ps.wait_for(1)


def ring(sim, cast, size=2, **terms):
    forks = [sim.resource(f"fork{i}") for i in range(size)]
    for i in range(size):
        cast.start(f"sage{i}", lambda i=i: both(forks[i], forks[(i + 1) % size], **terms))
    return forks


@pytest.mark.parametrize("until", [None, 100])
def test_a_deadlock_names_the_cycle_and_no_bystander(sim, cast, until):
    cast.job("bystander", ring(sim, cast, 3)[0], 1)
    with pytest.raises(ps.Deadlock) as caught:
        sim.run(until)
    message = str(caught.value)
    assert all(f"sage{i}" in message and f"fork{i}" in message for i in range(3))
    assert "bystander" not in message


def test_a_deadlock_is_raised_only_when_nothing_else_can_happen(sim, cast):
    ring(sim, cast)
    cast.ask("other", lambda: ps.wait_for(50))
    with pytest.warns(ps.SimulationWarning, match="deadlock.*sage0"):
        sim.run(until=10)
    with pytest.raises(ps.Deadlock):
        sim.run()
    assert cast.fates == {"other": (None, 50)}


def test_a_cycle_that_a_timeout_will_break_is_no_deadlock(sim, cast):
    ring(sim, cast, timeout=5)
    assert cast.run(until=3) == {}
    assert cast.run() == {"sage0": (ps.TimedOut, 6), "sage1": None}


def test_a_cycle_that_a_shift_will_break_is_no_deadlock(sim, cast):
    x, y = sim.resource("x", ps.Schedule({0: 1, 9: 2})), sim.resource("y")
    cast.start("P", both, x, y)
    cast.start("Q", both, y, x)
    assert cast.run(until=3) == {}
    assert sim.run().time == 11


def test_a_cycle_that_another_holder_will_break_is_no_deadlock(sim, cast):
    x, y = sim.resource("x", 2), sim.resource("y")
    cast.job("other", x, 9)
    cast.start("P", both, x, y)
    cast.start("Q", both, y, x)
    assert cast.run(until=3) == {}
    assert sim.run().time == 11


def test_shifts_and_breakdowns_elsewhere_do_not_hide_a_deadlock(sim, cast):
    ring(sim, cast)
    sim.resource("desk", ps.Schedule({0: 1, 5: 2}, period=10)).breakdowns(up=3, down=1)
    with pytest.raises(ps.Deadlock):
        sim.run()
    assert sim.now == 1


def test_waiting_for_ones_own_unit_is_a_deadlock(sim, cast):
    x = sim.resource("x")
    cast.start("P", both, x, x)
    with pytest.raises(ps.Deadlock, match=r"P.*holds x.*waits for x"):
        sim.run()


def test_waiting_for_a_child_that_needs_ones_unit_is_a_deadlock(sim, cast):
    x = sim.resource("x")

    def parent():
        with (yield ps.capture(x)):
            yield ps.wait_until(cast.job("child", x, 1))

    cast.start("parent", parent)
    with pytest.raises(ps.Deadlock, match=r"parent.*child"):
        sim.run()


def test_a_preemptor_that_needs_what_its_victim_holds_is_a_deadlock(sim, cast):
    x, y = sim.resource("x"), sim.resource("y")

    def preemptor():
        yield ps.capture(x, preempt=True)
        yield ps.capture(y)

    cast.job("victim", [x, y], 5, verb=ps.capture_all, priority=1)
    cast.start("preemptor", preemptor, at=1)
    with pytest.raises(ps.Deadlock, match=r"victim.*preemptor"):
        sim.run()


def test_holding_the_repairer_of_ones_own_broken_machine_is_a_deadlock(sim, cast):
    lathe, operator = sim.resource("lathe"), sim.resource("operator")
    lathe.breakdowns(up=2, down=1, repairer=operator)
    cast.job("job", [lathe, operator], 5, verb=ps.capture_all)
    with pytest.raises(ps.Deadlock, match="operator"):
        sim.run()


def test_those_left_queued_get_a_warning_that_says_for_what(sim, cast):
    cast.job("Ann", sim.resource("desk", ps.Schedule({0: 1, 5: 0})), 1, at=6)
    with pytest.warns(ps.SimulationWarning, match="Ann for desk"):
        assert sim.run()["desk.waiting"] == 1


def test_a_wait_for_shifts_that_never_overlap_does_not_run_the_clock_away(sim, cast):
    day = sim.resource("day", ps.Schedule({0: 1, 12: 0}, period=24))
    night = sim.resource("night", ps.Schedule({0: 0, 12: 1}, period=24))
    cast.job("Ann", [day, night], 1, verb=ps.capture_all)
    with pytest.warns(ps.SimulationWarning, match="Ann"):
        sim.run()
    assert sim.now <= 10 * 24


def test_too_many_units_is_an_error_when_the_run_stalls(sim, cast):
    cast.job("Ann", sim.resource("desk", 2), 1, units=3)
    with pytest.raises(ps.ModelError, match=r"Ann.*3 units of desk"):
        sim.run()


def test_too_many_units_is_no_error_if_the_capacity_is_raised_in_time(sim, cast):
    desk = sim.resource("desk", 2)
    cast.job("Ann", desk, 1, units=3)
    with pytest.warns(ps.SimulationWarning, match="Ann for desk"):
        sim.run(until=4)
    desk.capacity = 3
    assert cast.run() == {"Ann": (4, 5)}


def test_blocked_lists_delays_but_not_activities(sim, cast):
    desk, shelf = sim.resource("desk"), sim.store("shelf")
    cast.job("worker", desk, 10)
    queuer = cast.job("queuer", desk, 1, at=2)
    getter = cast.ask("getter", lambda: ps.get(shelf), at=1)
    sim.run(until=5)
    assert [(b.process, b.waits_for, b.since) for b in sim.blocked()] == [
        (getter, "get(shelf)", 1),
        (queuer, "capture(desk)", 2),
    ]


@pytest.mark.parametrize("reason", ["preempted", "resume"])
def test_blocked_dates_a_stopped_activity_from_when_it_was_stopped(sim, cast, reason):
    desk = sim.resource("desk")
    a = cast.job("A", desk, 10, priority=1)
    if reason == "preempted":
        cast.job("B", desk, 5, at=4, preempt=True)
    else:
        sim.schedule(a.suspend, at=4)
    sim.run(until=6)
    (entry,) = sim.blocked()
    assert reason in entry.waits_for
    assert (entry.process, entry.since) == (a, 4)


@leaves_waiters
def test_blocked_gives_the_innermost_line_in_either_style(sim):
    bell = sim.signal("bell")

    def inner():
        yield ps.wait_until(bell)

    def generator():
        yield from inner()

    def plain():
        blocking.wait_until(bell)

    sim.start(generator)
    sim.start(plain)
    sim.run()
    lines = [f"test_stalls.py:{inspect.getsourcelines(f)[1] + 1}" for f in (inner, plain)]
    assert [entry.line for entry in sim.blocked()] == lines

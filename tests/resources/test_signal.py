import pytest

import procsim as ps
from procsim import first_of, wait_for, wait_until


@pytest.fixture
def bell(sim):
    return sim.signal("bell")


@pytest.fixture
def heard():
    return []


@pytest.fixture
def listener(sim, style, bell, heard):
    @style
    def listener(name, times=1, timeout=None):
        for _ in range(times):
            try:
                value = yield wait_until(bell, timeout=timeout)
            except ps.TimedOut:
                value = "late"
            heard.append((name, sim.now, value))

    return listener


def test_all_who_wait_get_the_value_in_the_order_they_came(sim, bell, listener, heard):
    sim.start(listener, "second", at=2)
    sim.start(listener, "first", at=1)
    sim.schedule(bell.fire, 42, at=3)
    sim.run()
    assert heard == [("first", 3, 42), ("second", 3, 42)]


def test_a_signal_has_no_memory(sim, bell, listener, heard):
    sim.schedule(bell.fire, "early", at=1)
    sim.start(listener, "a", at=1)
    sim.schedule(bell.fire, at=2)
    sim.run()
    assert heard == [("a", 2, None)]


def test_of_two_firings_in_one_step_a_listener_hears_the_first(sim, bell, listener, heard):
    sim.start(listener, "a", 2)
    sim.schedule(lambda: (bell.fire(1), bell.fire(2)), at=1)
    sim.schedule(bell.fire, 3, at=1)
    sim.run()
    assert heard == [("a", 1, 1), ("a", 1, 3)]


def test_the_one_who_fires_goes_on_first(sim, style, bell, listener, heard):
    @style
    def ringer():
        yield wait_for(1)
        bell.fire()
        heard.append("rung")

    sim.start(listener, "a")
    sim.start(ringer)
    sim.run()
    assert heard == ["rung", ("a", 1, None)]


def test_a_firing_at_the_last_moment_beats_the_timeout(sim, bell, listener, heard):
    sim.start(listener, "hasty", 1, 4)
    sim.start(listener, "patient", 1, 5)
    sim.start(lambda: bell.fire("now"), at=5)
    sim.run()
    assert heard == [("hasty", 4, "late"), ("patient", 5, "now")]


def test_a_suspended_listener_learns_when_it_is_resumed(sim, bell, listener, heard):
    process = sim.start(listener, "a")
    for time, routine in enumerate([process.suspend, lambda: bell.fire(7), process.resume], 1):
        sim.schedule(routine, at=time)
    sim.run()
    assert heard == [("a", 3, 7)]


def test_a_cancelled_listener_hears_nothing(sim, bell, listener, heard):
    gone = sim.start(listener, "gone")
    sim.start(listener, "kept")
    sim.schedule(lambda: (bell.fire(), gone.cancel()), at=1)
    sim.run()
    assert heard == [("kept", 1, None)]


def test_a_signal_can_be_fired_between_runs(sim, bell, listener, heard):
    sim.start(listener, "a")
    sim.run(until=3)
    bell.fire("outside")
    sim.run()
    assert heard == [("a", 3, "outside")]


def test_a_signal_named_twice_in_first_of_wakes_once(sim, style, bell):
    @style
    def waiter():
        outcome = yield first_of(wait_until(bell), wait_until(bell))
        yield wait_for(5)
        return outcome, sim.now

    process = sim.start(waiter)
    sim.schedule(bell.fire, "x", at=1)
    sim.run()
    assert process.result == ((0, "x"), 6)


def test_a_signal_in_on_announces_a_change_to_a_plain_variable(sim, style, bell):
    orders = []

    @style
    def cook():
        yield wait_until(lambda: len(orders) == 2, on=bell)
        return sim.now

    process = sim.start(cook)
    for time in (1, 2):
        sim.schedule(lambda: (orders.append("soup"), bell.fire()), at=time)
    sim.run()
    assert process.result == 2

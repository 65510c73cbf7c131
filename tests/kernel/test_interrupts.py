"""Interrupting, suspending, resuming and cancelling a process."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def naps(sim, *lengths):
    """Sleep each length in turn, and return how each sleep ended."""
    log = []
    for length in lengths:
        try:
            yield ps.wait_for(length)
            log.append(sim.now)
        except ps.Interrupted as error:
            log.append((sim.now, error.cause, error.remaining))
    return log


def test_an_interrupt_tells_its_cause_and_the_time_remaining(sim, cast):
    sim.schedule(cast.start("A", naps, sim, 10, 1).interrupt, "phone", at=3)
    assert cast.run() == {"A": [(3, "phone", 7), 4]}
    assert sim.now == 4


def test_an_interrupted_delay_has_no_time_remaining(sim, cast):
    sim.schedule(cast.ask("A", lambda: ps.wait_until(9)).interrupt, at=3)
    assert cast.run() == {"A": (ps.Interrupted, 3)}
    assert cast.errors["A"].remaining is None


def test_two_interrupts_at_once_are_both_raised_in_order(sim, cast):
    a = cast.start("A", naps, sim, 10, 20, 1)
    sim.schedule(lambda: (a.interrupt("one"), a.interrupt("two")), at=3)
    assert cast.run() == {"A": [(3, "one", 7), (3, "two", 20), 4]}


def test_an_interrupt_before_the_start_is_raised_at_the_first_wait(sim, cast):
    cast.start("A", naps, sim, 10, at=2).interrupt("early")
    assert cast.run() == {"A": [(2, "early", 10)]}


def test_a_process_that_interrupts_itself_hears_at_its_next_wait(sim, cast):
    def life():
        sim.current.interrupt("me")
        return (yield from naps(sim, 4, 1))

    cast.start("A", life)
    assert cast.run() == {"A": [(0, "me", 4), 1]}


def test_one_interrupted_as_it_is_served_keeps_its_item(sim, cast):
    shelf = sim.store("shelf")

    def life():
        item = yield ps.get(shelf)
        yield ps.put(shelf, item.upper())  # met at once, so it is no real wait
        return (yield from naps(sim, 4))

    a = cast.start("A", life)
    sim.schedule(lambda: (shelf.add("jam"), a.interrupt("late")), at=2)
    assert cast.run() == {"A": [(2, "late", 4)]}
    assert shelf.items == ["JAM"]


@pytest.mark.parametrize("verb", ["interrupt", "suspend", "resume", "cancel"])
def test_an_ended_process_is_left_alone(sim, cast, verb):
    a = cast.start("A", naps, sim, 1)
    sim.schedule(getattr(a, verb), at=2)
    sim.run()
    assert (a.alive, a.result) == (False, [1])


def test_an_interrupted_holder_keeps_its_units(sim, cast):
    desk = sim.resource("desk")

    def life():
        with (yield ps.capture(desk)):
            yield from naps(sim, 10, 2)

    sim.schedule(cast.start("A", life).interrupt, at=3)
    cast.job("B", desk, 1, at=1)
    assert cast.run()["B"] == (5, 6)


def test_one_resume_undoes_any_number_of_suspends(sim, cast):
    a = cast.start("A", naps, sim, 6)
    for at, verb in enumerate([a.resume, a.suspend, a.suspend, a.resume, a.resume], 1):
        sim.schedule(verb, at=at)
    assert cast.run() == {"A": [8]}


def test_a_suspended_waiter_is_served_in_its_turn_and_learns_on_resume(sim, cast):
    desk = sim.resource("desk")
    cast.job("A", desk, 5)
    b = cast.job("B", desk, 2, at=1)
    cast.job("C", desk, 1, at=2)
    sim.schedule(b.suspend, at=3)
    sim.schedule(b.resume, at=8)
    assert cast.run() == {"A": (0, 5), "B": (8, 10), "C": (10, 11)}


@pytest.mark.parametrize("kind", ["signal", "threshold", "predicate"])
def test_a_suspended_waiter_keeps_its_place_among_those_waiting_until(sim, cast, kind):
    gate, bell = sim.state("gate", 0), sim.signal("bell")
    what = {"signal": bell, "threshold": gate.at_least(1), "predicate": lambda: gate.value > 0}
    first = cast.ask("first", lambda: ps.wait_until(what[kind]))
    cast.ask("second", lambda: ps.wait_until(what[kind]), at=1)
    sim.schedule(first.suspend, at=2)
    sim.schedule(first.resume, at=3)
    sim.schedule(lambda: (gate.set(1), bell.fire()), at=4)
    assert list(cast.run()) == ["first", "second"]


@pytest.mark.parametrize(("resumed", "heard"), [(2, 4), (7, 7)])
def test_suspension_does_not_stop_a_timeout(sim, cast, resumed, heard):
    a = cast.job("A", sim.resource("desk", 0), 1, timeout=4)
    sim.schedule(a.suspend, at=1)
    sim.schedule(a.resume, at=resumed)
    assert cast.run() == {"A": (ps.TimedOut, heard)}


def test_a_condition_spoilt_during_suspension_does_not_wake_the_process(sim, cast):
    gate = sim.state("gate", 0)
    a = cast.ask("A", lambda: ps.wait_until(gate.at_least(1)))
    sim.schedule(a.suspend, at=1)
    sim.schedule(a.resume, at=4)
    for at, value in [(2, 1), (3, 0), (6, 1)]:
        sim.schedule(gate.set, value, at=at)
    assert cast.run() == {"A": (None, 6)}


def test_an_interrupt_during_suspension_is_heard_on_resume(sim, cast):
    a = cast.start("A", naps, sim, 10)
    sim.schedule(a.suspend, at=2)
    sim.schedule(a.interrupt, "psst", at=3)
    sim.schedule(a.resume, at=6)
    assert cast.run() == {"A": [(6, "psst", 8)]}


def test_a_process_suspended_before_its_start_begins_on_resume(sim, cast):
    a = cast.start("A", naps, sim, 1, at=2)
    a.suspend()
    sim.schedule(a.resume, at=5)
    assert cast.run() == {"A": [6]}


def test_a_process_cancelled_before_its_start_never_runs(sim, cast):
    cast.start("A", naps, sim, 1, at=5).cancel()
    assert cast.run() == {}
    assert sim.now == 0


def test_cancelling_wakes_those_who_wait_for_the_end(sim, cast):
    a = cast.start("A", naps, sim, 10)
    cast.ask("B", lambda: ps.wait_until(a))
    sim.schedule(a.suspend, at=1)
    sim.schedule(a.cancel, at=3)
    assert cast.run() == {"B": (None, 3)}


def test_a_process_can_cancel_itself(sim, cast):
    desk = sim.resource("desk")

    def life():
        yield ps.capture(desk)
        yield ps.wait_for(2)
        sim.current.cancel()
        return "went on"

    cast.start("A", life)
    cast.job("B", desk, 1)
    assert cast.run() == {"B": (2, 3)}


def test_two_processes_can_cancel_each_other(sim, cast):
    def victim():
        try:
            yield ps.wait_for(10)
        finally:
            b.cancel()

    def killer():
        a.cancel()
        yield ps.wait_for(10)

    a, b = cast.start("A", victim), cast.start("B", killer, at=1)
    assert cast.run() == {}
    assert (a.alive, b.alive, sim.now) == (False, False, 1)


@pytest.mark.parametrize("wrap", [lambda get: get, ps.first_of], ids=["alone", "in first_of"])
def test_a_getter_cancelled_as_it_is_served_gives_the_item_back(sim, cast, wrap):
    shelf = sim.store("shelf")
    a = cast.ask("A", lambda: wrap(ps.get(shelf)))
    cast.ask("B", lambda: ps.get(shelf))
    sim.schedule(lambda: (shelf.add("jam"), a.cancel()), at=2)
    assert cast.run() == {"B": ("jam", 2)}


def test_an_amount_given_back_to_a_refilled_tank_is_not_lost(sim, cast):
    tank = sim.tank("tank", 10, level=5)
    a = cast.ask("A", lambda: ps.get(tank, 10))
    cast.ask("refill", lambda: ps.put(tank, 8))

    def top_up():
        yield ps.put(tank, 5, priority=-1)  # A is served, which makes room for the refill
        a.cancel()

    cast.start("top up", top_up, at=1)
    sim.run()
    assert tank.level == 5 + 5 + (8 if "refill" in cast.fates else 0)

"""Delays: waiting until a time, the end of a process, or a predicate."""

import pytest
from jobs import sim_both_ways  # noqa: F401
from marks import hangs_on_the_clock

import procsim as ps


@pytest.fixture
def watch(sim, style):
    """Starts a process whose result is the time at which its wait ended, and the value it got."""

    @style
    def watcher(what, on):
        value = yield ps.wait_until(what, on=on)
        return sim.now, value

    return lambda what, on=None, at=None: sim.start(watcher, what, on, at=at)


@pytest.mark.parametrize("time", [2, 7.5])
def test_a_time_is_a_reading_of_the_clock_not_a_duration(sim, watch, time):
    process = watch(time, at=2)
    sim.run()
    assert process.result == (time, None)


def test_all_who_wait_for_a_process_get_its_result_even_after_its_end(sim, style, watch):
    @style
    def bake():
        yield ps.wait_for(4)
        return "bread"

    oven = sim.start(bake)
    watchers = [watch(oven, at=time) for time in (0, 1, 9)]
    sim.run()
    assert [process.result for process in watchers] == [(4, "bread"), (4, "bread"), (9, "bread")]


def test_a_predicate_may_read_any_variable(sim, watch):
    orders = []
    process = watch(lambda: len(orders) == 2)
    for time in (3, 5, 8):
        sim.schedule(orders.append, "soup", at=time)
    sim.run()
    assert process.result == (5, None)


def test_a_predicate_that_already_holds_is_no_wait(sim, watch):
    process = watch(lambda: True, at=3)
    sim.run()
    assert process.result == (3, None)


def test_a_predicate_is_tested_between_two_events_of_one_instant(sim, watch):
    orders = []
    process = watch(lambda: orders)
    sim.schedule(orders.append, "soup", at=3)
    sim.schedule(orders.clear, at=3)
    sim.run()
    assert process.result == (3, None)


def test_waiters_go_in_order_and_only_while_the_predicate_holds(sim, style):
    loaves, served = [], []

    @style
    def buyer(name):
        yield ps.wait_until(lambda: loaves)
        loaves.pop()
        served.append((name, sim.now))

    for at, name in enumerate("ABCD"):
        sim.start(buyer, name, at=at)
    sim.schedule(loaves.extend, "x", at=5)
    sim.schedule(loaves.extend, "xx", at=6)
    sim.schedule(loaves.extend, "x", at=7)
    sim.run()
    assert served == [("A", 5), ("B", 6), ("C", 6), ("D", 7)]


def test_a_change_made_between_runs_wakes_a_waiter(sim, watch):
    orders = []
    process = watch(lambda: orders)
    sim.run(until=3)
    orders.append("soup")
    assert sim.peek() == 3
    sim.run()
    assert process.result == (3, None)


def test_with_on_a_predicate_is_tested_only_when_that_changes(style):
    with ps.Simulation(seed=1) as sim:
        stock = sim.state("stock", 0)
        tested_at = set()

        def enough():
            tested_at.add(sim.now)
            return stock.value >= 2

        @style
        def buyer():
            yield ps.wait_until(enough, on=stock)

        sim.start(buyer)
        for time in range(1, 10):
            sim.schedule(int, at=time)
        sim.schedule(stock.set, 1, at=3)
        sim.schedule(stock.set, 2, at=6)
        sim.run()
    assert tested_at == {0, 3, 6}


def test_on_may_name_a_resource(sim, style, watch):
    desk = sim.resource("desk")

    @style
    def job():
        with (yield ps.capture(desk)):
            yield ps.wait_for(4)

    sim.arrivals(job, at=[0, 1])
    process = watch(lambda: desk.available, on=desk, at=2)
    sim.run()
    assert process.result == (8, None)


@hangs_on_the_clock
@pytest.mark.parametrize("pauses", [[], [6], [6, 7], [6, 6], [6, lambda: True]])
def test_a_pause_is_no_event_to_a_predicate_that_reads_the_clock(sim, watch, pauses):
    process = watch(lambda: sim.now >= 5)
    sim.schedule(int, at=9)
    for until in pauses:
        sim.run(until=until)
    sim.run()
    assert process.result == (9, None)

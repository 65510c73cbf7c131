"""The order in which things happen at one instant."""

from jobs import Desk, sim_both_ways  # noqa: F401

import procsim as ps


def sleeper(log, name, duration, priority=0):
    yield ps.wait_for(duration, priority=priority)
    log.append(name)


def visitor(log, name):
    log.append(name)
    yield ps.wait_for(1)


def test_activities_end_by_priority_and_then_in_the_order_scheduled(sim, style):
    log = []
    for name, priority in zip("ABCDE", [1, 0, -0.5, 0, 1], strict=True):
        sim.start(style(sleeper), log, name, 5, priority)
    sim.run()
    assert log == list("CBDAE")


def test_activities_events_starts_and_appointments_share_one_order(sim, style):
    log = []

    @style
    def punctual():
        yield ps.wait_until(5)
        log.append("appointment")

    sim.schedule(log.append, "late event", at=5, priority=1)
    sim.schedule(log.append, "event", at=5)
    sim.start(style(visitor), log, "start", at=5)
    sim.start(style(sleeper), log, "activity", 4, at=1)
    sim.start(punctual, at=2)
    sim.schedule(log.append, "early event", at=5, priority=-1)
    sim.run()
    assert log == ["early event", "event", "start", "activity", "appointment", "late event"]


def test_arrivals_come_after_activities_of_any_priority(sim, style):
    log = []
    sim.arrivals(style(visitor), log, "arrival", at=[5])
    sim.start(style(sleeper), log, "activity", 5, 1e9)
    sim.run()
    assert log == ["activity", "arrival"]


def test_a_server_that_finishes_as_a_customer_arrives_is_free(sim, style):
    teller = sim.resource("teller")
    found = []

    @style
    def customer():
        found.append(teller.available)
        with (yield ps.capture(teller)):
            yield ps.wait_for(5)

    sim.arrivals(customer, every=5, first=0, count=3)
    sim.run()
    assert found == [1, 1, 1]


def test_all_that_an_event_enables_runs_before_the_next_event_first_enabled_first(sim, style):
    desk = sim.resource("desk")
    log = []

    @style
    def holder():
        yield ps.capture(desk)
        yield ps.wait_for(5)
        sim.start(style(visitor), log, "elder child")
        yield ps.free(desk)
        sim.start(style(visitor), log, "younger child")
        log.append("holder")

    @style
    def waiter():
        yield ps.capture(desk)
        sim.start(style(visitor), log, "grandchild")
        log.append("waiter")

    sim.start(holder)
    sim.start(waiter)
    sim.start(style(sleeper), log, "next event", 5)
    sim.run()
    assert log == ["holder", "elder child", "waiter", "younger child", "grandchild", "next event"]


def test_a_request_that_is_met_at_once_does_not_give_way(sim, style):
    desk = sim.resource("desk")
    log = []

    @style
    def parent():
        sim.start(style(visitor), log, "child")
        yield ps.capture(desk)
        yield ps.free(desk)
        log.append("parent")

    sim.start(parent)
    sim.run()
    assert log == ["parent", "child"]


def test_a_wait_of_zero_lets_the_enabled_go_first(sim, style):
    log = []

    @style
    def parent():
        sim.start(style(visitor), log, "child")
        yield ps.wait_for(0, priority=-1)
        log.append(("parent", sim.now))

    sim.start(parent, at=2)
    sim.run()
    assert log == ["child", ("parent", 2)]


def test_a_unit_goes_to_who_waits_when_it_is_freed_not_to_a_later_event(sim, style):
    desk = Desk(sim, style)
    desk.send("A", at=0, work=5)
    desk.send("routine", at=1, work=1, priority=9)
    sim.run(until=2)
    desk.send("urgent", at=5, work=1)
    sim.run()
    assert list(desk.spans) == ["A", "routine", "urgent"]


def test_a_process_started_while_the_gap_is_drawn_runs_before_the_entity(sim, style):
    """The gap is drawn first, so what it starts is enabled first."""
    log = []

    def gap():
        if sim.now:
            sim.start(style(visitor), log, "herald")
        return 5

    sim.arrivals(style(visitor), log, "entity", every=gap, until=6)
    sim.run()
    assert log == ["herald", "entity"]


def test_plain_floats_do_not_tie_but_a_resolution_makes_them(style):
    def finish(resolution):
        with ps.Simulation(seed=1, resolution=resolution) as sim:
            log = []

            @style
            def tenths():
                for _ in range(10):
                    yield ps.wait_for(0.1)
                log.append("tenths")

            sim.start(tenths)
            sim.start(style(sleeper), log, "whole", 1)
            sim.run()
            return log

    assert finish(None) == ["tenths", "whole"]  # ten tenths add up to 0.9999999999999999
    assert finish(0.001) == ["whole", "tenths"]

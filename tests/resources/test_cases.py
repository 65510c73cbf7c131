"""Kinds of trouble that users of other simulators have met, each with its right answer."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def test_an_arrival_as_the_server_finishes_is_not_turned_away(sim, style):
    desk, spans = sim.resource("desk", queue_limit=0), []

    @style
    def customer():
        with (yield ps.capture(desk)):
            served = sim.now
            yield ps.wait_for(5)
        spans.append((served, sim.now))

    sim.arrivals(customer, at=[0, 5])
    assert sim.run()["desk.balked"] == 0
    assert spans == [(0, 5), (5, 10)]


def test_one_who_reneges_leaves_no_claim_behind(sim, cast):
    desk = sim.resource("desk")
    cast.job("A", desk, 10)
    cast.job("B", desk, 1, at=1, timeout=3)
    cast.job("C", desk, 2, at=6)
    assert cast.run() == {"A": (0, 10), "B": (ps.TimedOut, 4), "C": (10, 12)}
    assert (desk.available, desk.queue_length, cast.report["desk.reneged"]) == (1, 0, 1)


@pytest.mark.parametrize("work", [5, [2, 3]])
def test_a_grant_at_the_last_moment_beats_the_timeout(sim, cast, work):
    desk = sim.resource("desk")
    cast.job("A", desk, work)
    cast.job("B", desk, 2, at=1, timeout=4)
    cast.job("C", desk, 1, at=2)
    assert cast.run() == {"A": (0, 5), "B": (5, 7), "C": (7, 8)}


def test_a_get_that_timed_out_swallows_no_item(sim, cast):
    shelf = sim.store("shelf")

    def consumer():
        timeouts = []
        while True:
            try:
                return timeouts, (yield ps.get(shelf, timeout=10)), sim.now
            except ps.TimedOut:
                timeouts.append(sim.now)

    cast.start("consumer", consumer)
    cast.ask("producer", lambda: ps.put(shelf, "item"), at=15)
    assert cast.run()["consumer"] == ([10], "item", 15)


def test_giving_up_frees_all_that_is_held_once(sim, cast):
    x, y, z = sim.resource("X"), sim.resource("Y"), sim.resource("Z", capacity=0)

    def greedy():
        with (yield ps.capture(x)):
            yield ps.capture(y)
            yield ps.capture(z, timeout=5)

    cast.start("A", greedy)
    cast.job("B", x, 2, at=1)
    assert cast.run() == {"A": (ps.TimedOut, 5), "B": (5, 7)}
    assert (x.available, y.available, z.queue_length) == (1, 1, 0)
    assert cast.report["Y.in_use.mean"] == pytest.approx(5 / 7)


def test_suspension_lengthens_a_wait_by_its_own_length(sim, cast):
    a = cast.ask("A", lambda: ps.wait_for(6))
    sim.schedule(a.suspend, at=1)
    sim.schedule(a.resume, at=3)
    assert cast.run() == {"A": (None, 8)}


@pytest.mark.parametrize(
    ("on_drop", "on_preempt", "ends"),
    [
        ("finish", "resume", [6, 6, 8]),
        ("preempt", "resume", [6, 8, 10]),
        ("preempt", "restart", [6, 12, 14]),
    ],
)
@pytest.mark.parametrize("by_hand", [False, True])
def test_capacity_falls_below_use(sim, cast, on_drop, on_preempt, ends, by_hand):
    desk = sim.resource("desk", 2 if by_hand else ps.Schedule({0: 2, 4: 1}), on_drop=on_drop)
    if by_hand:
        sim.schedule(setattr, desk, "capacity", 1, at=4)
    for name, work, at in [("A", 6, 0), ("B", 6, 0), ("C", 2, 1)]:
        cast.job(name, desk, work, at=at, on_preempt=on_preempt)
    fates = cast.run()
    assert [fates[name][1] for name in "ABC"] == ends


@pytest.mark.parametrize(("overtake", "span"), [(False, (4, 8)), (True, (2, 6))])
def test_a_small_request_passes_a_large_one_only_with_overtake(sim, cast, overtake, span):
    quay = sim.resource("quay", 3, overtake=overtake)
    cast.job("A", quay, 4, units=2)
    cast.job("B", quay, 4, units=2, at=1)
    cast.job("C", quay, 4, at=2)
    assert cast.run() == {"A": (0, 4), "B": (4, 8), "C": span}


def test_a_joint_waiter_keeps_no_one_from_a_free_resource(sim, cast):
    x, y = sim.resource("X"), sim.resource("Y")
    cast.job("A", y, 10)
    cast.job("B", [x, y], 2, at=1, verb=ps.capture_all)
    cast.job("C", x, 3, at=2)
    assert cast.run() == {"A": (0, 10), "B": (10, 12), "C": (2, 5)}


def test_a_deadlock_names_its_processes_and_resources(sim, cast):
    x, y = sim.resource("X"), sim.resource("Y")

    def both(first, second):
        yield ps.capture(first)
        yield ps.wait_for(1)
        yield ps.capture(second)

    cast.start("P", both, x, y)
    cast.start("Q", both, y, x)
    with pytest.raises(ps.Deadlock) as caught:
        sim.run()
    assert all(name in str(caught.value) for name in "PQXY")


@pytest.mark.parametrize(("on_preempt", "end", "busy"), [("resume", 13, 11), ("restart", 17, 15)])
def test_a_breakdown_puts_off_the_job_and_the_queue(sim, cast, on_preempt, end, busy):
    lathe = sim.resource("lathe")
    lathe.breakdowns(up=[4], down=3)
    cast.job("A", lathe, 10, on_preempt=on_preempt)
    cast.job("B", lathe, 1, at=5)
    assert cast.run() == {"A": (0, end), "B": (end, end + 1)}
    assert cast.report["lathe.in_use.mean"] * sim.now == pytest.approx(busy)
    assert cast.report["lathe.down"] * sim.now == pytest.approx(3)


def test_utilization_is_over_the_time_on_duty(sim, cast):
    desk = sim.resource("desk", ps.Schedule({0: 2, 10: 0, 20: 1}))
    cast.job("A", desk, 10)
    cast.job("B", desk, 10, at=20)
    assert sim.run(until=30)["desk.utilization"] == pytest.approx(2 / 3)


def test_a_backlog_counts_the_time_already_waited(sim, cast):
    desk = sim.resource("desk")
    cast.job("A", desk, 3)
    cast.job("B", desk, 2, waited=7)
    assert cast.run()["B"] == (3, 5)
    assert cast.report["desk.wait.max"] == 10

"""Capturing and freeing units, and the order in which waiters are served."""

import math
from collections import Counter, defaultdict

import pytest
from jobs import Desk, counter, sim_both_ways  # noqa: F401
from pytest import approx
from scipy import stats

import procsim as ps


def test_units_pass_to_the_waiter_before_the_caller_of_free_goes_on(sim, style):
    desk = Desk(sim, style)
    seen = []

    @style
    def first():
        yield ps.capture(desk.resource)
        yield ps.wait_for(5)
        yield ps.free(desk.resource)
        seen.append((desk.resource.in_use, desk.resource.queue_length, desk.resource.holders))

    sim.start(first)
    second = desk.send("B", at=1, work=1)
    sim.run()
    assert seen == [(1, 0, [second])]


def test_freeing_and_capturing_again_does_not_jump_the_queue(sim, style):
    desk = Desk(sim, style)

    @style
    def greedy():
        with (yield ps.capture(desk.resource)):
            yield ps.wait_for(5)
        with (yield ps.capture(desk.resource)):
            return sim.now

    again = sim.start(greedy)
    desk.send("B", at=1, work=2)
    sim.run()
    assert (desk.spans, again.result) == ({"B": (5, 7)}, 7)


def test_a_resource_shows_who_holds_it_and_who_waits(sim, style):
    desk = Desk(sim, style, capacity=3)
    a, b = desk.send("A", at=0, work=5, units=2), desk.send("B", at=1, work=5)
    c, d = desk.send("C", at=2, work=1), desk.send("D", at=3, work=1, priority=-1)
    resource = desk.resource
    sim.run(until=0.5)
    assert (resource.capacity, resource.in_use, resource.available) == (3, 2, 1)
    sim.run(until=4)
    assert (resource.in_use, resource.available, resource.queue_length) == (3, 0, 2)
    assert (resource.holders, resource.waiting) == ([a, b], [d, c])
    sim.run(until=20)
    assert (resource.available, resource.holders, resource.idle_since) == (3, [], 6)


@pytest.mark.parametrize(("discipline", "order"), [("fifo", "ABCD"), ("lifo", "ADCB")])
def test_equals_are_served_by_the_discipline(sim, style, discipline, order):
    desk = Desk(sim, style, discipline=discipline)
    for at, name in enumerate("ABCD"):
        desk.send(name, at, work=10)
    sim.run()
    assert "".join(desk.spans) == order


@pytest.mark.parametrize(("discipline", "order"), [("fifo", "AFCEBD"), ("lifo", "AFECDB")])
def test_a_lower_priority_number_goes_first_and_evicts_no_one(sim, style, discipline, order):
    desk = Desk(sim, style, discipline=discipline)
    for at, (name, priority) in enumerate(zip("ABCDEF", [9, 2, 0.5, 2, 0.5, -3], strict=True)):
        desk.send(name, at, work=10, priority=priority)
    sim.run()
    assert "".join(desk.spans) == order
    assert desk.spans["A"] == (0, 10)


def test_random_order_still_honours_priorities(sim, style):
    desk = Desk(sim, style, discipline="random")
    desk.send("first", at=0, work=10)
    for number in range(30):
        desk.send(f"{number % 3}-{number}", at=1, work=1, priority=number % 3)
    sim.run()
    assert "".join(name[0] for name in desk.spans) == "f" + "0" * 10 + "1" * 10 + "2" * 10


def test_random_order_makes_every_permutation_as_likely(style):
    with ps.Simulation(seed=1) as sim:
        desk = Desk(sim, style, discipline="random")
        for turn in range(600):
            for name in "-ABC":
                desk.send(f"{name}{turn}", at=10 * turn, work=1)
        sim.run()
    orders = Counter("".join(name[0] for name in desk.spans).split("-")[1:])
    assert len(orders) == 6
    assert stats.chisquare(list(orders.values())).pvalue > 0.001


def test_under_random_order_having_been_passed_over_does_not_change_the_odds(style):
    """Of four who take turns, three wait at each draw, and each has one chance in three."""
    chances = defaultdict(list)
    with ps.Simulation(seed=1) as sim:
        desk = sim.resource("desk", discipline="random")

        @style
        def regular():
            while True:
                since = sim.now
                with (yield ps.capture(desk)):
                    draws = int(sim.now - since)
                    for draw in range(1, draws + 1):
                        chances[draw].append(draw == draws)
                    yield ps.wait_for(1)

        for _ in range(4):
            sim.start(regular)
        sim.run(until=4000)
    for draw in range(1, 6):
        assert stats.binomtest(sum(chances[draw]), len(chances[draw]), 1 / 3).pvalue > 0.001


def test_a_waiter_who_does_not_fit_holds_up_those_behind(sim, style):
    desk = Desk(sim, style, capacity=3)
    for at, (name, units) in enumerate({"A": 2, "B": 2, "C": 1}.items()):
        desk.send(name, at, work=4, units=units)
    sim.run()
    assert desk.spans == {"A": (0, 4), "B": (4, 8), "C": (4, 8)}


@pytest.mark.parametrize(("discipline", "priority"), [("fifo", -1), ("lifo", 0)])
def test_a_newcomer_who_ranks_first_and_fits_does_not_wait(sim, style, discipline, priority):
    desk = Desk(sim, style, capacity=3, discipline=discipline)
    desk.send("A", at=0, work=4, units=2)
    desk.send("B", at=1, work=4, units=2)
    desk.send("C", at=2, work=1, priority=priority)
    sim.run()
    assert desk.spans == {"A": (0, 4), "C": (2, 3), "B": (4, 8)}


def test_one_free_serves_all_who_fit(sim, style):
    desk = Desk(sim, style, capacity=3)
    desk.send("big", at=0, work=5, units=3)
    for name in "ABCD":
        desk.send(name, at=1, work=2)
    sim.run()
    assert [desk.spans[name][0] for name in "ABCD"] == [5, 5, 5, 7]


def test_free_gives_back_some_units_a_grant_or_all_that_is_held(sim, style):
    berth = sim.resource("berth", capacity=9)
    in_use = []

    @style
    def ship():
        first = yield ps.capture(berth, 2)
        yield ps.capture(berth, 3)
        yield ps.capture(berth, 4)
        assert (first.resource, first.units) == (berth, 2)
        for what in [(berth, 1), (first,), (berth,)]:
            yield ps.free(*what)
            in_use.append(berth.in_use)

    sim.start(ship)
    sim.run()
    assert in_use == [8, 6, 0]


def test_resources_can_be_freed_in_any_order(sim, style):
    x, y = sim.resource("x"), sim.resource("y")

    @style
    def job():
        yield ps.capture(x)
        yield ps.capture(y)
        yield ps.wait_for(1)
        yield ps.free(x)
        yield ps.wait_for(2)
        yield ps.free(y)
        yield ps.wait_for(1)

    sim.start(job)
    report = sim.run()
    assert (report["x.utilization"], report["y.utilization"]) == (0.25, 0.75)


def test_a_with_block_frees_its_own_grant_even_on_an_exception(sim, style):
    berth = sim.resource("berth", capacity=3)

    @style
    def ship():
        yield ps.capture(berth)
        try:
            with (yield ps.capture(berth, 2)):
                raise LookupError
        except LookupError:
            return berth.in_use

    process = sim.start(ship)
    sim.run()
    assert process.result == 1


def test_a_with_block_frees_only_what_is_left_of_its_grant(sim, style):
    berth = sim.resource("berth", capacity=3)

    @style
    def ship(early):
        with (yield ps.capture(berth, 3)):
            yield ps.free(berth, early)
        return berth.available

    ships = [sim.start(ship, early) for early in (1, 3)]
    sim.run()
    assert [process.result for process in ships] == [3, 3]


def test_a_process_that_ends_frees_all_it_holds(sim, style):
    desk, pen = Desk(sim, style), sim.resource("pen", capacity=2)

    @style
    def forgetful():
        yield ps.capture(desk.resource)
        yield ps.capture(pen, 2)
        yield ps.wait_for(3)

    sim.start(forgetful)
    desk.send("B", at=1, work=2)
    sim.run()
    assert (desk.spans, pen.in_use) == ({"B": (3, 5)}, 0)


def test_a_process_that_fails_frees_all_it_holds(sim, style):
    desk = Desk(sim, style)

    @style
    def clumsy():
        yield ps.capture(desk.resource)
        yield ps.wait_for(3)
        raise LookupError

    sim.start(clumsy)
    desk.send("B", at=1, work=2)
    with pytest.raises(LookupError):
        sim.run()
    sim.run()
    assert desk.spans == {"B": (3, 5)}


def test_capacity_added_between_runs_serves_the_queue_at_once(sim, style):
    desk = Desk(sim, style)
    desk.send("A", at=0, work=10)
    desk.send("B", at=1, work=2)
    sim.run(until=4)
    desk.resource.capacity = 2
    assert sim.run()["desk.utilization"] == approx((10 + 2) / (4 + 2 * 6))
    assert desk.spans["B"] == (4, 6)


def test_no_one_waits_for_unlimited_capacity(sim, style):
    counter(sim, style, 4, capacity=math.inf, at=[0, 0, 2])
    report = sim.run()
    assert (report["teller.wait.max"], report["teller.in_use.mean"]) == (0, 12 / 6)


def test_a_run_cut_short_counts_those_left_behind(sim, style):
    counter(sim, style, 6, at=[0, 1, 2])
    report = sim.run(until=10)
    assert [report[f"customer.{name}"] for name in ("arrived", "finished", "present")] == [3, 1, 2]
    assert report["teller.waiting"] == 1
    assert report["teller.queue.mean"] == approx(1.3)
    assert (report["teller.wait.count"], report["teller.wait.mean"]) == (2, 2.5)


def test_every_figure_of_a_resource_by_hand(sim, style):
    """Two tellers, and four jobs that run 0-6, 0-4, 4-6 (after 3) and 6-10 (after 4)."""
    counter(sim, style, [6, 4, 2, 4], capacity=2, at=[0, 0, 1, 2])
    report = sim.run()
    expected = {
        "utilization": 16 / 20,
        "in_use.mean": 1.6,
        "queue.mean": 0.7,
        "queue.max": 2,
        "wait.count": 4,
        "wait.mean": 1.75,
        "wait.std": math.sqrt((25 - 4 * 1.75**2) / 3),
        "wait.min": 0,
        "wait.max": 4,
        "p_wait": 0.5,
        **dict.fromkeys(["balked", "reneged", "preempted", "down", "waiting"], 0),
    }
    assert {name: report[f"teller.{name}"] for name in expected} == approx(expected)


def test_a_wait_that_takes_no_time_is_no_wait_and_no_queue(sim, style):
    desk = Desk(sim, style)
    desk.send("A", at=0, work=5)
    desk.send("B", at=5, work=5)  # its start was scheduled before A's end, so it does queue
    report = sim.run()
    assert (report["desk.p_wait"], report["desk.queue.max"]) == (0, 0)

import math
from types import SimpleNamespace as Item

import numpy as np
import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import capture, wait_for


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def by_item(item, member):
    return item


def test_a_critical_ratio_is_read_when_the_machine_comes_free(sim, cast):
    machine = sim.resource("m", rank=lambda job, _: (job.due - sim.now) / job.work)
    for name, at, due, work in [("X", 0, 99, 10), ("A", 1, 20, 5), ("B", 9, 27, 6)]:
        cast.job(name, machine, work, at=at, item=Item(due=due, work=work))
    assert cast.run() == {"X": (0, 10), "A": (10, 15), "B": (15, 21)}


def test_the_shortest_setup_goes_first(sim, style):
    def setup(family, machine):
        return 0 if family == machine.last else 3

    machine = sim.resource("m", rank=setup)
    machine.last = "a"

    families, ends = iter("abaa"), {}

    def job():
        came, family = sim.now, next(families)
        with (yield capture(machine, item=family)):
            yield wait_for(setup(family, machine) + 4)
        ends[came] = sim.now

    sim.arrivals(style(job), at=[0, 1, 2, 8])
    sim.run()
    assert ends == {0: 4, 1: 15, 2: 8, 8: 22}


def test_the_nearest_cart_comes(sim, cast):
    def away(trip, cart):
        return abs(trip[0] - cart.last[1])

    carts = sim.pool("cart", 2, rank=away)
    for cart, place in zip(carts.members, [0, 10], strict=True):
        cart.last = place, place

    def load(trip):
        with (yield capture(carts, item=trip)) as grant:
            yield wait_for(away(trip, grant.resource) + abs(trip[1] - trip[0]))
        return sim.now

    for at, trip in enumerate([(8, 2), (1, 9), (9, 0), (3, 0)]):
        cast.start(at, load, trip, at=at)
    assert cast.run() == {0: 8, 1: 10, 2: 19, 3: 12}


def test_a_job_moves_up_a_class_as_it_waits(sim, cast):
    desk = sim.resource("d", rank=lambda job, _: 1 if sim.now - job.came >= 5 else job.level)
    for name, at, level, work in [("x", 0, 1, 10), ("old", 1, 2, 1), ("new", 3, 1, 1)]:
        cast.job(name, desk, work, at=at, item=Item(came=at, level=level))
    assert (cast.run()["old"], desk.reneged) == ((10, 11), 0)


def test_the_item_is_the_process_by_default_and_last_needs_no_rank(sim, cast):
    ranked, plain = sim.resource("r", rank=lambda who, _: who.name), sim.resource("p")
    for name in "cba":
        last = cast.job(name, ranked, 1)
    cast.job("item", plain, 1, item="bolt")
    cast.run(1)
    assert plain.last == "bolt"
    later = cast.job("later", plain, 1, at=1)
    assert cast.run()["a"] == (1, 2)
    assert (plain.last, last.name, ranked.last.name) == (later, "a", "b")


@pytest.mark.parametrize(("discipline", "order"), [("fifo", "uabc"), ("lifo", "ubac")])
def test_priority_comes_before_rank_and_the_discipline_after(sim, cast, discipline, order):
    desk = sim.resource("d", rank=by_item, discipline=discipline)
    cast.job("x", desk, 5, item=(0, 0))
    for name, rank, priority in [("c", (2, 0), 0), ("a", (1, 5), 0), ("b", (1, 5), 0)]:
        cast.job(name, desk, 1, at=1, item=rank, priority=priority)
    cast.job("u", desk, 1, at=2, item=(9, 9), priority=-1)
    assert "".join(cast.run())[1:] == order


def test_one_whom_no_free_member_can_serve_holds_up_no_one(sim, cast):
    speaks = {"agent-1": {"en"}, "agent-2": {"en", "fr"}}
    agents = sim.pool(
        "agent", 2, queue_limit=1, rank=lambda call, a: 0 if call in speaks[a.name] else None
    )
    cast.job("fr1", agents, 5, item="fr")
    cast.job("fr2", agents, 1, at=1, item="fr", priority=-1)
    cast.job("en", agents, 1, at=2, item="en")
    assert cast.run() == {"fr1": (0, 5), "fr2": (5, 6), "en": (2, 3)}


def test_ranks_are_not_read_because_time_passed(sim, cast):
    times = []

    def ripe(item, member):
        times.append(sim.now)
        return 0 if item == "fresh" or sim.now >= 5 else None

    desk = sim.resource("d", ps.Schedule({0: 3, 7: 2}), rank=ripe, queue_limit=2)
    cast.job("waits", desk, 1, item="slow")
    cast.job("gives up", desk, 1, item="slow", timeout=6)
    cast.job("comes", desk, 1, at=9, item="fresh")
    assert cast.run() == {"gives up": (ps.TimedOut, 6), "waits": (9, 10), "comes": (9, 10)}
    assert set(times) == {0, 9}


def test_a_newcomer_does_not_balk_when_its_coming_lets_a_waiter_go(sim, cast):
    desk = sim.resource("d", rank=lambda *_: 0 if sim.now else None, queue_limit=1)
    cast.job("early", desk, 2)
    cast.job("late", desk, 1, at=3)
    assert cast.run() == {"early": (3, 5), "late": (5, 6)}


def test_a_repair_and_a_rise_in_capacity_read_them(sim, cast):
    desk = sim.resource("d", ps.Schedule({2: 1, 9: 2}), rank=lambda job, _: abs(job - sim.now))
    desk.breakdowns(up=[1], down=4)
    for best_at in (2, 9, 5):
        cast.job(best_at, desk, 20, item=best_at)
    assert {job: start for job, (start, _) in cast.run().items()} == {5: 5, 9: 9, 2: 25}


@pytest.mark.parametrize("worker_ends", [4, 5, 6])
def test_the_rank_decides_among_jobs_that_need_a_worker_too(sim, cast, worker_ends):
    worker, machine = sim.resource("w"), sim.resource("m", rank=by_item)
    cast.job("w", worker, worker_ends)
    cast.job("m", machine, 5, item=0)
    for rank in (3, 1, 2):
        cast.job(rank, [worker, machine], 1, at=1, verb=ps.capture_all, item=rank)
    start = max(5, worker_ends)
    assert [cast.run()[rank][0] for rank in (1, 2, 3)] == [start, start + 1, start + 2]


def test_a_large_request_keeps_only_the_members_that_it_could_use(sim, cast):
    crew = sim.pool("c", 3, rank=lambda job, member: 0 if member.name[-1] in job else None)
    cast.job("a", crew, 5, item="1")
    cast.job("pair", crew, 1, at=1, units=2, item="12")
    cast.job("kept", crew, 1, at=2, item="2")
    cast.job("passes", crew, 1, at=3, item="23")
    assert cast.run() == {"a": (0, 5), "pair": (5, 6), "kept": (6, 7), "passes": (3, 4)}


def test_only_a_member_that_can_serve_is_preempted(sim, cast):
    crew = sim.pool("c", 2, rank=lambda job, member: 0 if member.name[-1] in job else None)
    cast.job("a", crew, 4, item="1", priority=1)
    cast.job("b", crew, 4, item="2", priority=2)
    cast.job("urgent", crew, 9, at=1, item="1", preempt=True)
    assert cast.run() == {"a": (0, 13), "b": (0, 4), "urgent": (1, 10)}


def test_preempted_work_has_its_machine_back_whatever_the_ranks(sim, cast):
    machine = sim.resource("m", rank=by_item)
    machine.breakdowns(up=[1], down=2)
    cast.job("begun", machine, 2, item=9)
    cast.job("better", machine, 1, at=0.5, item=0)
    assert cast.run() == {"begun": (0, 4), "better": (4, 5)}


def test_one_whom_nobody_can_ever_serve_is_warned_of_despite_the_shifts(sim, cast):
    day = sim.resource("day", ps.Schedule({8: 1, 16: 0}, period=24))
    cast.job("lost", sim.pool("crew", [day], rank=lambda *_: None), 1)
    with pytest.warns(ps.SimulationWarning, match="lost for crew, where the rank was None"):
        cast.run()
    assert sim.now == 8


BAD_RANKS = [math.nan, (1, math.nan), (1, None), {1}, object(), 1j, np.array([1, 2]), "text"]


@pytest.mark.parametrize("bad", [*BAD_RANKS, ZeroDivisionError])
def test_a_bad_rank_is_raised_in_the_process_whose_item_it_is(sim, cast, bad):
    def rank(item, member):
        return 1 / 0 if item is ZeroDivisionError else item

    def careful():
        try:
            yield capture(desk, item=bad)
        except (ps.InputError, ZeroDivisionError) as error:
            return "cannot be compared" in str(error) or bad is type(error), sim.now

    desk = sim.resource("d", rank=rank)
    cast.job("a", desk, 2, item=1)
    cast.job("b", desk, 1, item=1)
    cast.start("bad", careful, at=1)
    assert cast.run() == {"a": (0, 2), "bad": (True, 2), "b": (2, 3)}
    assert (desk.in_use, desk.queue_length) == (0, 0)


@pytest.mark.parametrize("busy", [False, True])
def test_an_uncaught_bad_rank_names_the_modellers_line(sim, cast, busy):
    desk = sim.resource("d", rank=by_item)
    cast.job("a", desk, 2 * busy, item=1)
    cast.job("bad", desk, 1, at=1, item=math.nan)
    with pytest.raises(ps.InputError, match=r"bad at t=. \(cast.py:\d+\): the rank of nan at d"):
        cast.run()
    assert sim.run()["d.waiting"] == 0

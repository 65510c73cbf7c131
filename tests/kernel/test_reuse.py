"""Spent requests are used again, but never one that the modeller has kept."""

import copy
import pickle

import pytest

import procsim as ps
from procsim import capture, free, get, put, wait_for, wait_until


@pytest.fixture
def sim():
    """Neither recorded nor checked, so that requests take their short cuts."""
    with ps.Simulation(seed=1) as simulation:
        yield simulation


def round_of(desk, shelf, span):
    yield capture(desk)
    yield wait_for(span)
    yield free(desk)
    yield put(shelf, span)
    yield get(shelf)


def test_a_kept_grant_stays_spent_and_its_own(sim, style):
    desk, kept = sim.resource("desk"), []

    @style
    def customer(keeps):
        with (yield capture(desk)) as grant:
            assert all(other is not grant and other.units == 0 for other, _ in kept)
            yield wait_for(1)
        if keeps:
            kept.append((grant, sim.current))
        del grant
        yield wait_for(0)

    for number in range(30):
        sim.start(customer, number % 3 == 0, at=number * 0.9)
    sim.run()
    assert [(grant.units, grant.process) for grant, _ in kept] == [(0, who) for _, who in kept]
    assert len(kept) == 10


def test_freeing_a_spent_grant_frees_no_later_one(sim, style):
    desk = sim.resource("desk")

    @style
    def customer():
        first = yield capture(desk)
        yield free(desk)
        yield wait_for(1)
        yield capture(desk)
        with pytest.raises(ps.ModelError, match="not held"):
            yield free(first)
        with first:
            pass
        return desk.in_use

    process = sim.start(customer)
    sim.run()
    assert process.result == 1


@pytest.mark.parametrize(
    ("place", "text"),
    list(
        enumerate(["capture(desk)", "wait_for(2)", "free(desk)", "put(shelf, ...)", "get(shelf)"])
    ),
)
def test_a_kept_request_stays_used(sim, style, place, text):
    desk, shelf = sim.resource("desk"), sim.store("shelf")

    @style
    def customer():
        spent = []
        for request in round_of(desk, shelf, 2):
            spent.append(request)
            yield request
        kept = spent[place]
        del spent, request
        fresh = list(round_of(desk, shelf, 3))
        assert kept not in fresh
        with pytest.raises(ps.ModelError) as caught:
            yield kept
        yield from (request for request in fresh)
        return str(caught.value)

    process = sim.start(customer)
    assert sim.run().time == 5
    assert process.result.startswith(f"{text} was already used")


def test_requests_made_ahead_keep_their_own_terms(sim, style):
    desk, shelf, times = sim.resource("desk"), sim.store("shelf"), []

    @style
    def planner():
        yield from round_of(desk, shelf, 10)
        for request in [verb for n in (1, 2, 3) for verb in (wait_for(n), put(shelf, n))]:
            yield request
            times.append(sim.now)

    sim.start(planner)
    sim.run()
    assert (times[::2], shelf.items) == ([11, 13, 16], [1, 2, 3])


def test_a_grant_that_is_used_again_forgets_its_priority(sim, style):
    desk, order = sim.resource("desk"), []

    @style
    def job(name, priority):
        yield capture(desk, priority=priority)
        order.append(name)
        yield wait_for(1)
        yield free(desk)

    for _ in range(3):
        sim.start(job, "urgent", -5)
    for name, priority in ("first", 0), ("low", 0), ("high", -1):
        sim.start(job, name, priority, at=10)
    sim.run()
    assert order[3:] == ["first", "high", "low"]


@pytest.fixture(params=["signal", "predicate", "predicate on a state", "threshold"])
def next_tick(request, sim):
    """Makes a wait for the next of the ticks at 1, 2, ... 9."""
    bell, ticks = sim.signal("bell"), sim.state("ticks", 0)
    for time in range(1, 10):
        sim.schedule(lambda: (ticks.set(ticks.value + 1), bell.fire()), at=time)

    def wait(timeout=None):
        due = ticks.value + 1
        what = {"signal": bell, "threshold": ticks.at_least(due)}.get(
            request.param, lambda: ticks.value >= due
        )
        return wait_until(what, on=ticks if "state" in request.param else None, timeout=timeout)

    return wait


def test_a_kept_wait_stays_used(sim, style, next_tick):
    @style
    def watcher():
        kept = next_tick()
        yield kept
        fresh = next_tick()
        assert fresh is not kept
        with pytest.raises(ps.ModelError, match="was already used"):
            yield kept
        yield fresh
        return sim.now

    process = sim.start(watcher)
    sim.run()
    assert process.result == 2


def test_a_wait_that_is_used_again_has_only_its_new_terms(sim, style, next_tick):
    times = []

    @style
    def watcher():
        yield next_tick(timeout=1.5)
        yield wait_for(0.25)
        with pytest.raises(ps.TimedOut):
            yield next_tick(timeout=0.5)
        times.append(sim.now)
        yield next_tick(timeout=0.5)
        yield next_tick()
        times.append(sim.now)
        yield ps.first_of(next_tick(), wait_for(5))
        yield next_tick()
        times.append(sim.now)

    sim.start(watcher)
    sim.run()
    assert times == [1.75, 3, 5]


def test_a_wait_that_is_used_again_must_still_be_yielded(sim, next_tick):
    def watcher():
        yield next_tick()
        next_tick()
        yield wait_for(1)

    sim.start(watcher)
    with pytest.raises(ps.ModelError, match="never yielded"):
        sim.run()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_live_part_cannot_be_copied(sim, duplicate):
    """A copy of a resource would share its queue, and count its units apart."""
    desk, grants = sim.resource("desk"), []

    def visitor():
        grants.append((yield ps.capture(desk)))

    parts = [sim, desk, sim.store("shelf"), sim.state("light", 0), sim.start(visitor)]
    parts += [sim.arrivals(visitor, at=[5]), sim.schedule(int, at=5), sim.tally("bill")]
    sim.run(until=1)
    for part in [*parts, *grants]:
        with pytest.raises(ps.ModelError, match="cannot be copied or pickled"):
            duplicate(part)


def test_a_grant_cannot_be_made_by_hand():
    with pytest.raises(ps.ModelError, match="yield capture"):
        ps.Grant()


TERMS = [
    {"units": 2},
    {"priority": 5},
    {"priority": -5, "preempt": True},
    {"timeout": 3.5},
    {"waited": 100},
    {"on_preempt": "raise"},
    {"on_preempt": "restart"},
]


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_a_grant_s_terms_do_not_pass_to_the_next_to_use_it(sim, style, terms):
    desk, ends = sim.resource("desk", 2), {}

    @style
    def visit(name, span, terms):
        with (yield capture(desk, **terms)):
            yield wait_for(span)
        ends[name] = sim.now

    for time in range(3):
        sim.start(visit, "early", 0.5, terms, at=time)
    sim.start(visit, "weak", 10, {"units": 2, "priority": 1}, at=10)
    sim.start(visit, "first", 4, {}, at=11)
    sim.start(visit, "second", 4, {}, at=12)
    sim.start(visit, "urgent", 1, {"units": 2, "priority": -1, "preempt": True}, at=22)
    report = sim.run()
    assert ends == {"early": 2.5, "weak": 20, "first": 25, "second": 25, "urgent": 23}
    assert report["desk.wait.mean"] * 7 == pytest.approx(3 * terms.get("waited", 0) + 9 + 8)

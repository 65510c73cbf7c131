"""Waits that can never end, runs that never will, and a grant that was never handed over."""

import itertools
import warnings

import pytest

import procsim as ps
from procsim import blocking, capture, get, put, wait_for, wait_until
from procsim.simulation import runner

WAITS = {
    "store": lambda sim: get(sim.store("shelf")),
    "full store": lambda sim: put(sim.store("shelf", 1, items=[1]), 2),
    "tank": lambda sim: get(sim.tank("silo", 9), 1),
    "signal": lambda sim: wait_until(sim.signal("bell")),
    "threshold": lambda sim: wait_until(sim.state("count", 0).at_least(1)),
    "predicate": lambda sim: wait_until(lambda: False),
}


def once(sim, wait):
    yield wait(sim)


def plain_once(sim, wait):
    blocking.perform(wait(sim))


def thrice(sim, wait):
    for _ in range(3):
        yield from once(sim, wait)


def server(sim, wait):
    while True:
        yield from once(sim, wait)


def plain_server(sim, wait):
    for _ in itertools.count():
        plain_once(sim, wait)


@pytest.mark.parametrize("life", [once, plain_once, thrice])
@pytest.mark.parametrize("wait", WAITS.values(), ids=WAITS)
def test_a_wait_that_cannot_end_is_warned_of(sim, life, wait):
    sim.start(life, sim, wait)
    with pytest.warns(ps.StallWarning, match=r"for ever: \w+-1 in .* at test_forever.py:\d+\."):
        sim.run()


@pytest.mark.parametrize("life", [server, plain_server])
@pytest.mark.parametrize("wait", WAITS.values(), ids=WAITS)
def test_a_server_at_rest_is_not(sim, life, wait):
    sim.start(life, sim, wait)
    sim.run()
    assert len(sim.blocked()) == 1


def test_a_server_that_leaves_items_lying_is(sim):
    sim.start(server, sim, lambda sim: get(sim.store("shelf", items=[1, 2]), 3))
    with pytest.warns(ps.StallWarning, match=r"get\(shelf, 3\)"):
        sim.run()


def test_at_a_pause_only_entities_are_taken_to_be_stranded(sim):
    bell = sim.signal("bell")
    sim.start(once, sim, lambda sim: wait_until(bell))
    sim.run(until=5)
    sim.arrivals(once, sim, lambda sim: wait_until(bell), at=[6, 7], name="pupil")
    with pytest.warns(ps.StallWarning, match="pupil-1 and 1 more in wait_until"):
        sim.run(until=9)


def either_process(sim):
    slow, quick = sim.start(once, sim, lambda _: wait_for(9)), sim.start(int)
    yield wait_until(slow or quick)


def either_test(sim):
    first, second = (lambda: True), (lambda: False)
    yield wait_until(first or second)


def with_a_fallback(sim, custom=None):
    usual = sim.start(int)
    yield wait_until(custom or usual)
    deadline = 0
    yield wait_until(deadline or usual)


@pytest.mark.parametrize("life", [either_process, either_test])
def test_waiting_until_one_or_another_is_warned_of(sim, life):
    sim.start(life, sim), sim.start(life, sim)
    with pytest.warns(ps.StallWarning, match=r"test_forever.py:\d+ waits only for a") as caught:
        sim.run()
    assert len(caught) == 1


def test_a_fallback_is_not(sim):
    sim.start(with_a_fallback, sim)
    sim.start(with_a_fallback, sim, sim.start(once, sim, lambda _: wait_for(2)))
    assert sim.run().time == 2


def ticker():
    while True:
        yield wait_for(1)


def counter():
    for _ in range(5000):
        yield wait_for(1)


def closer(sim):
    yield wait_for(5000)
    sim.stop()


@pytest.fixture
def impatient(monkeypatch):
    """A run is long at once."""
    monkeypatch.setattr(runner, "PATIENCE_SECONDS", 1e-9)
    with ps.Simulation(seed=1) as sim:
        yield sim


@pytest.mark.parametrize(
    ("furnish", "words"),
    [
        (lambda sim: sim.arrivals(int, every=1), "the arrivals at"),
        (
            lambda sim: sim.arrivals(int, rate=ps.Schedule({0: 1, 5: 0}, period=9)),
            "the arrivals at",
        ),
        (lambda sim: sim.start(ticker), "the loop at"),
    ],
)
def test_a_run_with_no_end_is_warned_of_and_goes_on(impatient, furnish, words):
    furnish(impatient)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: (
            heard.append(message),
            impatient.schedule(impatient.stop, after=100),
        )
        heard = []
        impatient.run()
    assert [type(message) for message in heard] == [ps.StallWarning]
    assert f"{words} test_forever.py" in str(heard[0])


@pytest.mark.parametrize(
    "furnish",
    [
        lambda sim: sim.arrivals(int, every=1, count=5000),
        lambda sim: sim.arrivals(int, rate=ps.Schedule({0: 1, 5000: 0})),
        lambda sim: sim.start(counter),
        lambda sim: (sim.start(ticker), sim.start(closer, sim)),
        lambda sim: sim.schedule(sim.arrivals(int, every=1).stop, at=5000),
    ],
)
def test_a_long_run_that_has_an_end_is_not(impatient, furnish):
    furnish(impatient)
    assert impatient.run().time > 4990


@pytest.mark.parametrize("stays", [0, 1, 5])
def test_a_grant_that_was_not_passed_on_is_warned_of_if_it_was_freed(sim, stays, recwarn):
    bed = sim.resource("bed")

    def cleaner(grant):
        with grant:
            yield wait_for(2)

    def patient():
        sim.start(cleaner, (yield capture(bed)))
        yield wait_for(stays)

    sim.start(patient)
    assert sim.run(until=10)["bed.utilization"] == min(stays, 2) / 10
    assert ["pass_to" in str(warning.message) for warning in recwarn] == [True] * (stays < 2)

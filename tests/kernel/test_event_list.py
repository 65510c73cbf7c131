"""The event list and a queue keep the order that a sorted list keeps."""

from bisect import insort
from itertools import count
from math import inf
from random import Random

import pytest

import procsim as ps

SIZES = [3, 12, 100, 2500]  # within the chain, astride it, beyond it, and where the heap prefetches


def some_number(dice, ties):
    return float(dice.randrange(6)) if dice.random() < ties else dice.uniform(0, 6)


@pytest.mark.parametrize("ties", [0, 0.5, 1])
@pytest.mark.parametrize("size", SIZES)
def test_a_queue_goes_by_priority_then_by_arrival_whoever_leaves(size, ties):
    dice, sim = Random(size), ps.Simulation()
    desk, oracle, served = sim.resource("desk", 0), [], []

    def visitor(priority):
        yield ps.capture(desk, priority=priority)
        served.append(sim.current)
        yield ps.wait_for(inf)

    sim.schedule(int, at=1)  # so that the run is not taken to be stalled
    for number in range(4 * size + 500):
        if len(oracle) < size and dice.random() < 0.8:
            priority = some_number(dice, ties)
            insort(oracle, (priority, number, sim.start(visitor, priority)))
            sim.step()
        elif oracle:
            oracle.pop(dice.choice([0, dice.randrange(len(oracle))]))[-1].cancel()
    expected = [process for *_, process in oracle]
    assert desk.waiting == expected
    desk.capacity = size
    sim.run()
    assert served == expected


@pytest.mark.parametrize("resolution", [None, 0.5])
@pytest.mark.parametrize("ties", [0, 0.5, 1])
@pytest.mark.parametrize("size", SIZES)
def test_events_occur_by_time_then_priority_then_as_scheduled(size, ties, resolution):
    dice, sim = Random(size), ps.Simulation(resolution=resolution)
    oracle, occurred, numbers = [], [], count()

    def expect(span, priority, number, notice):
        time = round((sim.now + span) / resolution) * resolution if resolution else sim.now + span
        insort(oracle, (time, priority, number, notice))

    def sleeper(start, span):
        occurred.append(start)
        expect(span, 0, end := next(numbers), sim.current)
        yield ps.wait_for(span)
        occurred.append(end)

    def add():
        span, number = some_number(dice, ties), next(numbers)
        if dice.random() < 0.5:
            priority = dice.choice([0, 0, 0, -1, 1])
            event = sim.schedule(occurred.append, number, after=span, priority=priority)
            expect(span, priority, number, event)
        else:
            expect(0, 0, number, sim.start(sleeper, number, span, after=0))

    def take():
        time, _, number, _ = oracle.pop(0)
        assert sim.peek() == time
        sim.step()
        assert (sim.now, occurred.pop(), occurred) == (time, number, [])

    for _ in range(5 * size + 1000):
        if not oracle or (len(oracle) < size and dice.random() < 0.7):
            add()
        elif (choice := dice.random()) < 0.2:
            oracle.pop(dice.randrange(len(oracle)))[-1].cancel()
        elif choice < 0.45:
            repr(dice.choice(oracle)[-1])  # an activity replaces a process that is its own notice
        else:
            take()
    while oracle:
        take()
    assert sim.peek() == inf

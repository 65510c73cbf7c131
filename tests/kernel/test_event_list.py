"""The event list and its heap keep the order that a sorted list keeps."""

from bisect import insort
from itertools import count
from random import Random

import pytest

import procsim as ps
from procsim.kernel.heap import Entry, Heap

SIZES = [3, 12, 100, 2500]  # within the chain, astride it, beyond it, and where the heap prefetches


def some_time(dice, ties):
    return float(dice.randrange(6)) if dice.random() < ties else dice.uniform(0, 6)


@pytest.mark.parametrize("ties", [0, 0.5, 1])
@pytest.mark.parametrize("size", SIZES)
def test_a_heap_agrees_with_a_sorted_list(size, ties):
    dice, heap, oracle = Random(size), Heap(), []
    for step in range(4 * size + 500):
        if len(oracle) < size and dice.random() < 0.8:
            entry = Entry()
            turn = some_time(dice, ties), dice.randrange(2), dice.randrange(2), (-1) ** step * step
            entry._key, entry._rank, entry._priority, entry._order = turn
            heap.push(entry)
            insort(oracle, (turn, entry))
        elif oracle:
            _, entry = oracle.pop(dice.choice([0, dice.randrange(len(oracle))]))
            heap.remove(entry)
            assert not entry._slot
        assert (heap.size, heap.top) == (len(oracle), oracle[0][1] if oracle else None)
    assert list(heap) == [entry for _, entry in oracle]
    assert set(heap.unordered()) == set(heap)
    for _, entry in oracle:
        assert heap.top is entry
        heap.remove(entry)
    assert heap.top is None


@pytest.mark.parametrize("resolution", [None, 0.5])
@pytest.mark.parametrize("ties", [0, 0.5, 1])
@pytest.mark.parametrize("size", SIZES)
def test_events_occur_by_time_then_priority_then_as_scheduled(size, ties, resolution):
    dice, sim = Random(size), ps.Simulation(resolution=resolution)
    oracle, occurred, numbers = [], [], count()

    def sleeper(span, number):
        yield ps.wait_for(span)
        occurred.append(number)

    def expect(span, priority, number, notice):
        time = sim._scheduler.timebase.snap(sim.now + span) if resolution else sim.now + span
        insort(oracle, (time, priority, number, notice))

    def add():
        span, number = some_time(dice, ties), next(numbers)
        if dice.random() < 0.5:
            priority = dice.choice([0, 0, 0, -1, 1])
            event = sim.schedule(occurred.append, number, after=span, priority=priority)
            expect(span, priority, number, event)
        else:
            process = sim.start(sleeper, span, number)
            sim._scheduler.cancel(process)
            process._occur()  # it begins its wait with no other event in between
            expect(span, 0, number, process)

    def take():
        time, _, number, _ = oracle.pop(0)
        assert sim.peek() == time
        sim._scheduler.run(time, False, True)
        assert (sim.now, occurred.pop(), occurred) == (time, number, [])

    for _ in range(3 * size + 1000):
        if not oracle or (len(oracle) < size and dice.random() < 0.8):
            add()
        elif (choice := dice.random()) < 0.25:
            oracle.pop(dice.randrange(len(oracle)))[-1].cancel()
        elif choice < 0.6:
            repr(dice.choice(oracle)[-1])  # an activity replaces a process that is its own notice
        else:
            take()
        assert sim._scheduler.pending() == len(oracle)
    assert [notice._key for notice in sim._scheduler.notices()] == [row[0] for row in oracle]
    while oracle:
        take()

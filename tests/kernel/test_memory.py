"""What a run lets go of."""

import gc
import tracemalloc
import weakref

import pytest
from jobs import bank, counter

import procsim as ps

# Keeping so much as one pointer for each of 3,000 things would take 24,000 bytes.
SLACK = 12_000


def growth(action):
    """The bytes that `action` allocates and leaves in use."""
    tracemalloc.start()
    try:
        action()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_cancelled_notices_do_not_pile_up():
    with ps.Simulation(seed=1) as sim:
        sim.schedule(int, at=1)

        def change_plans():
            for number in range(5000):
                sim.schedule(int, at=1000 + number).cancel()

        assert growth(change_plans) < SLACK
        assert sim.run().time == 1


def test_the_waits_of_cancelled_processes_do_not_pile_up(style):
    @style
    def sleeper():
        yield ps.wait_for(1e9)

    @style
    def alarm():
        while True:
            process = sim.start(sleeper)
            yield ps.wait_for(1)
            process.cancel()

    with ps.Simulation(seed=1) as sim:
        sim.start(alarm)
        sim.run(until=10)
        assert growth(lambda: sim.run(until=3010)) < SLACK


@pytest.mark.parametrize("discipline", ["fifo", "priority"])
def test_memory_does_not_grow_with_the_length_of_the_run(style, discipline):
    with ps.Simulation(seed=1) as sim:
        teller, bill, till = sim.resource("teller"), sim.tally("bill"), sim.state("till", 0)

        @style
        def customer():
            with (yield ps.capture(teller, priority=0 if discipline == "fifo" else sim.now)):
                yield ps.wait_for(1)
            bill.add(sim.now)
            till.value += 1

        # Three stand in the queue throughout, and no block of random draws blurs the measure.
        for _ in range(3):
            sim.start(customer)
        sim.arrivals(customer, every=lambda: 1, first=0)
        sim.run(until=1100)  # by when the tallies have turned from lists to buckets
        # Both measures include what those in the system take up, such as their greenlets' stacks.
        short = growth(lambda: sim.run(until=1200))
        assert growth(lambda: sim.run(until=4300)) - short < SLACK


def test_a_recorded_run_does_grow(sim, style):
    """So the measure above can tell."""
    counter(sim, style, 1, every=1)
    assert growth(lambda: sim.run(until=200)) > SLACK


def test_an_entity_that_has_left_is_let_go(style):
    class Parcel:
        pass

    @style
    def courier(parcel):
        with (yield ps.capture(van)):
            yield ps.wait_for(1)

    with ps.Simulation(seed=1) as sim:
        van, parcel = sim.resource("van"), Parcel()
        sim.start(courier, parcel)
        sim.run()
        reference = weakref.ref(parcel)
        del parcel
        gc.collect()
        assert reference() is None


def test_the_result_of_a_process_that_no_one_keeps_is_let_go(style):
    results = weakref.WeakSet()

    class Loaf:
        pass

    @style
    def bake():
        yield ps.wait_for(1)
        results.add(loaf := Loaf())
        return loaf

    with ps.Simulation(seed=1) as sim:
        sim.start(bake)
        sim.run()
    gc.collect()
    assert not results


def test_a_closed_simulation_is_let_go(style):
    with ps.Simulation(seed=1) as sim:
        teller = bank(sim, style)
        sim.run(until=lambda: teller.queue_length > 2)  # noqa: F821
        references = [weakref.ref(sim), *map(weakref.ref, teller.waiting)]
    del sim, teller
    gc.collect()
    assert [reference() for reference in references] == [None] * 4

"""Ten times the waiters must not make an operation more than twice as slow.

Each model keeps its waiters waiting, and times a fixed number of operations among them.
"""

from functools import partial

from harness import line, measure, race

import procsim as ps
from procsim import capture, get, put, wait_for, wait_until

OPERATIONS = 300_000  # several for each waiter, or the closing report would weigh as much


def timed(sim, operations):
    """Let everyone start to wait, and return the work of running the operations."""
    sim.run(until=0.5)

    def work():
        sim.run(until=sim.start(operations))
        return sim.now

    return work


def priority_queue(waiters):
    """Each is served or times out, and joins again with a new priority and patience."""
    sim = ps.Simulation(seed=1)
    server = sim.resource("server")
    priority = sim.stream("priority", ps.Uniform(0, 1))
    patience = sim.stream("patience", ps.Uniform(1, 2 * waiters))
    done = 0

    def customer():
        nonlocal done
        while True:
            try:
                with (yield capture(server, priority=priority(), timeout=patience())):
                    yield wait_for(1.0)
            except ps.TimedOut:
                pass
            done += 1

    def operations():
        while done < OPERATIONS:
            yield wait_for(100)

    for _ in range(waiters):
        sim.start(customer)
    return timed(sim, operations)


def store(waiters):
    """Each gets an item, and waits for another."""
    sim = ps.Simulation(seed=1)
    shelf = sim.store("shelf")

    def consumer():
        while True:
            yield get(shelf)

    def operations():
        for item in range(OPERATIONS):
            yield put(shelf, item)
            yield wait_for(1.0)

    for _ in range(waiters):
        sim.start(consumer)
    return timed(sim, operations)


def thresholds(waiters):
    """Each waits for its own level of a rising count, and then for another, further on."""
    sim = ps.Simulation(seed=1)
    count = sim.state("count", 0)

    def watcher(level):
        while True:
            yield wait_until(count.at_least(level))
            level += waiters

    def operations():
        for _ in range(OPERATIONS):
            count.value += 1
            yield wait_for(1.0)

    for level in range(1, waiters + 1):
        sim.start(watcher, level)
    return timed(sim, operations)


def stages(size, **options):
    """An overloaded desk, run a minute at a time, with a figure read from each report."""
    sim = ps.Simulation(seed=1, **options)
    desk = sim.resource("desk", target=5)

    def visitor():
        with (yield capture(desk)):
            yield wait_for(1.0)

    kind = ps.Discrete({"new": 0.5, "known": 0.5})
    sim.arrivals(visitor, every=ps.Exponential(0.1), kind=kind, target=20)
    return lambda: sum(sim.run(until=minute)["desk.queue.mean"] for minute in range(1, size))


def recorded_stages(size):
    return stages(size, record=True)


def in_stages():
    for model, what in (stages, "a run in stages"), (recorded_stages, "the same, recorded"):
        few, many = race(partial(measure, model, 500), partial(measure, model, 5000), rounds=3)
        ratio = many.seconds / few.seconds
        yield line(
            f"{what}: ten times the size, times as long", f"{ratio:.1f}", "at most 20", ratio <= 20
        )


def growth():
    for model in (priority_queue, store, thresholds):
        few, many = race(
            partial(measure, model, 10_000), partial(measure, model, 100_000), rounds=3
        )
        name, ratio = model.__name__.replace("_", " "), many.seconds / few.seconds
        each = few.seconds / OPERATIONS * 1e6
        yield line(f"{name}: microseconds an operation, 10,000 waiters", f"{each:.2f}")
        yield line(f"{name}: 100,000 waiters, times that", f"{ratio:.2f}", "at most 2", ratio <= 2)

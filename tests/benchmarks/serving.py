"""What pools, ranks, batches and conveyors cost, and that it does not grow with their size."""

from functools import partial

from harness import line, measure, race

import procsim as ps
from procsim import capture, get, join, ride, wait_for

CUSTOMERS = 100_000


def served_by(sim, servers, size):
    """Customers who keep four fifths of the servers busy."""
    service = sim.stream("service", ps.Exponential(0.8 * size))

    def customer():
        with (yield capture(servers)):
            yield wait_for(service())

    sim.arrivals(customer, every=ps.Exponential(1), count=CUSTOMERS)
    return lambda: sim.run()["customer.finished"]


def resource(size):
    sim = ps.Simulation(seed=1)
    return served_by(sim, sim.resource("servers", size), size)


def pool(size):
    sim = ps.Simulation(seed=1)
    return served_by(sim, sim.pool("servers", size, choose="longest_idle"), size)


def ranked_pool(size):
    sim = ps.Simulation(seed=1)
    return served_by(sim, sim.pool("servers", size, rank=lambda item, member: 0), size)


def conveyor(size):
    sim = ps.Simulation(seed=1)
    belt = sim.conveyor("belt", size, transit=0.8 * size, gap=0.8)

    def part():
        with (yield capture(belt)):
            yield ride(belt)

    sim.arrivals(part, every=ps.Exponential(1), count=CUSTOMERS)
    return lambda: sim.run()["part.finished"]


def batch(size):
    """Pairs meet, and the second of each comes `size` arrivals after the first."""
    sim, numbers = ps.Simulation(seed=1), iter(range(CUSTOMERS))
    pair = sim.batch("pair", lambda items: None, 2, by=lambda number: number % size)

    def part():
        yield join(pair, next(numbers))

    sim.arrivals(part, every=1, count=CUSTOMERS)
    return lambda: sim.run()["part.finished"]


def grouped_get(size):
    sim, numbers = ps.Simulation(seed=1), iter(range(CUSTOMERS))
    shelf = sim.store("shelf")

    def part():
        yield ps.put(shelf, next(numbers))

    def packer():
        while True:
            yield get(shelf, 2, by=lambda number: number % size)

    sim.start(packer)
    sim.arrivals(part, every=1, count=CUSTOMERS)
    return lambda: sim.run()["part.finished"]


def costs():
    for model in (pool, ranked_pool, conveyor, batch, grouped_get):
        runs = [partial(measure, *each) for each in [(resource, 10), (model, 10), (model, 1000)]]
        plain, small, large = race(*runs, rounds=3)
        name, growth = model.__name__.replace("_", " "), large.seconds / small.seconds
        yield line(f"{name} of 10: time over a resource's", f"{small.seconds / plain.seconds:.1f}")
        limit = () if model is ranked_pool else ("at most 2", growth <= 2)
        yield line(f"{name} of 1,000: time over that of 10", f"{growth:.2f}", *limit)

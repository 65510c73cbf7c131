"""The small models that many tests share."""

import pytest

import procsim as ps


@pytest.fixture(name="sim", params=["plain", "checked"])
def sim_both_ways(request):
    """In place of the usual `sim`: some fast paths are taken only with record and check off."""
    on = request.param == "checked"
    with ps.Simulation(seed=1, record=on, check=on) as simulation:
        yield simulation


class Desk:
    """A resource, and the jobs sent to it. `spans` says when each had its units, in that order."""

    def __init__(self, sim, style, capacity=1, **options):
        self.sim = sim
        self.resource = sim.resource("desk", capacity, **options)
        self.spans = {}
        self._job = style(self._steps)

    def send(self, name, at, work, units=1, priority=0):
        return self.sim.start(self._job, name, work, units, priority, name=name, at=at)

    def _steps(self, name, work, units, priority):
        yield ps.capture(self.resource, units, priority=priority)
        self.spans[name] = (self.sim.now,)
        yield ps.wait_for(work)
        self.spans[name] += (self.sim.now,)
        yield ps.free(self.resource)


def customer(teller, service):
    yield ps.capture(teller)
    yield ps.wait_for(service())
    yield ps.free(teller)


def counter(sim, style, services, capacity=1, **arrivals):
    """Customers who come as `arrivals` says, and take `services` in the order they are served."""
    teller = sim.resource("teller", capacity)
    sim.arrivals(style(customer), teller, sim.stream("service", services), **arrivals)
    return teller


def bank(sim, style, count=200, tellers=2):
    """A busy M/M/c queue."""
    gaps = ps.Exponential(mean=1)
    return counter(sim, style, ps.Exponential(mean=1.7), tellers, every=gaps, count=count)


def bank_report(style, seed=1, **options):
    """The report of `bank`, run alone and straight through."""
    with ps.Simulation(seed=seed) as sim:
        bank(sim, style, **options)
        return sim.run()

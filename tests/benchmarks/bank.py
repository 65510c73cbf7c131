"""The bank at load 0.9: three tellers, one line.

procsim draws its random numbers as it runs. SimPy is handed the same numbers ready drawn. It runs
twice: keeping the statistics that procsim keeps, and bare, with only the sum of the waits.
"""

from types import FunctionType

from harness import draws, line, measure

import procsim as ps
from procsim import capture, free, wait_for

GAP, SERVICE, TELLERS = ps.Exponential(mean=1), ps.Exponential(mean=2.7), 3


def customer(teller, service):
    yield capture(teller)
    yield wait_for(service())
    yield free(teller)


def with_procsim(count, record=False):
    sim = ps.Simulation(seed=1, record=record)
    teller = sim.resource("teller", capacity=TELLERS)
    sim.arrivals(customer, teller, sim.stream("service", SERVICE), every=GAP, count=count)
    return lambda: sim.run()["teller.wait.mean"]


class Counted:
    """The time average and the maximum of a count, for SimPy."""

    def __init__(self):
        self.count = self.most = 0
        self.area = self.since = 0.0

    def change(self, now, step):
        self.area += self.count * (now - self.since)
        self.since = now
        self.count += step
        if self.count > self.most:
            self.most = self.count


def simpy_bank(count, make_visit):
    import simpy

    gap, service = draws("customer.gap", GAP, count), draws("service", SERVICE, count)
    env = simpy.Environment()
    visit, mean_wait = make_visit(env, simpy.Resource(env, TELLERS), service)

    def door():
        for _ in range(count):
            yield env.timeout(gap())
            env.process(visit())

    env.process(door())
    return lambda: env.run() or mean_wait()


def with_simpy(count):
    def make_visit(env, teller, service):
        waits, stays = [], []
        present, queued, busy = Counted(), Counted(), Counted()

        def visit():
            arrived = env.now
            present.change(arrived, 1)
            queued.change(arrived, 1)
            with teller.request() as request:
                yield request
                began = env.now
                waits.append(began - arrived)
                queued.change(began, -1)
                busy.change(began, 1)
                yield env.timeout(service())
            left = env.now
            stays.append(left - arrived)
            busy.change(left, -1)
            present.change(left, -1)

        return visit, lambda: sum(waits) / count

    return simpy_bank(count, make_visit)


def with_bare_simpy(count):
    def make_visit(env, teller, service):
        total = 0.0

        def visit():
            nonlocal total
            arrived = env.now
            request = teller.request()
            yield request
            total += env.now - arrived
            yield env.timeout(service())
            teller.release(request)

        return visit, lambda: total / count

    return simpy_bank(count, make_visit)


def without_a_scheduler(count):
    """The limit: each customer's generator run to its end, with verbs that do nothing."""
    alone = FunctionType(customer.__code__, {"capture": id, "wait_for": id, "free": id})
    service = draws("service", SERVICE, count)

    def work():
        for _ in range(count):
            for _ in alone(None, service):
                pass
        return 0

    return work


def memory():
    small, large = (measure(with_procsim, count).megabytes for count in (10**6, 10**7))
    yield line("bank: peak megabytes, a million customers", f"{small:.1f}")
    ratio = large / small
    yield line("bank: ten million, times that", f"{ratio:.3f}", "at most 1.1", ratio <= 1.1)

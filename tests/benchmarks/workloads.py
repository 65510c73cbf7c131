"""Other kinds of model, each beside SimPy on the same draws.

Here SimPy keeps only the one sum that the two are compared on.
"""

from itertools import count as counter

import bank
from harness import draws

import procsim as ps
from procsim import blocking, capture, free, get, put, wait_for

GAP, WORK = ps.Exponential(mean=1), ps.Exponential(mean=0.9)
STATIONS = [f"station{number}" for number in range(5)]
URGENCY, PATIENCE = ps.Integers(0, 2), ps.Exponential(mean=10)
HORIZON = 3  # by which each of the crowd has begun three or four waits


def simpy_arrivals(count, name, visit):
    """An environment in which `visit(env)` comes `count` times."""
    import simpy

    env, gap = simpy.Environment(), draws(f"{name}.gap", GAP, count)

    def door():
        for _ in range(count):
            yield env.timeout(gap())
            env.process(visit(env))

    env.process(door())
    return env


def tandem(count):
    sim = ps.Simulation(seed=1)
    stations = [(sim.resource(name), sim.stream(name, WORK)) for name in STATIONS]

    def part():
        for machine, work in stations:
            yield capture(machine)
            yield wait_for(work())
            yield free(machine)

    sim.arrivals(part, every=GAP, count=count)
    return lambda: sim.run()["part.time.mean"]


def tandem_simpy(count):
    import simpy

    total = 0.0

    def part(env):
        nonlocal total
        came = env.now
        for machine, work in stations:
            with machine.request() as request:
                yield request
                yield env.timeout(work())
        total += env.now - came

    env = simpy_arrivals(count, "part", part)
    stations = [(simpy.Resource(env), draws(name, WORK, count)) for name in STATIONS]
    return lambda: env.run() or total / count


def plain_bank(count):
    sim = ps.Simulation(seed=1)
    teller, service = sim.resource("teller", bank.TELLERS), sim.stream("service", bank.SERVICE)

    def customer():
        with blocking.capture(teller):
            blocking.wait_for(service())

    sim.arrivals(customer, every=bank.GAP, count=count)
    return lambda: sim.run()["teller.wait.mean"]


def triage(count):
    """Three priorities. A patient preempts the less urgent, who leave, and may tire of waiting."""
    sim = ps.Simulation(seed=1)
    doctor = sim.resource("doctor")
    work, urgency = sim.stream("work", WORK), sim.stream("urgency", URGENCY)
    patience = sim.stream("patience", PATIENCE)

    def patient():
        minutes = work()
        try:
            terms = capture(
                doctor, priority=urgency(), timeout=patience(), preempt=True, on_preempt="raise"
            )
            with (yield terms):
                yield wait_for(minutes)
        except (ps.TimedOut, ps.Preempted):
            pass

    sim.arrivals(patient, every=GAP, count=count)
    return lambda: sim.run()["patient.time.mean"]


def triage_simpy(count):
    import simpy

    work, urgency = draws("work", WORK, count), draws("urgency", URGENCY, count)
    patience = draws("patience", PATIENCE, count)
    total = 0.0

    def patient(env):
        nonlocal total
        came, minutes = env.now, work()
        with doctor.request(priority=urgency()) as request:
            try:
                if request in (yield request | env.timeout(patience())):
                    yield env.timeout(minutes)
            except simpy.Interrupt:
                pass
        total += env.now - came

    env = simpy_arrivals(count, "patient", patient)
    doctor = simpy.PreemptiveResource(env)
    return lambda: env.run() or total / count


def belt(count):
    """M/M/1 as a producer and a consumer."""
    sim = ps.Simulation(seed=1)
    store, gap, work = sim.store("belt"), sim.stream("gap", GAP), sim.stream("work", WORK)
    total = 0.0

    def producer():
        for _ in range(count):
            yield wait_for(gap())
            yield put(store, sim.now)

    def consumer():
        nonlocal total
        while True:
            came = yield get(store)
            yield wait_for(work())
            total += sim.now - came

    sim.start(producer), sim.start(consumer)
    return lambda: sim.run() and total / count


def belt_simpy(count):
    import simpy

    env, gap, work = simpy.Environment(), draws("gap", GAP, count), draws("work", WORK, count)
    store, total = simpy.Store(env), 0.0

    def producer():
        for _ in range(count):
            yield env.timeout(gap())
            yield store.put(env.now)

    def consumer():
        nonlocal total
        while True:
            came = yield store.get()
            yield env.timeout(work())
            total += env.now - came

    env.process(producer()), env.process(consumer())
    return lambda: env.run() or total / count


def pauses():
    """Durations that cost no memory, the same for both."""
    return (number * 0.6180339887498949 % 1 + 0.5 for number in counter()).__next__


def crowd(count):
    sim, pause = ps.Simulation(seed=1), pauses()

    def sleeper():
        while True:
            yield wait_for(pause())

    def work():
        for _ in range(count):
            sim.start(sleeper)
        sim.run(until=HORIZON)
        return pause()  # which tells how many waits were begun

    return work


def crowd_simpy(count):
    import simpy

    env, pause = simpy.Environment(), pauses()

    def sleeper():
        while True:
            yield env.timeout(pause())

    def work():
        for _ in range(count):
            env.process(sleeper())
        env.run(HORIZON)
        return pause()

    return work


def recorded_bank(count):
    return bank.with_procsim(count, record=True)

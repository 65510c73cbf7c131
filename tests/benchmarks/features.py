"""One feature at a time, each beside the way that SimPy does it, on the same draws.

A bell rings `count` times. Each model has something happen at every ring, and answers with the sum
of the times at which it did. SimPy has no conditions, so there the ringer wakes the waiter by hand.
"""

from harness import draws

import procsim as ps
from procsim import first_of, get, put, wait_for, wait_until

GAP = ps.Exponential(mean=1)
LONG = 1e9


def ringing(sim, count, ring, hear):
    """`ring(listener)` acts, or gives a request that does. `hear()` gives one that awaits it."""
    gap, total = sim.stream("gap", GAP), 0.0

    def listener():
        nonlocal total
        for _ in range(count):
            try:  # noqa: SIM105
                yield hear()
            except ps.Interrupted:
                pass
            total += sim.now

    def ringer(listener):
        for _ in range(count):
            yield wait_for(gap())
            if (request := ring(listener)) is not None:
                yield request

    sim.start(ringer, sim.start(listener))
    return lambda: (sim.run(), total)[1]


def ringing_simpy(env, count, ring, hear):
    from simpy import Interrupt

    gap, total = draws("gap", GAP, count), 0.0

    def listener():
        nonlocal total
        for _ in range(count):
            try:  # noqa: SIM105
                yield hear()
            except Interrupt:
                pass
            total += env.now

    def ringer(listener):
        for _ in range(count):
            yield env.timeout(gap())
            if (event := ring(listener)) is not None:
                yield event

    waiter = env.process(listener())
    env.process(ringer(waiter))
    return lambda: env.run(waiter) or total


def environment():
    import simpy

    return simpy.Environment()


def signal(count):
    sim = ps.Simulation(seed=1)
    bell = sim.signal("bell")
    return ringing(sim, count, lambda _: bell.fire(), lambda: wait_until(bell))


def signal_simpy(count, patient=True):
    env = environment()
    bell = env.event()

    def ring(_):
        nonlocal bell
        bell.succeed()
        bell = env.event()

    hear = (lambda: bell) if patient else (lambda: bell | env.timeout(LONG))
    return ringing_simpy(env, count, ring, hear)


def either(count):
    sim = ps.Simulation(seed=1)
    bell = sim.signal("bell")
    return ringing(
        sim, count, lambda _: bell.fire(), lambda: first_of(wait_until(bell), wait_for(LONG))
    )


def either_simpy(count):
    return signal_simpy(count, patient=False)


def interrupt(count):
    return ringing(ps.Simulation(seed=1), count, ps.Process.interrupt, lambda: wait_for(LONG))


def interrupt_simpy(count):
    env = environment()
    return ringing_simpy(env, count, lambda who: who.interrupt(), lambda: env.timeout(LONG))


def tank(count):
    sim = ps.Simulation(seed=1)
    vat = sim.tank("vat", 10)
    return ringing(sim, count, lambda _: put(vat, 2), lambda: get(vat, 2))


def tank_simpy(count):
    import simpy

    env = environment()
    vat = simpy.Container(env, 10)
    return ringing_simpy(env, count, lambda _: vat.put(2), lambda: vat.get(2))


def watching(count, by_predicate):
    sim = ps.Simulation(seed=1)
    level, gap, total = sim.state("level", 0), sim.stream("gap", GAP), 0.0

    def watcher():
        nonlocal total
        for n in range(1, count + 1):
            yield wait_until((lambda: level.value >= n) if by_predicate else level.at_least(n))  # noqa: B023
            total += sim.now

    def changer():
        for _ in range(count):
            yield wait_for(gap())
            level.value += 1

    sim.start(watcher), sim.start(changer)
    return lambda: (sim.run(), total)[1]


def threshold(count):
    return watching(count, by_predicate=False)


def predicate(count):
    return watching(count, by_predicate=True)


def without_a_scheduler(count):
    """The limit: those two generators by turns, with verbs that only test the predicate twice."""
    sim = ps.Simulation(seed=1)
    level, gap = sim.state("level", 0), sim.stream("gap", GAP)
    sim._scheduler.running.append(None)  # or each use would be checked for a mix-up of runs

    def watcher():
        total = 0.0
        for n in range(1, count + 1):
            yield lambda: level.value >= n  # noqa: B023
            total += sim.now

    def changer():
        while True:
            yield id(gap())
            level.value += 1

    def work():
        changes = changer()
        for test in watcher():
            test(), next(changes), test()
        return 0

    return work


def watching_simpy(count):
    env, gap = environment(), draws("gap", GAP, count)
    level, changed, total = 0, env.event(), 0.0

    def watcher():
        nonlocal total
        for n in range(1, count + 1):
            while level < n:
                yield changed
            total += env.now

    def changer():
        nonlocal level, changed
        for _ in range(count):
            yield env.timeout(gap())
            level += 1
            changed.succeed()
            changed = env.event()

    env.process(watcher()), env.process(changer())
    return lambda: env.run() or total


BESIDE_SIMPY = {
    "an interrupt": (interrupt, interrupt_simpy),
    "first_of a signal and a time": (either, either_simpy),
    "a put and a get on a tank": (tank, tank_simpy),
    "a signal": (signal, signal_simpy),
    "a predicate": (predicate, watching_simpy),
    "a threshold of a state": (threshold, watching_simpy),
}

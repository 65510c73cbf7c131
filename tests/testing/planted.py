"""Small models with one planted bug each, which `mended=True` takes out.

Run this file to count the ordinary seeds that expose each bug.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import procsim as ps
from procsim import blocking, capture, free, wait_for, wait_until

CLOSING = 120


def box_office(sim, mended=False):
    """A stale read: the number of seats is read before paying and written after."""
    seats, sold = sim.state("seats", 50), sim.tally("sold")
    paying = sim.stream("paying", ps.Uniform(0.2, 1))

    def customer():
        left = seats.value
        yield wait_for(paying())
        if mended:
            left = seats.value
        if left:
            seats.value = left - 1
            sold.add(1)

    sim.arrivals(customer, every=ps.Exponential(mean=10), until=CLOSING)


def every_seat_is_sold_once(sim):
    assert sim["seats"].value + sim.report()["sold.count"] == 50


def clinic(sim, mended=False):
    """A missed free: one who gives up on the doctor keeps the cubicle while at the pharmacy."""
    cubicle, doctor = sim.resource("cubicle", capacity=3), sim.resource("doctor")
    visit = sim.stream("visit", ps.Exponential(mean=5))

    def customer():
        yield capture(cubicle)
        try:
            with (yield capture(doctor, timeout=20)):
                yield wait_for(visit())
        except ps.TimedOut:
            if mended:
                yield free(cubicle)
        else:
            yield free(cubicle)
        yield wait_for(5)

    sim.arrivals(customer, every=ps.Exponential(mean=12), until=CLOSING)


def cubicles_hold_only_the_doctors_patients(sim):
    report = sim.report()
    expected = report["doctor.in_use.mean"] + report["doctor.queue.mean"]
    if sim.now:  # a day of no length has no time averages
        assert math.isclose(report["cubicle.in_use.mean"], expected, abs_tol=1e-9)


def dock(sim, mended=False):
    """A deadlock, on greenlets: loading and unloading take the same two things in either order."""
    crane, truck = sim.resource("crane"), sim.resource("truck")
    inbound = sim.stream("inbound", ps.Bernoulli(0.5))
    lift = sim.stream("lift", ps.Triangular(1, 2, 4))

    def customer():
        first, second = (crane, truck) if inbound() or mended else (truck, crane)
        with blocking.capture(first):
            blocking.wait_for(0.5)
            with blocking.capture(second):
                blocking.wait_for(lift())

    sim.arrivals(customer, every=ps.Exponential(mean=15), until=CLOSING)


def everyone_leaves(sim):
    assert sim.report()["customer.present"] == 0


def stockroom(sim, mended=False):
    """Off by one: the rule is to order up to 12 at 4 or fewer, but at 4 nothing is ordered."""
    shelf, position = sim.state("shelf", 12), sim.state("position", 12)
    demand = sim.stream("demand", ps.Integers(1, 4))
    lead = sim.stream("lead", ps.Uniform(5, 15))
    after_review = sim.tally("after review")

    def delivery(amount):
        yield wait_for(lead())
        shelf.value += amount

    def customer():
        amount = demand()
        shelf.value -= amount
        position.value -= amount
        if position.value <= 4 if mended else position.value < 4:
            sim.start(delivery, 12 - position.value)
            position.value = 12
        after_review.add(position.value)

    sim.arrivals(customer, every=ps.Exponential(mean=10), until=CLOSING)


def stock_stays_above_the_reorder_point(sim):
    assert not sim.report()["after review.min"] <= 4


def laboratory(sim, mended=False):
    """Starvation: urgent samples may pass only those that came in the last 15 minutes."""
    analyser = sim.resource("analyser")
    urgent = sim.stream("urgent", ps.Bernoulli(0.3))
    assay = sim.stream("assay", ps.Exponential(mean=6))
    passed_by, begun = sim.tally("passed by"), []

    def customer():
        came, allowance = sim.now, 0 if urgent() else 15
        with (yield capture(analyser, priority=came + allowance if mended else allowance)):
            begun.append(came)
            passed_by.add(max(begun) - came)
            yield wait_for(assay())

    sim.arrivals(customer, every=ps.Exponential(mean=10), until=CLOSING)


def nobody_is_passed_by_a_latecomer(sim):
    assert not sim.report()["passed by.max"] > 15 + 1e-9


def ferry(sim, mended=False):
    """Tie order: one who reaches the pier on the dot is aboard only because he set out first."""
    walk = sim.stream("walk", ps.Integers(2, 8))
    sailed, waited = sim.signal("sailed"), sim.tally("waited")

    def boat():
        for _ in range(CLOSING // 10 + 1):
            yield wait_for(9)
            yield wait_for(1, priority=1 if mended else 0)
            sailed.fire()

    def customer():
        yield wait_for(walk())
        came = sim.now
        yield wait_until(sailed)
        waited.add(sim.now - came)

    sim.start(boat)
    sim.arrivals(customer, every=ps.Poisson(mean=10), until=CLOSING)


def nobody_waits_a_whole_round(sim):
    assert not sim.report()["waited.max"] >= 10


def hotel_desk(sim, mended=False):
    """A lost signal, on greenlets: the bell is not heard while the clerk does the filing."""
    bell, guests = sim.signal("bell"), []
    check_in = sim.stream("check-in", ps.Exponential(mean=3))

    def clerk():
        while True:
            if not (mended and guests):
                blocking.wait_until(bell)
            while guests:
                blocking.wait_for(check_in())
                guests.pop(0)
            blocking.wait_for(1)

    def customer():
        me = sim.current
        guests.append(me)
        bell.fire()
        blocking.wait_until(lambda: me not in guests)

    sim.start(clerk)
    sim.arrivals(customer, every=ps.Exponential(mean=10), until=CLOSING)


def switchboard(sim, mended=False):
    """An overflow in a burst: a fifth caller is let on to four lines."""
    lines, talking = [1, 2, 3, 4], sim.state("talking", 0)
    call = sim.stream("call", ps.Exponential(mean=3))

    def customer():
        if talking.value < 4 if mended else talking.value <= 4:
            line = lines.pop()
            talking.value += 1
            yield wait_for(call())
            talking.value -= 1
            lines.append(line)

    sim.arrivals(customer, every=ps.Exponential(mean=6), until=CLOSING)


def cloakroom(sim, mended=False):
    """A clash of keys, on greenlets: a coat is filed under the time at which it came."""
    coats, stay = {}, sim.stream("stay", ps.Lognormal(mean=30, std=10))

    def customer():
        ticket = sim.current if mended else sim.now
        coats[ticket] = "coat"
        blocking.wait_for(stay())
        del coats[ticket]

    sim.arrivals(customer, every=ps.Exponential(mean=5), until=CLOSING)


class Bug(NamedTuple):
    model: Callable
    holds: Callable
    symptom: type[Exception] = AssertionError
    shuffle_ties: bool = False


BUGS = {
    "stale read": Bug(box_office, every_seat_is_sold_once),
    "missed free": Bug(clinic, cubicles_hold_only_the_doctors_patients),
    "lock order": Bug(dock, everyone_leaves, ps.Deadlock),
    "reorder point": Bug(stockroom, stock_stays_above_the_reorder_point),
    "starvation": Bug(laboratory, nobody_is_passed_by_a_latecomer),
    "tie order": Bug(ferry, nobody_waits_a_whole_round, shuffle_ties=True),
    "lost signal": Bug(hotel_desk, everyone_leaves),
    "overflow": Bug(switchboard, everyone_leaves, IndexError),
    "clash of keys": Bug(cloakroom, everyone_leaves, KeyError),
}


def ordinary_failures(bug, **options):
    """For each of 200 seeds that exposes the bug, how many customers had come."""
    crowds = []
    for seed in range(200):
        with ps.Simulation(seed, **options) as sim:
            bug.model(sim)
            try:
                sim.run()
                bug.holds(sim)
            except bug.symptom:
                crowds.append(sim.report()["customer.arrived"])
    return crowds


if __name__ == "__main__":
    for name, bug in BUGS.items():
        crowds = ordinary_failures(bug)
        print(f"{name}: {len(crowds)} of 200 seeds, the first with {crowds[:1]} customers")

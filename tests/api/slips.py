"""Typical slips. mypy must report each line that ends in an error's code, and no other."""

import procsim as ps
from procsim import blocking


def generator(teller: ps.Resource, shelf: ps.Store, service: ps.Stream) -> ps.Steps:
    yield 5  # misc
    yield teller  # misc
    yield generator(teller, shelf, service)  # misc
    yield blocking.wait_for(1)  # func-returns-value misc
    yield ps.wait_for(service)  # arg-type
    yield ps.wait_for(ps.Exponential(2))  # arg-type
    yield ps.wait_for("5")  # arg-type
    yield ps.capture("teller")  # arg-type
    yield ps.capture(shelf)  # arg-type
    yield ps.capture(teller, 1.5)  # arg-type
    yield ps.capture(teller, timout=5)  # call-arg
    yield ps.capture(teller, on_preempt="retry")  # arg-type
    yield ps.get(teller)  # arg-type
    yield ps.wait_until(shelf)  # arg-type


def plain(teller: ps.Resource) -> None:
    blocking.first_of(blocking.wait_for)  # arg-type
    blocking.capture(teller).release()  # attr-defined


def model(sim: ps.Simulation) -> None:
    teller = sim.resource("teller", discipline="fcfs")  # arg-type
    teller.in_use = 0  # misc
    sim.now()  # operator
    sim.current.cancel()  # union-attr
    sim.output("cost", 3.5)  # arg-type
    sim.run()["teller.wait.mean"] = 0  # index
    ps.Uniform(1)  # call-arg
    ps.replicate(model(sim), 10)  # func-returns-value arg-type
    ps.replicate(model, 10)["teller.wait.mean"] + 1  # operator
    ps.replicat(model, 10)  # attr-defined


def job(teller: ps.Resource, length: ps.Duration = 1) -> ps.Steps:
    yield ps.wait_for(length)


def logged(teller: ps.Resource, row: ps.Row) -> None:
    blocking.wait_for(row.service)


def launches(sim: ps.Simulation, teller: ps.Resource, log: ps.Table, noon: ps.Time) -> None:
    sim.start(job, teller, at=noon)
    sim.start(job(teller, 2))
    sim.start(job, "teller")  # arg-type
    sim.start(job, teller, 1, 2)  # arg-type
    sim.schedule(lambda units=2: units, after=1)
    sim.schedule(print, "noon", 12, at=noon)
    sim.schedule(teller.breakdowns, at=1)  # arg-type
    sim.arrivals(job, teller, 2, at=log["arrival"])
    sim.arrivals(job, every=1)  # call-arg arg-type
    sim.arrivals(logged, teller, at=log, column="arrival")
    sim.arrivals(logged, teller, at=[0, 1])  # arg-type
    sim.arrivals(job, teller, 2, at=log)  # call-arg arg-type
    sim.warmup = 50  # misc

"""A class given as a process is refused only if its life would never be run."""

import os
from dataclasses import dataclass, field
from functools import partial

import attrs
import pytest

import procsim as ps
from procsim import blocking
from procsim.blocking import wait_for as hold


class Bare:
    def process(self):
        yield ps.wait_for(3)


class Filled(Bare):
    def __init__(self, sim):
        super().__init__()
        self.born = self.start = sim.now
        self.label()

    def label(self):
        self.name = {}.get("name", str(self.born))


@dataclass
class Record:
    sim: ps.Simulation

    def visit(self):
        yield ps.wait_for(3)


@attrs.define
class Defined(Bare):
    sim: ps.Simulation
    notes: list = attrs.Factory(list)


class Filed(Bare):
    def __init__(self, sim):
        self.file = os.path.join("notes", "today")  # from a module that is frozen into Python


class Plain:
    def run(self):
        hold(3)


@pytest.mark.parametrize(
    ("kind", "life"),
    [
        (Bare, "Bare.process"),
        (Filled, "Filled.process"),
        (partial(Filled), "Filled.process"),
        (Record, "Record.visit"),
        (Defined, "Defined.process"),
        (Filed, "Filed.process"),
        (Plain, "Plain.run"),
    ],
)
def test_a_class_whose_life_nothing_runs_is_refused(sim, kind, life):
    for launch in (sim.start, sim.schedule, partial(sim.arrivals, every=1)):
        with pytest.raises(ps.ModelError, match=f"does not run {life}"):
            launch(kind, sim)


def test_the_advice_works(sim):
    sim.arrivals(lambda *args: Filled(*args).process(), sim, at=[0, 1], name="patient")
    assert sim.run()["patient.time.mean"] == 3


def enrol(sim, entity):
    sim.start(entity.process)


def linger():
    blocking.wait_for(3)


class Starts(Bare):
    def __init__(self, sim):
        sim.start(self.process)


class Inherits(Starts):
    def __init__(self, sim):
        super().__init__(sim)


class HandsOver(Bare):
    def __init__(self, sim):
        enrol(sim, self)


class Encloses(Bare):
    def __init__(self, sim):
        (lambda: enrol(sim, self))()


class Waits(Bare):
    def __init__(self, sim):
        linger()


class RunsItself(Plain):
    def __init__(self, sim):
        self.run()


@dataclass
class StartsLater(Bare):
    sim: ps.Simulation

    def __post_init__(self):
        self.sim.start(self.process)


@dataclass
class WaitsForAField(Bare):
    sim: ps.Simulation
    rested: None = field(default_factory=linger)


@dataclass
class HasItsOwnConstructor(Bare):
    def __init__(self, sim):
        enrol(sim, self)


@attrs.define
class IsHandedToAValidator(Bare):
    sim: ps.Simulation = attrs.field(validator=lambda self, _, sim: enrol(sim, self))


@attrs.define
class IsHandedToAFactory(Bare):
    sim: ps.Simulation
    ticket: None = attrs.Factory(lambda self: enrol(self.sim, self), takes_self=True)


@pytest.mark.parametrize(
    "kind",
    [
        Starts,
        Inherits,
        HandsOver,
        Encloses,
        Waits,
        RunsItself,
        StartsLater,
        WaitsForAField,
        HasItsOwnConstructor,
        IsHandedToAValidator,
        IsHandedToAFactory,
    ],
)
def test_a_constructor_that_waits_or_starts_something_is_a_process(sim, kind):
    sim.arrivals(kind, sim, at=[1])
    assert sim.run().time == 4


def test_a_class_whose_generator_is_no_process_is_left_alone(sim):
    class Order:
        def lines(self):
            yield "tea"

    sim.arrivals(Order, at=[1])
    assert sim.run()["Order.finished"] == 1


class Derived(ps.Process):
    def __init__(self):
        self.patience = 3


@pytest.mark.parametrize(
    "slip", [ps.Process, lambda: ps.Process(print), lambda: ps.Simulation().start(Derived())]
)
def test_a_process_comes_only_from_a_simulation(slip):
    with pytest.raises(ps.ModelError, match=r"what sim\.start returns"):
        slip()

"""Random models that mostly use the plain requests, for which the kernel has short cuts.

A life yields `(verb, *arguments)`, so that one text can be run with the verbs of either style.
"""

import gc
import warnings
from contextlib import suppress
from functools import partial
from math import inf
from random import Random

import procsim as ps
from procsim import blocking

STYLES = ("generator", "greenlet", "mixed")
_MISHAPS = (ps.Interrupted, ps.Preempted, ps.TimedOut, ps.QueueFull, ps.ModelError)


class Slip(Exception):
    """The modeller's own error."""


def as_generator(life, *args):
    steps = life(*args)
    resume, value = steps.send, None
    while True:
        try:
            verb, *terms = resume(value)
        except StopIteration as stop:
            return stop.value
        try:
            resume, value = steps.send, (yield _call(ps, verb, terms))
        except BaseException as error:
            resume, value = steps.throw, error


def as_function(life, *args):
    steps = life(*args)
    resume, value = steps.send, None
    while True:
        try:
            verb, *terms = resume(value)
        except StopIteration as stop:
            return stop.value
        try:
            resume, value = steps.send, _call(blocking, verb, terms)
        except BaseException as error:
            resume, value = steps.throw, error


def _call(module, verb, terms):
    if verb == "perform" and module is ps:
        return terms[0]
    options = terms.pop() if type(terms[-1]) is dict else {}
    return getattr(module, verb)(*terms, **options)


class Crowd:
    """One random model. `run` returns all that its modeller could see."""

    def __init__(self, seed, style="generator", *, sleepers=0, collect=False, **options):
        self.seed, self.style, self.collect = seed, style, collect
        dice = self.dice = Random(seed)
        self.odd = dice.choice([0, 0.02, 0.1, 0.3])  # the share of unusual steps
        self.oddities = dice.sample(_ODDITIES, dice.randint(1, 8))
        self.ties = dice.choice([0, 0.6, 1])
        sim = self.sim = ps.Simulation(
            seed,
            warmup=dice.choice([0, 0, 3, 7.5]),
            resolution=dice.choice([None] * 7 + [0.25]),
            **options,
        )
        self.log, self.processes, self.kept, self.born = [], [], [], 0
        self.timetabled = False
        self.resources = [self._resource(f"r{i}") for i in range(dice.randint(1, 3))]
        self.stores = [
            sim.store(f"s{i}", dice.choice([1, 3, 1000]), items=[0] * dice.randint(0, 1))
            for i in range(dice.randint(1, 2))
        ]
        for door in range(dice.randint(0, 2)):
            every = dice.choice([ps.Exponential(0.7), ps.Exponential(2), 1, 1.0])
            sim.arrivals(self._body(door), self._life, every=every, until=20, name=f"door{door}")
        for _ in range(dice.randint(2, 20)):
            self._start(dice, after=self._span(dice))
        for number in range(sleepers):
            sleeper = self._body(number), self._sleeper, self._span(dice) * 5, self._span(dice)
            self.processes.append(sim.start(*sleeper, name=f"sleeper{number}"))

    def _resource(self, name):
        dice = self.dice
        capacity = dice.choice([1, 1, 2, 3, 5])
        if dice.random() < self.odd:
            capacity = ps.Schedule({0: capacity, 4: 1, 6: 3}, period=9)
            self.timetabled = True
        resource = self.sim.resource(
            name,
            capacity,
            discipline=dice.choice(["fifo"] * 4 + ["lifo"]),
            on_drop=dice.choice(["finish", "preempt"]),
        )
        if dice.random() < self.odd:
            mender = self.sim.resource(f"{name} mender") if dice.random() < 0.5 else None
            resource.breakdowns(up=5, down=1.5, units=1, repairer=mender)
            self.timetabled = True
        return resource

    def _body(self, number):
        plain = self.style == "greenlet" or (self.style == "mixed" and number % 3)
        return as_function if plain else as_generator

    def _start(self, dice, **when):
        number = len(self.processes)
        self.processes.append(
            self.sim.start(self._body(number), self._life, name=f"p{number}", **when)
        )

    def _span(self, dice):
        if dice.random() < self.ties:
            return dice.choice([0, 1, 1, 1.0, 2, 0.5, 3])
        return dice.expovariate(1)

    def _see(self, *what):
        sim = self.sim
        state = [(r.in_use, r.queue_length) for r in self.resources], [len(s) for s in self.stores]
        self.log.append((sim.now, sim.current and sim.current.name, *what, state))

    def _sleeper(self, *spans):
        for span in spans:
            with suppress(ps.Interrupted):
                yield "wait_for", span
            self.log.append((self.sim.now, self.sim.current.name))

    def _life(self):
        self.born += 1
        dice = Random(self.seed * 10_000 + self.born)
        if dice.random() < 0.3:
            self.processes.append(self.sim.current)
        try:
            for _ in range(dice.randint(0, 6)):
                step = dice.choice(self.oddities if dice.random() < self.odd else _USUAL)
                try:
                    seen = yield from step(self, dice, dice.choice(self.resources))
                except _MISHAPS as error:
                    seen = type(error).__name__, getattr(error, "remaining", None)
                self._see(step.__name__, seen)
        finally:
            self._see("leaves")
        return dice.choice([None, None, None, 7])

    def nap(self, dice, resource):
        yield "wait_for", self._span(dice)

    def visit(self, dice, resource):
        yield "capture", resource
        yield "wait_for", self._span(dice)
        yield "free", resource

    def visit_with(self, dice, resource):
        with (yield "capture", resource, {"priority": dice.choice([0, 0, 1, -1, 0.5])}):
            self._see("in")
            yield from dice.choice(_USUAL if dice.random() < 0.2 else [Crowd.nap])(
                self, dice, dice.choice(self.resources)
            )

    def put(self, dice, resource):
        yield "put", dice.choice(self.stores), dice.randrange(100)

    def get(self, dice, resource):
        return (yield "get", dice.choice(self.stores))

    def hoard(self, dice, resource):
        yield "capture", resource, dice.choice([1, 1, 2])

    def give_back(self, dice, resource):
        yield "free", resource, dice.choice([None, 1])

    def keep_grant(self, dice, resource):
        grant = yield "capture", resource
        self.kept.append(grant)
        with grant:
            yield "wait_for", self._span(dice)
            yield "free", dice.choice([grant, resource])
        yield "wait_for", self._span(dice)
        yield "free", grant

    def yield_twice(self, dice, resource):
        store = dice.choice(self.stores)
        verbs = [(ps.wait_for, 1), (ps.capture, resource), (ps.free, resource), (ps.get, store)]
        verb, *terms = dice.choice([*verbs, (ps.put, store, 5)])
        request = verb(*terms)
        yield "perform", request
        yield from dice.choice(_USUAL)(self, dice, resource)
        yield "perform", request

    def impatient(self, dice, resource):
        with (yield "capture", resource, {"timeout": self._span(dice)}):
            yield "wait_for", self._span(dice), {"priority": dice.choice([-1, 1])}

    def preempt(self, dice, resource):
        terms = {"priority": dice.choice([-2, 1]), "preempt": True}
        terms["on_preempt"] = dice.choice(["resume", "restart", "raise"])
        with (yield "capture", resource, terms):
            yield "wait_for", self._span(dice)

    def several(self, dice, resource):
        with (yield dice.choice(["capture_all", "capture_any"]), *self.resources) as grant:
            yield "wait_for", self._span(dice)
        return grant.resource.name

    def race(self, dice, resource):
        store = dice.choice(self.stores)
        verbs = [(ps.wait_for, 1), (ps.capture, resource), (ps.get, store), (ps.put, store, 3)]
        index, _ = yield "first_of", *[verb(*terms) for verb, *terms in dice.sample(verbs, 2)]
        return index

    def choosy(self, dice, resource):
        terms = dice.choice([{"count": 2}, {"match": lambda n: n % 2}, {"priority": -1}, {}])
        return (yield "get", dice.choice(self.stores), terms | {"timeout": 2})

    def watch(self, dice, resource):
        store = dice.choice(self.stores)
        what, on = dice.choice(
            [
                (store.at_least(1), None),
                (lambda: not resource.in_use, resource),
                (lambda: not resource.queue_length, None),
                (dice.choice(self.processes), None),
            ]
        )
        return (yield "wait_until", what, {"on": on, "timeout": 3})

    def interrupt(self, dice, resource):
        dice.choice(self.processes).interrupt()
        yield from ()

    def suspend(self, dice, resource):
        other = dice.choice(self.processes)
        self.sim.schedule(other.resume, after=self._span(dice))
        other.suspend()
        yield from ()

    def cancel(self, dice, resource):
        other = dice.choice(self.processes)
        if dice.random() < 0.5:
            other.cancel()
        else:
            self.sim.schedule(other.cancel, after=self._span(dice))
        yield from ()

    def resize(self, dice, resource):
        resource.capacity = dice.randint(0, 4)
        self.sim.schedule(partial(setattr, resource, "capacity", 2), after=self._span(dice))
        yield from ()

    def spawn(self, dice, resource):
        if self.born < 150:
            self._start(dice, **dice.choice([{}, {}, {"after": 1}]))
        yield from ()

    def stock(self, dice, resource):
        dice.choice(self.stores).add(8)
        yield from ()

    def look(self, dice, resource):
        yield from ()
        if self.collect:
            gc.collect()
        waiting = [process.name for process in resource.waiting]
        return repr(dice.choice(self.processes)), waiting, self.sim.peek(), repr(self.sim)

    def stop(self, dice, resource):
        self.sim.stop()
        yield from ()

    def slip(self, dice, resource):
        yield "wait_for", self._span(dice)
        raise Slip(self.sim.current.name)

    def nest(self, dice, resource):
        yield from ()
        with ps.Simulation(1) as inner:
            desk = inner.resource("desk")
            steps = [("capture", desk), ("wait_for", 1.5)]
            life = self._body(dice.randrange(3)), lambda: (step for step in steps)
            inner.arrivals(*life, every=ps.Exponential(1), name="guest")
            return inner.run(until=6)["guest.finished"]

    def _go(self, how, *args):
        """Say whether the run went by without a slip."""
        try:
            how(*args)
        except Slip as slip:
            self._see("slip", slip.args, [note.split(" (")[0] for note in slip.__notes__])
            assert f"{slip.args[0]} at" in slip.__notes__[0]
            return False
        except (ps.Deadlock, ps.ModelError) as stall:
            self._see(type(stall).__name__)
        self._see("pause")
        return True

    def run(self):
        sim, dice = self.sim, self.dice
        with sim:
            for _ in range(dice.choice([0, 0, 3, 8])):
                self._go(*dice.choice([(sim.step,), (sim.run, sim.now + self._span(dice))]))
                self._see(sim.peek(), [repr(process) for process in self.processes[:9]])
                self._see(len(sim.blocked()))
            while sim.now < 30:
                self._go(sim.run, 30)
            for _ in range(50):  # a vain wait for a better shift is given up only slowly
                if self._go(sim.step if self.timetabled else sim.run) and sim.peek() == inf:
                    break
            self._see([(g.resource.name, g.units, g.process.name) for g in self.kept])
            report = sim.report().to_dict()
        figures = {name: f"{value:.10g}" for name, value in report.items()}
        return self.log, {name: text for name, text in figures.items() if not name[-1].isdigit()}


_USUAL = [Crowd.nap, Crowd.visit, Crowd.visit_with] * 2 + [Crowd.put, Crowd.put, Crowd.get]
_ODDITIES = [
    *(Crowd.hoard, Crowd.give_back, Crowd.keep_grant, Crowd.yield_twice, Crowd.impatient),
    *(Crowd.preempt, Crowd.several, Crowd.race, Crowd.choosy, Crowd.watch, Crowd.interrupt),
    *(Crowd.suspend, Crowd.cancel, Crowd.resize, Crowd.spawn, Crowd.stock, Crowd.look),
    *(Crowd.stop, Crowd.slip, Crowd.nest),
]


def history(seed, style="generator", **options):
    """The log and the report of one random model."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.SimulationWarning)
        return Crowd(seed, style, **options).run()

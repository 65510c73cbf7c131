"""Random models of delays: states, tanks, signals, predicates, times and other processes."""

import random
import warnings

import procsim as ps

TESTS = ["below", "at_most", "equals", "at_least", "above"]
NUMBERS = [0, 1, 2, 3, 0.1, 0.3, 2.5, 4 / 3, 5.0]


class Plant:
    """A few workers, each of whom does whatever the dice say."""

    def __init__(self, seed, **options):
        dice = self.dice = random.Random(seed)
        grid, warmup = dice.choice([None, None, 0.25]), dice.choice([0, 2])
        sim = self.sim = ps.Simulation(seed, resolution=grid, warmup=warmup, **options)
        self.tank = sim.tank("tank", 6, level=dice.choice(NUMBERS), rate=dice.choice([0, -0.7, 1]))
        self.count, self.mode = sim.state("count", 0), sim.state("mode", "idle")
        self.bell, self.log = sim.signal("bell"), []
        self.workers = [sim.start(self.work) for _ in range(dice.randint(2, 6))]

    def request(self):
        dice, number = self.dice, self.dice.choice(NUMBERS)
        terms = {"timeout": dice.choice([None, 1, 2.5, 4])}
        other = dice.choice([each for each in self.workers if each is not self.sim.current])
        on = dice.choice([None, self.count])
        return dice.choice(
            [
                lambda: ps.wait_for(number),
                lambda: ps.wait_until(self.sim.now + number),
                lambda: ps.wait_until(int(self.sim.now) + 1, **terms),
                lambda: ps.wait_until(other, timeout=2),
                lambda: ps.wait_until(self.bell, **terms),
                lambda: ps.wait_until(lambda: self.count.value > number, on=on, **terms),
                lambda: ps.wait_until(getattr(self.count, dice.choice(TESTS))(number), **terms),
                lambda: ps.wait_until(getattr(self.tank, dice.choice(TESTS))(number), **terms),
                lambda: ps.wait_until(self.mode.equals("busy"), **terms),
                lambda: ps.put(self.tank, number, **terms),
                lambda: ps.get(self.tank, number, **terms),
            ]
        )()

    def meddle(self):
        dice, other = self.dice, self.dice.choice(self.workers)
        dice.choice(
            [
                lambda: self.count.set(dice.choice(NUMBERS)),
                lambda: self.count.set(dice.choice(NUMBERS)),
                lambda: self.mode.set(dice.choice(["idle", "busy"])),
                lambda: self.bell.fire(len(self.log)),
                lambda: setattr(self.tank, "rate", dice.choice([0, 0.3, -1, 2])),
                lambda: setattr(self.tank, "level", dice.choice(NUMBERS)),
                lambda: (other.suspend(), self.sim.schedule(other.resume, after=1.5)),
                lambda: other.cancel() if dice.random() < 0.1 else other.interrupt(),
            ]
        )()

    def work(self):
        for _ in range(25):
            self.meddle()
            try:
                either = self.dice.random() < 0.3
                request = ps.first_of(self.request(), self.request()) if either else self.request()
                outcome = yield request
            except (ps.TimedOut, ps.Interrupted) as error:
                outcome = str(error)
            self.log.append((self.sim.now, self.sim.current.name, outcome, self.tank.level))
        return len(self.log)


def history(seed, **options):
    """The log and the report of one random model, as text."""
    plant = Plant(seed, **options)
    with warnings.catch_warnings(), plant.sim as sim:
        warnings.simplefilter("ignore", ps.SimulationWarning)
        return repr((plant.log, sim.run(until=40).to_dict()))

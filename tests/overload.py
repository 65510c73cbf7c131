"""Random models with far more work than they can do, so that their queues grow long."""

from contextlib import suppress
from random import Random

import procsim as ps

_LOST = ps.TimedOut, ps.QueueFull, ps.Preempted


def shop(sim, dice, log):
    """Jobs of a few types, on resources and pools with random options."""

    def options(plain):
        discipline = "fifo" if plain else dice.choice(["fifo", "fifo", "lifo", "random"])
        return {"discipline": discipline, "overtake": dice.random() < 0.4}

    def capacity():
        most = dice.choice([1, 3, 4, 6, 40])
        return dice.choice([most, most, ps.Schedule({0: most, 7: most // 2}, period=11)])

    plain = dice.random() < 0.5
    places = [
        sim.resource(
            f"r{i}", capacity(), on_drop=dice.choice(["finish", "preempt"]), **options(plain)
        )
        for i in range(4)
    ]
    ranks = [None] if plain else [None, None, lambda job, member: job % 3 or None]
    places += [
        sim.pool(
            f"p{i}",
            dice.sample(places[:4], dice.randint(1, 3)),
            choose=dice.choice(["first", "longest_idle", "cyclic", "random"]),
            rank=dice.choice(ranks),
            **options(plain),
        )
        for i in range(dice.randint(0, 2))
    ]
    if dice.random() < 0.3:
        dice.choice(places).breakdowns(ps.Exponential(9), ps.Exponential(1), units=1)

    def job_type():
        verb = dice.choice([ps.capture, ps.capture, ps.capture_all, ps.capture_all, ps.capture_any])
        asked = dice.sample(places, 1 if verb is ps.capture else dice.randint(2, 3))
        needs = {place: min(dice.choice([1, 1, 2, 3]), place.capacity) for place in asked}
        if verb is ps.capture:
            return verb, needs.popitem(), {"preempt": dice.random() < 0.3}
        reserves = verb is ps.capture_all and plain and dice.random() < 0.3
        return verb, [needs], {"reserve": True} if reserves else {}

    types = [job_type() for _ in range(dice.randint(2, 7))]
    weights = [dice.choice([1, 5, 20]) for _ in types]
    priorities, patience = dice.choice([1, 1, 3]), dice.choice([[None], [None, 5, 20]])

    def job(number, again):
        [(verb, needs, terms)] = dice.choices(types, weights)
        priority, timeout = dice.randrange(priorities), dice.choice(patience)
        with suppress(*_LOST):
            request = verb(*needs, priority=priority, timeout=timeout, item=number, **terms)
            with (yield request) as grant:
                log.append((sim.now, number, [each.name for each in grant.resources]))
                if again:
                    yield from job(number, False)
                elif verb is ps.capture and needs[1] > 1 and dice.random() < 0.3:
                    yield ps.first_of(ps.wait_for(9), ps.wait_until(bell))
                    yield ps.free(grant, 1)
                yield ps.wait_for(dice.choice([0.5, 1, 3 * dice.random()]))

    bell = sim.signal("bell")
    for time in range(40):
        sim.schedule(bell.fire, at=time)
    for number in range(150):
        sim.start(job, number, dice.random() < 0.03, at=dice.randrange(60) / 4)


def depot(sim, dice, log):
    """Getters of every sort at one store, and too few items for them."""
    order = dice.choice([{}, {"discipline": "lifo"}, {"discipline": "random"}, {"key": abs}])
    store = sim.store("store", dice.choice([4, 1000]), **order)
    sorts = dice.choices(["match", "match", "by", "by", "most", "plain"], k=3)
    priorities, patience = dice.choice([1, 3]), dice.choice([[None], [None, 5, 20]])

    def getter(number):
        wanted = dice.randrange(8)
        terms = {
            "match": {"count": dice.choice([None, 0, 2]), "match": lambda item: item == wanted},
            "by": {"count": 2, "by": lambda item: item % 5, "within": dice.choice([None, 3])},
            "most": {"count": 2, "most": 3, "within": dice.choice([None, 2])},
            "plain": {"count": dice.choice([None, 3])},
        }[dice.choice(sorts)]
        priority, timeout = dice.randrange(priorities), dice.choice(patience)
        with suppress(*_LOST):
            items = yield ps.get(store, priority=priority, timeout=timeout, **terms)
            log.append((sim.now, number, items))

    def putter():
        with suppress(*_LOST):
            yield ps.put(store, dice.randrange(6), timeout=dice.choice(patience))

    for number in range(120):
        sim.start(getter, number, at=dice.randrange(60) / 4)
        sim.start(putter, at=dice.randrange(160) / 4)


def outcome(model, seed, **options):
    """Who was served when and with what, the report, and the trace if there is one."""
    log = []
    with ps.Simulation(seed, **options) as sim:
        model(sim, Random(seed), log)
        try:
            sim.run(until=60)
        except ps.Deadlock as error:
            log.append(str(error))
        return log, repr(dict(sim.report())), [*map(repr, sim.trace)] if "record" in options else []

"""A supermarket's checkouts. How many counters, how many of them express, and for how few items?

A shopper joins the shortest line that will take the basket. Whoever is last in a line moves over
when another would put fewer people in front of them.
"""

import procsim as ps
from procsim import capture, first_of, wait_for, wait_until
from procsim.models import Question


def length(counter: ps.Resource) -> int:
    return counter.in_use + counter.queue_length


def supermarket(
    sim: ps.Simulation,
    counters: int = 5,
    express: int = 1,
    item_limit: int = 10,
    jockeying: bool = True,
    closing: float = 240,
) -> None:
    """`express` of the `counters` take only baskets of up to `item_limit` items."""
    if not 0 <= express < counters:
        raise ps.InputError("at least one counter must take any basket: make express fewer.")
    tills = [sim.resource(f"counter{number}") for number in range(1, counters + 1)]
    basket = sim.stream("basket", ps.Geometric(1 / 18))
    wait, moves = sim.tally("wait"), sim.tally("moves")
    small_wait, large_wait = sim.tally("small_wait"), sim.tally("large_wait")

    def join(allowed: list[ps.Resource]) -> ps.Steps:
        """Queue at the shortest line. Returns the grant, or None on leaving for a shorter one."""
        me, line = sim.current, min(allowed, key=length)

        def worth_moving() -> bool:
            return min(map(length, allowed)) < length(line) - 1 and line.waiting[-1:] == [me]

        if not jockeying:
            return (yield capture(line))
        _, grant = yield first_of(capture(line), wait_until(worth_moving, on=allowed))
        return grant

    def shopper() -> ps.Steps:
        came, items, moved = sim.now, basket(), 0
        allowed = tills if items <= item_limit else tills[express:]
        while (grant := (yield from join(allowed))) is None:
            moved += 1
        with grant:
            for tally in (wait, small_wait if items <= 10 else large_wait):
                tally.add(sim.now - came)
            moves.add(moved)
            yield wait_for(0.7 + 0.08 * items)

    sim.arrivals(shopper, rate=2, until=closing)


QUESTION = Question(
    "How many counters, how many express, and what item limit? Small baskets have 10 or fewer.",
    [
        {"counters": 5, "express": 0},
        {"counters": 5, "express": 1, "item_limit": 10},
        {"counters": 5, "express": 1, "item_limit": 20},
        {"counters": 5, "express": 2, "item_limit": 20},
        {"counters": 6, "express": 1, "item_limit": 10},
    ],
    ["wait.mean", "small_wait.mean", "large_wait.mean"],
    replications=10,
    unit="minutes",
)

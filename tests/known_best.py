"""Problems whose best answer is known, each with a model and the true value of any answer."""

import functools
import math

import numpy as np

import procsim as ps
from procsim import capture, free, wait_for

# The (s, S) inventory of Koenig and Law (1985). Its best is (20, 53), at 111.1265 a period.

POLICIES = {"s": range(20, 81), "S": range(40, 101)}
INVENTORY = {"minimize": "cost.mean", "where": lambda s, S: s <= S, "warmup": 100}


def inventory(sim, s, S):
    demand, cost = sim.stream("demand", ps.Poisson(25)), sim.tally("cost")

    def shop():
        level = S
        for _ in range(130):
            ordering = 32 + 3 * (S - level) if level < s else 0
            level = (S if level < s else level) - demand()
            cost.add(ordering + max(level, -5 * level))
            yield wait_for(1)

    sim.start(shop)


@functools.cache
def true_inventory_cost(s, S):
    """By renewal: the cost from one order to the next, over the periods between them."""
    demands = np.arange(150)
    chances = np.exp(demands * math.log(25) - 25 - np.array([*map(math.lgamma, demands + 1)]))
    visits = []  # of the level S - j, in one cycle
    for j in range(S - s + 1):
        visits.append(
            ((j == 0) + sum(chances[j - k] * visits[k] for k in range(j))) / (1 - chances[0])
        )
    ends = [
        chances @ np.maximum(S - j - demands, 5 * (demands - S + j)) for j in range(len(visits))
    ]
    return 3 * 25 + (32 + np.dot(visits, ends)) / sum(visits)


# Staffing a network. The cheapest with a mean wait of at most 1 is (4, 5, 7, 4), at 95.

MINUTES = {"desk": 1, "nurse": 2, "doctor": 3, "lab": 2.5}
WAGES = {"desk": 2, "nurse": 3, "doctor": 8, "lab": 4}
ROUTES = {
    "desk": {"nurse": 0.7, "doctor": 0.3},
    "nurse": {"doctor": 0.6, "lab": 0.2, None: 0.2},
    "doctor": {"lab": 0.3, None: 0.7},
    "lab": {"doctor": 0.4, None: 0.6},
}
CREWS = dict.fromkeys(MINUTES, range(1, 16))
NETWORK = {"minimize": "wages", "at_most": {"waited.mean": 1}, "until": 300, "warmup": 50}


def wages(**crew):
    return sum(WAGES[name] * crew[name] for name in crew)


def network(sim, **crew):
    stations = {
        name: (
            sim.resource(name, crew[name]),
            sim.stream(name, ps.Exponential(MINUTES[name])),
            sim.stream(f"{name}.next", ps.Discrete(ROUTES[name])),
        )
        for name in MINUTES
    }
    waited = sim.tally("waited")

    def patient():
        name, total = "desk", 0.0
        while name:
            station, minutes, next_name = stations[name]
            total += (yield capture(station)).waited
            yield wait_for(minutes())
            yield free(station)
            name = next_name()
        waited.add(total)

    sim.arrivals(patient, every=ps.Exponential(0.5))
    sim.output("wages", lambda: wages(**crew))


def erlang_c(servers, load):
    """The chance of having to wait."""
    lost = 1.0
    for k in range(1, servers + 1):
        lost = load * lost / (k + load * lost)
    return lost / (1 - load / servers * (1 - lost)) if load < servers else 1.0


def true_wait(**crew):
    """In a Jackson network each station is an M/M/c queue."""
    onward = np.array([[ROUTES[a].get(b, 0) for a in MINUTES] for b in MINUTES])
    visits, total = np.linalg.solve(np.eye(4) - onward, [1, 0, 0, 0]), 0.0
    for (name, minutes), each in zip(MINUTES.items(), visits, strict=True):
        if (spare := crew[name] - 2 * each * minutes) <= 0:
            return math.inf
        total += each * erlang_c(crew[name], 2 * each * minutes) * minutes / spare
    return total


# A help line with no one who hangs up, whose calls take a mean of 4 and are to wait 0.5 at most.


def help_line(sim, agents, rates, length):
    agent = sim.resource("agent", ps.Schedule.every(length, agents), target=0.5)
    talk = sim.stream("talk", ps.Exponential(4))

    def call():
        minutes = talk()
        with (yield capture(agent)):
            yield wait_for(minutes)

    sim.arrivals(call, rate=ps.Schedule.every(length, [*rates, 0]))


def erlang_roster(rates, share):
    """Period by period, as if each went on for ever."""

    def within(agents, load):
        return 1 - erlang_c(agents, load) * math.exp(-max(agents - load, 0) * 0.5 / 4)

    return [next(n for n in range(1000) if within(n, 4 * rate) >= share) for rate in rates]

"""Ten times the size must take at most twenty times as long, where queues or pools grow with it.

Each model is timed from its first line to its report. A `match` and a `rank` are the modeller's
own functions, so their models are those in which the calls that the docs promise do not multiply.
"""

import warnings
from contextlib import suppress
from functools import partial
from itertools import count

from harness import line, measure, race

import procsim as ps
from procsim import capture, capture_all, capture_any, get, join, put, wait_for

SMALL, LARGE = 2_000, 20_000
MODELS = {}


def variants(**options):
    """Have a model measured with each of these sets of keyword arguments."""

    def register(model):
        for name, keywords in options.items():
            MODELS[f"{model.__name__}, {name}".replace("_", " ")] = partial(model, **keywords)
        return model

    return register


def jobs(sim, name, size, ask, work, every=1.0):
    """So many come, and each holds what it asks for as long as its work takes, or gives up."""
    length = sim.stream(f"{name}.work", ps.Exponential(work))

    def job():
        with suppress(ps.TimedOut), (yield ask()):
            yield wait_for(length())

    sim.arrivals(job, every=ps.Exponential(every), count=size, name=name)


def whole_numbers(sim, name, low, high):
    uniform = sim.stream(name, ps.Uniform(low, high + 1))
    return lambda: int(uniform())


@variants(
    one_idle={},
    others_use_it={"others": True},
    priorities={"others": True, "priorities": 5},
    timeouts={"others": True, "patient": False},
    several_units={"others": True, "units": 3},
    reserving={"others": True, "reserve": 1},
    a_few_reserving={"others": True, "units": 3, "reserve": 0.01},
    reserving_plenty={"others": True, "reserve": 1, "crew": 10**6},
    lifo={"others": True, "discipline": "lifo"},
    random={"others": True, "discipline": "random"},
    pools={"others": True, "pooled": True},
)
def all_of_two(
    sim, size, others=False, priorities=1, patient=True, units=1, reserve=0, crew=5, pooled=False,
    discipline="fifo",
):  # fmt: skip
    """Jobs need the lathe, which has thrice the work that it can do, and some of an idle crew."""
    make = sim.pool if pooled else sim.resource
    lathe, crew = make("lathe", 1), make("crew", crew, discipline=discipline)
    priority = whole_numbers(sim, "priority", 1, priorities)
    hands, luck = whole_numbers(sim, "hands", 1, units), sim.stream("luck", ps.Uniform(0, 1))

    def ask():
        timeout = None if patient else size * luck()
        needs = {crew: hands(), lathe: 1}
        return capture_all(needs, priority=priority(), timeout=timeout, reserve=luck() < reserve)

    jobs(sim, "job", size, ask, 3)
    if others:
        jobs(sim, "errand", size, lambda: capture(crew, priority=priority()), 0.5)


@variants(all={"verb": capture_all}, any={"verb": capture_any})
def overlapping_pairs(sim, size, verb):
    """Each job asks for two of eight machines, all overloaded."""
    machines, dice = [sim.resource(f"machine{i}") for i in range(8)], sim.rng("dice")
    pairs = iter([dice.permutation(8)[:2].tolist() for _ in range(size)])
    jobs(sim, "job", size, lambda: verb([machines[i] for i in next(pairs)]), 24)


@variants(
    resource={},
    pool={"pooled": True},
    priorities={"priorities": 5},
    no_two_alike={"capacity": 10**6},
    preempting={"preempt": True},
)
def overtake(sim, size, pooled=False, priorities=1, capacity=10, preempt=False):
    """Ships that need over half the quay pile up, and boats pass them."""
    quay = (sim.pool if pooled else sim.resource)("quay", capacity, overtake=True)
    berths = whole_numbers(sim, "berths", capacity // 2 + 1, capacity - 2)
    priority = whole_numbers(sim, "priority", 1, priorities)

    def moor():
        return capture(quay, berths(), priority=priority(), preempt=preempt)

    jobs(sim, "ship", size, moor, 3)
    jobs(sim, "boat", size, lambda: capture(quay, priority=priority() + preempt), 0.5)


@variants(
    no_puts={"distinct": True, "traffic": False},
    timeouts={"distinct": True, "traffic": False, "patient": False},
    items_pass={},
    items_pass_and_timeouts={"patient": False},
)
def match(sim, size, distinct=False, traffic=True, patient=True):
    """Buyers wait for what never comes: each for a thing of its own, or for one of five."""
    shelf, numbers = sim.store("shelf", items=[-1, -2, -3]), count()

    def buyer():
        wanted = next(numbers) % (size if distinct else 5)
        with suppress(ps.TimedOut):
            yield get(shelf, match=lambda item: item == wanted, timeout=None if patient else size)

    def passer():
        yield put(shelf, -1)
        yield wait_for(0.5)
        yield get(shelf)

    sim.arrivals(buyer, every=1, count=size)
    if traffic:
        sim.arrivals(passer, every=1, count=size)


@variants(
    first={},
    longest_idle={"choose": "longest_idle"},
    cyclic={"choose": "cyclic"},
    random={"choose": "random"},
    long_queue={"load": 3},
    in_three_pools={"pools": 3, "load": 1.5},
    breakdowns={"breaks": True},
    shifts={"shifts": True, "load": 1.5},
    modes={"modes": True},
    preempting={"load": 1.5, "preempt": True},
    two_at_once={"pools": 2, "load": 1.5, "together": True},
)
def pool(
    sim, size, choose="first", load=0.8, pools=1, breaks=False, shifts=False, modes=False,
    preempt=False, together=False,
):  # fmt: skip
    """A member for every four customers."""
    staff = size // 4
    hours = ps.Schedule({0: 1, staff: 0}, period=1.25 * staff) if shifts else 1
    members = [sim.resource(f"member{i}", hours) for i in range(staff)]
    crews = [sim.pool(f"crew{i}", members[i:], choose=choose, modes=modes) for i in range(pools)]
    if breaks:
        crews[0].breakdowns(ps.Exponential(4 * staff), staff / 10, repairer=sim.pool("fitter", 50))
    which, priority = whole_numbers(sim, "which", 0, pools - 1), whole_numbers(sim, "urge", 1, 3)

    def ask():
        if together:
            return capture_all(crews)
        return capture(crews[which()], priority=priority(), preempt=preempt)

    jobs(sim, "customer", size, ask, load * staff)


@variants(with_breakdowns={})
def closed_pool(sim, size):
    """Customers wait for opening time, and at each breakdown the run asks whether to go on."""
    hours = ps.Schedule({0: 0, 2 * size: 1})
    crew = sim.pool("crew", [sim.resource(f"member{i}", hours) for i in range(size // 8)])
    crew.breakdowns(ps.Exponential(size), 1)
    jobs(sim, "customer", size, lambda: capture(crew), 1)
    sim.run()


@variants(slow={"work": 100}, stopped={"work": None})
def pool_after_pool(sim, size, work):
    """Patients keep their beds as they wait for nurses. The run ends with a search for deadlock."""
    beds, nurses = sim.pool("bed", size // 4), sim.pool("nurse", size // 8)
    discharge = sim.signal("discharge")

    def patient():
        with (yield capture(beds)), (yield capture(nurses)):
            yield ps.wait_until(discharge) if work is None else wait_for(work * size)

    sim.arrivals(patient, every=1, count=size)


@variants(
    many_keys={},
    within={"within": True},
    many_getters={"getters": True},
    many_getters_and_within={"getters": True, "within": True},
    ever_more_urgent={"getters": True, "urgent": True},
    lifo={"discipline": "lifo"},
    random={"discipline": "random"},
)
def grouped_get(sim, size, within=False, getters=False, urgent=False, discipline="fifo"):
    """The parts of each order come far apart."""
    belt, order = sim.store("belt", discipline=discipline), whole_numbers(sim, "order", 1, size / 3)

    def packer(priority):
        while True:
            age = size / 4 if within else None
            yield get(belt, 3, by=lambda part: part, within=age, priority=priority)
            yield wait_for(1)

    def part():
        yield put(belt, order())

    for number in range(size // 2 if getters else 1):
        sim.start(packer, -number * urgent)
    sim.arrivals(part, every=1, count=size)


@variants(many_keys={}, within={"within": True}, overloaded_oven={"within": True, "oven": True})
def batch(sim, size, within=False, oven=False):
    """Likewise, the lots of each recipe."""

    def bake(*_):
        yield wait_for(10)

    def lot():
        yield join(load, recipe())

    recipe = whole_numbers(sim, "recipe", 1, size / 3)
    using = sim.resource("oven") if oven else None
    load = sim.batch("load", bake, 3, by=int, within=size / 4 if within else None, using=using)
    sim.arrivals(lot, every=1, count=size)


def whole_run(name, size):
    warnings.simplefilter("ignore", ps.SimulationWarning)  # of those who are left waiting

    def work():
        sim = ps.Simulation(seed=1)
        MODELS[name](sim, size)
        return sum(figure for figure in sim.run(until=3 * size).values() if abs(figure) < 1e300)

    return work


def growth():
    for name in MODELS:
        few, many = race(*[partial(measure, whole_run, name, n) for n in (SMALL, LARGE)], rounds=3)
        ratio = many.seconds / few.seconds
        yield line(f"{name}: ten times the size", f"{ratio:.1f}", "at most 20", ratio <= 20)

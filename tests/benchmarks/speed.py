"""Each workload beside its peers, and the ratio that it is to reach.

The targets are against SimPy keeping only the one sum that the answers are compared on, while
procsim keeps its whole report.
"""

from functools import partial
from importlib.util import find_spec

import bank
import features
import peers
import workloads
from harness import agree, line, measure, race

ROUNDS = 15  # many short ones, so that each contender meets a quiet moment of a shared machine


def at_least(what, ratio, target):
    return line(what, f"{ratio:.2f}", f"at least {target}", ratio >= target)


def at_most(what, ratio, target):
    return line(what, f"{ratio:.2f}", f"at most {target}", ratio <= target)


def versus(count, *contenders, rounds=ROUNDS):
    """The seconds that each takes, once their answers are seen to agree."""
    results = race(*(partial(measure, each, count) for each in contenders), rounds=rounds)
    agree(*results)
    return [result.seconds for result in results]


def absent(peer):
    return line(peer, "absent", 'pip install -e ".[peers]"')


def the_bank(count=50_000):
    bare, full, compiled, interpreted, limit = race(
        partial(measure, bank.with_bare_simpy, count),
        partial(measure, bank.with_simpy, count),
        partial(measure, bank.with_procsim, count),
        partial(measure, bank.with_procsim, count, interpreted=True),
        partial(measure, bank.without_a_scheduler, count),
        rounds=ROUNDS,
    )
    agree(bare, full, compiled, interpreted)
    yield line("the bank: SimPy, microseconds a customer", f"{bare.seconds / count * 1e6:.2f}")
    for how, ours, target in (("compiled", compiled, 12), ("interpreted", interpreted, 1)):
        yield at_least(f"the bank, {how}: times SimPy", bare.seconds / ours.seconds, target)
        yield line(
            "  times SimPy keeping the same statistics", f"{full.seconds / ours.seconds:.2f}"
        )
    yield line(
        "its generators with no scheduler: times SimPy", f"{bare.seconds / limit.seconds:.2f}"
    )


def tandem():
    ours, simpy = versus(15_000, workloads.tandem, workloads.tandem_simpy)
    yield at_least("five stations in series: times SimPy", simpy / ours, 12)


def greenlets():
    ours, simpy = versus(50_000, workloads.plain_bank, bank.with_bare_simpy)
    yield at_least("the bank, plain functions: times SimPy's generators", simpy / ours, 5)
    for name, peer in (("salabim", peers.bank_salabim), ("Ciw", peers.bank_ciw)):
        if find_spec(name.lower()) is None:
            yield absent(name)
        else:
            ours, theirs = versus(10_000, workloads.plain_bank, peer, rounds=3)
            yield line(f"  times {name}", f"{theirs / ours:.2f}")


def preemption():
    ours, simpy = versus(30_000, workloads.triage, workloads.triage_simpy)
    yield at_least("priorities, reneging and preemption: times SimPy", simpy / ours, 10)


def store():
    ours, simpy = versus(100_000, workloads.belt, workloads.belt_simpy)
    yield at_least("a producer and a consumer: times SimPy", simpy / ours, 15)
    if find_spec("cimba") is None:
        yield absent("cimba")
        return
    ours, cimba = versus(500_000, workloads.belt, peers.belt_cimba, rounds=5)
    yield at_most("  time, over cimba's", ours / cimba, 2)
    compiling = measure(peers.cimba_compilation).seconds
    yield line("  seconds that cimba compiles for, left out of that", f"{compiling:.2f}")


def crowd(count=1_000_000):
    ours, simpy = (measure(each, count) for each in (workloads.crowd, workloads.crowd_simpy))
    agree(ours, simpy)
    yield at_least("a million live processes: times SimPy", simpy.seconds / ours.seconds, 5)
    idle = measure(workloads.crowd, 1).megabytes  # the interpreter and its imports
    yield line("  megabytes that they add", f"{ours.megabytes - idle:.0f}")
    yield at_most("  that, over SimPy's", (ours.megabytes - idle) / (simpy.megabytes - idle), 0.5)


def one_at_a_time():
    for what, pair in features.BESIDE_SIMPY.items():
        ours, simpy = versus(30_000, *pair, rounds=5)
        yield line(f"{what}: times SimPy", f"{simpy / ours:.2f}")
    alone = race(partial(measure, features.without_a_scheduler, 30_000), rounds=5)[0].seconds
    yield line("the predicate's model with no scheduler: times SimPy", f"{simpy / alone:.2f}")


def recording():
    plain, recorded = versus(200_000, bank.with_procsim, workloads.recorded_bank)
    yield at_most("the bank with record=True: time, over that without", recorded / plain, 3)

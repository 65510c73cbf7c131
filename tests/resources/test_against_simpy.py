"""Random networks leave the same exit times as SimPy does on the same draws.

The times are continuous, because the two order simultaneous events differently.
"""

import random

import pytest
import simpy

import procsim as ps


def draw_network(seed):
    """Stations, pools of tools, and jobs: (arrival, visits)."""
    rng = random.Random(seed)
    capacities = [rng.randint(1, 3) for _ in range(rng.randint(2, 4))]
    pools = [rng.randint(1, 3) for _ in range(2)]
    jobs, time = [], 0.0
    for _ in range(120):
        time += rng.expovariate(1.2)
        visits = [
            {
                "station": rng.randrange(len(capacities)),
                "priority": rng.randrange(3),
                "patience": rng.choice([1e4, rng.expovariate(0.4)]),
                "work": rng.expovariate(1),
                "pool": rng.choice([None, 0, 1]),
                "walk": rng.uniform(0.01, 0.5),
            }
            for _ in range(rng.randint(1, 4))
        ]
        jobs.append((time, visits))
    return capacities, pools, jobs


def by_simpy(capacities, pools, jobs):
    env, exits = simpy.Environment(), {}
    stations = [simpy.PriorityResource(env, capacity) for capacity in capacities]
    stores = [simpy.Store(env) for _ in pools]
    for store, size in zip(stores, pools, strict=True):
        store.items.extend(range(size))

    def job(number, arrival, visits):
        yield env.timeout(arrival)
        tools, outcome = [], "served"
        for visit in visits:
            with stations[visit["station"]].request(visit["priority"]) as turn:
                if turn not in (yield turn | env.timeout(visit["patience"])):
                    outcome = "reneged"
                    break
                if visit["pool"] is not None:
                    tools.append((yield stores[visit["pool"]].get()))
                yield env.timeout(visit["work"])
                if visit["pool"] is not None:
                    yield stores[visit["pool"]].put(tools[-1])
            yield env.timeout(visit["walk"])
        exits[number] = env.now, outcome, tools

    for number, (arrival, visits) in enumerate(jobs):
        env.process(job(number, arrival, visits))
    env.run()
    return exits


def by_procsim(sim, style, capacities, pools, jobs):
    exits = {}
    stations = [sim.resource(f"station{i}", capacity) for i, capacity in enumerate(capacities)]
    stores = [sim.store(f"pool{i}", items=range(size)) for i, size in enumerate(pools)]

    @style
    def job(number, visits):
        tools, outcome = [], "served"
        try:
            for visit in visits:
                station = stations[visit["station"]]
                yield ps.capture(station, priority=visit["priority"], timeout=visit["patience"])
                if visit["pool"] is not None:
                    tools.append((yield ps.get(stores[visit["pool"]])))
                yield ps.wait_for(visit["work"])
                if visit["pool"] is not None:
                    yield ps.put(stores[visit["pool"]], tools[-1])
                yield ps.free(station)
                yield ps.wait_for(visit["walk"])
        except ps.TimedOut:
            outcome = "reneged"
        exits[number] = sim.now, outcome, tools

    for number, (arrival, visits) in enumerate(jobs):
        sim.start(job, number, visits, at=arrival)
    sim.run()
    return exits


@pytest.mark.parametrize("seed", range(20))
def test_jobs_leave_when_they_do_in_simpy(style, seed):
    network = draw_network(seed)
    expected = by_simpy(*network)
    assert {outcome for _, outcome, _ in expected.values()} == {"served", "reneged"}
    with ps.Simulation(seed=1) as sim:
        assert by_procsim(sim, style, *network) == expected

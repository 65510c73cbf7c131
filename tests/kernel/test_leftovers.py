"""A model that names something from an earlier simulation, as happens in a notebook."""

import gc

import pytest

import procsim as ps

USES = {
    "stream": (lambda sim: sim.stream("part", ps.Uniform(0, 1)), lambda part: part()),
    "trace": (lambda sim: sim.stream("part", [1] * 9), lambda part: part()),
    "tally": (lambda sim: sim.tally("part"), lambda part: part.add(1)),
    "state": (lambda sim: sim.state("part", 0), lambda part: part.set(1)),
    "signal": (lambda sim: sim.signal("part"), lambda part: part.fire()),
    "store add": (lambda sim: sim.store("part"), lambda part: part.add(1)),
    "store remove": (lambda sim: sim.store("part", items=[1] * 9), lambda part: part.remove(1)),
    "tank": (lambda sim: sim.tank("part", 9), lambda part: setattr(part, "rate", 1)),
    "resource": (lambda sim: sim.resource("part"), lambda part: setattr(part, "capacity", 2)),
}
each_use = pytest.mark.parametrize(("make", "use"), USES.values(), ids=USES)


@each_use
@pytest.mark.parametrize("closed", [False, True])
def test_a_part_of_an_earlier_simulation_is_refused(make, use, closed):
    earlier = ps.Simulation(seed=1)
    part = make(earlier)
    earlier.schedule(use, part)
    earlier.run()
    if closed:
        earlier.close()
    with pytest.raises(ps.ModelError, match="'part' belongs to another simulation"):
        ps.replicate(lambda sim: sim.schedule(use, part), 2, seed=1)


def test_so_is_a_stream_of_gaps():
    gap = ps.Simulation(seed=1).stream("gap", 1)
    sim = ps.Simulation(seed=1)
    sim.arrivals(int, every=gap, count=3)
    with pytest.raises(ps.ModelError, match="'gap' belongs to another simulation"):
        sim.run()


@each_use
def test_a_simulation_and_one_nested_in_it_may_use_each_other_s_parts(make, use):
    outer, uses = ps.Simulation(seed=1), []
    own = make(outer)

    def planner():
        inner = ps.Simulation(seed=2)
        part = make(inner)
        uses.append(use(part))
        inner.schedule(lambda: uses.append((use(own), outer.now)), at=1)
        inner.run()
        uses.append((use(part), inner.now))

    outer.start(planner, at=5)
    outer.run()
    assert [uses[1][1], uses[2][1]] == [5, 1]


@pytest.mark.parametrize(
    "use", [lambda sim: sim.now, lambda sim: sim.start(int), lambda sim: sim.schedule(int, after=1)]
)
def test_an_earlier_simulation_s_clock_brings_a_warning(use):
    earlier, sim = ps.Simulation(seed=1), ps.Simulation(seed=1)
    sim.schedule(use, earlier)
    with pytest.warns(ps.SimulationWarning, match="of an earlier simulation"):
        sim.run()


def test_a_process_that_is_collected_during_a_later_run_may_tidy_up():
    busy = ps.Simulation(seed=1).state("busy", 1)

    def worker():
        try:
            yield
        finally:
            busy.value = 0

    abandoned = [worker()]
    next(abandoned[0])
    sim = ps.Simulation(seed=1)
    sim.schedule(lambda: (abandoned.clear(), gc.collect()))
    sim.run()
    assert busy.value == 0

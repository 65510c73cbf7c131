"""`sim.rng`: a numpy generator that follows the seed as a stream does."""

import hashlib

import numpy as np
import pytest
from hypothesis import given, settings

import procsim as ps
from procsim.testing import runs


def test_it_is_seeded_by_a_hash_of_seed_replication_and_name():
    key = int.from_bytes(hashlib.sha256(b'[7, 2, "route", "rng"]').digest(), "big")
    sim = ps.Simulation(seed=7, replication=2)
    sim.rng("other").random(5)
    assert sim.rng("route").random() == np.random.Generator(np.random.PCG64(key)).random()


def test_a_name_gives_the_same_object_each_time():
    sim = ps.Simulation(seed=1)
    assert sim.rng("a") is sim.rng("a") is not sim.rng("b")


def test_it_is_independent_of_a_stream_with_its_name():
    sim = ps.Simulation(seed=1)
    u, stream = sim.rng("a").random(2500), sim.stream("a", ps.Uniform(0, 1))
    assert abs(np.corrcoef(u, [stream() for _ in u])[0, 1]) < 3 / 50


def test_an_antithetic_run_mirrors_it_only_as_a_source():
    sims = [ps.Simulation(seed=1, antithetic=mirrored) for mirrored in (False, True)]
    assert len({sim.rng("a").random() for sim in sims}) == 1
    assert sum(sim.stream("s", ps.Uniform(0, 1), source=sim.rng("b"))() for sim in sims) == 1


def test_hypothesis_leaves_it_to_the_seed():
    @settings(max_examples=3, derandomize=True, deadline=None, database=None)
    @given(runs(lambda sim: None, until=1))
    def holds(sim):
        assert sim.rng("a").random() == ps.Simulation(seed=0).rng("a").random()

    holds()


def test_inputs_cannot_replace_it():
    sim = ps.Simulation(seed=1, inputs={"route": [1, 2]})
    sim.rng("route")
    with pytest.raises(ps.UnknownName, match="only a stream can be replaced"):
        sim.run()


def test_a_seed_is_no_name():
    with pytest.raises(ps.InputError, match="takes a name"):
        ps.Simulation().rng(42)

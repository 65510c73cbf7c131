"""Randomness that escapes the seed of a study is warned of, and what follows it is not."""

import random
import warnings

import numpy as np
import pytest
from scipy import stats

import procsim as ps
from procsim.simulation import runner

RNG = np.random.default_rng(42)
SEED = 42


class Ward:
    dice = random.Random(1)

    def stay(self):
        return self.dice.random()


def run(sim, draw):
    def job():
        yield ps.wait_for(draw())

    sim.arrivals(job, every=ps.Exponential(1), count=3)


def module_generator(sim):
    run(sim, lambda: RNG.exponential())


def class_generator(sim):
    run(sim, Ward().stay)


def given_generator(sim, rng=RNG):
    run(sim, rng.random)


def standard_library(sim):
    run(sim, lambda: random.expovariate(1))


def legacy_numpy(sim):
    run(sim, lambda: np.random.exponential())


def scipy_by_itself(sim):
    run(sim, lambda: stats.expon.rvs())


def fixed_seed(sim):
    random.seed(42)
    run(sim, random.random)


def fixed_generator(sim):
    run(sim, np.random.default_rng(SEED).random)


def the_studys_seed(sim):
    rng = random.Random(sim.seed)
    run(sim, lambda: rng.random())


def no_seed(sim):
    run(sim, np.random.default_rng().random)


def own_generator(sim):
    run(sim, sim.rng("work").random)


def seeded_by_replication(sim):
    random.seed(f"{sim.seed} {sim.replication}")
    run(sim, random.random)


def generator_by_replication(sim):
    seed = [sim.seed, sim.replication]
    run(sim, np.random.default_rng(seed).random)


def scipy_from_the_simulation(sim):
    run(sim, lambda: stats.expon.rvs(random_state=sim.rng("work")))


def fixed_map(sim):
    places = np.random.default_rng(SEED).random(5).tolist()
    run(sim, sim.stream("place", ps.Empirical(places)))


def unused_generator(sim, noisy=False):
    run(sim, lambda: RNG.random() if noisy else 1.0)


@pytest.mark.parametrize(
    "model",
    [
        *(module_generator, class_generator, given_generator, standard_library, legacy_numpy),
        *(scipy_by_itself, fixed_seed, fixed_generator, the_studys_seed, no_seed),
    ],
)
def test_an_escape_is_warned_of_once_with_its_line(model):
    with pytest.warns(ps.RandomnessWarning, match=r"test_randomness.py:\d+.*sim.rng") as caught:
        ps.replicate(model, 4, seed=1)
    assert [str(warning.message).count("sim.rng") for warning in caught] == [1]


def test_from_workers_too_and_for_a_parameter_that_each_replication_gets_a_copy_of():
    with pytest.warns(ps.RandomnessWarning, match="the generator RNG at"):
        ps.replicate(module_generator, 4, seed=1, workers=2)
    with pytest.warns(ps.RandomnessWarning, match="the generator rng at"):
        ps.replicate(given_generator, 4, params={"rng": np.random.default_rng(1)}, seed=1)


@pytest.mark.parametrize(
    "model",
    [
        *(own_generator, seeded_by_replication, generator_by_replication),
        *(scipy_from_the_simulation, fixed_map, unused_generator),
    ],
)
def test_what_follows_the_seed_and_the_replication_is_not(model):
    first, again = (ps.replicate(model, 4, seed=1)["job.in_system.mean"].values for _ in range(2))
    assert list(first) == list(again)
    assert len(set(first)) == 4


def test_a_study_that_will_never_end_says_so_at_once(monkeypatch):
    monkeypatch.setattr(runner, "PATIENCE_SECONDS", 1e-3)
    with warnings.catch_warnings(), pytest.raises(ps.StallWarning, match="go on for ever"):
        warnings.simplefilter("error")
        ps.replicate(lambda sim: sim.arrivals(int, every=1), 2, seed=1)

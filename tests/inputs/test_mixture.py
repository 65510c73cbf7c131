"""Mixtures: moments by hand, quantiles against scipy's cdfs, and all that a distribution joins."""

import copy
import math
import pickle
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import procsim as ps
from procsim import Discrete, Empirical, Exponential, Gamma, Mixture, Normal, Poisson, Uniform
from procsim.experiments.fingerprint import digest
from procsim.inputs.distributions import in_unit
from procsim.testing import runs
from procsim.testing.palette import odd_value, palette

LIFE = Mixture({0: 0.1, Exponential(1000): 0.9})
U = np.sort(np.r_[np.random.default_rng(1).random(3000), 2.0**-53, 1e-9, 1 - 1e-9, 1 - 2.0**-53])
AWKWARD = [
    LIFE,
    Mixture({Exponential(1): 0.99, Exponential(1e6): 0.01}),
    Mixture({Normal(-50, 1): 0.5, Normal(50, 1e-3): 0.5}),
    Mixture({Gamma(0.2, 1): 0.3, 0.5: 0.2, Uniform(0.25, 3): 0.5}),
    Mixture({Poisson(3): 0.5, Exponential(2): 0.5}),
    Mixture({0.1 * ps.Integers(1, 5000): 0.5, 7 - Poisson(2): 0.5}),
    Mixture({Discrete({9: 0.5, 1: 0.5}) / 3: 0.4, 2 + LIFE / 100: 0.6}),
    Mixture({Empirical([1, 2, 2, 5], interpolate=True): 0.5, Empirical([3, 4, 4]): 0.5}),
    Mixture({3: 0.25, 1: 0.75}),
]


def test_a_heap_at_zero_has_the_quantiles_of_the_formula():
    u = np.array([0, 0.05, 0.1, 0.2, 0.55, 0.999])
    assert LIFE.ppf(u) == pytest.approx(np.maximum(-1000 * np.log((1 - u) / 0.9), 0), abs=1e-9)
    assert (LIFE.ppf(0.1), LIFE.ppf(1), LIFE.support) == (0, math.inf, (0, math.inf))
    assert (LIFE.mean, LIFE.std) == pytest.approx((900, math.sqrt(0.9 * 2e6 - 900**2)))
    assert LIFE.cdf([-1, 0, 1000]) == pytest.approx([0, 0.1, 1 - 0.9 / math.e])


def test_overlapping_components_are_inverted_together():
    x = Mixture({Gamma(2, 3): 0.3, Normal(5, 2): 0.5, stats.pareto(3): 0.2}).ppf(U)
    cdf = 0.3 * stats.gamma(2, scale=3).cdf(x) + 0.5 * stats.norm(5, 2).cdf(x)
    assert cdf + 0.2 * stats.pareto(3).cdf(x) == pytest.approx(U, rel=1e-12, abs=0)


@pytest.mark.parametrize("mixture", AWKWARD, ids=range(len(AWKWARD)))
def test_each_value_is_the_least_at_which_the_cdf_reaches_its_uniform(mixture):
    x = mixture.ppf(U).astype(float)
    assert np.isfinite(x).all()
    assert (np.diff(x) >= 0).all()
    assert (mixture.cdf(x) >= U - 1e-11).all()
    assert (mixture.cdf(np.nextafter(x, -np.inf)) <= U + 1e-11).all()
    assert [mixture.ppf(u) for u in U[::300]] == pytest.approx(x[::300], rel=1e-12)


@pytest.mark.parametrize("mixture", AWKWARD, ids=range(len(AWKWARD)))
def test_the_moments_are_those_of_the_values(mixture):
    x = mixture.ppf((np.arange(100_000) + 0.5) / 100_000).astype(float)
    assert (x.mean(), x.std()) == pytest.approx((mixture.mean, mixture.std), rel=5e-3, abs=1e-3)


@pytest.mark.parametrize("mixture", AWKWARD, ids=range(len(AWKWARD)))
def test_it_is_a_value_that_can_be_typed_in_copied_and_pickled(mixture):
    before = digest(mixture)
    for twin in eval(repr(mixture), vars(ps).copy()), pickle.loads(pickle.dumps(mixture)):
        assert (twin, hash(twin), twin.ppf(0.7)) == (mixture, hash(mixture), mixture.ppf(0.7))
        assert digest(copy.deepcopy(twin)) == digest(mixture) == before


def test_a_checkpoint_tells_mixtures_apart():
    others = [{0: 0.2, Exponential(1000): 0.8}, {0: 0.1, Exponential(999): 0.9}]
    assert len({digest(each) for each in [LIFE, *map(Mixture, others), 1 + LIFE, 2 + LIFE]}) == 5


def test_nesting_and_order_change_no_value():
    nested = Mixture({Mixture({Uniform(0, 4): 0.5, 1: 0.5}): 0.5, Exponential(2): 0.5})
    flat = Mixture({Exponential(2): 0.5, 1: 0.25, Uniform(0, 4): 0.25})
    assert nested.ppf(U[:-2]) == pytest.approx(flat.ppf(U[:-2]))


def test_counts_stay_counts():
    values = Mixture({0: 0.3, Poisson(4): 0.7}).ppf(U[:-1])
    assert values.dtype == np.int64
    assert (values == stats.poisson(4).ppf(np.maximum((U[:-1] - 0.3) / 0.7, 1e-300))).all()


def test_a_uniform_on_a_step_belongs_to_it():
    mixture = Mixture({1: 0.7, 2: 0.1, Uniform(5, 6): 0.2})
    assert mixture.ppf([0.7, 0.8, 0.9]) == pytest.approx([1, 2, 5.5])


def test_a_component_with_no_chance_plays_no_part():
    assert Mixture({Normal(0, 1): 0, Uniform(1, 2): 1}).support == (1, 2)


def test_equal_components_go_in_a_list():
    twice = Mixture([(Exponential(2), 0.5), (Exponential(2), 0.5)])
    assert twice.ppf(0.5) == pytest.approx(2 * math.log(2))
    assert eval(repr(twice)) == twice


def test_tables_of_labels_can_be_mixed():
    pay = Mixture({Discrete({"cash": 0.5, "card": 0.5}): 0.5, Discrete({"card": 1}): 0.5})
    draw = ps.Simulation().stream("pay", pay, source=[0.25, 0.26])
    assert [draw(), draw()] == ["cash", "card"]


def test_endless_patience_is_a_component():
    patience = Mixture({math.inf: 0.2, Exponential(5): 0.8})
    draw = ps.Simulation().stream("patience", 2 * patience, source=[0.4, 0.81])
    assert [draw(), draw()] == pytest.approx([10 * math.log(2), math.inf])
    assert (patience.mean, patience.cdf(1e300)) == (math.inf, 0.8)


@pytest.mark.parametrize("antithetic", [False, True])
def test_a_draw_takes_the_uniform_that_any_distribution_would(antithetic):
    life, u = (
        ps.Simulation(seed=3, antithetic=antithetic).stream("life", what)
        for what in (LIFE, Uniform(0, 1))
    )
    assert [life() for _ in range(99)] == pytest.approx(LIFE.ppf([u() for _ in range(99)]))


def test_it_has_the_unit_of_its_components():
    minutes, hours = in_unit(Exponential(3), "minutes"), in_unit(Exponential(1), "hours")
    mixture = pickle.loads(pickle.dumps(Mixture({0: 0.5, minutes: 0.25, 60 * hours: 0.25})))
    with pytest.warns(ps.SimulationWarning, match="is in minutes"):
        ps.Simulation(unit="hours").stream("s", mixture)
    with pytest.raises(ps.InputError, match="in hours and in minutes"):
        Mixture({minutes: 0.5, hours: 0.5})


def test_hypothesis_is_offered_every_part_and_nothing_between():
    gappy = 1 + Mixture({-1: 1e-9, Uniform(1, 2): 0.5, Uniform(100, 101): 0.5 - 1e-9})
    values = [*palette(gappy, 10).values, *(odd_value(gappy, k / 100) for k in range(1, 100))]
    assert {0, 2, 3, 101, 102} <= set(values)
    assert all(x == 0 or 2 <= x <= 3 or 101 <= x <= 102 for x in values)
    assert set(palette(ps.Integers(1, 3) / 2, 10).values) == {0.5, 1, 1.5}
    assert palette(2 * Discrete({5: 1e-9, 1: 1 - 1e-9}), 10).values == (2, 10)


def test_hypothesis_plays_a_model_of_mixtures():
    def model(sim):
        batch = Mixture({1: 0.5, 2 + Poisson(1): 0.5})
        sim.arrivals(lambda: None, every=1 + LIFE / 500, batch=batch, name="job")

    @settings(max_examples=15, derandomize=True, deadline=None, database=None)
    @given(runs(model, until=10))
    def holds(sim):
        assert sim.report()["job.present"] == 0

    holds()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "table of components"),
        ([Exponential(1), Exponential(2)], "table of components"),
        ({0: 1, Exponential(1): 9}, "sum to 10, not 1"),
        ({0: -0.5, Exponential(1): 1.5}, "cannot be negative"),
        ({0.5: Exponential(1)}, "probability of 0.5 must be a number"),
        ({"none": 1}, "use Discrete"),
        ({Exponential: 1}, "Call it"),
        ({math.nan: 1}, "NaN"),
        ({timedelta(minutes=1): 1}, "simulation's time unit"),
        ({Discrete({"a": 1}): 0.5, Exponential(1): 0.5}, "only with other tables"),
    ],
)
def test_a_bad_table_is_told(table, message):
    with pytest.raises(ps.InputError, match=message):
        Mixture(table)

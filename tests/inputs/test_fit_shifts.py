"""Shifted families: found when they are there, left out when not, and tested fairly."""

import pickle

import numpy as np
import pytest
from scipy import stats

import procsim as ps
from procsim.inputs import fit

pytestmark = pytest.mark.filterwarnings("ignore::procsim.errors.SimulationWarning")


def sample(truth, size, seed=1):
    return truth.ppf(np.random.default_rng(seed).random(size))


def named(fits, name):
    return next(one for one in fits if one.name == name)


@pytest.mark.parametrize(
    ("truth", "peer"),
    [
        (2 + ps.Exponential(3), stats.expon),
        (5 + ps.Gamma(2.5, 1.5), stats.gamma),
        (5 + ps.Weibull(1.7, 3), stats.weibull_min),
        (5 + ps.Lognormal(2, 2), stats.lognorm),
        (ps.Gamma(2.5, 1) - 5, stats.gamma),
    ],
    ids=["exponential", "gamma", "weibull", "lognormal", "negative"],
)
def test_estimates_and_aic_agree_with_scipy(truth, peer):
    data = sample(truth, 3000)
    fits, found = fit(data), peer.fit(data, loc=truth.shift)
    first = fits[0]
    assert (first.name, first.parameters) == (f"Shifted {type(truth.base).__name__}", len(found))
    assert first.distribution.shift == pytest.approx(found[-2], abs=0.005)
    assert first.aic == pytest.approx(
        2 * len(found) - 2 * peer.logpdf(data, *found).sum(), abs=0.01
    )
    assert [one.aic for one in fits] == sorted(one.aic for one in fits)


def test_a_shape_under_one_does_not_run_away():
    data = sample(5 + ps.Weibull(0.6, 1), 500)
    best = fit(data).best
    assert 4.999 < best.shift < data.min()
    assert best.base.shape == pytest.approx(0.6, rel=0.1)


def test_rounded_values_have_the_likelihood_of_their_cells():
    data = sample(10 + ps.Gamma(2, 3), 2000).round()
    found = named(fit(data), "Shifted Gamma")
    shift, base = found.distribution.shift, found.distribution.base
    cdf = stats.gamma(base.shape, shift, base.scale).cdf
    assert shift == pytest.approx(10, abs=0.3)
    assert found.log_likelihood == pytest.approx(np.log(cdf(data + 0.5) - cdf(data - 0.5)).sum())


@pytest.mark.parametrize("truth", [3 + ps.Poisson(2), ps.Geometric(0.3) - 1], ids=repr)
def test_counts_get_a_whole_shift(truth):
    fits = fit(sample(truth, 1000), discrete=True)
    assert (fits.best.shift, type(fits.best.base)) == (truth.shift, type(truth.base))
    assert (fits.discrete, fits[0].parameters) == (True, 2)


@pytest.mark.parametrize(
    "truth", [ps.Exponential(2), ps.Gamma(3, 2), ps.Lognormal(5, 4), ps.Normal(100, 5)], ids=repr
)
def test_data_that_need_no_shift_are_offered_none(truth):
    names = {one.name for seed in range(4) for one in fit(sample(truth, 150, seed))}
    assert not any(name.startswith("Shifted") for name in names)


@pytest.mark.slow
def test_the_p_value_allows_for_the_shift():
    # Uniform p-values have a mean of 0.5, and the mean of 20 has a standard error of 0.065.
    samples = (sample(20 + ps.Gamma(2, 1), 300, seed) for seed in range(20))
    p_values = [named(fit(data), "Shifted Gamma").p_value for data in samples]
    assert np.mean(p_values) == pytest.approx(0.5, abs=0.15)


def test_a_shifted_fit_prints_pickles_and_keeps_its_unit():
    fits = fit(sample(2 + ps.Exponential(3), 500), unit="minutes")
    assert " + Exponential(mean=" in repr(fits).splitlines()[3]
    assert fits.to_frame().index.is_unique
    with pytest.warns(ps.SimulationWarning, match="is in minutes"):
        ps.Simulation(unit="hours").stream("s", pickle.loads(pickle.dumps(fits)).best)

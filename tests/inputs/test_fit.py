"""Fitting: estimates against scipy's, the size of the test, and awkward data."""

import math
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import procsim as ps
from procsim.inputs import fit

quiet = pytest.mark.filterwarnings("ignore::procsim.errors.SimulationWarning")


def rng(seed=1):
    return np.random.default_rng(seed)


def named(fits, name):
    return next(one for one in fits if one.name == name)


@pytest.mark.parametrize(
    ("name", "peer", "fixed"),
    [
        ("Exponential", stats.expon, {"floc": 0}),
        ("Gamma", stats.gamma, {"floc": 0}),
        ("Weibull", stats.weibull_min, {"floc": 0}),
        ("Lognormal", stats.lognorm, {"floc": 0}),
        ("Beta", stats.beta, {"floc": 0, "fscale": 1}),
        ("Uniform", stats.uniform, {}),
    ],
)
def test_estimates_and_aic_agree_with_scipy(name, peer, fixed):
    data = rng().beta(2, 5, 300)
    found = peer.fit(data, **fixed)
    ours, theirs = named(fit(data), name), peer(*found)
    assert ours.distribution.mean == pytest.approx(theirs.mean(), rel=1e-3)
    assert ours.distribution.std == pytest.approx(theirs.std(), rel=1e-3)
    aic = 2 * (len(found) - len(fixed)) - 2 * theirs.logpdf(data).sum()
    assert ours.aic == pytest.approx(aic, abs=1e-3)


@pytest.mark.parametrize(
    "truth",
    [
        ps.Gamma(3, 2),
        ps.Weibull(2.5, 1e-9),
        ps.Lognormal(5e9, 4e9),
        ps.Normal(-3, 2),
        ps.Normal(1, 2, low=0),
        ps.Triangular(1, 2, 6),
        ps.Uniform(2, 5),
        ps.Poisson(4),
        ps.Geometric(0.3),
        ps.Integers(-2, 6),
        ps.Bernoulli(0.3),
    ],
    ids=repr,
)
def test_the_true_distribution_is_recovered(truth):
    fits = fit(truth.ppf(rng().random(4000)))
    assert type(fits.best) is type(truth)
    assert fits.best.mean == pytest.approx(truth.mean, abs=0.06 * truth.std)
    assert [one.aic for one in fits] == sorted(one.aic for one in fits)


def test_rounded_values_have_the_likelihood_of_their_cells():
    data = (rng().exponential(1, 2000) * 2).round() / 2
    fits = fit(data)
    found = named(fits, "Exponential")
    cdf = stats.expon(scale=found.distribution.mean).cdf
    assert (fits.step, fits.discrete, found.rejected) == (0.5, False, False)
    assert found.log_likelihood == pytest.approx(np.log(cdf(data + 0.25) - cdf(data - 0.25)).sum())


def test_whole_numbers_are_counts_or_measurements_and_never_both():
    minutes = rng().gamma(3, 5, 1000).round()
    assert fit(minutes).best.shape == pytest.approx(3, rel=0.1)
    with pytest.warns(ps.SimulationWarning, match="nothing fits"):
        counts = fit(minutes, discrete=True)
    assert {one.name for one in counts} <= {"Poisson", "Geometric", "Integers"}
    assert not fit(rng().poisson(30, 200), discrete=False).discrete


def test_data_with_no_negative_value_give_usable_durations():
    assert all(one.distribution.support[0] >= 0 for one in fit(rng().exponential(1, 100)))


@pytest.mark.slow
@quiet
def test_the_p_value_allows_for_the_estimated_parameters():
    # Uniform p-values have a mean of 0.5. Tables for a known distribution would give about 0.75.
    source = rng()
    p_values = [named(fit(source.normal(0, 1, 40)), "Normal").p_value for _ in range(50)]
    assert np.mean(p_values) == pytest.approx(0.5, abs=0.12)


def test_two_humps_fit_nothing():
    data = rng().normal(10, 1, 400) + 8 * rng(2).integers(0, 2, 400)
    with pytest.warns(ps.SimulationWarning, match="nothing fits.*Empirical"):
        fit(data)


def test_a_heap_of_zeros_fits_nothing():
    with pytest.warns(ps.SimulationWarning, match="nothing fits"):
        fit(rng().exponential(1, 200) * rng(2).integers(0, 2, 200))


def test_two_values_are_not_mistaken_for_coarse_rounding():
    fits = fit([0] * 99 + [1000])
    assert (fits.step, fits.best.mean) == (1, pytest.approx(10, rel=0.01))


def test_a_tail_that_the_data_do_not_support_is_told():
    with pytest.warns(ps.SimulationWarning, match="mean is far"):
        fit(rng().permutation([0] * 90 + [1, 1, 1, 2, 2, 3, 5, 9, 40, 1000]))


def test_autocorrelation_is_told():
    noise = rng().normal(0, 1, 301)
    with pytest.warns(ps.SimulationWarning, match="autocorrelated.*lag 1"):
        fit(noise[1:] + noise[:-1])


def test_a_tiny_sample_is_fitted_with_a_warning():
    with pytest.warns(ps.SimulationWarning, match="too few"):
        assert fit([1.2, 3.4, 0.7, 2.2, 5.1]).best.mean > 0


def test_timedeltas_are_counted_in_the_unit():
    seconds = rng().gamma(3, 60, 200).round()
    fits = fit(pd.Series(pd.to_timedelta(seconds, unit="s")), unit="minutes")
    assert fits.data == pytest.approx(seconds / 60)
    assert fits.step == pytest.approx(1 / 60)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2, math.nan, 4, 5], {}, r"values\[2\].*NaN"),
        ([1, None, 3, 4, 5], {}, r"values\[1\] is missing"),
        ([1, 2, 3, "4", 5], {}, r"values\[3\]"),
        ([1, 2, 3, 4, math.inf], {}, r"values\[4\].*finite"),
        ([timedelta(1)] * 5, {}, "unit="),
        ([3] * 30, {}, "every value is 3"),
        ([1, 2], {}, "at least 5"),
        ("12345", {}, "sequence of numbers"),
        ([1, 2.5, 3, 4, 5], {"discrete": True}, r"values\[1\] is 2.5"),
    ],
)
def test_unusable_data_are_told(values, options, message):
    with pytest.raises(ps.InputError, match=message):
        fit(values, **options)


def test_the_result_is_a_repeatable_value_with_a_table():
    data = rng().gamma(3, 2, 100)
    fits = fit(data)
    assert fits == fit(data) == pickle.loads(pickle.dumps(fits))
    assert list(fits.to_frame()["aic"]) == [one.aic for one in fits]
    assert repr(fits).splitlines()[3].startswith(fits[0].name)


@pytest.mark.parametrize(("step", "offset"), [(10, 0), (5, 0), (12, 0), (10, 5), (2, 1)])
def test_counts_on_a_grid_are_fitted_and_drawn_on_it(step, offset):
    packs = rng().poisson(4, 40)
    fits, twin = fit(offset + step * packs), fit(packs)
    assert (fits.step, fits.discrete, fits[0].name) == (step, True, "Poisson")
    assert (fits[0].aic, fits[0].p_value) == (twin[0].aic, twin[0].p_value)
    assert fits.best.mean == pytest.approx(offset + step * packs.mean())
    assert set(fits.best.ppf(rng().random(200)) % step) == {offset}
    assert f"in steps of {step}" in repr(fits) and f"{step} * Poisson(" in repr(fits)


@pytest.mark.parametrize(("step", "offset"), [(0.5, 0), (0.25, 0), (15, 0), (0.5, 0.2), (15, 7.5)])
def test_measurements_on_a_grid_stand_for_its_cells(step, offset):
    data = offset + step * rng().gamma(4, 2, 200).round()
    fits = fit(data, unit="minutes")
    found = named(fits, "Gamma")
    cells = found.distribution.cdf(data + step / 2) - found.distribution.cdf(data - step / 2)
    assert (fits.step, fits.discrete, found.rejected) == (pytest.approx(step), False, False)
    assert found.log_likelihood == pytest.approx(np.log(cells).sum())


@quiet
@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([2, 4, 6, 8, 12], 1),
        ([1, 3, 7, 9, 11, 15], 1),
        ([20, 40, 60, 80, 140], 10),
        ([0] * 98 + [500, 1000], 1),
        ([10, 20, 30] * 13, 10),
        ([10, 20] * 20, 10),
    ],
)
def test_a_common_factor_is_a_grid_only_if_chance_does_not_explain_it(values, step):
    assert fit(values).step == step


def test_a_leader_that_fails_its_test_is_told_with_one_that_passes():
    with pytest.warns(ps.EstimateWarning) as told:
        fits = fit(rng(192).gamma(2, 2, 40))
    assert 0.01 < fits[0].p_value < 0.05 < fits[1].p_value and fits.best is fits[0].distribution
    (warning,) = told
    assert warning.filename == __file__
    for text in str(warning.message), repr(fits).splitlines()[-1], fits._repr_html_():
        assert f"ut {fits[1].name}(" in text and "fits[1].distribution" in text


@quiet
@pytest.mark.parametrize("blank", [None, math.nan, pd.NA, pd.NaT, np.float32("nan")])
def test_missing_values_can_be_left_out(blank):
    values = [4.5, blank, 1.2, 3.1, 2.2, 7.9, 0.8]
    with pytest.raises(ps.InputError, match="skip_missing=True"):
        fit(values)
    fits = fit(values, skip_missing=True)
    assert (fits.data, fits.skipped) == ((4.5, 1.2, 3.1, 2.2, 7.9, 0.8), 1)

import copy
import math
import pickle
from datetime import timedelta
from fractions import Fraction

import attrs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from procsim import inputs
from procsim.errors import InputError
from procsim.inputs import (
    Bernoulli,
    Beta,
    Discrete,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Geometric,
    Integers,
    Lognormal,
    Normal,
    Poisson,
    Triangular,
    Uniform,
    Weibull,
)

LOGNORMAL = stats.lognorm(0.8, scale=3)
TWO_GAPS = stats.rv_histogram(([1, 1], [0, 1, 4]), density=False)
CONTINUOUS = [
    (Exponential(2.4), stats.expon(scale=2.4)),
    (Exponential(rate=4), stats.expon(scale=0.25)),
    (Uniform(-1, 3), stats.uniform(-1, 4)),
    (Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (Triangular(1, 1, 5), stats.triang(0, 1, 4)),
    (Triangular(1, 5, 5), stats.triang(1, 1, 4)),
    (Normal(10, 2), stats.norm(10, 2)),
    (Normal(1, 2, low=0), stats.truncnorm(-0.5, np.inf, 1, 2)),
    (Normal(1, 2, high=0), stats.truncnorm(-np.inf, -0.5, 1, 2)),
    (Normal(1, 2, 3, 7), stats.truncnorm(1, 3, 1, 2)),
    (Normal(1, 2, -99, 81), stats.truncnorm(-50, 40, 1, 2)),
    (Normal(0, 1, low=9), stats.truncnorm(9, np.inf)),
    (Lognormal(LOGNORMAL.mean(), LOGNORMAL.std()), LOGNORMAL),
    (Gamma(0.5, 3), stats.gamma(0.5, scale=3)),
    (Erlang(4, 10), stats.erlang(4, scale=2.5)),
    (Weibull(0.7, 20), stats.weibull_min(0.7, scale=20)),
    (Weibull(3, 20), stats.weibull_min(3, scale=20)),
    (Beta(2, 5), stats.beta(2, 5)),
    (Beta(0.8, 1.5, 10, 30), stats.beta(0.8, 1.5, 10, 20)),
    (Empirical([4, 0, 1], interpolate=True), TWO_GAPS),
]
COUNTS = [
    (Bernoulli(0.3), stats.bernoulli(0.3)),
    (Integers(-2, 6), stats.randint(-2, 7)),
    (Geometric(0.2), stats.geom(0.2)),
    (Poisson(0.01), stats.poisson(0.01)),
    (Poisson(3.5), stats.poisson(3.5)),
    (Poisson(20_000), stats.poisson(20_000)),
    (Discrete({1: 0.2, 2: 0.5, 7: 0.3}), stats.rv_discrete(values=([1, 2, 7], [0.2, 0.5, 0.3]))),
    (Empirical([7, 2, 1, 2]), stats.rv_discrete(values=([1, 2, 7], [0.25, 0.5, 0.25]))),
]
each_with_its_scipy_twin = pytest.mark.parametrize(
    ("ours", "theirs"), CONTINUOUS + COUNTS, ids=[repr(d) for d, _ in CONTINUOUS + COUNTS]
)
UNIFORMS = np.concatenate([[1e-6, 1 - 1e-6], np.random.default_rng(1).random(200)])


@each_with_its_scipy_twin
def test_quantiles_agree_with_scipy(ours, theirs):
    assert_allclose(ours.ppf(UNIFORMS), theirs.ppf(UNIFORMS), rtol=1e-9, atol=1e-11)


@each_with_its_scipy_twin
def test_cdf_agrees_with_scipy(ours, theirs):
    points = theirs.ppf(UNIFORMS)
    points = np.concatenate([points, points + 0.5, points - 1, [-np.inf, -1e9, 0, np.inf]])
    assert_allclose(ours.cdf(points), theirs.cdf(points), rtol=1e-9, atol=1e-13)


@each_with_its_scipy_twin
def test_moments_and_support_agree_with_scipy(ours, theirs):
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-9)
    assert ours.support == theirs.support() == (ours.ppf(0), ours.ppf(1))


@each_with_its_scipy_twin
def test_a_scalar_gives_a_plain_value_and_an_array_keeps_its_shape(ours, theirs):
    assert type(ours.ppf(np.float64(0.4))) is (int if hasattr(theirs, "pmf") else float)
    assert {type(ours.cdf(1)), type(ours.mean), type(ours.std)} == {float}
    assert ours.ppf(np.full((2, 3), 0.4)).shape == ours.cdf(np.ones((2, 3))).shape == (2, 3)
    assert [ours.ppf(u) for u in UNIFORMS[:40]] == ours.ppf(UNIFORMS[:40]).tolist()


@pytest.mark.parametrize(
    "value",
    [ours for ours, _ in CONTINUOUS + COUNTS]
    + [Discrete({"a": 0.5, (1, 2): 0.5}), Discrete({5: 0.5, math.inf: 0.5})]
    + [Normal(0, 1, -math.inf, math.inf), Empirical(np.array([0.5, 0.1]))],
    ids=repr,
)
def test_a_distribution_is_a_frozen_value(value):
    for twin in (
        eval(repr(value), vars(inputs).copy()),
        pickle.loads(pickle.dumps(value)),
        copy.deepcopy(value),
    ):
        assert twin == value
        assert hash(twin) == hash(value)
        assert twin.ppf(0.7) == value.ppf(0.7)
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        value.mean = 3


@pytest.mark.parametrize(
    ("point", "value"),
    [
        (Exponential(0), 0),
        (Uniform(2, 2), 2),
        (Triangular(0.1, 0.1, 0.1), 0.1),
        (Normal(3, 0), 3),
        (Normal(3, 0, low=0), 3),
        (Normal(3, 1, 5, 5), 5),
        (Lognormal(3, 0), 3),
        (Lognormal(0, 0), 0),
        (Gamma(2, 0), 0),
        (Erlang(2, 0), 0),
        (Weibull(2, 0), 0),
        (Beta(2, 3, 4, 4), 4),
        (Bernoulli(0), 0),
        (Bernoulli(1), 1),
        (Integers(4, 4), 4),
        (Geometric(1), 1),
        (Poisson(0), 0),
        (Discrete({1: 0, 2: 1, 3: 0}), 2),
        (Empirical([6]), 6),
        (Empirical([6], interpolate=True), 6),
        (Empirical([6, 6], interpolate=True), 6),
    ],
    ids=repr,
)
def test_a_distribution_can_shrink_to_a_point(point, value):
    assert point.ppf([0, 1e-300, 0.5, 1]).tolist() == [value] * 4
    assert (point.mean, point.std, point.support) == (value, 0, (value, value))
    assert point.cdf([value - 0.01, value]).tolist() == [0, 1]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("cut", [50, 1000])
def test_a_normal_is_accurate_far_into_either_tail(cut, side):
    tail = Normal(0, 1, low=cut) if side > 0 else Normal(0, 1, high=-cut)
    # From the asymptotic series of Mills' ratio.
    assert side * tail.mean - cut == pytest.approx(1 / cut - 2 / cut**3 + 10 / cut**5, rel=1e-7)
    assert tail.std**2 == pytest.approx(1 / cut**2 - 6 / cut**4 + 50 / cut**6, rel=1e-7)
    excess = side * tail.ppf(0.5) - cut
    assert cut * excess + excess**2 / 2 + excess / cut == pytest.approx(math.log(2), rel=1e-5)
    assert_allclose(tail.cdf(tail.ppf(UNIFORMS)), UNIFORMS, atol=1e-6)


def test_a_thin_slice_of_a_normal_is_nearly_uniform():
    thin = Normal(0, 1e6, 1, 2)
    assert (thin.mean, thin.std, thin.ppf(0.25)) == pytest.approx((1.5, 12**-0.5, 1.25))


def test_a_truncated_normal_keeps_its_arguments_apart_from_its_moments():
    half = Normal(0, 2, low=0)
    assert (half.mu, half.sigma) == (0, 2)
    assert half.mean == pytest.approx(2 * math.sqrt(2 / math.pi), rel=1e-13)
    assert repr(half) == "Normal(mean=0.0, std=2.0, low=0.0)"
    assert attrs.evolve(half, std=3) == Normal(0, 3, low=0)


def test_a_uniform_on_a_step_is_not_moved_by_float_noise():
    table = Discrete({"a": 0.7, "b": 0.1, "c": 0.2})
    assert table.ppf([0.7, 0.71, 0.8, 0.800001, 1]).tolist() == list("abbcc")
    hundredths = np.arange(1, 101) / 100
    assert Discrete(dict.fromkeys(range(100), 0.01)).ppf(hundredths).tolist() == list(range(100))
    assert Empirical(range(100)).ppf(hundredths).tolist() == list(range(100))
    assert Integers(0, 99).ppf(hundredths[:-1]).tolist() == list(range(1, 100))
    assert Bernoulli(0.9).ppf([0.1, 0.11]).tolist() == [0, 1]
    assert Geometric(0.1).ppf([0.1, 0.19, 0.271, 0.272]).tolist() == [1, 2, 3, 4]


def test_a_table_gives_its_values_back_as_themselves():
    for values in ([(1, 2), (3, 4)], [1, 2.5], [True, False], [None, "x"], [2**70, 1]):
        table = Discrete(dict.fromkeys(values, 0.5))
        for drawn in (table.ppf([0.2, 0.8]).tolist(), [table.ppf(0.2), table.ppf(0.8)]):
            assert [(type(v), v) for v in drawn] == [(type(v), v) for v in values]


def test_a_table_keeps_its_order_for_drawing_but_not_for_its_cdf():
    table = Discrete({9: 0.25, 1: 0.75})
    assert (table.ppf(0.1), table.cdf(1), table.support) == (9, 0.75, (1, 9))
    assert table != Discrete({1: 0.75, 9: 0.25})


def test_a_table_takes_fractions_and_pandas_shares():
    assert Discrete({1: Fraction(1, 3), 4: Fraction(2, 3)}).mean == pytest.approx(3)
    shares = pd.Series([5, 5, 5, 1]).value_counts(normalize=True)
    assert repr(Discrete(shares)) == "Discrete({5: 0.75, 1: 0.25})"


def test_labels_have_no_moments():
    with pytest.raises(InputError, match="not all numbers, so there is no mean"):
        _ = Discrete({"a": 1}).mean


def test_tied_observations_are_a_jump_in_an_interpolated_cdf():
    tied = Empirical([0, 2, 2, 6, 8], interpolate=True)
    assert tied.cdf([1, 2, 4]).tolist() == [0.125, 0.5, 0.625]
    assert tied.mean == (1 + 2 + 4 + 7) / 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Exponential(-1), "mean cannot be negative"),
        (lambda: Exponential(math.nan), "not NaN"),
        (lambda: Exponential(math.inf), "must be finite"),
        (lambda: Exponential("2"), "Convert text"),
        (lambda: Exponential(timedelta(minutes=2)), "time unit"),
        (lambda: Exponential(np.timedelta64(2, "m")), "time unit"),
        (lambda: Exponential(), "either a mean or a rate"),
        (lambda: Exponential(1, rate=1), "either a mean or a rate"),
        (lambda: Exponential(rate=0), "rate must be above 0"),
        (lambda: Uniform(2, 1), "low is above high"),
        (lambda: Triangular(1, 5, 3), "The order is"),
        (lambda: Normal(0, -1), "std cannot be negative"),
        (lambda: Normal(0, 1, 2, 1), "low is above high"),
        (lambda: Normal(0, 1, low=math.inf), "must be finite"),
        (lambda: Normal(0, 1, low=math.nan), "not NaN"),
        (lambda: Normal(0, 0, low=1), "cut off"),
        (lambda: Normal(0, 1e15, 0, 1), "too thin"),
        (lambda: Normal(0, 1, low=1e9), "too thin"),
        (lambda: Lognormal(0, 1), "not of its logarithm"),
        (lambda: Gamma(0, 1), "shape must be above 0"),
        (lambda: Erlang(2.5, 1), "whole number"),
        (lambda: Erlang(0, 1), "at least 1"),
        (lambda: Weibull(1, -1), "scale cannot be negative"),
        (lambda: Beta(1, 0), "b must be above 0"),
        (lambda: Bernoulli(25), "25% as 0.25"),
        (lambda: Integers(1, 2.5), "whole number"),
        (lambda: Integers(0, 2**63), "cannot reach every value"),
        (lambda: Geometric(0), "above 0"),
        (lambda: Poisson(-1), "cannot be negative"),
        (lambda: Poisson(1e9), "use Normal"),
        (lambda: Discrete({1: 0.5, 2: 0.4}), "sum to 0.9,"),
        (lambda: Discrete({1: 0}), "sum to 0,"),
        (lambda: Discrete({1: 1.5, 2: -0.5}), "cannot be negative"),
        (lambda: Discrete({math.nan: 1}), "NaN cannot be a value"),
        (lambda: Discrete([1, 2]), "use Empirical"),
        (lambda: Empirical([]), "one or more"),
        (lambda: Empirical({1: 0.5}), "use Discrete"),
        (lambda: Empirical([1, math.nan]), r"data\[1\] must be a number"),
        (lambda: Empirical([1, "2"]), r"data\[1\] must be a number"),
        (lambda: Empirical([1], [2]), "in one list"),
        (lambda: Uniform(0, 1).ppf(95), "from 0 to 1"),
        (lambda: Uniform(0, 1).ppf("0.5"), "takes a number"),
        (lambda: Uniform(0, 1).cdf([1, math.nan]), "no NaN"),
    ],
)
def test_bad_input_is_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()

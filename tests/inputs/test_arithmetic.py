"""A distribution and a number, against scipy's `loc` and `scale`; and tables of weights."""

import math
import pickle
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

import procsim as ps
from procsim import Discrete, Exponential, Gamma, Integers, Normal, Poisson, Uniform
from procsim.inputs.distributions import in_unit, unit_of

U = np.linspace(0.0013, 0.9987, 40)
CASES = [
    (2 + Exponential(3), stats.expon(2, 3)),
    (Exponential(3) - 2.5, stats.expon(-2.5, 3)),
    (60 * Gamma(2, 3), stats.gamma(2, scale=180)),
    ((1 + Gamma(2, 3)) / 4, stats.gamma(2, 0.25, 0.75)),
    (10 - ps.Weibull(2, 3), stats.weibull_max(2, 10, 3)),
    (-Uniform(1, 2), stats.uniform(-2, 1)),
    (Normal(4, 2) / -2, stats.norm(-2, 1)),
    (np.int64(1) + Poisson(2), stats.poisson(2, 1)),
    (7 - Integers(1, 6), stats.randint(1, 7)),
    (np.float64(2) * Uniform(1, 2), stats.uniform(2, 2)),
]


@pytest.mark.parametrize(("ours", "theirs"), CASES, ids=[repr(ours) for ours, _ in CASES])
def test_the_result_is_a_whole_distribution(ours, theirs):
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()))
    assert ours.support == theirs.support()
    assert ours.ppf(U) == pytest.approx(theirs.ppf(U))
    assert ours.cdf(theirs.ppf(U)) == pytest.approx(theirs.cdf(theirs.ppf(U)))
    assert {ours} == {pickle.loads(pickle.dumps(ours)), eval(repr(ours), vars(ps).copy())}


def test_each_draw_is_the_arithmetic_on_the_plain_draw():
    plain, changed = (
        ps.Simulation(seed=1).stream("s", what) for what in (Gamma(2, 3), (0.1 + Gamma(2, 3)) / 7)
    )
    assert [changed() for _ in range(50)] == [(0.1 + plain()) / 7 for _ in range(50)]


@pytest.mark.parametrize(
    "change", [lambda x: 0.1 + x, lambda x: 0.7 * x, lambda x: x / 49, lambda x: 0.3 - 0.1 * x]
)
def test_rounding_does_not_move_a_step_of_the_cdf(change):
    values, changed = np.sort(change(np.arange(100))), change(Integers(0, 99))
    assert changed.cdf(values) == pytest.approx(np.arange(1, 101) / 100)
    assert changed.cdf(np.nextafter(values, -np.inf)) == pytest.approx(np.arange(100) / 100)


def test_counts_stay_counts_and_never_wrap_around():
    assert type((1 + 2 * Poisson(2)).ppf(0.5)) is int
    assert (10**6 * Integers(1, 10**15)).ppf(1) == 10**21


def test_times_zero_is_always_zero():
    nothing = 0 * Exponential(3)
    assert (nothing.support, nothing.std, nothing.ppf(1)) == ((0, 0), 0, 0)


def test_a_unit_is_kept_unless_the_factor_converts_it():
    hours = in_unit(Exponential(1), "hours")
    changed = [2 + hours, 1.5 * hours, 60 * hours, hours / 24]
    units = [unit_of(each) for each in pickle.loads(pickle.dumps(changed))]
    assert units == ["hours", "hours", "minutes", "days"]


def test_weights_are_divided_by_their_total():
    assert Discrete(weights=Counter("abbb")) == Discrete({"a": 0.25, "b": 0.75})
    assert Discrete(weights={1: 1e308, 2: 1e308, 9: 0}).mean == 1.5
    assert Discrete(weights=dict.fromkeys(range(10), 1)).ppf([0.3, 0.31]).tolist() == [2, 3]


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: Exponential(1) + Exponential(2), r"first\(\) \+ second\(\).*Mixture"),
        (lambda: Exponential(1) * stats.norm(), "only with a number"),
        (lambda: Exponential(1) + ps.Simulation().stream("s", 1), "call both"),
        (lambda: 1 / Exponential(1), "divide by each value"),
        (lambda: Exponential(1) / 0, "divided by 0"),
        (lambda: Exponential(1) + math.inf, "finite"),
        (lambda: Exponential(1) * math.nan, "NaN"),
        (lambda: timedelta(minutes=2) + Exponential(1), "simulation's time unit"),
        (lambda: 2 * Discrete({"a": 1}), "not all numbers"),
        (lambda: 0 * Discrete({math.inf: 1}), "no number"),
        (lambda: Discrete({1: 2, 2: 3}), r"Discrete\(weights="),
        (lambda: Discrete({1: 1}, weights={1: 1}), "not both"),
        (lambda: Discrete(weights=[1, 2]), "table of values and their weights"),
        (lambda: Discrete(weights={1: 0}), "all 0"),
        (lambda: Discrete(weights={1: -1, 2: -1}), "negative"),
        (lambda: Discrete(weights={1: math.inf}), "finite"),
    ],
)
def test_a_slip_is_told(slip, message):
    with pytest.raises(ps.InputError, match=message):
        slip()

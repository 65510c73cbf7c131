import math
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

import procsim as ps
from procsim.models.bank import bank

WAIT = "teller.wait.mean"


def score(sim, level=0.0, spread=1.0, own="own"):
    """A normal figure of known mean, with noise that scenarios share and noise that they do not."""
    shared = sim.stream("shared", ps.Normal(0, 1))()
    value = level + shared + sim.stream(own, ps.Normal(0, spread))()
    sim.output("score", lambda: value)


def contenders(*levels):
    return [{"level": level, "own": f"own {i}"} for i, level in enumerate(levels)]


def test_a_sweep_is_the_replications_of_every_combination():
    grid = {"tellers": np.array([3, 4]), "closing": [30, 60]}
    study = ps.sweep(bank, grid, 3, seed=5, params={"mean_service": 2})
    assert [tuple(each.values()) for each in study.scenarios] == [
        (3, 30),
        (3, 60),
        (4, 30),
        (4, 60),
    ]
    alone = ps.replicate(bank, 3, seed=5, params={"tellers": 4, "closing": 30, "mean_service": 2})
    assert study[4, 30] == study.at(closing=30, tellers=4) == study.results[2] == alone
    frame = study.to_frame()
    chosen = frame[(frame.tellers == 4) & (frame.closing == 30) & (frame.statistic == WAIT)]
    assert chosen["mean"].tolist() == [alone[WAIT].mean]


def test_scenarios_share_their_random_numbers_even_with_no_seed():
    three, four = ps.sweep(bank, {"tellers": [3, 4]}, 5)
    assert three["customer.arrived"].values == four["customer.arrived"].values


def test_a_comparison_is_the_paired_t_interval():
    three, four = ps.sweep(bank, {"tellers": [3, 4]}, 12, seed=1)
    comparison = ps.compare(three, four)
    expected = stats.ttest_rel(four[WAIT].values, three[WAIT].values).confidence_interval()
    assert (comparison[WAIT].low, comparison[WAIT].high) == pytest.approx(tuple(expected))
    assert comparison.summary(WAIT).startswith("Going from tellers=3 to tellers=4 cuts")
    assert comparison.verdict("customer.arrived") == "same"
    assert ps.compare(four, three).verdict(WAIT) == "higher"


def test_common_random_numbers_narrow_the_interval_of_a_difference():
    def run(mean_service, seed):
        return ps.replicate(bank, 40, seed=seed, params={"mean_service": mean_service})

    common = ps.compare(run(2.4, 1), run(2.3, 1))[WAIT]
    independent = ps.compare(run(2.4, 1), run(2.3, 2))[WAIT]
    assert common.half_width < independent.half_width / 3


def test_unequal_results_cannot_be_paired():
    with pytest.raises(ps.InputError, match="2 replications against 3"):
        ps.compare(ps.replicate(score, 2), ps.replicate(score, 3))


@pytest.mark.parametrize(
    ("values", "words"),
    [({"level": 3}, "list of values"), ({"level": []}, "no scenario"), ({"spread": [1]}, "both")],
)
def test_bad_scenarios_are_told(values, words):
    with pytest.raises(ps.InputError, match=words):
        ps.sweep(score, values, 2, params={"spread": 2})


@pytest.mark.slow
def test_select_best_meets_its_guarantee_when_the_best_leads_by_just_enough():
    scenarios = contenders(0, 1, 0)
    options = {"maximize": "score", "indifference": 1, "first_stage": 10, "progress": False}
    chosen = [ps.select_best(score, scenarios, seed=seed, **options).index for seed in range(1000)]
    assert chosen.count(1) >= 950


def test_select_best_drops_a_scenario_at_the_round_that_kim_and_nelson_do():
    gaps = [4, -2, 1] + [1] * 100  # the first stage's differences have mean 1 and variance 9

    def scripted(sim, ahead):
        sim.output("cost", lambda: 0 if ahead else gaps[sim.replication])

    selection = ps.select_best(
        scripted, {"ahead": [False, True]}, minimize="cost", indifference=2, first_stage=3
    )
    # eta = (0.1 ** -1 - 1) / 2 = 4.5 and h² = 18. A lead of r beats h² S² / 2δ - rδ / 2 = 40.5 - r
    # from r = 21.
    assert selection.best == {"ahead": True}
    assert [results.n for results in selection.results] == [21, 21]


def test_select_best_spends_its_replications_on_the_close_contenders():
    selection = ps.select_best(
        score, contenders(0, 9, 0.3), minimize="score", indifference=0.3, seed=1
    )
    best, hopeless, close = (results.n for results in selection.results)
    assert (selection.index, hopeless) == (0, 20)
    assert best == close > 20


def test_select_best_ends_on_scenarios_that_are_the_same():
    selection = ps.select_best(
        score, [{"level": 1}, {"level": 1.0}], minimize="score", indifference=1
    )
    assert (selection.index, selection.guaranteed, selection.results[0].n) == (0, True, 20)


def test_select_best_says_when_its_limit_voids_the_guarantee():
    with pytest.warns(ps.SimulationWarning, match="no guarantee"):
        selection = ps.select_best(
            score, contenders(0, 0), minimize="score", indifference=0.01, limit=25, seed=1
        )
    assert not selection.guaranteed


def test_select_best_refuses_to_rank_by_nan():
    def blank(sim, level):
        sim.output("score", lambda: math.nan)

    with pytest.raises(ps.InputError, match="nan in replication 0 of level=1"):
        ps.select_best(blank, {"level": [1, 2]}, minimize="score", indifference=1)


def ticks(sim, gap=1):
    sim.arrivals(lambda: None, every=gap, until=100, name="tick")


@pytest.mark.parametrize(
    ("terms", "told", "change"),
    [
        ({"until": 20}, "until=10 against until=20", 10),
        ({"until": None}, "until=10 against until=None", 89),
        ({"warmup": 4.5}, "warmup=0 against warmup=4.5", -4),
        ({"unit": "hours"}, "unit=None against unit=hours", 0),
    ],
)
def test_a_comparison_of_runs_on_different_terms_says_so(terms, told, change):
    a, b = ps.replicate(ticks, 2, until=10), ps.replicate(ticks, 2, **{"until": 10} | terms)
    with pytest.warns(ps.SimulationWarning, match=told):
        comparison = ps.compare(a, b)
    assert comparison["tick.arrived"].mean == change
    assert told in str(comparison)
    with pytest.warns(ps.SimulationWarning, match=told):
        ps.plots.intervals([a, b], "tick.arrived")


def test_results_in_different_units_are_not_compared():
    a, b = (ps.replicate(ticks, 2, unit=unit) for unit in ("minutes", "hours"))
    with pytest.raises(ps.InputError, match="in minutes and in hours"):
        ps.compare(a, b)
    with pytest.raises(ps.InputError, match="in minutes and in hours"):
        ps.plots.intervals({"a": a, "b": b}, "tick.arrived")


def test_the_same_terms_in_other_words_are_the_same():
    (a,) = ps.sweep(ticks, {"gap": [2]}, 2, until=60, warmup=0.5, unit="minutes")
    b = ps.replicate(
        ticks, 2, until=timedelta(hours=1), warmup=timedelta(seconds=30), unit="minute"
    )
    assert (b.until, b.warmup, b.unit) == (60, 0.5, "minutes")
    assert ps.compare(a, b)["tick.arrived"].mean == 60 - 30

"""Figures over all the replications' observations together."""

import json
from math import isnan

import numpy as np
import pytest
import scipy.stats
from jobs import customer
from pytest import approx

import procsim as ps
from procsim import testing
from procsim.cli import main
from procsim.models.bank import bank


def uneven(sim, work=4):
    """Replication 0 has the waits [0], and replication 1 has [0, 4, 8]."""
    till = sim.resource("till", target=4)
    kinds = ["a", "b", "b"][: 1 + 2 * sim.replication]
    sim.arrivals(customer, till, lambda: work, at=[0] * len(kinds), kind=kinds)


def days(sim, agents=6):
    rate = sim.stream("busyness", ps.Gamma(16, 1 / 16))()
    work = sim.stream("work", ps.Exponential(4))
    sim.arrivals(customer, sim.resource("agent", agents), work, rate=rate, until=480)


@pytest.fixture(scope="module")
def two():
    with pytest.warns(ps.SimulationWarning, match="NaN"):
        return ps.replicate(uneven, 2, periods=4)


def test_pooling_weighs_each_observation_alike(two):
    expected = {
        "till.wait.mean": 2,
        "till.wait.mean.pooled": 3,
        "till.p_wait.pooled": 2 / 4,
        "till.within.pooled": 3 / 4,
        "till.wait.p50.pooled": 2,
        "till.queue.mean.pooled": 12 / 16,
        "customer.time.mean.pooled": 7,
        "till[b].wait.mean.pooled": 6,
        "till[b].queue.mean.pooled": 12 / 16,
        "till[b].wait.p90@0.pooled": 7.6,
        "till[b].wait.mean.pooled@0": 6,
    }
    assert {name: two[name].mean for name in expected} == approx(expected)
    assert all(name in two for name in expected)
    assert [each.mean for each in two.periods("till.queue.mean.pooled")] == approx([1, 1, 0])
    assert two.ratio("till[b].wait.count", "customer.finished").mean == 0.5


def test_a_kind_or_a_period_that_a_replication_never_saw_has_no_counts_and_no_means(two):
    assert two["till[b].wait.count"].values == two["customer[b].finished"].values == (0, 2)
    assert two["till[b].queue.mean"].values == (0, 1)
    assert two["till.wait.count@2"].values == (0, 0)
    assert isnan(two["till[b].wait.mean"].values[0])
    assert isnan(two["till.queue.mean@2"].values[0])
    assert isnan(two["till[b].wait.mean.pooled"].half_width)  # one replication has it all


def test_the_interval_is_the_jackknifes(two):
    # Leaving out one gives 4, and the other 0. Student's t for one degree of freedom is 12.706.
    assert two["till.wait.mean.pooled"].half_width == approx(12.706 * 2, 1e-4)


def test_what_cannot_be_pooled_is_explained(two):
    assert "till.wait.max.pooled" not in two
    with pytest.raises(ps.InputError, match="only a mean, a share or a quantile"):
        two["till.wait.max.pooled"]
    with pytest.raises(ps.UnknownName, match=r"Did you mean 'till.wait.mean'"):
        two["till.wiat.mean.pooled"]
    sim = ps.Simulation()
    uneven(sim)
    with pytest.raises(ps.UnknownName, match="no figure of a single run"):
        sim.run()["till.wait.mean.pooled"]


@pytest.mark.slow
def test_busy_days_make_the_wait_per_call_longer_than_that_of_the_mean_day():
    results = ps.replicate(days, 2000, seed=1)
    assert results["agent.wait.mean"].mean == approx(2.2, abs=0.4)
    assert results["agent.wait.mean.pooled"].mean == approx(3.3, abs=0.6)
    assert "see agent.wait.mean.pooled" in str(results)


def test_a_figure_that_pooling_moves_is_remarked_on():
    def alternating(sim):
        """The waits are [0] and [0, 4, 8] in turn: 2 ± 0.65 a replication, and 3 a customer."""
        at = [0] * (1 + 2 * (sim.replication % 2))
        sim.arrivals(customer, sim.resource("till"), lambda: 4, at=at)

    assert "it is 3: see till.wait.mean.pooled" in str(ps.replicate(alternating, 40, seed=1))


def test_pooled_quantiles_are_those_of_all_the_observations():
    waits = []
    for replication in range(20):
        sim = ps.Simulation(1, replication=replication, record=True)
        days(sim)
        sim.run()
        waits += sim["agent"].wait.values
    results = ps.replicate(days, 20, seed=1)
    assert results["agent.wait.p95.pooled"].mean == approx(np.quantile(waits, 0.95), rel=0.01)
    assert results["agent.wait.mean.pooled"].mean == approx(np.mean(waits))


def test_a_pooled_figure_serves_wherever_a_statistic_is_named(tmp_path):
    name, grid = "teller.wait.p90.pooled", {"tellers": [3, 4]}
    three, four = study = ps.sweep(bank, grid, 20, seed=1, periods=240)
    assert ps.compare(three, four)[name].mean == approx(four[name].mean - three[name].mean)
    assert ps.compare(three, four).verdict(name) == "lower"
    assert repr(four[name]) in study.table("*.wait.p90.pooled")
    assert list(study.select(name).to_frame()["mean"]) == [three[name].mean, four[name].mean]
    assert ps.select_best(bank, grid, minimize=name, indifference=0.5, seed=1).best == {
        "tellers": 4
    }
    precise = ps.replicate(bank, precision={name: 0.1}, seed=1)[name]
    assert precise.half_width <= 0.1 * precise.mean
    for terms in {"workers": 2}, *[{"checkpoint": tmp_path / "study.db"}] * 2:
        again = ps.replicate(bank, 20, seed=1, periods=240, **terms)
        assert again.periods(name)[:2] == three.periods(name)[:2]
        assert again["teller.utilization.pooled"] == three["teller.utilization.pooled"]


def test_antithetic_replications_are_pooled_in_pairs():
    results = ps.replicate(bank, 10, seed=1, antithetic=True)
    waits, counts = (
        np.array([run[f"teller.wait.{n}"] for run in results.runs]) for n in ("mean", "count")
    )
    assert results["teller.wait.mean.pooled"].mean == approx(waits @ counts / counts.sum())
    assert results["teller.wait.mean.pooled"].n == results["teller.wait.p90.pooled"].n == 5


def test_the_interval_of_a_pooled_median_of_whole_numbers_holds_the_truth():
    def model(sim):
        count, dice = sim.tally("count"), sim.rng("dice")
        for value in dice.poisson(dice.gamma(5, 0.6), 20).tolist():
            count.add(value)

    truth = scipy.stats.nbinom(5, 1 / 1.6).median()  # a Poisson whose mean is gamma
    held = [truth in ps.replicate(model, 20, seed=seed)["count.p50.pooled"] for seed in range(60)]
    assert sum(held) >= 54


def test_a_side_that_one_replication_has_all_of_is_compared_whole():
    def model(sim, rare):
        bill = sim.tally("bill")
        if not rare or not sim.replication:
            bill.add(5 if rare else 10 * sim.replication)

    with pytest.warns(ps.SimulationWarning, match="NaN"):
        a, b = ps.sweep(model, {"rare": [True, False]}, 10)
    change = ps.compare(a, b)["bill.mean.pooled"]
    assert (change.mean, change.n) == (approx(45 - 5), 1)
    with pytest.warns(ps.SimulationWarning, match="NaN in 9 replications"):
        a.ratio("bill.mean", "bill.count")


def test_only_what_counts_kinds_answers_to_one():
    def model(sim):
        shelf, heat = sim.store("shelf", items=[1]), sim.state("heat", 0, levels=True)
        sim.tally("bill"), sim.schedule(heat.set, 1e-5 * sim.replication, at=1)
        sim.arrivals(lambda: ps.blocking.get(shelf), at=[0], kind="a", name="buyer")

    results = ps.replicate(model, 2, until=2, periods=1)
    assert "shelf[a].get.wait.count" not in results
    assert (results["bill[a].count"].mean, results["bill[a].mean"].n) == (0, 0)
    assert results["heat.share.1e-05"].values == (0, 0.5)
    assert [each.mean for each in results.periods("heat.share.7.pooled")] == [0, 0]
    assert list(results.select("heat.mean.pooled@*")) == [
        "heat.mean@0.pooled",
        "heat.mean@1.pooled",
    ]
    with pytest.warns(ps.SimulationWarning, match="cycle=None against cycle=1"):
        ps.compare(results, ps.replicate(model, 2, until=2, periods=1, cycle=1))


def test_the_long_run_has_targets_and_kinds_too():
    def shop(sim):
        work = sim.stream("work", ps.Exponential(0.5))
        till = sim.resource("till", target=1)
        sim.arrivals(customer, till, work, every=ps.Exponential(1), kind=ps.Bernoulli(0.5))

    # In M/M/1 at these rates, the chance of waiting longer than t is exp(-t) / 2.
    found = ps.steady_state(shop, 40_000, seed=1, confidence=0.99)
    assert 1 - np.exp(-1) / 2 in found["till.within"]
    assert 0.5 in found["till[1].wait.mean"]


def test_the_tools_for_testing_see_kinds():
    sim = ps.Simulation(record=True, replication=1, periods=4)
    uneven(sim)
    sim.run()
    testing.assert_littles_law(sim)
    testing.assert_conserved(sim, outcomes=["till[a].wait.count", "till[b].wait.count"])


def test_the_command_shows_any_figure(capsys):
    asked = ["--periods", "240", "--until", "480", "--show", "teller.wait.mean@*.pooled", "--json"]
    assert main(["run", "bank", "--seed", "1", "--replications", "5", *asked]) == 0
    shown = json.loads(capsys.readouterr().out)["statistics"]
    expected = ps.replicate(bank, 5, seed=1, until=480, periods=240).periods(
        "teller.wait.mean.pooled"
    )
    assert [each["mean"] for each in shown.values()] == [each.mean for each in expected]

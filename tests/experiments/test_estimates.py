import csv
import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import procsim as ps
from procsim.models.bank import bank


def draw(sim, mean=10.0, std=2.0, name="x"):
    """A model whose one figure is a normal draw, so the truth is known."""
    value = sim.stream(name, ps.Normal(mean, std))()
    sim.output("x", lambda: value)


def test_an_estimate_is_students_interval():
    values = [3.1, 2.4, 5.9, 4.2, 3.3]
    estimate = ps.Estimate(values, 0.9)
    expected = stats.t.interval(0.9, 4, np.mean(values), stats.sem(values))
    assert (estimate.low, estimate.high) == pytest.approx(expected)
    assert (estimate.n, estimate.mean) == (5, pytest.approx(3.78))


@pytest.mark.parametrize(
    ("values", "text"),
    [([], "nan"), ([2.5], "2.5 ± ?"), ([0.1] * 3, "0.1 ± 0"), ([1000, 3000], "2000 ± 12706")],
)
def test_an_estimate_prints_what_is_known(values, text):
    assert repr(ps.Estimate(values)) == text


@pytest.mark.slow
def test_intervals_cover_the_truth_as_often_as_they_say():
    def two_customers(sim):
        # The second of two who come together waits for the first's service, of mean 2.
        server, service = sim.resource("server"), sim.stream("service", ps.Uniform(1, 3))

        def customer():
            with (yield ps.capture(server)):
                yield ps.wait_for(service())

        sim.arrivals(customer, at=[0, 0])

    trials = [ps.replicate(two_customers, 10, seed=seed, progress=False) for seed in range(1000)]
    assert 930 <= sum(2 in results["server.wait.max"] for results in trials) <= 970


def test_replication_i_is_the_simulation_with_that_number():
    results = ps.replicate(bank, 3, seed=7, until=100, params={"tellers": 2}, warmup=10)
    for i, run in enumerate(results.runs):
        sim = ps.Simulation(7, replication=i, warmup=10)
        bank(sim, tellers=2)
        assert run == sim.run(100).to_dict()


def test_with_no_seed_the_results_tell_the_one_drawn():
    first = ps.replicate(draw, 3)
    assert ps.replicate(draw, 3, seed=first.seed) == first


def test_precision_runs_until_the_half_width_is_that_share_of_the_mean():
    results = ps.replicate(draw, seed=1, precision={"x": 0.02})
    assert results.reached
    assert results["x"].half_width <= 0.02 * results["x"].mean
    assert results.n == pytest.approx((1.96 * 2 / 0.2) ** 2, rel=0.3)


def test_precision_that_is_out_of_reach_is_told():
    with pytest.warns(ps.SimulationWarning, match="not reached in 30 replications"):
        results = ps.replicate(draw, 30, seed=1, precision={"x": 0.001})
    assert (results.n, results.reached) == (30, False)
    assert "not reached" in str(results)


def test_antithetic_pairs_mirror_each_other():
    results = ps.replicate(draw, 10, seed=1, antithetic=True)
    assert results["x"].values == pytest.approx([10] * 5)
    assert len({run["x"] for run in results.runs}) == 10


def test_replications_that_give_nan_are_counted_and_told():
    def sometimes(sim):
        seen = sim.tally("seen")
        if sim.replication % 4:
            seen.add(sim.replication)

    with pytest.warns(ps.SimulationWarning, match="seen.mean in 2 of 8"):
        results = ps.replicate(sometimes, 8, seed=1)
    estimate = results["seen.mean"]
    assert (estimate.n, estimate.missing, estimate.mean) == (6, 2, 4)
    assert "seen.mean is NaN in 2 of 8" in str(results)
    assert pickle.loads(pickle.dumps(results)) == results


def test_a_label_that_a_run_never_takes_has_a_share_of_zero():
    def lamp(sim):
        state = sim.state("lamp", "off")
        if sim.replication == 1:
            sim.schedule(state.set, "on", at=5)

    assert ps.replicate(lamp, 2, until=10, seed=1)["lamp.share.on"].values == (0, 0.5)


def test_exports_are_tidy_and_keep_every_digit(tmp_path):
    results = ps.replicate(draw, 5, seed=1, params={"std": 3})
    estimate = results["x"]
    results.to_csv(tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["std"], row["statistic"], float(row["low"])) == ("3", "x", estimate.low)
    assert json.loads(results.to_json())["statistics"]["x"]["mean"] == estimate.mean
    assert results.to_frame().to_dict("records") == [
        {"std": 3, "statistic": "x", **estimate.to_dict()}
    ]
    assert tuple(results.runs_frame()["x"]) == estimate.values


@pytest.mark.parametrize("name", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =A1"])
def test_a_name_like_a_formula_stays_text_in_a_spreadsheet(name):
    results = ps.replicate(
        lambda sim, label: sim.output(name, lambda: -1.5), 2, params={"label": name}
    )
    _, row = csv.reader(results.to_csv().splitlines())
    assert row[:3] == [f"'{name}", f"'{name}", "-1.5"]


def test_json_has_no_nan():
    results = ps.replicate(lambda sim: sim.output("x", lambda: math.nan), 2)
    assert (
        json.loads(results.to_json(), parse_constant=pytest.fail)["statistics"]["x"]["mean"] is None
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "say how many"),
        ({"n": 0}, "1 or more"),
        ({"n": 3, "antithetic": True}, "pairs"),
        ({"n": 3, "confidence": 95}, "0.95 for 95%"),
        ({"precision": 0.05}, "names what"),
        ({"precision": {"x": 5}}, "share of the mean"),
        ({"precision": {"xx": 0.1}}, "Did you mean 'x'"),
        ({"n": 3, "params": [1]}, "names and values"),
    ],
)
def test_bad_arguments_are_told(arguments, words):
    with pytest.raises(ps.InputError, match=words):
        ps.replicate(draw, **arguments)


def test_a_rare_event_is_waited_for_before_a_precision_is_claimed():
    def usually(sim):
        sim.output("ok", lambda: sim.replication % 50 != 49)

    assert ps.replicate(usually, precision={"ok": 0.01})["ok"].mean == pytest.approx(
        0.98, abs=0.002
    )
    assert ps.replicate(lambda sim: sim.output("x", lambda: 7), precision={"x": 0.05}).n == 60


def test_a_warm_up_that_leaves_nothing_is_refused():
    with pytest.raises(ps.InputError, match="nothing would count"):
        ps.replicate(bank, 2, until=100, warmup=200)


def test_runs_that_end_within_the_warm_up_bring_a_warning():
    with pytest.warns(ps.SimulationWarning, match="ended within the warm-up"):
        results = ps.replicate(bank, 3, seed=1, warmup=10_000)
    assert results["customer.arrived"].mean == 0


def test_results_with_no_statistics_say_so():
    results = ps.replicate(lambda sim: bank(ps.Simulation(seed=1)), 2, seed=1)
    assert "There are no statistics" in str(results)


def test_a_spread_that_is_only_rounding_prints_as_none():
    assert repr(ps.Estimate([0.1 + 0.2, 0.3, 0.3])) == "0.3 ± 0"
    assert repr(ps.Estimate([1e-20, 3e-20, 2e-20])) == "2e-20 ± 2.5e-20"

"""Steady state: against M/M/1, against a plain run, and the warnings."""

import json
import math
import pickle
from datetime import timedelta

import numpy as np
import pytest

import procsim as ps
from procsim.experiments.steady import steady_state

quiet = pytest.mark.filterwarnings("ignore::procsim.errors.SimulationWarning")


def customer(till, service):
    with (yield ps.capture(till)):
        yield ps.wait_for(service())


def shop(sim, load=0.5, backlog=0, closing=None, capacity=1):
    till, service = sim.resource("till", capacity), sim.stream("service", ps.Exponential(load))
    sim.arrivals(customer, till, service, every=ps.Exponential(1), until=closing)
    for _ in range(backlog):
        sim.start(customer, till, service)


@pytest.mark.slow
@quiet
def test_intervals_cover_the_formulas_of_mm1():
    truths = {"till.wait.mean": 0.5, "customer.in_system.mean": 1, "till.utilization": 0.5}
    results = [steady_state(shop, 5000, seed=seed) for seed in range(100)]
    # Skewed waits are covered about 91% of the time, with a standard deviation here of 3.
    for name, truth in truths.items():
        assert sum(truth in result[name] for result in results) >= 85
    assert sum(bool(result.doubts) for result in results) <= 5
    # The share of time busy has variance 2 * load**2 / time.
    width = sum(result["till.utilization"].half_width for result in results) / 100
    assert width == pytest.approx(2.09 * math.sqrt(0.5 / 5000), rel=0.15)


def test_an_interval_is_students_over_the_batch_means():
    result = steady_state(shop, 5000, seed=1)
    assert (result.warmup, result.doubts) == (0, ())
    means = np.reshape(result.series["till.utilization"], (20, -1)).mean(axis=1)
    # Student's t for 19 degrees of freedom is 2.093.
    expected = means.mean(), 2.093 * means.std(ddof=1) / math.sqrt(20)
    busy = result["till.utilization"]
    assert (busy.mean, busy.half_width) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"warmup": 700}, {"resolution": 0.07}])
def test_the_means_are_those_of_a_plain_run_with_that_warm_up(options):
    def model(sim):
        shop(sim, backlog=200, capacity=ps.Schedule({0: 1, 3: 2}, period=7))
        sim["till"].breakdowns(up=ps.Exponential(20), down=0.5)
        light, bill = sim.state("light.a", "red"), sim.tally("bill")
        colour = sim.stream("colour", ps.Discrete({"red": 0.3, "green": 0.7}))
        sim.output("takings.mean", lambda: bill.total)
        sim.store("shelf", items=[1, 2])
        sim.arrivals(lambda: (light.set(colour()), bill.add(sim.now % 1)), rate=1, name="tick")

    result = steady_state(model, 10_000, seed=1, **options)
    assert result.warmup >= max(100, options.get("warmup", 0))
    # Just after the cut, since an event exactly on it belongs to the interval before.
    with ps.Simulation(seed=1, **options | {"warmup": result.warmup + 1e-9}) as sim:
        model(sim)
        report = sim.run(until=10_000)
    expected = {name: report[name] for name in result}
    tolerance = 1e-3 if "resolution" in options else 1e-8
    assert {name: e.mean for name, e in result.items()} == pytest.approx(expected, rel=tolerance)
    assert {"light.a.share.green", "bill.mean", "till.down", "shelf.mean"} <= set(result)
    assert {"takings.mean", "till.wait.max", "customer.arrived"}.isdisjoint(result)


def test_a_backlog_is_cut_off():
    # 500 jobs of 0.5 drain at a net rate of 0.5.
    result = steady_state(shop, 20_000, params={"backlog": 500}, seed=1)
    assert 400 <= result.warmup <= 2000
    assert result.series["till.queue.mean"][0] > 400
    assert result["till.queue.mean"].mean == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("params", "until", "message"),
    [
        ({"load": 1.2}, 5000, "till.queue.mean.* unstable"),
        ({"load": 0.95}, 1000, "too short.*correlated"),
        ({"backlog": 3000}, 5000, "too short.*not settled"),
        ({"closing": 5000}, 10_000, "ran out of work by t=50"),
    ],
)
def test_a_run_that_cannot_be_trusted_is_told(params, until, message):
    with pytest.warns(ps.SimulationWarning, match=message):
        assert "Warning" in repr(steady_state(shop, until, params=params, seed=1))


def test_a_model_that_stops_at_once_gives_no_numbers():
    def model(sim):
        shop(sim)
        sim.schedule(sim.stop, at=25)

    with pytest.warns(ps.SimulationWarning, match="stopped.* t=25,"):
        assert math.isnan(steady_state(model, 10_000, seed=1)["till.wait.mean"].mean)


def test_a_time_average_of_unknown_span_is_left_out():
    def model(sim):
        shop(sim)
        sim.schedule(sim.state, "late", 3, at=100)

    with pytest.warns(ps.SimulationWarning, match="late.mean"):
        assert "late.mean" not in steady_state(model, 5000, seed=1)


def test_the_result_repeats_from_its_seed_and_exports():
    result = steady_state(shop, timedelta(days=4), unit="minutes", batches=10, seed=3)
    again = steady_state(shop, 5760, seed=result.seed, batches=10)
    assert result == again == pickle.loads(pickle.dumps(result))
    assert result.to_frame().loc["till.p_wait", "n"] == 10
    assert result.to_dict()["till.p_wait"]["low"] == result["till.p_wait"].low


def test_the_simulation_is_closed():
    made = []
    steady_state(lambda sim: (shop(sim), made.append(sim)), 5000, seed=1)
    assert "closed" in repr(made[0])


@pytest.mark.parametrize(
    "options",
    [{"until": 0}, {"until": math.inf}, {"warmup": 10}, {"batches": 1}, {"confidence": 95}],
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ps.InputError):
        steady_state(shop, **{"until": 10} | options)


def test_a_steady_state_exports_its_estimates():
    result = steady_state(shop, 5000, seed=1)
    wait = result["till.wait.mean"]
    assert json.loads(result.to_json())["statistics"]["till.wait.mean"] == wait.to_dict()
    assert f"till.wait.mean,{wait.mean!r},{wait.half_width!r}," in result.to_csv()

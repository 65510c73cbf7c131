"""The ready models against formulas, laws and hand calculations."""

import math

import pytest

import procsim as ps
from procsim import testing
from procsim.models import job_shop as shop
from procsim.models.bank import bank
from procsim.models.canteen import canteen
from procsim.models.clinic import clinic
from procsim.models.crossing import crossing
from procsim.models.machine_shop import machine_shop
from procsim.models.service_station import service_station
from procsim.models.single_server import single_server
from procsim.models.steel_plant import steel_plant
from procsim.models.street_lamps import street_lamps
from procsim.models.supermarket import supermarket
from procsim.models.tandem import tandem


def assert_near(estimate, truth, within):
    """The truth lies in the 99% interval, which is itself narrow enough to mean something."""
    testing.assert_agrees(estimate, truth)
    assert estimate.half_width < within * truth


def replicate(model, n=10, **options):
    return ps.replicate(model, n, seed=1, progress=False, **options)


def test_the_bank_has_erlangs_wait():
    results = replicate(bank, until=10_000, warmup=200, params={"closing": math.inf, "tellers": 4})
    assert_near(results["teller.wait.mean"], testing.mmc(1, 1 / 2.4, 4).wait, 0.1)


@pytest.mark.parametrize("sample", ["fixed", "random"])
def test_sampled_counts_approach_the_time_average(sample):
    results = replicate(single_server, params={"sample": sample, "closing": 10_000})
    pairs = zip(results["seen.mean"].values, results["job.in_system.mean"].values, strict=True)
    assert_near(ps.Estimate([seen / average for seen, average in pairs]), 1, 0.03)


def test_shortest_first_shortens_most_waits_and_lengthens_the_worst():
    fifo, shortest = ps.sweep(
        single_server, {"order": ["fifo", "shortest"]}, 8, seed=1, params={"closing": 5000}
    )
    change = ps.compare(fifo, shortest)
    verdicts = [change.verdict(f"server.wait.{name}") for name in ("mean", "p50", "max")]
    assert verdicts == ["lower", "lower", "higher"]


def test_stations_in_series_follow_jackson():
    results = replicate(tandem, until=4000, warmup=200)
    assert_near(results["part.time.mean"], sum(m / (1 - m) for m in (0.5, 0.6, 0.4)), 0.06)


def test_a_part_with_nowhere_to_go_blocks_its_machine():
    inputs = {"part.gap": [0, 0, 0], "time1": 1, "time2": 3}
    sim = ps.Simulation(inputs=inputs, record=True)
    tandem(sim, buffer=0, mean_times=(1, 1))
    sim.run()
    # The second part is done at 2, but holds the first machine until the second is free at 4.
    assert sim["machine1"].wait.values == [0, 1, 4]
    assert sim["part"].time.values == [4, 7, 10]


def test_the_machine_shop_follows_the_machine_repair_formula():
    inputs = {"repair": ps.Exponential(1.5)}
    results = replicate(machine_shop, until=8000, warmup=200, params={"crew": 2}, inputs=inputs)
    assert_near(
        results["broken.mean"], testing.machine_repair(60, 1 / 100, 1 / 1.5, 2).in_system, 0.04
    )


def test_the_service_station_is_an_mm1_queue():
    assert_near(replicate(service_station)["stay.mean"], 1 / (1 / 3 - 1 / 5), 0.12)


def test_the_job_shop_follows_jackson_under_fifo():
    visits = {"saw": 0.7, "lathe": 0.8, "mill": 0.7, "paint": 0.8}
    expected = sum(
        share * testing.mmc(share / 1.5, 1 / shop.MEAN_HOURS[name], shop.MACHINES[name]).time
        for name, share in visits.items()
    )
    results = replicate(shop.job_shop, until=6000, warmup=200, params={"mean_gap": 1.5})
    assert_near(results["job.time.mean"], expected, 0.05)


@pytest.mark.parametrize(
    ("model", "arrivals", "outcome"),
    [
        (canteen, "diner", "to_table"),
        (supermarket, "shopper", "wait"),
        (clinic, "patient", "gave_up"),
    ],
)
def test_everyone_is_accounted_for(sim, model, arrivals, outcome):
    model(sim)
    report = sim.run()
    testing.assert_conserved(sim)
    testing.assert_littles_law(sim)
    assert report[f"{arrivals}.arrived"] == report[f"{outcome}.count"] > 100


def test_the_last_in_a_line_moves_to_one_that_has_emptied():
    # Baskets of 100, 10 and 10 items take 8.7, 1.5 and 1.5. The third queues behind the first.
    sim = ps.Simulation(inputs={"shopper.gap": [0, 0, 0], "basket": [100, 10, 10]}, record=True)
    supermarket(sim, counters=2, express=0)
    sim.run()
    assert (sim["wait"].values, sim["moves"].values) == ([0, 0, 1.5], [0, 0, 1])


def test_the_crossing_by_hand():
    # Green to 40, walk to 50, clearing to 58, green to 98. Cars come at 39, 41, 42 and 70.
    inputs = {"car.gap": [39, 2, 1, 28], "pedestrian.gap": [10, 35, 5]}
    sim = ps.Simulation(inputs=inputs, record=True)
    crossing(sim)
    sim.run(until=110)
    assert sim["car_delay"].values == [0, 17, 18, 0]
    assert sim["walker_delay"].values == [30, 0, 48]


def test_the_steel_plant_by_hand():
    # The blow from 30 drains 60 a minute, so 900 last until 45. Refilling to 500 takes 12.5, and
    # the last 5 minutes leave 200.
    sim = ps.Simulation(inputs={"charging": 30})
    steel_plant(sim, size=900, supply=40, furnaces=1)
    report = sim.run(until=62.5)
    assert (report["paused.total"], report["oxygen.min"], sim["oxygen"].level) == (12.5, 0, 200)


@pytest.mark.parametrize(
    ("interval", "cost"),
    # With lives uniform up to 24, a lamp fails exp(T / 24) - 1 times on average in T months.
    [(None, 50 / 12), (12, (12 + 50 * (math.exp(12 / 24) - 1)) / 12)],
)
def test_the_street_lamps_follow_the_renewal_reward_formula(interval, cost):
    options = {"until": 606, "warmup": 126, "inputs": {"life": ps.Uniform(0, 24)}}
    results = replicate(street_lamps, 40, params={"interval": interval, "lamps": 50}, **options)
    assert_near(results["cost"], 50 * cost, 0.01)

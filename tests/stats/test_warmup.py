"""Statistics start when the warm-up ends, and the system's state carries over."""

import math

import pytest
from jobs import bank, counter
from pytest import approx

import procsim as ps


@pytest.fixture(params=["plain", "checked"])
def sim(request):
    on = request.param == "checked"
    with ps.Simulation(seed=1, warmup=10, record=on, check=on) as simulation:
        yield simulation


def test_only_the_work_within_the_window_counts(sim, style):
    counter(sim, style, [6, 7], at=[8, 18])
    assert sim.run(until=20)["teller.utilization"] == approx(0.6)


def test_a_holder_throughout_is_counted_with_no_event_in_the_window(sim, style):
    counter(sim, style, 100, at=[0, 1])
    report = sim.run(until=20)
    ones = ["teller.utilization", "teller.queue.mean", "teller.queue.max", "teller.waiting"]
    assert [report[name] for name in ones] == [1] * 4
    assert (report["customer.in_system.mean"], report["customer.present"]) == (2, 2)
    assert (report["customer.arrived"], report["teller.wait.count"]) == (0, 0)


def test_a_wait_or_a_stay_that_straddles_the_end_counts_in_full(sim, style):
    """They hold the teller 0-2, 4-12 and, having come at 6, 12-15."""
    counter(sim, style, [2, 8, 3], at=[0, 4, 6])
    report = sim.run(until=20)
    assert (report["teller.wait.count"], report["teller.wait.mean"]) == (1, 6)
    assert report["teller.p_wait"] == 1
    assert (report["customer.finished"], report["customer.time.mean"]) == (2, 8.5)
    assert report["teller.queue.mean"] == approx(0.2)
    assert report["customer.in_system.mean"] == approx(0.7)


def test_what_happens_at_the_very_end_of_the_warm_up_counts(sim, style):
    counter(sim, style, [10, 1], at=[0, 10])
    report = sim.run()
    counts = ["customer.arrived", "customer.finished", "teller.wait.count"]
    assert [report[name] for name in counts] == [1, 2, 1]


def test_a_peak_that_ends_with_the_warm_up_is_not_the_maximum(sim, style):
    """Three queue until 10, and then all but the last are served in no time."""
    counter(sim, style, [10, 0, 0, 5], at=[0, 1, 2, 3])
    report = sim.run()
    assert (report["teller.queue.max"], report["customer.in_system.max"]) == (0, 1)


def test_tallies_and_states_leave_the_warm_up_out(sim, style):
    bill, stock, light = sim.tally("bill"), sim.state("stock", 99), sim.state("light", "off")

    @style
    def keeper():
        for value, label in [(4, "red"), (8, "green")]:
            yield ps.wait_for(7)
            bill.add(value)
            stock.value, light.value = value, label

    sim.start(keeper)
    report = sim.run(until=20)
    assert (report["bill.count"], report["bill.min"]) == (1, 8)
    assert [report[f"stock.{name}"] for name in ("mean", "min", "max")] == approx([6.4, 4, 8])
    shares = [report[f"light.share.{label}"] for label in ("off", "red", "green")]
    assert shares == approx([0, 0.4, 0.6])


def test_a_pause_past_the_warm_up_starts_the_counting_though_no_event_did(sim):
    bill = sim.tally("bill")
    bill.add(1)
    sim.run(until=10)
    bill.add(2)
    assert sim.report()["bill.total"] == 2


@pytest.mark.parametrize("until", [5, 10])
def test_a_report_with_nothing_counted_yet_has_nan_for_its_averages(sim, style, until):
    counter(sim, style, 3, at=[0, 1, 2])
    report = sim.run(until=until)
    names = ["utilization", "in_use.mean", "queue.mean", "queue.max", "wait.mean", "p_wait"]
    assert all(math.isnan(report[f"teller.{name}"]) for name in names)
    assert math.isnan(report["customer.in_system.max"])
    assert (report["customer.arrived"], report["customer.finished"]) == (0, 0)


def test_a_report_during_the_warm_up_says_so_and_shows_no_idle_columns(sim, style):
    counter(sim, style, 3, at=[0, 1, 2])
    text = str(sim.run(until=5))
    assert "warm-up lasts until 10" in text
    assert "down" not in text


def test_a_warm_up_changes_no_event(style):
    def trace(warmup):
        with ps.Simulation(seed=1, warmup=warmup, record=True) as sim:
            bank(sim, style, count=50)
            sim.run()
            return sim.trace

    assert trace(0) == trace(20) == trace(10_000)

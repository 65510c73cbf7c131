"""Kinds add up to the total, and periods to the run, whatever happens in the model."""

import pickle
import warnings
from contextlib import suppress
from math import isnan
from random import Random

import numpy as np
from cast import MISHAPS
from hypothesis import given, settings
from hypothesis import strategies as st
from marks import hangs_on_the_clock
from pytest import approx

import procsim as ps

KINDS = "abc"


def furnish(sim, style, dice):
    """Two resources with shifts, breakdowns, limits and preemption, a store and a tally."""
    shifts = ps.Schedule({0: 2, 7: dice.randint(0, 1), 11: 3}, period=17)
    on_drop = dice.choice(["finish", "preempt"])
    a = sim.resource("a", shifts, on_drop=on_drop, target=1.5, levels=True)
    b = sim.resource("b", queue_limit=dice.choice([None, 1]), target=0)
    if dice.random() < 0.5:
        a.breakdowns(up=9, down=2, units=1)
    shelf, bill = (
        sim.store("shelf", 3, discipline=dice.choice(["fifo", "random"])),
        sim.tally("bill"),
    )

    def span():
        return dice.choice([0, 1, 2.5, dice.expovariate(0.5)])

    def request():
        terms = {"timeout": dice.choice([None, span()]), "priority": dice.randrange(3)}
        terms["on_preempt"] = dice.choice(["resume", "restart", "raise"])
        if dice.random() < 0.2:
            return dice.choice([ps.capture_all, ps.capture_any])(a, b, **terms)
        if dice.random() < 0.4:
            return ps.capture(dice.choice([a, b]))
        return ps.capture(dice.choice([a, b]), preempt=dice.random() < 0.4, **terms)

    @style
    def job():
        for _ in range(dice.randint(1, 3)):
            with suppress(*MISHAPS), (yield request()):
                if dice.random() < 0.3:
                    sim.current.kind = dice.choice(KINDS)
                yield ps.wait_for(span())
                bill.add(span())
        with suppress(ps.TimedOut):
            yield ps.put(shelf, 1, timeout=2) if dice.random() < 0.5 else ps.get(shelf, timeout=2)

    kinds = ps.Discrete(weights=dict.fromkeys(KINDS, 1))
    sim.arrivals(job, every=dice.choice([1, ps.Exponential(1.5)]), kind=kinds, target=6)


def run(seed, style, pauses=(), **options):
    dice = Random(seed)
    with warnings.catch_warnings(), ps.Simulation(seed, **options) as sim:
        warnings.simplefilter("ignore", ps.SimulationWarning)
        furnish(sim, style, dice)
        for time in sorted(pauses):
            sim.run(until=time)
        return sim.run(until=60)


def in_all(report, parts, weights=None):
    values = [report[name] for name in parts]
    weights = [1] * len(parts) if weights is None else weights
    return sum(value * weight for value, weight in zip(values, weights, strict=True) if weight)


COUNTS = ["a.wait.count", "b.wait.count", "a.reneged", "b.balked", "job.finished", "bill.total"]
MEANS = {
    "a.wait.mean": "a.wait.count",
    "b.p_wait": "b.wait.count",
    "job.time.mean": "job.finished",
    "bill.mean": "bill.count",
}
AVERAGES = ["a.queue.mean", "a.in_use.mean", "b.queue.mean", "b.in_use.mean"]


def of_kind(name, kind):
    return name.replace(".", f"[{kind}].", 1)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    warmup=st.sampled_from([0, 7, 20]),
    cycle=st.sampled_from([None, 30]),
    pauses=st.lists(st.floats(0, 60), max_size=3),
)
def test_the_parts_add_up_to_the_whole(style, seed, warmup, cycle, pauses):
    report = run(seed, style, pauses, warmup=warmup, periods=10, cycle=cycle)
    seen = [kind for kind in KINDS if f"job[{kind}].finished" in report]
    periods = range(len(report.periods("job.arrived")))
    lengths = [
        sum(1 for t in range(warmup, 60) if (t % cycle if cycle else t) // 10 == i) for i in periods
    ]
    cuts = [
        lambda name: [of_kind(name, kind) for kind in seen],
        lambda name: [f"{name}@{i}" for i in periods],
        lambda name: [f"{of_kind(name, kind)}@{i}" for kind in seen for i in periods],
    ]
    for cut, times in zip(
        cuts, [[60 - warmup] * len(seen), lengths, lengths * len(seen)], strict=True
    ):
        for name in COUNTS:
            assert in_all(report, cut(name)) == approx(report[name]), name
        for name, count in MEANS.items():
            total = in_all(report, cut(name), [report[each] for each in cut(count)])
            assert total == approx(in_all(report, [name], [report[count]])), name
        for name in AVERAGES:
            assert in_all(report, cut(name), times) == approx(report[name] * (60 - warmup)), name
    assert in_all(report, cuts[0]("job.present")) == report["job.present"]
    for name in "job.arrived", "a.preempted", "shelf.stay.count", "shelf.get.wait.count":
        assert sum(report.periods(name)) == report[name]
    for name in "job.in_system.mean", "shelf.mean", "a.down", "a.in_use.share.1":
        assert in_all(report, cuts[1](name), lengths) == approx(report[name] * (60 - warmup)), name
    for name in "a.queue.max", "a.in_use.max", "job.time.max":
        assert max(each for each in report.periods(name) if not isnan(each)) == report[name]
    levels = {int(n.rpartition(".")[2]): report[n] for n in report.select("a.in_use.share.*")}
    assert sum(level * share for level, share in levels.items()) == approx(report["a.in_use.mean"])

    # Neither the pauses, the periods nor the long way change a figure.
    plain = run(seed, style, warmup=warmup, check=True)
    assert {name: report[name] for name in plain} == approx(plain.to_dict(), nan_ok=True)


@hangs_on_the_clock
def test_pooled_shares_lie_among_those_of_their_parts(style):
    def model(sim):
        furnish(sim, style, Random(sim.replication))

    results = ps.replicate(model, 6, until=60, seed=1, periods=20)
    for name in "a.within", "job.within", "a.p_lost":
        whole = results[f"{name}.pooled"].mean
        by_kind = [results[f"{of_kind(name, kind)}.pooled"] for kind in KINDS]
        for parts in by_kind, results.periods(f"{name}.pooled"):
            assert min(each.mean for each in parts) <= whole <= max(each.mean for each in parts)


@given(
    st.lists(st.floats(-1e30, 1e30, allow_subnormal=False) | st.floats(1, 1.1), min_size=1),
    st.floats(0, 1),
)
def test_a_quantile_is_within_one_percent_of_its_neighbours(values, share):
    bill = ps.Simulation().tally("bill")
    for value in values:
        bill.add(value)
    near = [np.quantile(values, share, method=side) for side in ("lower", "higher")]
    assert bill.quantile(share) == approx(
        np.quantile(values, share), abs=0.01 * max(map(abs, near))
    )


def test_the_quantiles_of_a_report_stay_as_they_were_however_late_they_are_read():
    sim = ps.Simulation()
    bill = sim.tally("bill")
    for value in [1] * 2000:
        bill.add(value)
    early, copied = sim.report(), pickle.loads(pickle.dumps(sim.report()))
    for value in [5] * 9000:
        bill.add(value)
    assert (early["bill.p50"], copied["bill.p50"], sim.report().to_dict()["bill.p50"]) == (1, 1, 5)


def test_quantiles_of_many_agree_with_numpy_and_whole_numbers_are_exact():
    sim, dice = ps.Simulation(), np.random.default_rng(1)
    for name, values, error in (
        ("wide", dice.lognormal(0, 4, 50_000), 0.008),
        ("whole", dice.poisson(20, 5000).astype(float), 0),
    ):
        tally = sim.tally(name)
        for value in values.tolist():
            tally.add(value)
        found = [sim.report()[f"{name}.p{percent}"] for percent in (50, 90, 95)]
        assert found == approx(np.quantile(values, [0.5, 0.9, 0.95]), rel=error, abs=0)
    assert list(tally.histogram([0, 15, 20, 99]).counts) == list(
        np.histogram(values, [0, 15, 20, 99])[0]
    )

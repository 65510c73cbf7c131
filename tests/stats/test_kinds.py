"""Figures by kind, and targets. The expected values are worked by hand."""

from contextlib import suppress
from enum import Enum
from math import isnan

import pytest
from jobs import sim_both_ways  # noqa: F401
from pytest import approx

import procsim as ps


def till_with(sim, style, at, work=4, patience=None, target=None, **arrivals):
    till = sim.resource("till", target=target)

    @style
    def customer():
        with suppress(ps.TimedOut), (yield ps.capture(till, timeout=patience)):
            yield ps.wait_for(work)

    sim.arrivals(customer, at=at, **arrivals)
    return till


def test_each_kind_has_its_own_waits_and_stays(sim, style):
    till_with(sim, style, [0, 1, 2], kind=["a", "a", "b"])  # served at 0, 4 and 8
    expected = {
        "till[a].wait.mean": 1.5,
        "till[b].wait.mean": 6,
        "till[a].wait.count": 2,
        "till[a].p_wait": 0.5,
        "till[a].queue.mean": 3 / 12,
        "till[b].in_use.mean": 4 / 12,
        "customer[a].time.mean": 5.5,
        "customer[b].finished": 1,
    }
    report = sim.run()
    assert {name: report[name] for name in expected} == approx(expected)
    rows = [line.split()[0] for line in str(report).splitlines()[2:] if line]
    assert rows == [
        *("arrivals", "customer", "customer[a]", "customer[b]"),
        *("resource", "till", "till[a]", "till[b]"),
    ]


def test_a_request_has_the_kind_of_its_asking_and_a_stay_that_of_its_end(sim, style):
    till, bill = sim.resource("till"), sim.tally("bill")

    @style
    def customer():
        with (yield ps.capture(till)):
            bill.add(10)
            yield ps.wait_for(4)

    sim.arrivals(customer, at=[0, 1], kind="new")
    sim.schedule(lambda: setattr(till.waiting[0], "kind", "cross"), at=2)
    early = sim.run(until=3)
    assert (early["customer[new].present"], early["customer[cross].present"]) == (1, 1)
    report = sim.run()
    assert (report["till[new].wait.count"], report["till[new].in_use.mean"]) == (2, 1)
    assert (report["customer[cross].time.mean"], report["bill[cross].total"]) == (7, 10)
    assert report["till[cross].wait.count"] == report["till[cross].queue.mean"] == 0
    assert isnan(report["till[cross].wait.mean"])


def test_a_process_has_its_starters_kind_unless_given_one(sim, style):
    Size = Enum("Size", "SMALL LARGE")
    seen = []

    def child():
        seen.append(sim.current.kind)

    @style
    def parent():
        sim.start(child), sim.start(child, kind=2)
        sim.current.kind = None
        sim.start(child), sim.arrivals(child, at=[1], kind=Size.LARGE, name="guest")
        yield ps.wait_for(1)

    sim.start(parent, kind=Size.SMALL)
    assert sim.run()["guest[LARGE].finished"] == 1
    assert seen == [Size.SMALL, 2, None, Size.LARGE]


def test_a_distribution_of_kinds_is_a_stream_that_can_be_replaced():
    def model(sim):
        sim.arrivals(lambda: None, every=1, count=2000, name="job", kind=ps.Bernoulli(0.25))

    report = ps.replicate(model, 1, seed=1).runs[0]
    assert report["job[1].finished"] == approx(500, abs=60)
    replaced = ps.replicate(model, 1, inputs={"job.kind": ["x"] * 2000}).runs[0]
    assert replaced["job[x].finished"] == 2000


def test_a_kind_for_each_customer_is_stopped_soon(sim):
    def customer():
        sim.current.kind = sim.current.name

    sim.arrivals(customer, every=1)
    with pytest.raises(
        ps.ModelError, match=r"more than 100 kinds: customer-1, .* now customer-101"
    ):
        sim.run()


@pytest.mark.parametrize("kind", [ps.Bernoulli(0.5), print, [], float("nan"), "", "a[1]", "1"])
def test_what_is_no_label_is_refused(sim, kind):
    sim.start(print, kind=1)
    with pytest.raises(ps.InputError, match="kind"):
        sim.start(print, kind=kind)
    sim.close()


def test_a_mistyped_kind_gets_the_nearest_names(sim, style):
    till_with(sim, style, [0, 1], kind=["urgent", "routine"])
    with pytest.raises(ps.UnknownName, match=r"Did you mean 'till\[urgent\].wait.mean'"):
        sim.run()["till[urgnet].wait.mean"]


def test_those_who_give_up_miss_the_target(sim, style):
    till = till_with(sim, style, [0, 1, 2, 3], patience=5, target=3)  # waits 0, 3, gave up, 5
    report = sim.run()
    assert (report["till.within"], report["till.p_lost"]) == (0.5, 0.25)
    assert (till.within, till.p_lost, till.reneged, till.balked, till.preempted) == (
        0.5,
        0.25,
        1,
        0,
        0,
    )
    assert (till.p_wait, till.utilization) == (2 / 3, 1)
    assert "within" in str(report)


@pytest.mark.parametrize(("until", "within"), [(2, 1), (3.5, 1 / 2), (3.9, 1 / 2), (4.5, 1 / 3)])
def test_one_who_still_waits_counts_once_past_the_target(sim, style, until, within):
    till_with(sim, style, [0, 1, 2], target=2)
    assert sim.run(until)["till.within"] == within


def test_one_who_is_present_counts_once_past_the_target(sim, style):
    till = sim.resource("till")

    @style
    def customer():
        with (yield ps.capture(till)):
            yield ps.wait_for(4)

    door = sim.arrivals(customer, at=[0, 1, 5], target=4, kind=["a", "b", "b"])
    report = sim.run(until=6)
    assert (report["customer.within"], door.within) == (0.5, 0.5)
    assert (report["customer[a].within"], report["customer[b].within"]) == (1, 0)


def test_a_wait_that_is_the_target_but_for_rounding_meets_it(sim, style):
    till_with(sim, style, [0.1, 0.1], work=0.2, target=0.2)
    report = sim.run()
    assert report["till.wait.max"] > 0.2
    assert report["till.within"] == 1


def test_a_grant_and_a_timeout_tell_the_wait(sim, style):
    a, b, waits = sim.resource("a"), sim.resource("b"), []

    @style
    def job(verb, *resources):
        try:
            with (yield verb(*resources, timeout=5, waited=10)) as grant:
                waits.append(grant.waited)
                yield ps.wait_for(3)
        except ps.TimedOut as error:
            waits.append(-error.waited)

    for verb, *resources in [(ps.capture, a), (ps.capture_all, a, b)] * 2:
        sim.start(job, verb, *resources)
    sim.run()
    assert waits == [10, 13, -15, -15]


def test_with_no_target_there_is_no_within(sim):
    till = sim.resource("till")
    with pytest.raises(ps.ModelError, match="no target"):
        _ = till.within
    with pytest.raises(ps.UnknownName, match="needs a target="):
        sim.report()["till.within"]


@pytest.mark.parametrize("own_first", [True, False])
def test_a_modellers_own_figure_keeps_its_name(sim, own_first):
    def own():
        sim.output("till.p_lost", lambda: 7), sim.output("till.wait.p90", lambda: 8)
        sim.tally("shelf.stay").add(9)

    for make in [own, lambda: (sim.resource("till"), sim.store("shelf"))][
        :: 1 if own_first else -1
    ]:
        make()
    report = sim.report()
    assert [report[n] for n in ("till.p_lost", "till.wait.p90", "shelf.stay.mean")] == [7, 8, 9]

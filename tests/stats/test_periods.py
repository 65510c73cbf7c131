"""Figures by period and by level, and a store's own. The expected values are worked by hand."""

from datetime import timedelta
from math import isnan

import pytest
from jobs import counter
from pytest import approx

import procsim as ps


def test_waits_go_by_the_request_and_time_averages_are_split(style):
    with ps.Simulation(periods=10) as sim:
        counter(sim, style, 4, at=[8, 9, 12])  # served at 8, 12 and 16
        report = sim.run(until=20)
    assert report.periods("teller.wait.mean") == [1.5, 4]
    assert report.periods("teller.utilization") == approx([0.2, 1])
    assert report.periods("teller.queue.mean") == approx([0.1, 0.6])
    assert report.periods("teller.queue.max") == [1, 1]
    assert report.periods("customer.arrived") == [2, 1]
    assert report.periods("customer.time.mean") == [5.5, 8]
    assert report["customer.in_system.mean@0"] == approx(0.3)


def test_periods_leave_the_printed_report_as_it_is(style):
    def printed(**options):
        with ps.Simulation(seed=1, **options) as sim:
            counter(sim, style, 4, at=[8, 9, 12])
            sim.state("door", "open")
            return str(sim.run())

    assert printed(periods=5) == printed()


def test_a_cycle_folds_the_periods_however_long_nothing_happens():
    sim = ps.Simulation(unit="hours", periods=timedelta(hours=6), cycle=timedelta(days=1))
    lit, bill = sim.state("lit", 0), sim.tally("bill")
    sim.schedule(lit.set, 1, at=27)
    for time, amount in (1, 10), (25, 30), (47, 5):
        sim.schedule(bill.add, amount, at=time)
    days = 10**9
    report = sim.run(until=24 * days)
    assert report.periods("bill.total") == [40, 0, 0, 5]
    assert [(1 - each) * 6 * days for each in report.periods("lit.mean")] == approx(
        [9, 6, 6, 6], 1e-5
    )
    assert (sim.periods, sim.cycle) == (6, 24)


def test_a_flow_labels_shifts_and_breakdowns_are_split_too():
    sim = ps.Simulation(periods=10)
    sim.tank("vat", 30, rate=2)  # full at 15
    sim.schedule(sim.state("light", "red").set, "green", at=14)
    lathe = sim.resource("lathe", ps.Schedule({0: 2, 15: 0}))
    lathe.breakdowns(up=[8], down=4, units=1)
    sim.start(lambda: (ps.blocking.capture(lathe), ps.blocking.wait_for(5)), at=12)
    with sim:
        report = sim.run(until=30)
    assert report.periods("vat.mean") == approx([10, 27.5, 30])
    assert report.periods("vat.min") == approx([0, 20, 30])
    assert report.periods("light.share.green") == approx([0, 0.6, 1])
    assert report.periods("lathe.down") == approx([0.2, 0.2, 0])
    assert report.periods("lathe.utilization")[:2] == approx([0, 5 / 12])
    assert isnan(report["lathe.utilization@2"])


def test_a_time_on_the_edge_of_a_period_begins_it():
    sim = ps.Simulation(periods=0.1)
    sim.arrivals(lambda: None, at=[0.3, 0.7], name="call")
    assert sim.run().periods("call.arrived") == [0, 0, 0, 1, 0, 0, 0, 1]


def test_too_many_periods_are_refused_at_once():
    with pytest.raises(ps.ModelError, match=r"too many periods.*10,000.*cycle="):
        ps.Simulation(periods=1).run(until=1e9)
    with pytest.raises(ps.InputError, match="10,000 periods at most"):
        ps.Simulation(periods=1, cycle=86400)


@pytest.mark.parametrize(
    "options", [{"periods": 0}, {"periods": -1}, {"cycle": 5}, {"periods": 7, "cycle": 10}]
)
def test_periods_that_make_no_sense_are_refused(options):
    with pytest.raises(ps.InputError):
        ps.Simulation(**options)


def test_a_period_that_there_is_not_is_explained():
    sim = ps.Simulation(periods=10)
    sim.resource("till")
    with pytest.raises(ps.UnknownName, match="from 0 to 1"):
        sim.run(until=20)["till.wait.mean@2"]
    with pytest.raises(ps.UnknownName, match=r"Did you mean 'till.wait.mean@0'"):
        sim.report().periods("till.wiat.mean")
    with pytest.raises(ps.UnknownName, match="periods=60"):
        ps.Simulation().report().periods("till.wait.mean")


def test_levels_give_the_share_of_time_at_each(style):
    with ps.Simulation(periods=5) as sim:
        bed, stock = sim.resource("bed", 10, levels=True), sim.state("stock", 0.0, levels=True)

        @style
        def patient():
            with (yield ps.capture(bed)):
                yield ps.wait_for(4)

        sim.arrivals(patient, at=[0, 1, 5])  # the second leaves as the third comes
        sim.schedule(stock.set, 0.1 + 0.2, at=8)
        report = sim.run(until=10)
    assert [report[f"bed.in_use.share.{n}"] for n in (0, 1, 2, 10)] == approx([0.1, 0.6, 0.3, 0])
    assert report.periods("bed.in_use.share.2") == approx([0.6, 0])
    assert (report["bed.in_use.max"], report["stock.share.0"]) == (2, 0.8)
    assert report["stock.share.0.3"] == approx(0.2)


def test_levels_of_a_value_that_never_repeats_are_refused():
    sim = ps.Simulation()
    heat = sim.state("heat", 0, levels=True)
    sim.arrivals(lambda: heat.set(sim.now), every=1, name="tick")
    with pytest.raises(ps.ModelError, match="more than 10,000 levels"):
        sim.run()


@pytest.mark.parametrize("record", [False, True])
@pytest.mark.parametrize(
    ("terms", "stays"),
    [({}, [5, 4, 1]), ({"discipline": "lifo"}, [3, 1, 6]), ({"key": len}, [5, 4, 1])],
)
def test_a_store_times_its_items_and_those_who_wait(style, record, terms, stays):
    with ps.Simulation(record=record) as sim:
        shelf = sim.store("shelf", 2, levels=True, **terms)

        @style
        def baker():
            yield ps.put(shelf, "loaf")

        @style
        def buyer():
            yield ps.get(shelf)

        sim.arrivals(baker, at=[0, 2, 3, 9])  # the third has room at 5, and the last a buyer
        sim.arrivals(buyer, at=[5, 6, 6, 7])
        report = sim.run(until=10)
    assert (report["shelf.stay.count"], report["shelf.stay.mean"]) == (4, sum(stays) / 4)
    assert (report["shelf.stay.max"], shelf.stay.min) == (max(stays), 0)
    assert (report["shelf.put.wait.mean"], report["shelf.get.wait.max"]) == (0.5, 2)
    assert [report[f"shelf.share.{n}"] for n in range(3)] == approx([0.4, 0.2, 0.4])


def test_a_get_for_no_items_goes_with_the_one_ahead(style):
    with ps.Simulation() as sim:
        shelf = sim.store("shelf")
        getter = style(lambda count: (yield ps.get(shelf, count)))
        one, none = sim.start(getter, None), sim.start(getter, 0)
        sim.start(lambda: ps.blocking.put(shelf, "loaf"), at=1)
        sim.run()
        assert (one.result, none.result) == ("loaf", [])

"""Machines that fail by the calendar or by use, and the crews that repair them."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


@pytest.fixture
def lathe(sim):
    return sim.resource("lathe")


def test_an_idle_machine_fails_by_the_calendar(sim, lathe):
    lathe.breakdowns(up=8, down=2)
    assert sim.run(until=100)["lathe.down"] == pytest.approx(0.2)


def test_a_long_job_outlasts_several_failures(cast, lathe):
    lathe.breakdowns(up=4, down=1)
    cast.job("A", lathe, 10)
    assert cast.run() == {"A": (0, 12)}
    assert cast.report["lathe.preempted"] == 2
    assert cast.report["lathe.utilization"] == pytest.approx(10 / 12)


def test_a_failure_raises_preempted_with_no_preemptor(cast, lathe):
    lathe.breakdowns(up=4, down=1)
    cast.job("A", lathe, 10, on_preempt="raise")
    assert cast.run() == {"A": (ps.Preempted, 4)}
    assert (cast.errors["A"].by, cast.errors["A"].remaining) == (None, 6)


def test_the_busy_clock_stands_still_while_the_machine_is_idle(cast, lathe):
    lathe.breakdowns(up=5, down=2, clock="busy")
    cast.job("A", lathe, 3, at=10)
    cast.job("B", lathe, 8, at=20)  # fails at 22 and at 29
    assert cast.run() == {"A": (10, 13), "B": (20, 32)}


@pytest.mark.parametrize("clock", ["calendar", "busy"])
def test_a_job_ending_as_the_machine_fails_is_done_and_the_next_waits(cast, lathe, clock):
    lathe.breakdowns(up=4, down=3, clock=clock)
    cast.job("A", lathe, 4, on_preempt="restart")
    cast.job("B", lathe, 1)
    assert cast.run() == {"A": (0, 4), "B": (7, 8)}
    assert cast.report["lathe.preempted"] == 0


def test_one_who_comes_as_the_repair_ends_finds_the_machine_working(sim, cast):
    lathe = sim.resource("lathe", queue_limit=0)
    lathe.breakdowns(up=4, down=3)
    cast.job("A", lathe, 1, at=7)
    assert cast.run() == {"A": (7, 8)}


@pytest.mark.parametrize(("units", "ends"), [(None, [9, 9]), (1, [6, 6]), (2, [6, 8])])
def test_units_says_how_many_fail_and_idle_ones_fail_first(sim, cast, units, ends):
    bank = sim.resource("bank", 3)
    bank.breakdowns(up=[4], down=3, units=units)
    cast.job("A", bank, 6)
    cast.job("B", bank, 6)
    fates = cast.run(until=10)
    assert [fates[name][1] for name in "AB"] == ends
    assert cast.report["bank.down"] == pytest.approx(0.3)


def test_overlapping_failures_keep_the_machine_down_until_both_are_mended(cast, lathe):
    lathe.breakdowns(up=[2], down=4)
    lathe.breakdowns(up=[3], down=5)
    cast.job("A", lathe, 4)
    assert cast.run() == {"A": (0, 10)}
    assert (cast.report["lathe.down"], cast.report["lathe.preempted"]) == (pytest.approx(0.6), 1)


def test_machines_queue_for_one_repairer(sim, cast):
    crew = sim.resource("crew")
    for name, up in [("A", 2), ("B", 3)]:
        machine = sim.resource(f"machine {name}")
        machine.breakdowns(up=[up], down=4, repairer=crew)
        cast.job(name, machine, 5)
    assert cast.run() == {"A": (0, 9), "B": (0, 12)}
    assert cast.report["crew.wait.max"] == 3


def test_a_repair_keeps_to_the_repairers_shifts(sim, cast, lathe):
    crew = sim.resource("crew", ps.Schedule({0: 0, 8: 1}, period=10), on_drop="preempt")
    lathe.breakdowns(up=[1], down=3, repairer=crew)  # repaired 8-10 and 18-19
    cast.job("A", lathe, 2)
    assert cast.run() == {"A": (0, 20)}


def test_a_repair_can_be_preempted(sim, cast, lathe):
    crew = sim.resource("crew")
    lathe.breakdowns(up=[1], down=3, repairer=crew)
    cast.job("A", lathe, 2)
    cast.job("call-out", crew, 5, at=2, priority=-1, preempt=True)
    assert cast.run() == {"A": (0, 10), "call-out": (2, 7)}


def test_a_failure_delays_a_job_that_is_finishing_past_its_shift(sim, cast):
    lathe = sim.resource("lathe", ps.Schedule({0: 1, 4: 0, 20: 1}))
    lathe.breakdowns(up=[5], down=1)
    cast.job("A", lathe, 7)
    assert cast.run() == {"A": (0, 8)}


def test_a_shift_that_begins_during_a_repair_serves_no_one(sim, cast):
    lathe = sim.resource("lathe", ps.Schedule({0: 0, 4: 1}))
    lathe.breakdowns(up=[4], down=3)
    cast.job("A", lathe, 1)
    assert cast.run() == {"A": (7, 8)}


def test_breakdowns_alone_do_not_keep_a_run_going(sim, cast, lathe):
    lathe.breakdowns(up=2, down=50, repairer=sim.resource("crew"))
    cast.ask("A", lambda: ps.wait_for(3))
    assert sim.run().time == 3
    assert lathe.down


@pytest.mark.parametrize(("down", "time"), [(True, 4), (False, 7)])
def test_a_run_goes_on_for_one_who_awaits_a_failure_or_a_repair(cast, lathe, down, time):
    lathe.breakdowns(up=4, down=3)
    cast.ask("A", lambda: ps.wait_until(lambda: lathe.down == down, on=lathe), at=time - 2)
    assert cast.run() == {"A": (None, time)}


def test_a_run_goes_on_for_one_who_queues_for_the_repairer(sim, cast, lathe):
    crew = sim.resource("crew")
    lathe.breakdowns(up=4, down=3, repairer=crew)
    cast.job("A", crew, 1, at=5)
    assert cast.run() == {"A": (7, 8)}


def test_a_run_goes_on_for_a_predicate_that_awaits_the_repairer(sim, cast, lathe):
    crew = sim.resource("crew")
    lathe.breakdowns(up=4, down=3, repairer=crew)
    cast.ask("A", lambda: ps.wait_until(lambda: crew.available > 0, on=crew), at=5)
    assert cast.run() == {"A": (None, 7)}


def test_one_cycle_wears_while_any_unit_is_busy_and_takes_idle_units_first(sim, cast):
    bank = sim.resource("bank", 4)
    bank.breakdowns(up=[4], down=3, units=1, clock="busy")  # down from 5 to 8
    cast.job("A", bank, 6, at=1, on_preempt="raise")
    cast.job("B", bank, 6, at=1, on_preempt="raise")
    assert cast.run(until=6.5) == {}
    assert (cast.report["bank.preempted"], cast.report["bank.down"]) == (0, 1.5 / 6.5)

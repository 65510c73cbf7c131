"""Each ready assertion passes on a sound run, and says what is wrong with an unsound one."""

import math
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import procsim as ps
from procsim.testing import (
    assert_agrees,
    assert_conserved,
    assert_littles_law,
    assert_no_deadlock,
    assert_same_history,
    assert_served_in_order,
)


def shop(until=None, *, patience=None, service=4, discipline="fifo", record=True, warmup=0):
    """Customers come at 0, 1, 2 and 3 to one till. Returns the run and how they left."""
    sim = ps.Simulation(seed=1, record=record, warmup=warmup)
    till, left = sim.resource("till", discipline=discipline), Counter()

    def customer():
        try:
            with (yield ps.capture(till, timeout=patience)):
                yield ps.wait_for(service)
            left["served"] += 1
        except ps.TimedOut:
            left["reneged"] += 1

    sim.arrivals(customer, at=[0, 1, 2, 3])
    sim.run(until)
    return sim, left


@pytest.mark.parametrize("warmup", [0, 2, 4, 5, 30])
@pytest.mark.parametrize("until", [0, 4, 10, 40])
def test_a_sound_run_passes_at_any_warmup_and_horizon_open_or_closed(warmup, until):
    sim, left = shop(until, patience=7, warmup=warmup)
    assert_no_deadlock(sim)
    for _ in range(2):
        assert_conserved(sim, outcomes=left)
        assert_littles_law(sim)
        assert_served_in_order(sim, sim["till"])
        sim.close()


def test_a_forgotten_outcome_is_missed():
    sim, left = shop(patience=3)
    with pytest.raises(AssertionError, match=r"4 of customer .* to 2 \(2 served\): 2 too few"):
        assert_conserved(sim, "customer", outcomes={"served": left["served"]})


def test_outcomes_named_in_the_report_count_from_the_warmup():
    # Two renege, at 5 and 6, and two are served, until 4 and 8.
    sim, _ = shop(patience=3, warmup=4.5)
    with pytest.raises(AssertionError, match=r"3 of customer finished from t=4.5 .* 1 too few"):
        assert_conserved(sim, outcomes=["till.reneged"])
    sim.output("served", lambda: 1)
    assert_conserved(sim, outcomes=["till.reneged", "served"])


def test_a_report_that_loses_an_entity_is_caught():
    sim, _ = shop(10)
    sim["customer"].time.add(6)
    with pytest.raises(AssertionError, match=r"3 finished.*2 finished.*customer-3 \(t=2 on\)"):
        assert_conserved(sim)
    with pytest.raises(AssertionError, match=r"in_system.mean is 3.2, .* 26, which gives 2.6"):
        assert_littles_law(sim, "customer")


def test_a_wait_missing_from_the_trace_breaks_littles_law(monkeypatch):
    sim, _ = shop(10)
    rows = [
        record for record in sim.trace if (record.process, record.action) != ("customer-2", "queue")
    ]
    monkeypatch.setattr(ps.Simulation, "trace", rows)
    with pytest.raises(AssertionError, match=r"till.queue.mean is 1.6, .* 13, which gives 1.3"):
        assert_littles_law(sim, "till")


@pytest.mark.parametrize("on_preempt", ["resume", "restart", "raise"])
def test_littles_law_holds_through_preemption_breakdowns_and_joint_captures(on_preempt):
    sim = ps.Simulation(seed=2, record=True, warmup=17)
    lathe, fitter = sim.resource("lathe", 2, queue_limit=4), sim.resource("fitter")
    lathe.breakdowns(up=ps.Exponential(9), down=1, repairer=fitter)
    work = sim.stream("work", ps.Exponential(1))

    def job(request):
        with suppress(ps.TimedOut, ps.Preempted, ps.QueueFull), (yield request()):
            yield ps.wait_for(work())

    requests = {
        "rush": lambda: ps.capture(lathe, priority=-1, preempt=True, on_preempt=on_preempt),
        "any": lambda: ps.capture_any(lathe, fitter, timeout=2, on_preempt=on_preempt),
        "all": lambda: ps.capture_all(lathe, fitter, timeout=3, on_preempt="raise"),
    }
    for name, request in requests.items():
        sim.arrivals(job, request, every=ps.Exponential(2), name=name)
    for until in range(20, 200, 20):
        report = sim.run(until)
        assert_littles_law(sim)
        assert_conserved(sim)
    assert report["lathe.preempted"] > 10


def own_figures(until, warmup=0, forgets=None):
    sim = ps.Simulation(seed=1, record=True, warmup=warmup)
    inside, stay = sim.state("inside", 0), sim.tally("stay")

    def guest(lengths):
        length = next(lengths)
        inside.value += 1
        yield ps.wait_for(length)
        inside.value -= 1
        if length != forgets:
            stay.add(length)

    sim.arrivals(guest, iter([9, 2, 4, 3]), at=[0, 1, 2, 5])
    sim.run(until)
    return sim


@pytest.mark.parametrize("warmup", [0, 3, 4, 7])
@pytest.mark.parametrize("until", [4, 7, 8, 20])
def test_an_own_state_agrees_with_an_own_tally_whoever_straddles_the_ends(warmup, until):
    assert_littles_law(own_figures(until, warmup), "inside", tally="stay")


def test_a_stay_left_out_of_an_own_tally_is_missed():
    with pytest.raises(AssertionError, match=r"spent 18 in all, but the 3 .* add up to 14"):
        assert_littles_law(own_figures(20, forgets=4), "inside", tally="stay")
    with pytest.raises(AssertionError, match=r"spent between 2 and 8 in all, .* add up to 0"):
        sim = own_figures(7, forgets=2)
        sim["stay"].add(-4)
        assert_littles_law(sim, "inside", tally="stay")


def test_a_head_count_below_zero_fails():
    sim = own_figures(20)
    sim["inside"].value -= 1
    with pytest.raises(AssertionError, match="inside is -1 at t=20"):
        assert_littles_law(sim, "inside", tally="stay")


def diners(patience=None):
    sim = ps.Simulation(seed=1, record=True)
    fork, knife = sim.resource("fork"), sim.resource("knife")

    def diner(first, second):
        with (yield ps.capture(first)):
            yield ps.wait_for(1)
            with suppress(ps.TimedOut):
                yield ps.capture(second, timeout=patience)

    sim.start(diner, fork, knife, name="ann")
    sim.start(diner, knife, fork, name="bob")
    return sim


def test_a_cycle_is_found_while_the_rest_carries_on():
    sim = diners()
    sim.schedule(lambda: None, at=50)
    with pytest.warns(ps.SimulationWarning):
        sim.run(5)
    with pytest.raises(AssertionError, match=r"t=5: .*ann .*holds fork and waits for knife"):
        assert_no_deadlock(sim)


def test_a_cycle_is_found_when_nothing_else_can_happen():
    sim = diners()
    with pytest.raises(ps.Deadlock):
        sim.run()
    with pytest.raises(AssertionError, match=r"bob .*holds knife and waits for fork"):
        assert_no_deadlock(sim)


def test_a_cycle_that_a_timeout_will_break_is_no_deadlock():
    with diners(patience=10) as sim:
        sim.run(5)
        assert_no_deadlock(sim)
        sim.run()
    assert_no_deadlock(sim)


def test_closing_cannot_hide_a_deadlock():
    with diners() as sim, pytest.raises(ps.Deadlock):
        sim.run()
    with pytest.raises(ps.ModelError, match=r"before sim\.close"):
        assert_no_deadlock(sim)


def test_service_out_of_order_names_both_parties():
    sim, _ = shop(discipline="lifo")
    message = r"t=4 till served customer-4 \(asked at t=3\) while customer-2 \(asked at t=1\)"
    with pytest.raises(AssertionError, match=message):
        assert_served_in_order(sim, "till")


def test_a_key_gives_another_order():
    def newest(name):
        return -int(name[-1])

    assert_served_in_order(shop(discipline="lifo")[0], "till", key=newest)
    with pytest.raises(AssertionError, match=r"customer-2 .*key -2.* while customer-4 .*key -4"):
        assert_served_in_order(shop()[0], "till", key=newest)


def test_a_newcomer_who_never_queues_can_be_out_of_order():
    sim = ps.Simulation(seed=1, record=True)
    dock = sim.resource("dock", 2, overtake=True)

    def ship(sizes):
        yield ps.capture(dock, next(sizes))
        yield ps.wait_for(5)

    sim.arrivals(ship, iter([1, 2, 1]), at=[0, 1, 2])
    sim.run()
    with pytest.raises(AssertionError, match=r"t=2 dock served ship-3 .* while ship-2"):
        assert_served_in_order(sim, "dock")


def test_the_first_difference_is_shown_after_its_context():
    a, b = shop()[0], shop(discipline="lifo")[0]
    assert_same_history(a, shop()[0])
    assert_same_history(a, b, actions="arrive")
    assert_same_history(a, b, subjects="customer-1")
    with pytest.raises(AssertionError) as failure:
        assert_same_history(a, b, actions=["capture"], subjects="customer")
    assert str(failure.value).splitlines() == [
        "the histories part at record 2:",
        "   t=0 customer-1 captures till",
        "a: t=4 customer-2 captures till",
        "b: t=4 customer-4 captures till",
    ]


def test_a_shorter_history_and_a_last_digit_are_differences():
    with pytest.raises(AssertionError, match="a: nothing more"):
        assert_same_history(shop(5)[0], shop()[0])
    with pytest.raises(AssertionError, match=r"4\.000000000001"):
        assert_same_history(shop()[0], shop(service=4.000000000001)[0])


def test_items_without_a_plain_equality_can_be_compared():
    def fired(last):
        sim = ps.Simulation(seed=1, record=True)
        sim.signal("bell").fire([object(), float("nan"), {"a": np.array([1, last])}])
        return sim

    assert_same_history(fired(2), fired(2))
    with pytest.raises(AssertionError, match="record 1"):
        assert_same_history(fired(2), fired(3))


def test_agreement_is_judged_at_the_confidence_asked_for():
    # The standard error is 1 / sqrt(3), and t is 9.925 at 99% and 4.303 at 95%.
    estimate = ps.Estimate([1, 2, 3])
    assert_agrees(estimate, 7.7)
    assert_agrees(estimate, 7.8, tolerance=0.1)
    assert_agrees([0.1 + 0.2] * 2, 0.3, precision=0)
    with pytest.raises(AssertionError, match=r"7.8 lies outside the 99% .* -3.73011 to 7.73011"):
        assert_agrees(estimate, 7.8)
    with pytest.raises(AssertionError, match="outside the 95%"):
        assert_agrees(estimate, 4.5, confidence=0.95)
    with pytest.raises(AssertionError, match="too wide"):
        assert_agrees(estimate, 2, precision=0.1)


@pytest.mark.parametrize(
    ("values", "value", "message"),
    [
        ([1, 2, math.nan], 1.5, "1 of the 3 values are NaN"),
        ([1, 2], math.nan, "value is NaN"),
        ([1], 1, "two values or more"),
        ([1, math.inf], 1, "outside"),
    ],
)
def test_nothing_agrees_without_an_interval(values, value, message):
    with pytest.raises(AssertionError, match=message):
        assert_agrees(values, value)


@pytest.mark.parametrize(
    "check",
    [
        lambda sim: assert_conserved(sim, "till"),
        lambda sim: assert_conserved(sim, outcomes=["till.renegd"]),
        lambda sim: assert_conserved(ps.Simulation(record=True)),
        lambda sim: assert_conserved(sim.report()),
        lambda sim: assert_littles_law(sim, "til"),
        lambda sim: assert_littles_law(sim, "till", tally="stay"),
        lambda sim: assert_served_in_order(sim, "customer"),
        lambda sim: assert_same_history(sim, sim, actions="captures"),
        lambda sim: assert_same_history(sim, sim, subjects="til"),
        lambda sim: assert_same_history(sim, sim, subjects=[]),
        lambda sim: assert_agrees(sim.report()["till.wait.mean"], 4.5),
    ],
)
def test_a_wrong_name_or_argument_is_an_error_and_not_a_pass(check):
    with pytest.raises(ps.InputError):
        check(shop()[0])


def test_an_unrecorded_run_says_to_record():
    with pytest.raises(ps.ModelError, match="record=True"):
        assert_conserved(shop(record=False)[0])


def test_pytest_shows_only_the_callers_frame():
    with pytest.raises(AssertionError) as failure:
        assert_agrees([1, 1], 2)
    assert len(failure.traceback.filter(failure)) == 1


def test_hypothesis_is_not_needed():
    code = "import sys; sys.modules['hypothesis'] = None; import procsim.testing"
    subprocess.run([sys.executable, "-c", code], check=True)

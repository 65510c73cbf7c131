"""Who is evicted, and what becomes of them."""

import pytest
from cast import Cast

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


@pytest.fixture
def doctor(sim):
    return sim.resource("doctor")


@pytest.mark.parametrize(
    ("on_preempt", "fate"),
    [("resume", (0, 12)), ("restart", (0, 15)), ("raise", (ps.Preempted, 3))],
)
def test_the_victims_own_terms_decide(cast, doctor, on_preempt, fate):
    cast.job("A", doctor, 10, priority=1, on_preempt=on_preempt)
    cast.job("B", doctor, 2, at=3, preempt=True, on_preempt="raise")
    assert cast.run() == {"A": fate, "B": (3, 5)}
    assert (cast.report["doctor.preempted"], cast.report["doctor.wait.count"]) == (1, 2)
    assert (cast.report["doctor.reneged"], cast.report["doctor.utilization"]) == (0, 1)


def test_preempted_tells_by_whom_and_the_time_remaining(cast, doctor):
    cast.job("A", doctor, 10, priority=1, on_preempt="raise")
    b = cast.job("B", doctor, 2, at=3, preempt=True)
    cast.run()
    assert (cast.errors["A"].by, cast.errors["A"].remaining) == (b, 7)


def test_restart_repeats_only_the_current_activity(cast, doctor):
    cast.job("A", doctor, [2, 4], priority=1, on_preempt="restart")
    cast.job("B", doctor, 1, at=3, preempt=True)
    assert cast.run()["A"] == (0, 8)


@pytest.mark.parametrize(("priority", "preempt"), [(1, True), (2, True), (0, False)])
def test_eviction_needs_both_preempt_and_a_better_priority(cast, doctor, priority, preempt):
    cast.job("A", doctor, 5, priority=1)
    cast.job("B", doctor, 1, at=1, priority=priority, preempt=preempt)
    assert cast.run() == {"A": (0, 5), "B": (5, 6)}


@pytest.mark.parametrize(
    ("capacity", "holders", "wanted", "victims"),
    [
        (3, [(5, 1), (9, 1), (7, 1)], 1, "B"),
        (3, [(5, 1), (9, 1), (7, 1)], 2, "BC"),
        (3, [(5, 1), (5, 1), (5, 1)], 1, "C"),
        (3, [(5, 1), (5, 1)], 2, "B"),
        (3, [(5, 1), (5, 1)], 1, ""),
        (4, [(5, 3), (9, 1)], 3, "A"),
        (5, [(5, 3), (7, 1), (9, 1)], 4, "AC"),
        (2, [(0, 1), (9, 1)], 2, ""),
    ],
)
def test_victims_are_the_fewest_weakest_and_latest(sim, cast, capacity, holders, wanted, victims):
    beds = sim.resource("beds", capacity)
    for name, (priority, units) in zip("ABC", holders, strict=False):
        cast.job(name, beds, 10, units=units, priority=priority, on_preempt="raise")
    cast.job("Z", beds, 1, at=1, units=wanted, preempt=True)
    cast.run()
    assert "".join(sorted(cast.errors)) == victims


def test_a_waiting_preemptor_evicts_as_soon_as_that_is_enough(sim, cast):
    beds = sim.resource("beds", 2)
    cast.job("A", beds, 4)
    cast.job("B", beds, 10, priority=9)
    cast.job("C", beds, 2, at=1, units=2, preempt=True)
    assert cast.run() == {"A": (0, 4), "B": (0, 12), "C": (4, 6)}


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "random"])
def test_a_victim_queues_ahead_of_its_equals_and_behind_its_betters(sim, cast, discipline):
    doctor = sim.resource("doctor", discipline=discipline)
    cast.job("A", doctor, 5, priority=5)
    cast.job("B", doctor, 2, at=1, preempt=True)
    cast.job("equal", doctor, 1, at=2, priority=5)
    cast.job("better", doctor, 1, at=2, priority=4)
    assert cast.run() == {"A": (0, 8), "B": (1, 3), "better": (3, 4), "equal": (8, 9)}


def test_preemptions_nest(cast, doctor):
    for at, name in enumerate("ABC"):
        cast.job(name, doctor, 3, at=at, priority=-at, preempt=True)
    assert cast.run() == {"A": (0, 9), "B": (1, 7), "C": (2, 5)}


def test_units_left_over_from_an_eviction_go_to_the_queue(sim, cast):
    beds = sim.resource("beds", 2)
    cast.job("A", beds, 10, units=2, priority=9, on_preempt="raise")
    cast.job("B", beds, 1, at=1, priority=9)
    cast.job("C", beds, 5, at=2, preempt=True)
    assert cast.run()["B"] == (2, 3)


def test_eviction_is_not_held_up_by_the_queue(cast, doctor):
    cast.job("A", doctor, 5, priority=9)
    cast.job("B", doctor, 1, at=1)
    cast.job("C", doctor, 1, at=2, priority=5, preempt=True)
    assert cast.run() == {"A": (0, 7), "B": (3, 4), "C": (2, 3)}


def test_a_full_queue_stops_neither_preemptor_nor_victim(sim, cast):
    doctor = sim.resource("doctor", queue_limit=0)
    cast.job("A", doctor, 5, priority=1)
    cast.job("B", doctor, 2, at=1, preempt=True)
    assert cast.run() == {"A": (0, 7), "B": (1, 3)}


def test_the_timeout_of_a_capture_does_not_return_with_a_preemption(cast, doctor):
    cast.job("first", doctor, 1)
    cast.job("A", doctor, 5, priority=1, timeout=3)
    cast.job("B", doctor, 9, at=2, preempt=True)
    assert cast.run()["A"] == (1, 15)


@pytest.mark.parametrize("on_preempt", ["resume", "restart", "raise"])
@pytest.mark.parametrize("visit", [2, []], ids=["a visit", "freed at once"])
def test_work_that_ends_in_the_instant_of_a_preemption_is_finished(cast, doctor, on_preempt, visit):
    cast.job("B", doctor, visit, at=5, preempt=True)
    cast.job("A", doctor, 5, priority=1, on_preempt=on_preempt)
    assert cast.run()["A"] == (0, 5)
    assert cast.report["doctor.preempted"] == 0


@pytest.mark.parametrize(
    ("on_preempt", "fate"),
    [("resume", (0, 10)), ("restart", (0, 10)), ("raise", (ps.Preempted, 5))],
)
def test_a_preemption_between_two_activities_falls_on_the_second(cast, doctor, on_preempt, fate):
    cast.job("B", doctor, 2, at=5, preempt=True)
    cast.job("A", doctor, [5, 3], priority=1, on_preempt=on_preempt)
    assert cast.run() == {"A": fate, "B": (5, 7)}
    assert cast.report["doctor.preempted"] == 1


def test_a_process_does_not_evict_itself(cast, doctor):
    def life():
        yield ps.capture(doctor, priority=9)
        yield ps.capture(doctor, preempt=True, timeout=2)

    cast.start("A", life)
    assert cast.run() == {"A": (ps.TimedOut, 2)}
    assert cast.report["doctor.preempted"] == 0


def test_a_preemptor_held_up_beside_a_free_unit_goes_once_it_can_evict(sim, cast):
    beds = sim.resource("beds", 2)
    cast.job("weak", beds, 10, priority=9)
    cast.job("large", beds, 1, at=1, units=2)
    cast.job("preemptor", beds, 1, at=2, priority=1, preempt=True)
    cast.job("urgent", beds, 5, at=3, priority=-1)  # takes the free bed, if it is still free
    assert cast.run()["preemptor"][0] <= 3

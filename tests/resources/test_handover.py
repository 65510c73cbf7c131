"""Passing a grant on, and pushing a waiter out."""

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import capture, wait_for


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


@pytest.mark.parametrize("make", [ps.Simulation.resource, ps.Simulation.pool])
def test_a_bed_is_busy_until_it_is_cleaned(sim, cast, make):
    bed = make(sim, "bed", 1)

    def cleaner(grant):
        with grant:
            yield wait_for(2)
        yield wait_for(9)

    def patient():
        with (yield capture(bed)) as grant:
            yield wait_for(3)
            grant.pass_to(cast.start("cleaner", cleaner, grant, at=3))
        return bed.holders[0].name

    cast.start("patient", patient)
    cast.job("next", bed, 1, at=1)
    assert cast.run(10) == {"patient": "cleaner", "next": (5, 6)}
    assert (cast.report["bed.utilization"], cast.report["bed.wait.count"]) == (0.6, 2)


def test_the_new_holder_is_the_one_to_be_preempted_and_to_free(sim, cast):
    room, nurse = sim.resource("room"), sim.resource("nurse")
    nurse.breakdowns(up=[1], down=4)
    heir = cast.ask("heir", lambda: wait_for(4))

    def giver():
        grant = yield ps.capture_all(room, nurse)
        yield ps.wait_until(2)
        grant.pass_to(heir)
        yield wait_for(1)
        with pytest.raises(ps.ModelError, match="heir's"):
            yield ps.free(grant)
        return sim.now

    cast.start("giver", giver)
    assert cast.run() == {"giver": 3, "heir": (None, 7)}
    assert (room.in_use, nurse.in_use, cast.report["room.utilization"]) == (0, 0, 1)


def test_a_preemption_as_the_giver_finishes_falls_on_the_heir(sim, cast):
    bed = sim.resource("bed")

    def patient():
        with (yield capture(bed, priority=1, on_preempt="raise")) as grant:
            yield wait_for(3)
            grant.pass_to(cast.ask("cleaner", lambda: wait_for(2), at=3))
        yield wait_for(1)

    cast.job("urgent", bed, 1, at=3, preempt=True)
    cast.start("patient", patient)
    assert cast.run() == {"urgent": (3, 4), "patient": None, "cleaner": (ps.Preempted, 3)}


def test_a_pass_with_no_meaning_is_refused_and_the_giver_keeps_it(sim, cast):
    bed, gone = sim.resource("bed"), cast.ask("gone", lambda: wait_for(0))

    def patient():
        with (yield capture(bed)) as grant:
            yield wait_for(1)
            for heir, words in [(gone, "has ended"), (patient, "takes a process")]:
                with pytest.raises(ps.SimulationError, match=words):
                    grant.pass_to(heir)
        with pytest.raises(ps.ModelError, match="no longer held"):
            grant.pass_to(sim.current)
        return bed.in_use

    cast.start("patient", patient)
    assert cast.run()["patient"] == 0


@pytest.mark.parametrize("make", [ps.Simulation.resource, ps.Simulation.pool])
def test_the_last_of_a_worse_priority_is_pushed_out(sim, cast, make):
    desk = make(sim, "desk", 1, queue_limit=2, on_full="push_out")
    for at, priority in enumerate([9, 2, 2, 1, 2, 0]):
        cast.job(at, desk, 10, at=at, priority=priority)
    assert cast.run() == {
        0: (0, 10),
        1: (ps.QueueFull, 5),
        2: (ps.QueueFull, 3),
        3: (20, 30),
        4: (ps.QueueFull, 4),
        5: (10, 20),
    }
    figures = [cast.report[f"desk.{name}"] for name in ("balked", "reneged", "queue.max")]
    assert figures == [3, 0, 2]
    assert "by 3" in str(cast.errors[2])


def test_one_who_is_pushed_out_of_one_queue_of_several_waits_on_in_the_rest(sim, cast):
    small, large = sim.resource("s", queue_limit=1, on_full="push_out"), sim.resource("l")
    cast.job("s", small, 5)
    cast.job("l", large, 7)
    cast.job("either", [small, large], 1, at=1, verb=ps.capture_any, priority=1)
    cast.job("urgent", small, 9, at=2)
    assert cast.run()["either"] == (7, 8)


def test_nobody_is_pushed_out_for_a_request_that_fails_or_when_work_has_begun(sim, cast):
    desk = sim.resource("d", queue_limit=1, on_full="push_out")
    shut = sim.resource("shut", 0, queue_limit=0)
    cast.job("a", desk, 5, priority=2)
    cast.job("b", desk, 5, priority=2)
    cast.ask("both", lambda: ps.first_of(capture(desk), capture(shut)), at=1)
    cast.job("preempts", desk, 2, at=6, preempt=True)
    cast.job("late", desk, 1, at=7)
    fates = cast.run()
    assert (fates["both"], fates["late"]) == ((ps.QueueFull, 1), (ps.QueueFull, 7))
    assert fates["b"] == (5, 12)

"""Capacity that is set by hand or follows a timetable."""

import pytest
from cast import Cast
from marks import leaves_waiters

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def day_shift(sim, name="desk", **terms):
    """One unit from 8 to 16, every day."""
    return sim.resource(name, ps.Schedule({0: 0, 8: 1, 16: 0}, period=24), **terms)


def test_raising_the_capacity_serves_waiters_before_the_setter_goes_on(sim, cast):
    desk, seen = sim.resource("desk", 0), []
    for name in "ABC":
        cast.job(name, desk, 2)

    def open_up():
        desk.capacity = 2
        seen.append((desk.in_use, desk.available, desk.queue_length))

    sim.schedule(open_up, at=3)
    assert cast.run() == {"A": (3, 5), "B": (3, 5), "C": (5, 7)}
    assert seen == [(2, 0, 1)]


def test_a_fall_undone_in_the_same_step_evicts_no_one(sim, cast):
    desk = sim.resource("desk", on_drop="preempt")
    cast.job("A", desk, 5, on_preempt="raise")
    sim.schedule(lambda: [setattr(desk, "capacity", units) for units in (0, 1)], at=2)
    assert cast.run() == {"A": (0, 5)}


def test_overtime_is_on_duty_and_does_not_move_the_timetable(sim, cast):
    desk = day_shift(sim)
    cast.job("A", desk, 6, at=14)
    cast.job("B", desk, 1, at=15)
    assert cast.run(until=48) == {"A": (14, 20), "B": (32, 33)}
    assert cast.report["desk.utilization"] == pytest.approx(7 / (8 + 4 + 8))


def test_a_long_job_is_spread_over_several_shifts(sim, cast):
    cast.job("A", day_shift(sim, on_drop="preempt"), 20)
    assert cast.run() == {"A": (8, 60)}
    assert (cast.report["desk.preempted"], cast.report["desk.utilization"]) == (2, 1)


@pytest.mark.parametrize("on_preempt", ["resume", "restart", "raise"])
def test_a_job_ending_with_the_shift_is_done_and_the_next_is_not_begun(sim, cast, on_preempt):
    desk = day_shift(sim, on_drop="preempt")
    cast.job("A", desk, 8, on_preempt=on_preempt)
    cast.job("B", desk, 1, on_preempt=on_preempt)
    assert cast.run() == {"A": (8, 16), "B": (32, 33)}
    assert cast.report["desk.preempted"] == 0


def test_a_job_that_ends_as_capacity_falls_spares_the_other(sim, cast):
    desk = sim.resource("desk", ps.Schedule({0: 2, 4: 1}), on_drop="preempt")
    cast.job("A", desk, 4)
    cast.job("B", desk, 9, on_preempt="raise")
    assert cast.run() == {"A": (0, 4), "B": (0, 9)}


def test_a_fall_evicts_the_weakest_and_names_no_preemptor(sim, cast):
    desk = sim.resource("desk", ps.Schedule({0: 2, 4: 1}), on_drop="preempt")
    cast.job("A", desk, 9, priority=1, on_preempt="raise")
    cast.job("B", desk, 9, on_preempt="raise")
    assert cast.run() == {"A": (ps.Preempted, 4), "B": (0, 9)}
    assert (cast.errors["A"].by, cast.errors["A"].remaining) == (None, 5)


def test_a_shift_that_begins_as_patience_ends_serves_the_waiter(sim, cast):
    cast.job("A", day_shift(sim), 1, timeout=8)
    assert cast.run() == {"A": (8, 9)}


def test_one_who_comes_as_the_shift_ends_waits_for_the_next(sim, cast):
    cast.job("A", day_shift(sim), 1, at=16)
    assert cast.run() == {"A": (32, 33)}


def test_a_handover_between_two_resources_is_no_overlap(sim, cast):
    late = sim.resource("late", ps.Schedule({0: 0, 8: 1}))
    early = sim.resource("early", ps.Schedule({0: 1, 8: 0, 20: 1}))
    cast.job("A", [late, early], 1, verb=ps.capture_all)
    assert cast.run() == {"A": (20, 21)}


def test_a_capacity_set_by_hand_lasts_to_the_next_step(sim):
    desk = day_shift(sim)
    sim.schedule(setattr, desk, "capacity", 5, at=10)
    seen = []
    for time in (15, 16, 32):
        sim.run(until=time)
        seen.append(desk.capacity)
    assert seen == [5, 0, 1]


@leaves_waiters
def test_shifts_alone_do_not_keep_a_run_going(sim, cast):
    shelf = sim.store("shelf")
    cast.job("A", day_shift(sim), 2)
    cast.ask("idle server", lambda: ps.get(shelf))
    assert sim.run().time == 10


def test_a_run_goes_on_for_a_shift_that_is_large_enough(sim, cast):
    crew = sim.resource("crew", ps.Schedule({0: 1, 5: 2, 9: 3}, period=12))
    cast.job("A", crew, 1, units=3)
    assert cast.run() == {"A": (9, 10)}


@pytest.mark.parametrize("guarded", [False, True])
def test_a_run_goes_on_for_a_predicate_that_awaits_a_shift(sim, cast, guarded):
    desk = day_shift(sim)
    cast.ask("A", lambda: ps.wait_until(lambda: desk.available > 0, on=desk if guarded else None))
    assert cast.run() == {"A": (None, 8)}


def test_a_run_goes_on_for_a_predicate_that_awaits_two_shifts(sim, cast):
    nurse, doctor = day_shift(sim, "nurse"), day_shift(sim, "doctor")
    cast.ask("A", lambda: ps.wait_until(lambda: nurse.available and doctor.available))
    assert cast.run() == {"A": (None, 8)}


@leaves_waiters
def test_a_run_goes_on_for_a_waiter_who_will_preempt_in_the_next_shift(sim, cast):
    desk, bell = day_shift(sim), sim.signal("bell")

    def standby():
        with (yield ps.capture(desk, priority=9)):
            yield ps.wait_until(bell)

    cast.start("standby", standby)
    cast.job("A", desk, 1, at=20, preempt=True)
    assert cast.run() == {"A": (32, 33)}


def test_more_units_than_the_schedule_ever_has_is_an_error_at_once(sim, cast):
    cast.job("A", day_shift(sim), 1, at=3, units=2)
    with pytest.raises(ps.ModelError, match=r"A at t=3.*2 units of desk"):
        sim.run(until=100)

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import Schedule, capture, wait_for, wait_until


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def test_maintenance_waits_for_the_job_goes_before_all_waiters_and_lasts_in_full(sim, cast):
    machine = sim.resource("m")
    machine.breakdowns(up=5, down=3, preempt=False)
    cast.job("a", machine, 7)
    cast.job("urgent", machine, 1, at=1, priority=-9)
    cast.job("idle by then", machine, 1, at=16)
    assert cast.run() == {"a": (0, 7), "urgent": (10, 11), "idle by then": (18, 19)}
    assert (cast.report["m.down"], cast.report["m.preempted"]) == (6 / 19, 0)


@pytest.mark.parametrize(("units", "start"), [(1, 5), (None, 9)])
def test_of_several_units_it_takes_the_first_to_empty_or_waits_for_all(sim, cast, units, start):
    machines = sim.resource("m", 2)
    machines.breakdowns(up=[1], down=3, units=units, preempt=False)
    for name, work in [("a", 2), ("b", 6), ("c", 1)]:
        cast.job(name, machines, work)
    assert cast.run()["c"] == (start, start + 1)


def test_a_job_that_a_failure_put_off_ends_before_the_maintenance(sim, cast):
    machine = sim.resource("m")
    machine.breakdowns(up=[1], down=3, preempt=False)
    machine.breakdowns(up=[2], down=2)
    cast.job("a", machine, 4)
    cast.job("b", machine, 1)
    assert cast.run() == {"a": (0, 6), "b": (9, 10)}


def test_one_holder_preempting_another_is_no_free(sim, cast):
    doctor = sim.resource("d")
    doctor.breakdowns(up=[1], down=3, preempt=False)
    cast.job("routine", doctor, 4, priority=1)
    cast.job("emergency", doctor, 1, at=2, preempt=True)
    assert cast.run() == {"emergency": (2, 3), "routine": (0, 8)}


@pytest.mark.parametrize("preempt", [True, False])
def test_uses_are_frees_and_no_waiter_slips_in(sim, cast, preempt):
    machine = sim.resource("m")
    machine.breakdowns(up=2, down=4, clock="uses", preempt=preempt)
    for job in range(5):
        cast.job(job, machine, 1)
    assert [start for start, _ in cast.run().values()] == [0, 1, 6, 7, 12]
    assert machine.preempted == 0


def test_the_working_clock_stands_still_while_the_holder_is_blocked(sim, cast):
    machine = sim.resource("m")
    machine.breakdowns(up=3, down=10, clock="working")

    def job():
        with (yield capture(machine)):
            yield wait_for(2, mode="setup")
            yield wait_until(7)
            yield wait_for(2)
        return sim.now

    cast.start("job", job)
    cast.run(7.5)
    assert not machine.down
    assert cast.run() == {"job": 19}


def test_renewing_starts_the_run_time_afresh_and_calls_off_a_stop_that_is_due(sim, cast):
    machine = sim.resource("m")
    service = machine.breakdowns(up=2, down=5, preempt=False)
    cast.job("a", machine, 4)
    cast.job("b", machine, 2)
    cast.job("c", machine, 1)
    sim.schedule(service.renew, at=3)
    assert cast.run() == {"a": (0, 4), "b": (4, 6), "c": (11, 12)}


def test_maintenance_that_renews_the_wear_prevents_the_failures(sim):
    mills = sim.pool("mill", 2, modes=True)
    wear = mills.breakdowns(up=10, down=50)
    mills.breakdowns(up=8, down=1, preempt=False, name="service", renews=wear)
    report = sim.run(until=90)
    assert (report["mill.share.down"], report["mill.share.service"]) == (0, pytest.approx(1 / 9))


def test_one_member_can_be_renewed_alone(sim):
    mills = sim.pool("mill", 2)
    sim.schedule(mills.breakdowns(up=5, down=1).renew, mills.members[0], at=3)
    sim.run(until=5.5)
    assert [mill.down for mill in mills.members] == [False, True]


@pytest.mark.parametrize(("work", "start"), [(1, 9), (2, 15), (6, 19), (9, 22)])
def test_a_late_break_lasts_in_full(sim, cast, work, start):
    desk = sim.resource("d", Schedule({0: 1, 10: 0, 15: 1}), on_drop="delay")
    cast.job("a", desk, work, at=8)
    cast.job("b", desk, 1, at=9)
    assert cast.run()["b"] == (start, start + 1)


def test_later_steps_keep_to_the_timetable_and_a_break_is_off_duty(sim, cast):
    desk = sim.resource("d", Schedule({0: 1, 10: 0, 15: 1, 20: 0}, period=24), on_drop="delay")
    cast.job("a", desk, 6, at=8)
    cast.job("b", desk, 1, at=9)
    cast.job("c", desk, 1, at=9)
    assert cast.run() == {"a": (8, 14), "b": (19, 20), "c": (24, 25)}
    assert cast.report["d.utilization"] == 8 / 16


def test_each_unit_takes_its_own_break(sim, cast):
    desks = sim.resource("d", Schedule({0: 3, 10: 0, 15: 3}), on_drop="delay")
    cast.job("a", desks, 12)
    cast.job("b", desks, 14)
    for job in range(3):
        cast.job(job, desks, 50, at=11)
    assert [cast.run()[job][0] for job in range(3)] == [15, 17, 19]


def test_the_late_break_is_that_of_the_unit_which_worked_through_it(sim, cast):
    desks = sim.resource("d", Schedule({0: 2, 10: 0, 15: 2}), on_drop="delay")
    for name, at, work in [("long", 0, 40), ("a", 16, 2), ("b", 17, 30), ("c", 18, 1)]:
        cast.job(name, desks, work, at=at)
    assert [cast.run()[name][0] for name in "bc"] == [18, 45]


@pytest.mark.parametrize(
    ("on_drop", "stop", "end", "next_start"),
    [
        ("finish", 17, 18.5, 32),
        ("finish", 15.75, 18.5, 32),
        ("delay", 17, 18.5, 34.5),
        ("preempt", 15.75, 34.25, 34.25),
    ],
)
def test_a_stoppage_does_not_send_overtime_home(sim, cast, on_drop, stop, end, next_start):
    clerk = sim.resource("c", Schedule({8: 1, 16: 0}, period=24), on_drop=on_drop, modes=True)
    clerk.breakdowns(up=[stop], down=0.5)
    cast.job("a", clerk, 4, at=14)
    cast.job("next", clerk, 1, at=15)
    assert cast.run() == {"a": (14, end), "next": (next_start, next_start + 1)}
    on_duty = 5 / cast.report["c.utilization"]
    assert cast.report["c.share.down"] * on_duty == pytest.approx(0.25 if end > 24 else 0.5)


def test_after_a_stoppage_in_overtime_no_waiter_is_let_in(sim, cast):
    clerks = sim.resource("c", Schedule({0: 2, 5: 1}))
    clerks.breakdowns(up=[6], down=1)
    for name, work in [("a", 8), ("b", 10)]:
        cast.job(name, clerks, work)
    cast.job("urgent", clerks, 1, at=2, priority=-1)
    assert cast.run() == {"a": (0, 9), "b": (0, 11), "urgent": (11, 12)}


def test_two_units_of_a_member_are_one_use(sim, cast):
    machines = sim.resource("m", 2)
    machines.breakdowns(up=2, down=10, clock="uses", preempt=False)
    pool = sim.pool("p", [machines])
    for job in range(3):
        cast.job(job, pool, 1, units=2)
    assert [start for start, _ in cast.run().values()] == [0, 1, 12]


def test_maintenance_that_can_never_begin_is_a_deadlock(sim, cast):
    machines = sim.resource("m", 2)
    machines.breakdowns(up=5, down=1, preempt=False)
    sim.resource("elsewhere", Schedule({0: 1, 12: 0}, period=24))

    def first():
        with (yield capture(machines)):
            yield wait_until(cast.job("second", machines, 1, at=10))

    cast.start("first", first)
    with pytest.raises(ps.Deadlock, match="waits for m"):
        cast.run()


def test_a_cycle_that_one_member_refuses_is_given_to_none(sim):
    pool = sim.pool("p", 2)
    with pytest.raises(ps.InputError, match="cycles of p-2 itself"):
        pool.breakdowns(5, 5, renews=pool.members[0].breakdowns(1000, 1))
    assert sim.run(until=100)["p.down"] == 0


def test_terms_with_no_meaning_are_refused(sim):
    machine, other = sim.resource("m"), sim.resource("o").breakdowns(5, 1)
    for make, words in [
        (lambda: sim.resource("d", on_drop="delay"), "needs a Schedule"),
        (lambda: machine.breakdowns(5, 1, renews=other), "cycles of m itself"),
        (lambda: machine.breakdowns(5, 1, renews=machine), "what an earlier breakdowns"),
        (lambda: machine.breakdowns(-2, 1, clock="uses"), "more than 0"),
        (lambda: other.renew(machine), "has no cycle of"),
    ]:
        with pytest.raises(ps.InputError, match=words):
            make()
    machine.breakdowns(8, 2)
    assert sim.run(until=10)["m.down"] == 0.2

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import capture, wait_for, wait_until


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def shares(report, name, period=""):
    found = report.select(f"{name}.share.*{period}")
    return {
        key.rpartition(".")[2].removesuffix(period): pytest.approx(value)
        for key, value in found.items()
        if value and (period or "@" not in key)
    }


def test_setup_work_blocking_and_maintenance_share_the_time(sim, cast):
    machine = sim.resource("m", modes=True)
    machine.breakdowns(up=2, down=4, clock="uses", preempt=False)

    def job(setup):
        with (yield capture(machine)):
            yield wait_for(setup, mode="setup")
            yield wait_for(3)
            yield wait_until(max(7, sim.now))
        return sim.now

    for name, setup in enumerate([2, 0, 0]):
        cast.start(name, job, setup)
    assert cast.run(20) == {0: 7, 1: 10, 2: 17}
    expected = {"setup": 0.1, "busy": 0.45, "blocked": 0.1, "down": 0.2, "idle": 0.15}
    assert shares(cast.report, "m") == expected
    assert "share.setup" in str(cast.report)


def test_shares_are_of_the_time_on_duty_after_the_warm_up_and_by_period(style):
    with ps.Simulation(seed=1, warmup=2, periods=5) as sim:
        cast = Cast(sim, style)
        desk = sim.resource("d", ps.Schedule({0: 2, 6: 0}), modes=True)
        cast.job("a", desk, 8)
        cast.run(10)
    assert shares(cast.report, "d") == {"busy": 6 / 10, "idle": 4 / 10}
    assert shares(cast.report, "d", "@0") == {"busy": 3 / 6, "idle": 3 / 6}
    assert shares(cast.report, "d", "@1") == {"busy": 3 / 4, "idle": 1 / 4}


def test_a_pool_sums_its_members_and_a_named_cycle_is_a_mode(sim, cast):
    crew = sim.pool("crew", 2, modes=True)
    crew.breakdowns(up=[6], down=2, name="lunch")
    cast.job("pooled", crew, 4)
    cast.job("direct", crew.members[1], 1)
    cast.run(10)
    assert shares(cast.report, "crew") == {"busy": 0.25, "lunch": 0.2, "idle": 0.55}


def test_a_holder_whose_time_stands_still_is_blocked(sim, cast):
    machine, worker = sim.resource("m", modes=True), sim.resource("w")
    worker.breakdowns(up=[1], down=2)
    job = cast.job("job", [machine, worker], 5, verb=ps.capture_all)
    sim.schedule(job.suspend, at=4), sim.schedule(job.resume, at=5)
    cast.run(10)
    assert shares(cast.report, "m") == {"busy": 0.5, "blocked": 0.3, "idle": 0.2}


def test_the_mode_is_that_of_a_new_holder_who_is_already_at_work(sim, cast):
    bed, bell = sim.resource("bed", modes=True), sim.signal("bell")
    cleaner = cast.ask("cleaner", lambda: wait_for(5, mode="cleaning"))

    def patient():
        grant = yield capture(bed)
        yield ps.first_of(wait_until(bell), wait_for(3))
        grant.pass_to(cleaner)

    cast.start("patient", patient)
    cast.run(10)
    assert shares(cast.report, "bed") == {"busy": 0.3, "cleaning": 0.2, "idle": 0.5}


def rare_setup(sim):
    machine = sim.resource("m", modes=True)

    def job():
        with (yield capture(machine)):
            yield wait_for(4, mode="setup" if sim.replication else None)

    sim.arrivals(job, every=10, first=0)


def test_studies_count_a_mode_that_a_run_never_saw_as_zero():
    assert ps.replicate(rare_setup, 2, until=10, seed=1)["m.share.setup"].mean == 0.2
    steady = ps.steady_state(rare_setup, until=100_000, warmup=0, seed=1)
    assert steady["m.share.busy"].mean == pytest.approx(0.4)


def test_modes_with_no_meaning_are_refused(sim):
    with pytest.raises(ps.InputError, match="finite capacity"):
        sim.resource("endless", float("inf"), modes=True)
    with pytest.raises(ps.InputError, match="a mode is a word"):
        wait_for(1, mode=3)

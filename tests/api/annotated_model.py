"""A user's model with every annotation, which must pass `mypy --strict` as it stands, and run."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import assert_type

import procsim as ps
from procsim import blocking, blocks, models, testing
from procsim.models.bank import bank


@dataclass
class Ward:
    sim: ps.Simulation
    doctor: ps.Resource
    nurse: ps.Resource
    kits: ps.Store
    oxygen: ps.Tank
    alert: ps.State
    bell: ps.Signal
    stay: ps.Tally
    treatment: ps.Stream


def treat(ward: Ward) -> ps.Steps:
    kit: str = yield ps.get(ward.kits, match=lambda kit: kit != "used")
    yield ps.wait_for(ward.treatment())
    yield ps.put(ward.kits, kit)
    return kit


def patient(ward: Ward) -> ps.Steps:
    came = ward.sim.now
    try:
        with (yield ps.capture(ward.doctor, priority=1, timeout=timedelta(hours=1))):
            yield from treat(ward)
        grant: ps.Grant = yield ps.capture_any(ward.nurse, ward.doctor, on_preempt="raise")
        yield ps.get(ward.oxygen, 2.5)
        yield ps.free(grant)
    except (ps.TimedOut, ps.QueueFull):
        return
    except ps.Preempted as error:
        yield ps.wait_for(error.remaining or 0)
    ward.stay.add(ward.sim.now - came)


def emergency(ward: Ward) -> None:
    ward.alert.value = "red"
    with suppress(ps.QueueFull), blocking.capture(ward.doctor, preempt=True) as grant:
        assert_type(grant.resource, ps.Resource)
        blocking.wait_for(timedelta(minutes=10))
    both = blocking.capture_all({ward.doctor: 1, ward.nurse: 1})
    blocking.perform(ps.wait_for(1))
    blocking.free(both)
    ward.alert.set("green")


def porter(ward: Ward) -> None:
    blocking.wait_until(datetime(2026, 3, 2, 8, 30))
    with suppress(ps.Interrupted):
        while True:
            low, rung = ps.wait_until(ward.oxygen.below(50)), ps.wait_until(ward.bell)
            index, _ = blocking.first_of(low, rung)
            assert_type(index, int)
            blocking.wait_until(lambda: ward.nurse.available > 0, on=[ward.nurse, ward.alert])
            ward.oxygen.level = ward.oxygen.capacity


def manager(ward: Ward, helper: ps.Process, door: ps.Arrivals) -> ps.Steps:
    yield ps.wait_until(timedelta(hours=6))
    ward.nurse.capacity += 1
    door.stop()
    helper.interrupt("go home")
    yield ps.wait_until(helper, timeout=5)


def hospital(sim: ps.Simulation, doctors: int = 2) -> None:
    shifts = ps.Schedule({time(8): doctors, time(20): 1})
    ward = Ward(
        sim,
        sim.resource("doctor", shifts, on_drop="preempt", keep=True),
        sim.resource("nurse", discipline="lifo"),
        sim.store("kits", 4, items=["a", "b"], key=len),
        sim.tank("oxygen", 100, level=80, rate=-0.1),
        sim.state("alert", "green"),
        sim.signal("bell"),
        sim.tally("stay"),
        sim.stream("treatment", ps.Lognormal(mean=8, std=3)),
    )
    ward.nurse.breakdowns(up=ps.Weibull(2, 200), down=5, clock="busy")
    door = sim.arrivals(patient, ward, every=ps.Exponential(rate=0.1))
    sim.arrivals(emergency, ward, at=[40, 200])
    sim.start(manager, ward, sim.start(porter, ward), door)
    sim.schedule(ward.bell.fire, "round", after=timedelta(hours=2))
    sim.output("cost", lambda: doctors + ward.doctor.wait.mean)


def one_day() -> ps.Report:
    with ps.Simulation(1, unit="minutes", start=datetime(2026, 3, 2, 8), record=True) as sim:
        hospital(sim)
        sim.run(until=60)
        sim.run(until=lambda: sim.now >= 60)
        assert_type([entry.process.name for entry in sim.blocked()], list[str])
        report = sim.run(until=timedelta(hours=8))
        assert_type(report["stay.mean"], float)
        assert_type(sim.trace.of("doctor")[:3][0], ps.TraceRecord)
        assert_type(sim.snapshots()[0].queues["doctor"], list[str])
        assert_type(ps.animate(sim, end=60).html, str)
        testing.assert_conserved(sim)
    return report


def study() -> ps.Estimate:
    sweep = ps.sweep(bank, {"tellers": [3, 4]}, 5, params={"closing": 60}, seed=1)
    three, four = sweep
    assert_type(sweep.at(tellers=4), ps.Results)
    assert_type(testing.mmc(1, 1 / 2.4, servers=3).wait, float)
    assert_type(ps.replicate(models.find("bank"), 2, seed=1)["teller.p_wait"].high, float)
    return ps.compare(three, four)["teller.wait.mean"]


def barber(sim: ps.Simulation, log: ps.Table) -> None:
    chair, cut = sim.resource("chair"), ps.Empirical(log["minutes"])
    flow = [blocks.generate(every=10, count=3), blocks.seize(chair), blocks.advance(cut)]
    blocks.build(sim, [*flow, blocks.release(chair), blocks.terminate()])

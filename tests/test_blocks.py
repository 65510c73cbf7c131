import pytest

import procsim as ps
from procsim import blocks as b


def test_a_transfer_by_test_loops_and_assign_counts_the_passes(sim):
    sim.resource("oven")
    flow = [
        b.generate(at=[0]),
        b.assign("passes", 0),
        b.seize("oven", label="again"),
        b.advance(2),
        b.release("oven"),
        b.assign("passes", lambda t: t.passes + 1),
        b.transfer("again", when=lambda t: t.passes < 3),
        b.tabulate("time"),
        b.tabulate("passes", lambda t: t.passes),
        b.terminate(),
    ]
    b.build(sim, flow)
    report = sim.run()
    assert (report["time.mean"], report["passes.mean"], report["oven.wait.count"]) == (6, 3, 3)


@pytest.mark.parametrize("chance", [0, 0.3, 1])
def test_a_transfer_by_chance_takes_that_share(chance):
    sim = ps.Simulation(seed=1)
    flow = [
        b.generate(every=1, count=10_000),
        b.transfer("scrap", chance=chance),
        b.terminate(),
        b.tabulate("scrapped", label="scrap"),
        b.terminate(),
    ]
    b.build(sim, flow)
    assert sim.run()["scrapped.count"] / 10_000 == pytest.approx(chance, abs=0.014)


@pytest.mark.parametrize("by_threshold", [False, True])
def test_a_gate_holds_transactions_until_it_opens(sim, by_threshold):
    door = sim.state("door", "shut")
    gate = b.gate(door.equals("open") if by_threshold else lambda t: door.value == "open")
    b.build(sim, [b.generate(at=[1, 2, 9]), gate, b.tabulate("held"), b.terminate()])
    sim.schedule(door.set, "open", at=5)
    sim.run()
    assert sim["held"].values == [4, 3, 0]


def test_two_sources_share_blocks_and_priority_is_a_value(sim):
    sim.resource("desk")
    flow = [
        b.generate(at=[0, 1], label="plain"),
        b.assign("rank", 1),
        b.transfer("desk"),
        b.generate(at=[2], label="urgent"),
        b.assign("rank", 0),
        b.seize("desk", priority=lambda t: t.rank, label="desk"),
        b.advance(ps.Uniform(4, 4)),
        b.terminate(),
    ]
    b.build(sim, flow)
    report = sim.run()
    assert (report["urgent.time.max"], report["plain.time.max"]) == (6, 11)


def test_a_loop_with_no_delay_is_caught():
    sim = ps.Simulation(step_limit=1000)
    b.build(sim, [b.generate(at=[0]), b.transfer("here", label="here")])
    with pytest.raises(ps.ModelError, match="no time passing"):
        sim.run()


START, END = b.generate(every=1), b.terminate()


@pytest.mark.parametrize(
    ("flow", "words"),
    [
        ([START, b.transfer("exti"), b.terminate(label="exit")], "Did you mean 'exit'"),
        ([START, b.advance(1, label="a"), b.terminate(label="a")], "used twice"),
        ([START, b.advance(1)], "leads nowhere"),
        ([START, START, END], "leads nowhere"),
        ([b.generate(every=1, label="in"), b.transfer("in")], "nothing may enter"),
        ([END], "begins with generate"),
        ([START, b.terminate], "not a block"),
        ([START, b.seize("nobody"), END], "'nobody'"),
    ],
)
def test_a_broken_flow_is_refused_before_the_run(sim, flow, words):
    with pytest.raises(ps.SimulationError, match=words):
        b.build(sim, flow)

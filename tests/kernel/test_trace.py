"""The trace that `record=True` keeps."""

import pytest
from jobs import counter

import procsim as ps


def test_the_trace_tells_each_customers_story_in_order(sim, style):
    counter(sim, style, [4, 2.5], at=[0, 1])
    sim.run()
    assert [str(record) for record in sim.trace] == [
        "t=0 customer-1 arrives",
        "t=0 customer-1 captures teller",
        "t=0 customer-1 waits for 4",
        "t=1 customer-2 arrives",
        "t=1 customer-2 queues for teller",
        "t=4 customer-1 frees teller",
        "t=4 customer-2 captures teller",
        "t=4 customer-1 ends",
        "t=4 customer-2 waits for 2.5",
        "t=6.5 customer-2 frees teller",
        "t=6.5 customer-2 ends",
    ]


def test_a_record_is_a_frozen_value_with_fields(sim, style):
    berth = sim.resource("berth", capacity=3)

    @style
    def ship():
        yield ps.capture(berth, 2)

    sim.start(ship, name="Argo", at=3)
    sim.run()
    record = sim.trace[1]
    assert record == ps.TraceRecord(3, "Argo", "capture", "berth", 2)
    assert str(record) == "t=3 Argo captures 2 of berth"
    with pytest.raises(AttributeError):
        record.time = 0


def test_events_states_and_delays_are_traced(sim, style):
    light = sim.state("light", "red")

    def switch():
        light.value = "green"

    def is_green():
        return light.value == "green"

    @style
    def car():
        yield ps.wait_until(is_green)
        yield ps.wait_until(5)

    sim.start(car)
    sim.schedule(switch, at=2)
    sim.run()
    assert [record.text for record in sim.trace] == [
        "starts",
        "waits until is_green",
        "event switch",
        "light becomes green",
        "waits until 5",
        "ends",
    ]


def test_a_trace_can_be_narrowed_to_a_process_a_resource_or_a_slice(sim, style):
    counter(sim, style, [4, 2], at=[0, 1])
    sim.run()
    trace = sim.trace
    assert [record.time for record in trace.of("customer-2")] == [1, 1, 4, 4, 6, 6]
    actions = [record.action for record in trace.of("teller")]
    assert actions == ["capture", "queue", "free", "capture", "free"]
    assert isinstance(trace[-2:], ps.Trace)
    assert trace[-2:] == [trace[9], trace[10]]


def test_a_trace_prints_as_a_table_with_a_line_for_each_record(sim, style):
    counter(sim, style, 1, every=2, count=50)
    sim.run()
    lines = str(sim.trace).splitlines()
    assert len(lines) == 1 + 50 * 5
    assert lines[0].split() == ["time", "process", "action"]
    assert lines[-1].split() == ["101", "customer-50", "ends"]
    assert len(repr(sim.trace).splitlines()) < 100


def test_a_trace_once_taken_does_not_grow(sim, style):
    counter(sim, style, 4, at=[0])
    sim.run(until=1)
    early = sim.trace
    sim.run()
    assert (len(early), len(sim.trace)) == (3, 5)


def test_the_trace_covers_the_warm_up_and_not_the_closing(style):
    with ps.Simulation(seed=1, warmup=2, record=True) as sim:
        counter(sim, style, 4, at=[0])
        sim.run(until=3)
    assert [record.action for record in sim.trace] == ["arrive", "capture", "wait_for"]


def test_without_record_asking_for_the_trace_says_how_to_get_one():
    with pytest.raises(ps.ModelError, match="record=True"):
        len(ps.Simulation(seed=1).trace)

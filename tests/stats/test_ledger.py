"""What a run keeps comes back as it went in, across the blocks that it is packed in."""

import math

import numpy as np
import pytest

import procsim as ps
from procsim import capture, get, put, wait_for


@pytest.mark.parametrize("count", [0, 1, 15, 16, 17, 48, 49, 5000])
def test_kept_observations_come_back_whole_and_in_order(count):
    tally = ps.Simulation(seed=1).tally("t", keep=True)
    values = [math.sin(number) for number in range(count)]
    for value in values:
        tally.add(value)
    assert tally.values == values
    assert all(type(value) is float for value in tally.values)


def test_a_report_s_quantiles_do_not_sort_what_is_kept():
    sim = ps.Simulation(seed=1)
    tally = sim.tally("t", keep=True)
    for value in (5, 1, 4, 2, 3):
        tally.add(value)
    assert sim.report()["t.p50"] == 3
    assert tally.values == [5, 1, 4, 2, 3]


def test_a_traced_value_keeps_its_type_and_identity():
    items = [None, 1, 1.0, True, 0, -0.0, math.inf, 2**80, "1", np.float64(1), [1], object()]
    sim = ps.Simulation(seed=1, record=True)
    shelf = sim.store("shelf")

    def carrier():
        for item in items:
            yield put(shelf, item)
            yield get(shelf)

    sim.start(carrier)
    sim.run()
    for action in ("put", "get"):
        seen = [record.value for record in sim.trace if record.action == action]
        assert [(type(v), repr(v)) for v in seen] == [(type(v), repr(v)) for v in items]
        assert seen[-2] is items[-2]


def test_more_subjects_than_the_log_has_slots_are_told_apart():
    sim = ps.Simulation(seed=1, record=True)
    names = [f"bell{number}" for number in range(3000)]
    bells = [sim.signal(name) for name in names]
    for bell in bells * 2:
        bell.fire()
    assert [record.subject for record in sim.trace] == names * 2


def test_reading_on_the_way_changes_neither_trace_nor_series():
    def recorded(stops):
        sim = ps.Simulation(seed=1, record=True)
        desk = sim.resource("desk", 3)

        def customer():
            with (yield capture(desk, 2)):
                yield wait_for(1.5)

        sim.arrivals(customer, every=ps.Exponential(2))
        for stop in stops:
            sim.run(until=stop)
            rows = [(record, record.process_id) for record in sim.trace]
            series = [sim.series(name).to_dict() for name in ("desk", "customer")]
        return rows, series

    assert recorded(range(0, 301, 5)) == recorded([300])

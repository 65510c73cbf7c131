"""The report as a mapping, as a table and as a data frame, and outputs of the modeller's own."""

import copy
import json
import math
import pickle
from collections.abc import Mapping

import numpy as np
import pytest
from jobs import counter

import procsim as ps


def horton(style, until=None):
    """Horton's bank, with a tally that stays empty, so that some figures are NaN."""
    with ps.Simulation(seed=42) as sim:
        counter(sim, style, [2, 4, 3, 1], at=[5, 6, 9, 12])
        sim.tally("tips")
        return sim.run(until=until)


def printed_row(report, name):
    """A row of the printed report, as {heading: cell}."""
    for table in str(report).split("\n\n"):
        heading, *rows = [line.split() for line in table.splitlines()]
        for row in rows:
            if row[0] == name:
                return dict(zip(heading[1:], row[1:], strict=True))
    raise LookupError(name)


def test_a_report_has_exactly_the_documented_names(style):
    parts = {
        "teller": "utilization in_use.mean queue.mean queue.max wait.count wait.mean wait.std "
        "wait.min wait.max p_wait balked reneged preempted down waiting "
        "in_use.max p_lost wait.p50 wait.p90 wait.p95",
        "customer": "arrived finished present time.mean time.std time.min time.max "
        "in_system.mean in_system.max time.p50 time.p90 time.p95",
        "tips": "count total mean std min max p50 p90 p95",
    }
    names = {f"{part}.{name}" for part, names in parts.items() for name in names.split()}
    assert set(horton(style)) == names


def test_a_report_is_an_immutable_mapping(style):
    report = horton(style)
    assert isinstance(report, Mapping)
    with pytest.raises(TypeError):
        report["teller.p_wait"] = 0
    with pytest.raises(AttributeError):
        report.time = 0
    report.to_dict().clear()
    assert report["teller.p_wait"] == 0.75


def test_a_report_stays_as_it_was_when_the_run_goes_on(sim, style):
    counter(sim, style, 1, at=[0, 5])
    early = sim.run(until=2)
    text = str(early)
    sim.tally("late")
    sim.run()
    assert (early["customer.finished"], early.time, str(early)) == (1, 2, text)


def test_a_mistyped_name_is_a_key_error_with_a_hint(style):
    report = horton(style)
    with pytest.raises(KeyError, match=r"Did you mean 'teller\.utilization'"):
        report["teller.utilisation"]
    assert report.get("teller.utilisation") is None


def test_reports_of_the_same_run_are_equal_despite_their_nans(style):
    assert math.isnan(horton(style)["tips.mean"])
    assert horton(style) == horton(style) != horton(style, until=20)


@pytest.mark.parametrize(
    "clone",
    [copy.copy, copy.deepcopy, lambda report: pickle.loads(pickle.dumps(report))],
    ids=["copy", "deepcopy", "pickle"],
)
def test_a_report_survives_copying(style, clone):
    report = horton(style)
    assert clone(report) == report
    assert (str(clone(report)), clone(report).seed) == (str(report), 42)


def test_to_dict_gives_plain_numbers(style):
    figures = horton(style).to_dict()
    assert {type(value) for value in figures.values()} == {int, float}
    assert json.loads(json.dumps(figures))["teller.wait.mean"] == 1.25


def test_to_frame_has_a_row_for_each_statistic(style):
    report = horton(style)
    frame = report.to_frame()
    assert list(frame.index) == list(report)
    assert frame.loc["teller.wait.mean", "value"] == 1.25


def test_a_report_prints_as_tables_whose_rows_and_headings_make_the_names(style):
    report = horton(style)
    assert str(report).splitlines()[0] == "Time 0 to 15, seed 42"
    assert printed_row(report, "teller") == {
        "utilization": "0.6667",
        "p_wait": "0.75",
        "wait.mean": "1.25",
        "wait.max": "2",
        "queue.mean": "0.3333",
        "queue.max": "1",
    }
    assert printed_row(report, "customer")["time.mean"] == "3.75"
    assert printed_row(report, "tips")["mean"] == "-"
    assert max(map(len, str(report).splitlines())) <= 80


def test_the_printed_report_points_out_those_still_waiting(style):
    assert "1 still waiting for teller" in str(horton(style, until=10))
    assert "still waiting" not in str(horton(style))


def test_states_labels_and_outputs_are_printed(sim):
    sim.state("stock", 1234567)
    sim.schedule(sim.state("light", "red").set, "green", at=3)
    sim.output("profit", lambda: -12.5)
    report = sim.run(until=4)
    assert printed_row(report, "stock")["mean"] == "1234567"
    assert printed_row(report, "light") == {"label": "red", "share": "0.75"}
    assert printed_row(report, "profit") == {"value": "-12.5"}


def test_the_heading_gives_the_end_of_a_long_run_in_full(sim):
    assert str(sim.run(until=1_500_000)).startswith("Time 0 to 1500000,")


def test_an_output_is_computed_whenever_a_report_is_made(sim, style):
    teller = counter(sim, style, 4, at=[0, 1])
    sim.output("cost", lambda: 10 * sim.now + teller.wait.total)
    assert [sim.run(until=2)["cost"], sim.run()["cost"]] == [20, 83]


def test_an_output_may_be_computed_from_the_other_statistics(sim, style):
    counter(sim, style, 3, at=[0])
    sim.output("idle", lambda: 1 - sim.report()["teller.utilization"])
    assert sim.run(until=4)["idle"] == 0.25


@pytest.mark.parametrize("value", [True, np.int64(1), np.float32(1)], ids=repr)
def test_an_output_becomes_a_plain_number(sim, value):
    sim.output("one", lambda: value)
    assert json.loads(json.dumps(sim.run().to_dict())) == {"one": 1}


def test_an_output_must_be_a_function_that_gives_a_number(sim):
    with pytest.raises(ps.InputError, match="lambda"):
        sim.output("profit", 3)
    sim.output("profit", lambda: "high")
    with pytest.raises(ps.InputError, match="'profit' must be a number"):
        sim.run()


def test_an_output_cannot_hide_a_statistic(sim):
    sim.tally("bill")
    with pytest.raises(ps.ModelError, match=r"bill\.mean"):
        sim.output("bill.mean", lambda: 1)
        sim.run()

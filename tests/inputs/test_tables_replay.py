"""A table drives arrivals and streams, and what is wrong with it is told by the file's row."""

from datetime import datetime

import pandas as pd
import pytest

import procsim as ps
from procsim.errors import InputError
from procsim.inputs.tables import Table, read_table

MORNING = {"unit": "minutes", "start": datetime(2026, 3, 4, 8)}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "log.csv").write_text(text)
        return read_table(tmp_path / "log.csv")

    return read


def arrival_times(at, column=None, **options):
    times = []
    with ps.Simulation(**options) as sim:
        sim.arrivals(lambda *row: times.append(sim.now), at=at, column=column, name="customer")
        sim.run()
    return times


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("arrival,service\n0,4\n2,1\n6,3\n", {}),
        ("arrival,service\n8:00,0:04:00\n8:02,0:01:00\n8:06,0:03:00\n", MORNING),
    ],
)
def test_each_row_is_the_last_argument_of_its_process(read, text, options):
    def customer(teller, row):
        with (yield ps.capture(teller)):
            yield ps.wait_for(row.service)

    sim = ps.Simulation(**options)
    sim.arrivals(customer, sim.resource("teller"), at=read(text))
    assert sim.run()["teller.wait.mean"] == pytest.approx(2 / 3)  # waits of 0, 2 and 0
    assert sim.now == 9


@pytest.mark.parametrize(
    "text",
    [
        "5 4\n7 1\n",
        "id,Interarrival,Arrival Time\n1,5,5\n2,2,7\n",
        "name,time,service time\nAnn,5,1\nBo,7,1\n",
        "id,opened\n1,2026-03-04 08:05\n2,2026-03-04 08:07\n",
        "date,time\n2026-03-04,08:05\n2026-03-04,08:07\n",
        "2026-03-04 08:05 4\n2026-03-04 08:07 1\n",
    ],
)
def test_the_evident_column_gives_the_times(read, text):
    assert arrival_times(read(text), **MORNING) == [5, 7]


@pytest.mark.parametrize(
    "text",
    [
        "id,x\n1,5\n2,7\n",
        "gap,x\n1,5\n2,7\n",
        "name,x\nAnn,5\nBo,7\n",
        "x,left\n8:05,8:09\n8:07,8:30\n",
    ],
)
def test_a_column_that_is_not_evident_must_be_chosen(read, text):
    with pytest.raises(InputError, match=r"not evident.*column="):
        arrival_times(read(text), **MORNING)
    assert arrival_times(read(text), "X", **MORNING) == [5, 7]


def test_a_data_frame_or_one_column_gives_times_too(read):
    assert arrival_times(pd.DataFrame({"arrival": [5, 7]})) == [5, 7]
    assert arrival_times(read("at\n8:05\n8:07\n")["at"], **MORNING) == [5, 7]


def test_times_of_day_run_past_midnight(read):
    night = {"unit": "minutes", "start": datetime(2026, 3, 4, 23)}
    assert arrival_times(read("at\n23:50\n00:10\n"), **night) == [50, 70]


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        ("Log\n\nat,x\n5,1\n\n3,1\n", {}, "log.csv, row 6, column 'at' is 3, .* 5 in row 4"),
        ("at,x\n5,1\n,1\n", {}, "row 3, column 'at' is empty"),
        ("at,x\n5,1\nsoon,1\n7,1\n", {}, "row 3, column 'at' is 'soon'"),
        ("at\n8:05\n", {}, r"row 2, .* time of day.*Simulation\(unit="),
        ("at\n7:55\n8:05\n", MORNING, "row 2, .* before the simulation's start"),
        ("at\n8:05\n7:55\n", MORNING, "row 3, .* earlier than"),
    ],
)
def test_bad_times_are_told_by_row(read, text, options, told):
    with pytest.raises(InputError, match=told):
        arrival_times(read(text), **options)


def test_column_needs_a_table():
    with pytest.raises(InputError, match="column="):
        arrival_times([1, 2], "at")


def test_a_column_or_a_table_of_one_is_a_trace():
    table = Table({"service": [4, 1]})
    sim = ps.Simulation(inputs={"c": table})
    streams = sim.stream("a", table["service"]), sim.stream("b", table), sim.stream("c", 9)
    assert [(stream(), stream()) for stream in streams] == [(4, 1)] * 3


def test_a_trace_with_an_empty_cell_is_told_by_row_until_it_is_mended(read):
    table = read("Log\nat,service\n0,4\n2,\n")
    sim, service = ps.Simulation(), table["service"]
    with pytest.raises(InputError, match="row 4, column 'service' is empty"):
        sim.stream("service", service)
    with pytest.raises(InputError, match="Give one column"):
        sim.stream("service", table)
    service[1] = 3
    assert sim.stream("service", service).what == (4, 3)


@pytest.mark.parametrize("cell", ["", "n/a", "inf"])
def test_fit_names_the_row_of_a_cell_that_it_cannot_use(read, cell):
    with pytest.raises(InputError, match=r"log\.csv, row 4, column 'service'"):
        ps.fit(read(f"Bank log\nid,service\n1,4.5\n2,{cell}\n3,2\n")["service"])

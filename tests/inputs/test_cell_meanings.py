"""Cells and columns that mean something other than they seem to."""

import ast
import pickle
import re
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import procsim as ps
from procsim.experiments.fingerprint import digest

EIGHT = datetime(2026, 3, 4, 8)
COUNTS = "date_time,arrivals\n" + "".join(
    f"2026-03-04 08:{minute}0,{count}\n" for minute, count in enumerate([0, 2, 5, 9], 1)
)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "log.csv").write_text(text, "utf-8")
        return ps.read_table(tmp_path / "log.csv", **options)

    return read


def times_of(table, start=EIGHT, **terms):
    sim, times = ps.Simulation(seed=1, unit="minutes", start=start), []
    sim.arrivals(lambda *row: times.append(sim.now), at=table, **terms)
    sim.run()
    return times


@pytest.mark.parametrize(
    ("no", "yes"),
    [
        ("FALSE", "TRUE"),
        ("false", "True"),
        ("no", "yes"),
        ("N", "Y"),
        ("F", "T"),
        ("FALSCH", "WAHR"),
    ],
)
def test_a_word_for_no_is_false_and_still_its_own_text(read, no, yes):
    cells = read(f"arrival,admitted\n0,{no}\n2,{yes}\n5,NA\n6,\n")["admitted"]
    assert [bool(cell) for cell in pickle.loads(pickle.dumps(cells))] == [False, True, False, False]
    assert cells == [no, yes, "NA", None]
    assert cells[:2] == [False, True]
    assert {yes: 1}[cells[1]] == 1


def test_other_words_and_declared_text_stay_as_they_are(read):
    table = read(
        "sex,wind,said,flag\nF,N,no,FALSE\nM,S,maybe,TRUE\nF,N,soon,TRUE\n", types={"flag": "text"}
    )
    assert all(cell for row in table for cell in row)


def test_declared_booleans_are_pythons_own(read):
    table = read("a,b\n1,no\n0,maybe\n,yes\n", types={"a": "boolean", "b": "boolean"}, header=True)
    assert repr(table["a"]) == "[True, False, None]"
    with pytest.raises(ps.InputError, match="row 3, column 'b' is 'maybe'"):
        table["b"]


def test_a_checkpoint_takes_a_truth_for_its_text(read):
    table = read("arrival,admitted\n0,FALSE\n2,TRUE\n")
    assert digest(table) == digest(ps.Table({"arrival": [0, 2], "admitted": ["FALSE", "TRUE"]}))
    assert digest(list(table["admitted"])) == digest(["FALSE", "TRUE"])


@pytest.mark.parametrize(
    "name",
    [
        "ServiceStart",
        "ServiceEnd",
        "Service Completed",
        "service_exit",
        "SERVICEEND",
        "repair done",
        "wait_out",
    ],
)
def test_the_end_of_a_service_is_a_time_of_day(read, name):
    assert read(f"id,{name}\n1,08:04:30\n2,08:09:10\n")[name] == [time(8, 4, 30), time(8, 9, 10)]


@pytest.mark.parametrize(
    "name",
    [
        "service",
        "start delay",
        "wait at desk",
        "TimeToComplete",
        "end to end duration",
        "checkout service",
    ],
)
def test_a_length_of_time_is_a_duration(read, name):
    assert read(f"arrival,{name}\n08:00:00,00:04:30\n")[name] == [timedelta(minutes=4.5)]


def test_cells_that_keep_step_with_a_clock_are_times_whatever_their_name_suggests(read):
    table = read(
        "arrival,waiting room,length\n08:00:00,08:04:00,08:00:00\n09:00:00,09:10:00,08:30:00\n"
    )
    assert (table[1][1], table[2][1]) == (time(9, 10), timedelta(hours=8.5))


@pytest.mark.parametrize("scale", [1, 1000, 10**9])
@pytest.mark.parametrize(
    "start",
    [EIGHT, EIGHT.replace(tzinfo=UTC), EIGHT.replace(hour=9, tzinfo=ZoneInfo("Europe/Paris"))],
)
def test_unix_time_is_warned_of_and_the_advice_reads_it(read, scale, start):
    text = "timestamp,service\n" + "".join(f"{(1772611200 + s) * scale},3\n" for s in (0, 60, 180))
    with pytest.warns(ps.SimulationWarning, match="looks like Unix time") as caught:
        ps.Simulation(unit="minutes", start=start).arrivals(print, at=read(text))
    types = ast.literal_eval(re.search(r"types=(\{.*?\})", str(caught[0].message))[1])
    assert times_of(read(text, types=types), start) == [0, 1, 3]


def test_a_clock_that_really_counts_that_far_is_not(read):
    table = read("t\n1772611200\n1772611260\n")
    sim = ps.Simulation(warmup=1772611200)
    sim.arrivals(lambda row: None, at=table, name="call")
    assert sim.run()["call.arrived"] == 2


def test_counts_are_not_taken_for_times_and_the_advice_replays_them(read):
    with pytest.raises(
        ps.InputError, match=r"look like counts.*column='date_time', counts='arrivals'"
    ):
        times_of(read(COUNTS))
    for terms in {}, {"column": "date_time"}:
        intervals = [int(t // 10) for t in times_of(read(COUNTS), counts="arrivals", **terms)]
        assert intervals == [2] * 2 + [3] * 5 + [4] * 9
    assert times_of(read(COUNTS), column="arrivals") == [0, 2, 5, 9]


@pytest.mark.parametrize(
    "text", ["hour,arrivals\n8,5\n9,3\n10,4\n", "time,n_arrivals\n08:00,1\n08:15,2\n08:30,2\n"]
)
def test_other_tables_of_counts_are_refused_too(read, text):
    with pytest.raises(ps.InputError, match="look like counts"):
        times_of(read(text))


def test_intervals_are_not_taken_for_arrivals_in_silence(read):
    with pytest.warns(ps.SimulationWarning, match="counts='calls'"):
        assert times_of(read("time,calls\n08:00,7\n08:15,2\n08:30,4\n")) == [0, 15, 30]


@pytest.mark.parametrize(
    "text",
    [
        "id,arrivals\n1,0\n2,2\n3,5\n",
        "date,arrival\n2026-03-04,0\n2026-03-04,2\n2026-03-04,5\n",
        "time,orders\n08:00,3\n08:02,1\n08:05,2\n",
    ],
)
def test_a_log_of_arrivals_is_no_table_of_counts(read, text):
    assert times_of(read(text)) == [0, 2, 5]


def test_missing_rows_are_no_part_of_the_interval_before_them():
    times = times_of([0, 10, 20, 60, 60], counts=[0, 0, 300, 1, 2])
    assert [int(t // 10) for t in times] == [2] * 300 + [6] * 3
    assert sum(times[:300]) / 300 == pytest.approx(25, abs=0.6)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"at": [0, 1], "counts": [1]}, "2 times in at=, and 1 counts"),
        ({"at": [0, 1], "counts": [1, 1.5]}, "row 2, column 'counts' must be a whole number"),
        ({"at": [0, 1], "counts": [1, None]}, "is empty"),
        ({"at": [0], "counts": [1]}, "two intervals"),
        ({"at": [0, 1], "counts": 3}, "write count="),
        ({"every": 1, "sort": True}, "go with at="),
    ],
)
def test_counts_with_no_meaning_are_refused(terms, words):
    with pytest.raises(ps.InputError, match=words):
        ps.Simulation().arrivals(print, **terms)


def test_sorting_keeps_each_row_with_its_time_and_equals_in_order(read):
    table, sim, seen = read("arrival,who\n5,c\n0,a\n5,d\n2,b\n"), ps.Simulation(), []
    with pytest.raises(ps.InputError, match="sort=True"):
        sim.arrivals(print, at=table)
    sim.arrivals(lambda row: seen.append((sim.now, row.who)), at=table, sort=True)
    sim.run()
    assert seen == [(0, "a"), (2, "b"), (5, "c"), (5, "d")]
    assert (
        times_of(iter([3, 1]), sort=True)
        == times_of(read("t\n08:03\n08:01\n"), sort=True)
        == [1, 3]
    )


@pytest.mark.parametrize(
    "cell",
    [
        "14MAR2026:08:00:00",
        "14mar26:08:00",
        "14.03.2026 08.00",
        "14.03.2026 8.00.00",
        "14/03/2026 8h00",
        "20260314T080000",
    ],
)
@pytest.mark.parametrize(
    "layout", ["when\n{0}\n{0}\n", "when;n\n{0};1\n{0};2\n", "n,when\n1,{0}\n2,{0}\n"]
)
def test_dates_as_sas_and_others_write_them(read, cell, layout):
    assert read(layout.format(cell))["when"] == [datetime(2026, 3, 14, 8)] * 2


def test_the_advice_for_a_rate_can_be_followed_too(read):
    table, sim = read(COUNTS), ps.Simulation(seed=1, unit="minutes", start=EIGHT)
    with pytest.raises(ps.InputError, match="look like counts") as caught:
        sim.arrivals(print, at=table)
    advice = re.search(r"rate=(Schedule.*?\))\. ", str(caught.value))[1]
    rate = eval(advice, {"Schedule": ps.Schedule, "table": table, "sim": sim})
    sim.arrivals(int, rate=100 * rate, name="call")
    assert sim.run()["call.arrived"] == pytest.approx(1600, abs=3 * 1600**0.5)

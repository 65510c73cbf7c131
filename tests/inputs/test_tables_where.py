"""Picking rows of a table."""

import pytest

import procsim as ps

LOG = "Type,Came (min),Check (s)\nfast,0,30\nslow,1,broken\nfast,2,90\nidle,3,\nfast,9,60\n"


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return ps.read_table(tmp_path / "log.csv")


def of_type(log, name):
    return log.where(lambda row: row.type == name)


def test_the_rows_keep_their_unit_and_leave_a_stray_behind(log):
    seconds = of_type(log, "fast")["Check (s)"]
    assert seconds == [30, 90, 60]
    with pytest.warns(ps.SimulationWarning, match="seconds"):
        ps.Simulation(unit="minutes").stream("check", seconds)


def test_an_error_names_the_row_of_the_file(log):
    with pytest.raises(ps.InputError, match=r"row 3, .* is 'broken'"):
        of_type(log, "slow")["Check (s)"]
    with pytest.raises(ps.InputError, match=r"row 5, .* is empty"):
        ps.Simulation().stream("check", of_type(log, "idle")["Check (s)"])


def test_the_rows_can_arrive(sim):
    log, came = ps.Table({"type": ["fast", "slow", "fast"], "arrival": [0, 1, 2]}), []
    sim.arrivals(lambda row: came.append(sim.now), at=of_type(log, "fast"), name="bag")
    sim.run()
    assert came == [0, 2]


def test_no_row_may_pass(log):
    none = of_type(log, "other")
    assert (len(none), none.columns, none["type"]) == (0, log.columns, [])


def test_a_filter_in_the_style_of_pandas_is_refused(log):
    with pytest.raises(ps.InputError, match=r"not False\. To pick rows, write table\.where"):
        log[log["type"] == "fast"]
    with pytest.raises(ps.InputError, match="where takes a function of a row"):
        log.where(log["type"] == "fast")

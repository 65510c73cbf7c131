"""A time of day where it has no meaning gets an error that says what to write."""

from datetime import datetime, time

import pytest

import procsim as ps


@pytest.mark.parametrize(
    "use",
    [
        lambda sim, cell: ps.wait_for(cell),
        lambda sim, cell: ps.capture(sim.resource("desk"), timeout=cell),
        lambda sim, cell: sim.schedule(print, after=cell),
        lambda sim, cell: sim.schedule(print, at=cell),
        lambda sim, cell: ps.Exponential(cell),
    ],
)
def test_a_duration_read_as_a_time_of_day_is_told_to_be_declared(sim, tmp_path, use):
    (tmp_path / "log.csv").write_text("compile time\n0:02:32\n")
    (cell,) = ps.read_table(tmp_path / "log.csv")["compile time"]
    with pytest.raises(ps.InputError, match=r'types=\{"column": "duration"\}'):
        use(sim, cell)


def test_wait_until_takes_one():
    def sleeper():
        yield ps.wait_until(time(8, 30))

    sim = ps.Simulation(unit="hours", start=datetime(2025, 3, 3, 6))
    sim.start(sleeper)
    assert sim.run().time == 2.5


@pytest.mark.parametrize("steps", [{time(8): 1}, {8: 1}])
def test_a_schedule_asked_about_a_date_says_how_it_is_read(steps):
    with pytest.raises(ps.InputError, match=r"at\(sim.now\)"):
        ps.Schedule(steps).at(datetime(2025, 3, 3))

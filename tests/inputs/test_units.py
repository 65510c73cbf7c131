"""Data in one unit of time are not silently taken for another."""

import copy
import pickle
from datetime import datetime, timedelta

import pytest

import procsim as ps

MINUTES = [30, 90, 45, 15, 120, 60]  # their mean is 60
LOG = "arrival,service\nh,min\n0,30\n1,90\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "log.csv").write_text(text)
        return ps.read_table(tmp_path / "log.csv", **options)

    return read


def fitted(values, **options):
    with pytest.warns(ps.SimulationWarning, match="too few"):
        fits = ps.fit(values, discrete=False, **options)
    return fits, next(one.distribution for one in fits if one.name == "Exponential")


def customer(row):
    yield ps.wait_for(row.service)


@pytest.mark.parametrize(
    ("top", "options"),
    [
        ("id,service\n,min", {}),
        ("id,service\n-,[min]", {}),
        ("id,service\n,Minutes", {}),
        ("id,service\n,mins", {"header": 1}),
        ("id,Service (min)", {}),
        ("id,service_minutes", {}),
        ("id,ServiceMinutes", {}),
    ],
)
def test_a_column_in_minutes_is_not_silently_taken_for_hours(read, top, options):
    text = f"{top}\n1,30\n2,90\n"
    column = read(text, **options)[1]
    assert ps.Simulation(unit="minutes").stream("service", column)() == 30
    with pytest.warns(ps.SimulationWarning, match="in minutes, but .* counts hours") as caught:
        ps.Simulation(unit="hours").stream("service", column)
    assert caught[0].filename == __file__
    spans = read(text, types={1: "duration"}, **options)[1]
    assert spans == [timedelta(hours=0.5), timedelta(hours=1.5)]


@pytest.mark.parametrize(
    "name", ["length (m)", "calls per 10 minutes", "rate (1/h)", "temp_min", "day", "items"]
)
def test_other_names_give_no_unit(read, name):
    assert ps.Simulation(unit="weeks").stream("x", read(f"{name}\n3\n4\n")[0])() == 3


@pytest.mark.parametrize("unit", [None, "hours", "minutes"])
def test_a_table_of_arrivals_in_two_units_is_warned_of(read, unit):
    with pytest.warns(ps.SimulationWarning, match="types=.*duration"):
        ps.Simulation(unit=unit).arrivals(customer, at=read(LOG))


def test_as_durations_its_columns_are_converted(read):
    sim = ps.Simulation(unit="minutes")
    sim.arrivals(customer, at=read(LOG, types={"arrival": "duration"}))
    assert sim.run().time == 60 + 90


def test_two_streams_in_different_units_are_warned_of(read):
    log, sim = read(LOG), ps.Simulation()
    sim.stream("gap", log["arrival"])
    with pytest.warns(ps.SimulationWarning, match="in minutes, but .*'arrival'.* in hours"):
        sim.stream("service", log["service"])


def test_an_experiment_passes_the_warning_on(read):
    inputs = {"service": read(LOG)["service"]}
    with pytest.warns(ps.SimulationWarning, match="in minutes"):
        ps.replicate(lambda sim: sim.stream("service", 1), 2, unit="hours", inputs=inputs)


def test_cells_under_mm_ss_are_durations(read):
    assert read("id,call\n,mm:ss\n1,04:30\n2,10:00\n")["call"] == [
        timedelta(seconds=270),
        timedelta(seconds=600),
    ]


def test_a_fit_takes_a_columns_unit_or_converts_it(read):
    column = read("service\nmin\n" + "\n".join(map(str, MINUTES)))["service"]
    assert fitted(column)[0].unit == "minutes"
    fits, exponential = fitted(column, unit="hours")
    assert fits.data == (0.5, 1.5, 0.75, 0.25, 2, 1)
    assert exponential.mean == pytest.approx(1, rel=0.01)  # rounding to 0.25 moves it a little
    ps.Simulation(unit="hours").stream("service", exponential)


@pytest.mark.parametrize("pass_on", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_distribution_made_in_minutes_is_warned_of_in_hours(read, pass_on):
    exponential = fitted([timedelta(minutes=m) for m in MINUTES], unit="minute")[1]
    assert exponential == ps.Exponential(exponential.mean)
    for made in exponential, ps.Empirical(read(LOG)["service"]):
        ps.Simulation(unit="minutes").stream("service", pass_on(made))
        with pytest.warns(ps.SimulationWarning, match="in minutes, but .* counts hours"):
            ps.Simulation(unit="hours").arrivals(print, every=pass_on(made))


def test_a_rate_profile_of_plain_numbers_is_converted(read):
    # Three arrivals in the first half of an hour, and none in the second: six an hour, then 0.
    column = read("arrival\nmin\n5\n10\n20\n")[0]
    for profile in (
        ps.Schedule.from_arrivals([5, 10, 20], 60, 30, unit="minutes"),
        ps.Schedule.from_arrivals(column, 60, 30),
        ps.Schedule.from_arrivals(column, 3600, 1800, unit="seconds"),
    ):
        sim, times = ps.Simulation(unit="hours", inputs={"call.gap": [1.5, 3]}), []
        sim.arrivals(lambda s=sim, t=times: t.append(s.now), rate=profile, name="call")
        sim.run()
        assert times == pytest.approx([0.25, 1.25])


def test_a_spreadsheets_day_counts_are_not_silently_taken_for_minutes(read):
    text, terms = "arrival\n46085.25\n46085.5\n", {"unit": "minutes", "start": datetime(2026, 3, 4)}
    with pytest.warns(ps.SimulationWarning, match="serial date"):
        ps.Simulation(**terms).arrivals(lambda row: None, at=read(text))
    sim = ps.Simulation(**terms)
    sim.arrivals(lambda row: None, at=read(text, types={0: "serial date"}))
    assert sim.run().time == 12 * 60

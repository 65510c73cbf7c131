"""A simulation's options can be read, and setting one is never ignored."""

import inspect
from datetime import date, datetime, timedelta

import pytest

import procsim as ps


def test_options_are_read_in_the_clocks_numbers():
    hour = timedelta(hours=1)
    sim = ps.Simulation(unit="minute", start=date(2025, 3, 3), warmup=hour, resolution=hour / 4)
    assert (sim.warmup, sim.unit, sim.resolution) == (60, "minutes", 15)
    assert sim.start_date == datetime(2025, 3, 3)


def test_options_that_were_not_given_read_as_none(sim):
    assert (sim.warmup, sim.unit, sim.resolution, sim.start_date) == (0, None, None, None)


@pytest.mark.parametrize("name", [*inspect.signature(ps.Simulation).parameters, "start_date"])
def test_setting_an_option_says_where_it_goes(sim, name):
    with pytest.raises(ps.ModelError, match=rf"Write Simulation\({name.removesuffix('_date')}="):
        setattr(sim, name, 1)


def test_a_model_may_keep_attributes_of_its_own(sim):
    sim.takings = 5
    assert sim.takings == 5

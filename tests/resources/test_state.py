import enum
import math

import numpy as np
import pytest

import procsim as ps
from procsim import wait_for, wait_until


def played(style, first, changes, until, warmup=0):
    """The figures of a state that a process sets, each value after a wait."""
    with ps.Simulation(seed=1, warmup=warmup) as sim:
        state = sim.state("s", first)

        @style
        def setter():
            for wait, value in changes:
                yield wait_for(wait)
                state.value = value

        sim.start(setter)
        return {name.removeprefix("s."): value for name, value in sim.run(until).items()}


def test_a_number_is_weighted_by_time(style):
    figures = played(style, 2, [(1, -4), (3, 10)], until=10)
    assert figures == {"mean": (2 - 12 + 60) / 10, "min": -4, "max": 10}


def test_a_number_that_lasts_no_time_is_no_extreme(style):
    figures = played(style, 99, [(0, 1), (2, -99), (0, 3), (2, 99)], until=4)
    assert figures == {"mean": 2, "min": 1, "max": 3}


def test_a_number_carries_over_the_warmup(style):
    figures = played(style, 99, [(1, 2), (5, 4)], until=12, warmup=4)
    assert figures == {"mean": (2 * 2 + 4 * 6) / 8, "min": 2, "max": 4}


@pytest.mark.parametrize("kind", [bool, np.bool_, np.int64, np.float32])
def test_the_mean_of_a_truth_value_is_a_share_of_time(style, kind):
    assert played(style, kind(0), [(3, kind(1))], until=4)["mean"] == 0.25


def test_labels_share_out_the_time(style):
    figures = played(style, "idle", [(1, "busy"), (4, "blocked"), (0, "idle"), (1, "busy")], 8)
    assert figures == {"share.idle": 2 / 8, "share.busy": 6 / 8, "share.blocked": 0}


def test_labels_carry_over_the_warmup(style):
    figures = played(style, "cold", [(1, "busy"), (4, "idle")], until=8, warmup=4)
    assert figures == {"share.cold": 0, "share.busy": 0.25, "share.idle": 0.75}


@pytest.mark.parametrize("first", [1, "idle"])
def test_there_are_no_figures_before_the_warmup_ends(style, first):
    figures = played(style, first, [], until=2, warmup=4)
    assert figures
    assert all(map(math.isnan, figures.values()))


@pytest.mark.parametrize("kind", [enum.Enum, enum.IntEnum, enum.StrEnum])
def test_members_of_an_enum_are_labels(style, kind):
    mode = kind("Mode", ["OFF", "ON"])
    figures = played(style, mode.OFF, [(1, mode.ON)], until=4)
    assert figures == {"share.OFF": 0.25, "share.ON": 0.75}


def test_a_state_made_late_is_averaged_over_its_own_life(sim):
    sim.run(until=6)
    count, light = sim.state("count", 4), sim.state("light", "red")
    sim.schedule(lambda: (count.set(0), light.set("green")), at=7)
    report = sim.run(until=10)
    assert (report["count.mean"], report["light.share.red"]) == (1, 0.25)


def test_a_process_can_wait_for_a_label(sim, style):
    light = sim.state("light", "red")

    @style
    def car():
        yield wait_until(light.equals("green"))
        return sim.now

    process = sim.start(car)
    sim.schedule(light.set, "amber", at=1)
    sim.schedule(light.set, "green", at=2)
    sim.run()
    assert process.result == 2


def test_closing_leaves_the_shares_as_they_were(sim, style):
    mode = sim.state("mode", "busy")

    @style
    def machine():
        try:
            yield wait_for(10)
        finally:
            mode.value = "off"

    sim.start(machine)
    sim.run(until=5)
    sim.close()
    assert dict(sim.report()) == {"mode.share.busy": 1}


@pytest.mark.parametrize(
    ("first", "value"),
    [(0, "busy"), (0, None), (0, math.nan), (0, math.inf), ("a", []), ("a", len)],
)
def test_a_value_of_the_wrong_kind_is_refused(sim, first, value):
    state = sim.state("state", first)
    with pytest.raises(ps.InputError, match="'state'"):
        state.value = value
    assert state.value == first


@pytest.mark.parametrize("mistake", [bool, lambda s: s == "red", lambda s: s != 3])
def test_a_state_is_not_mistaken_for_its_value(sim, mistake):
    with pytest.raises(ps.ModelError, match=r"light\.value"):
        mistake(sim.state("light", "red"))

"""States: numbers and labels, weighted by the time for which they hold."""

import enum
import math

import pytest
from jobs import counter, sim_both_ways  # noqa: F401
from pytest import approx

import procsim as ps


@pytest.fixture
def follow(sim, style):
    """The figures of a state that holds each (value, duration) in turn."""

    def run(*stretches):
        state = sim.state("s", stretches[0][0])

        @style
        def setter():
            for value, duration in stretches:
                state.value = value
                yield ps.wait_for(duration)

        sim.start(setter)
        return {name.removeprefix("s."): value for name, value in sim.run().items()}

    return run


def test_a_number_is_weighted_by_how_long_it_holds(follow):
    assert follow((2, 1), (-4, 3), (10, 4)) == {"mean": (2 - 12 + 40) / 8, "min": -4, "max": 10}


def test_extremes_ignore_values_that_lasted_no_time(follow):
    figures = follow((-99, 0), (1, 2), (99, 0), (3, 2), (77, 0))
    assert figures == {"mean": 2, "min": 1, "max": 3}


def test_the_mean_of_a_truth_value_is_a_share_of_time(follow):
    assert follow((False, 3), (True, 1))["mean"] == 0.25


def test_labels_give_shares_of_time(follow):
    figures = follow(("idle", 1), ("busy", 5), ("jammed", 0), ("idle", 2))
    assert figures == {"share.idle": 3 / 8, "share.busy": 5 / 8, "share.jammed": 0}


@pytest.mark.parametrize("kind", [enum.Enum, enum.IntEnum])
def test_members_of_an_enum_are_labels_under_their_names(follow, kind):
    light = kind("Light", ["RED", "GREEN"])
    assert follow((light.RED, 3), (light.GREEN, 1)) == {"share.RED": 0.75, "share.GREEN": 0.25}


def test_an_average_over_no_time_is_nan(sim):
    sim.state("stock", 5)
    sim.state("light", "red")
    assert [math.isnan(value) for value in sim.run().values()] == [True] * 4


def test_the_last_value_holds_up_to_now(sim):
    stock = sim.state("stock", 0)
    sim.schedule(stock.set, 6, at=2)
    assert [sim.run(until=time)["stock.mean"] for time in (2, 4, 12)] == [0, 3, 5]


def test_what_is_made_later_is_averaged_over_its_own_life(sim, style):
    sim.run(until=10)
    sim.state("stock", 4)
    sim.state("light", "red")
    counter(sim, style, 5, at=[10])
    report = sim.run(until=20)
    assert (report["stock.mean"], report["light.share.red"]) == (4, 1)
    halves = ["teller.utilization", "teller.in_use.mean", "customer.in_system.mean"]
    assert [report[name] for name in halves] == approx([0.5] * 3)


@pytest.mark.parametrize("value", ["high", math.nan, None, [1]], ids=repr)
def test_a_numeric_state_refuses_what_is_no_number(sim, value):
    stock = sim.state("stock", 1)
    with pytest.raises(ps.InputError, match="stock"):
        stock.value = value
    assert stock.value == 1


@pytest.mark.parametrize(
    "use",
    [bool, lambda state: state == 1, lambda state: state != 1, lambda state: state > 1],
    ids=["if", "==", "!=", ">"],
)
def test_a_state_mistaken_for_its_value_says_so(sim, use):
    with pytest.raises(ps.ModelError, match=r"stock\.value"):
        use(sim.state("stock", 1))

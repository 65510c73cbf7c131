"""A value that is drawn once for all arrivals is warned of, and a day's demand is not."""

import functools

import pytest

import procsim as ps
from procsim import capture, wait_for


def customer(teller, service):
    with (yield capture(teller)):
        yield wait_for(service)


def by_helper(teller, service):
    yield from customer(teller, service)


def on_a_slow_day(teller, service, slowness):
    with (yield capture(teller)):
        yield wait_for(service() * slowness)


def inline(sim, teller, draw):
    sim.arrivals(customer, teller, draw(), every=3)


def scaled(sim, teller, draw):
    sim.arrivals(customer, teller, round(60 * draw()), every=3)


def named(sim, teller, draw):
    minutes = draw()
    sim.arrivals(by_helper, teller, minutes, every=3)


def in_a_partial(sim, teller, draw):
    sim.arrivals(functools.partial(customer, teller, draw()), every=3)


def in_a_closure(sim, teller, draw):
    patience = draw()

    def caller():
        yield capture(teller, timeout=2 * patience)

    sim.arrivals(caller, every=3)


def as_a_default(sim, teller, draw):
    def walker(minutes=draw()):  # noqa: B008
        yield wait_for(minutes)

    sim.arrivals(walker, every=3)


def from_numpy(sim, teller, draw):
    sim.arrivals(customer, teller, sim.rng("service").exponential(2), every=3)


def one_gap(sim, teller, draw):
    sim.arrivals(customer, teller, 1, every=draw())


def one_named_gap(sim, teller, draw):
    gap = draw()
    sim.arrivals(customer, teller, 1, every=gap)


def one_kind(sim, teller, draw):
    urgency = sim.stream("urgency", ps.Discrete({"high": 0.5, "low": 0.5}))
    sim.arrivals(customer, teller, 1, every=3, kind=urgency())


def one_life(sim, teller, draw):
    teller.breakdowns(up=draw(), down=1)


def days_rate(sim, teller, draw):
    sim.arrivals(customer, teller, 1, rate=1 + draw(), until=9 + draw(), count=round(9 + draw()))


def days_gaps(sim, teller, draw):
    sim.arrivals(customer, teller, 1, every=ps.Exponential(draw()))
    sim.arrivals(customer, teller, 1, every=60 / draw(), first=draw(), name="bus")


def days_pace(sim, teller, draw):
    sim.arrivals(on_a_slow_day, teller, draw, draw(), every=3)


def one_customer(sim, teller, draw):
    sim.arrivals(customer, teller, draw(), at=[5])
    sim.start(customer, teller, draw())


def from_a_list(sim, teller, draw):
    settings = sim.stream("settings", [4.5])
    sim.arrivals(customer, teller, settings(), every=3)


def furnish(model):
    with ps.Simulation(seed=1) as sim:
        model(sim, sim.resource("teller"), sim.stream("draw", ps.Exponential(2)))
        return sim.run(until=20)


@pytest.mark.parametrize(
    "model",
    [
        *(inline, scaled, named, in_a_partial, in_a_closure, as_a_default, from_numpy),
        *(one_gap, one_named_gap, one_kind, one_life),
    ],
)
def test_one_draw_for_all_is_warned_of_once_at_its_line(model):
    with pytest.warns(ps.RandomnessWarning, match=r"at test_one_draw.py:\d+.*uncalled") as caught:
        furnish(model)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("model", [days_rate, days_gaps, days_pace, one_customer, from_a_list])
def test_what_is_drawn_once_on_purpose_is_not(model):
    assert furnish(model)["teller.wait.count"] > 0

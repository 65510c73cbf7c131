"""The formulas against exact arithmetic, known values and simulation."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial

import attrs
import pytest
from scipy import stats

import procsim as ps
from procsim.testing import assert_agrees, erlang_b, erlang_c, machine_repair, mg1, mmc, mmck


def exact(births, speed, servers):
    """The figures of a birth-and-death chain, and its share of time full, with no rounding."""
    weights = [Fraction(1)]
    for n, birth in enumerate(births, 1):
        weights.append(weights[-1] * birth / (speed * min(n, servers)))
    scale = math.lcm(*(weight.denominator for weight in weights))
    weights = [weight.numerator * (scale // weight.denominator) for weight in weights]
    total, flows = sum(weights), [b * w for b, w in zip(births, weights, strict=False)]
    present = sum(n * w for n, w in enumerate(weights))
    queued = sum(max(0, n - servers) * w for n, w in enumerate(weights))
    return {
        "utilization": (present - queued) / (total * servers),
        "p_wait": sum(flows[servers:]) / sum(flows),
        "wait": queued / sum(flows),
        "queue": queued / total,
        "time": present / sum(flows),
        "in_system": present / total,
        "p_block": weights[-1] / total,
        "throughput": sum(flows) / total,
    }


def close_to(expected):
    return pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("rate", "speed", "servers", "capacity"),
    [(2, 3, 1, 1), (6, 2, 3, 9), (1, 9, 4, 30), (50, 1, 2, 400), (1000, 1, 1000, 1200)],
)
def test_a_finite_queue_matches_exact_arithmetic(rate, speed, servers, capacity):
    expected = exact([rate] * capacity, speed, servers)
    assert attrs.asdict(mmck(rate, speed, servers, capacity)) == close_to(expected)


@pytest.mark.parametrize(("machines", "speed", "crew"), [(1, 2, 1), (3, 2, 5), (1000, 9, 100)])
def test_machine_repair_matches_exact_arithmetic(machines, speed, crew):
    expected = exact(range(machines, 0, -1), speed, crew) | {"p_block": 0}
    assert attrs.asdict(machine_repair(machines, 1, speed, crew)) == close_to(expected)


@pytest.mark.parametrize(("load", "servers"), [(1, 2), (8, 10), (1990, 2000)])
def test_erlangs_formulas_match_exact_arithmetic(load, servers):
    terms = [math.factorial(servers)]
    for n in range(1, servers + 1):
        terms.append(terms[-1] * load // n)
    tail = Fraction(terms[-1] * servers, servers - load)
    waits = tail / (sum(terms[:-1]) + tail)
    assert erlang_b(load, servers) == close_to(terms[-1] / sum(terms))
    assert erlang_c(load, servers) == close_to(float(waits))
    assert mmc(load, 1, servers).wait == close_to(float(waits / (servers - load)))


def test_textbook_values():
    assert attrs.astuple(mmc(2, 3)) == close_to((2 / 3, 2 / 3, 2 / 3, 4 / 3, 1, 2, 0, 2))
    assert mmc(2, 3, 2).queue == close_to(1 / 12)
    assert erlang_b(10, 10) == pytest.approx(0.2146, abs=5e-5)
    assert erlang_c(8, 10) == pytest.approx(0.4092, abs=5e-5)
    assert mg1(0.8, 1, std=0).queue == close_to(1.6)
    assert machine_repair(2, 1, 2).utilization == close_to(0.6)


def test_at_load_one_every_length_is_equally_likely():
    figures = mmck(1, 1, 1, 9999)
    assert (figures.p_block, figures.in_system) == close_to((1e-4, 4999.5))


def test_a_vast_waiting_room_is_as_good_as_an_endless_one():
    finite = attrs.evolve(mmck(4900, 1, 5000, 9000), p_block=0)
    assert attrs.astuple(finite) == close_to(attrs.astuple(mmc(4900, 1, 5000)))


@pytest.mark.parametrize(
    ("service", "std"), [(ps.Exponential(2), None), (stats.expon(scale=2), None), (2, 2)]
)
def test_exponential_service_however_given_is_mm1(service, std):
    assert attrs.astuple(mg1(0.3, service, std=std)) == close_to(attrs.astuple(mmc(0.3, 0.5)))


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        (mmc, (3, 1, 3), "unstable"),
        (mmc, (0.3, 0.1, 3), "unstable"),
        (partial(mg1, std=0), (1, 1), "unstable"),
        (mmc, (1, 0), "above 0"),
        (mmc, (1, ps.Exponential(2)), "1 / mean"),
        (mmc, (math.nan, 1), "NaN"),
        (mmc, (1, 2, 1.5), "whole number"),
        (mmck, (1, 1, 3, 2), "in service too"),
        (mg1, (0.1, 2), "std="),
        (mg1, (0.1, stats.pareto(1.5)), "finite"),
        (machine_repair, (0, 1, 1), "machines"),
        (erlang_b, (-1, 2), "negative"),
    ],
)
def test_bad_input_is_refused(formula, arguments, message):
    with pytest.raises(ps.InputError, match=message):
        formula(*arguments)


def visit(server, service):
    with suppress(ps.QueueFull), (yield ps.capture(server)):
        yield ps.wait_for(service())


def station(sim, service, servers, room):
    server = sim.resource("server", servers, queue_limit=room)
    sim.arrivals(visit, server, sim.stream("service", service), every=ps.Exponential(1))


def workshop(sim):
    server, repair = sim.resource("server", 2), sim.stream("repair", ps.Exponential(2))
    life = sim.stream("life", ps.Exponential(4))

    def machine():
        while True:
            yield ps.wait_for(life())
            yield from visit(server, repair)

    for _ in range(6):
        sim.start(machine)


@pytest.mark.parametrize(
    ("model", "figures"),
    [
        (lambda sim: station(sim, ps.Exponential(2), 3, None), mmc(1, 0.5, 3)),
        (lambda sim: station(sim, ps.Exponential(2), 2, 3), mmck(1, 0.5, 2, 5)),
        (lambda sim: station(sim, ps.Uniform(0, 1), 1, None), mg1(1, ps.Uniform(0, 1))),
        (workshop, machine_repair(6, 0.25, 0.5, 2)),
    ],
)
def test_simulation_agrees(model, figures):
    results = ps.replicate(model, 20, until=8000, warmup=100, seed=1)
    for name in ("utilization", "p_wait", "wait.mean", "queue.mean"):
        value = getattr(figures, name.removesuffix(".mean"))
        assert_agrees(results[f"server.{name}"], value, precision=0.15)

"""The ready models of published studies agree with their sources' figures."""

from math import hypot

import pytest

import procsim as ps
from procsim.models.call_centre import call_centre
from procsim.models.treatment_centre import QUESTION, treatment_centre


def agrees(estimate, mean, half_width):
    """Whether two independent estimates differ by no more than the interval of their difference."""
    return abs(estimate.mean - mean) <= hypot(estimate.half_width, half_width)


@pytest.fixture(scope="module")
def centre():
    return ps.sweep(treatment_centre, QUESTION.scenarios, 200, until=1140, seed=1)


@pytest.mark.parametrize(
    ("name", "mean", "half_width"),
    [
        ("triage.wait.mean", 35.2, 6.0),
        ("patient[non-trauma].time.mean", 234.3, 6.8),
        ("patient[trauma].time.mean", 292, 20),
        # treat-sim has 162.2 ± 2.2, as it thins each arrival by the rate at the one before.
        ("patient.finished", 166.2, 0.4),
    ],
)
def test_the_treatment_centre_gives_its_table(centre, name, mean, half_width):
    assert agrees(centre["base"][name], mean, half_width)


def test_one_more_unit_all_but_ends_the_wait_for_it(centre):
    # treat-sim gives these without intervals, from 50 replications.
    for stage, wait in ("triage", 1.33), ("examination", 0.15), ("cubicle_1", 2.28):
        found = centre[f"{stage}+1"][f"{stage}.wait.mean"]
        assert agrees(found, wait, 2 * found.half_width), stage


def as_ssj_counts(sim, shape):
    """SSJ's mean wait is that of all calls: the time spent in the queue, over their number."""
    call_centre(sim, shape=shape)
    sim.output("queued", lambda: sim.report().get("agent.queue.mean") * sim.now)


@pytest.mark.parametrize(
    ("shape", "wait", "within", "lost"),
    [
        (400, (4.713, 0.033), (0.925, 0.001), (0.020, 0.0005)),
        (10, (11.8, 1.8), (0.853, 0.009), (0.034, 0.003)),
    ],
)
def test_the_call_centre_gives_its_table(shape, wait, within, lost):
    days = ps.replicate(as_ssj_counts, 400, params={"shape": shape}, seed=1)
    assert agrees(days.ratio("queued", "call.arrived"), *wait)
    assert agrees(days["agent.p_lost.pooled"], *lost)
    # SSJ's share also has those who hang up within the target, who are fewer than all the lost.
    ours = days["agent.within.pooled"]
    assert ours.low - within[1] < within[0] < ours.high + lost[0] + within[1]
    assert (days["agent.within"].mean > ours.high) == (shape == 10)

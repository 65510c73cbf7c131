"""The ready models of published studies agree with their sources, and with hand calculations."""

from math import hypot

import pytest

import procsim as ps
from procsim.models.call_centre import call_centre
from procsim.models.repair_shop import repair_shop
from procsim.models.repair_shop_carts import repair_shop_carts
from procsim.models.treatment_centre import QUESTION, treatment_centre
from procsim.models.two_stations import two_stations


def agrees(estimate, mean, half_width):
    """Whether two independent estimates differ by no more than the interval of their difference."""
    return abs(estimate.mean - mean) <= hypot(estimate.half_width, half_width)


@pytest.fixture(scope="module")
def centre():
    return ps.sweep(treatment_centre, QUESTION.scenarios, 200, until=1140, seed=1)


@pytest.mark.slow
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


@pytest.mark.slow
def test_one_more_unit_all_but_ends_the_wait_for_it(centre):
    # treat-sim gives these without intervals, from 50 replications.
    for stage, wait in ("triage", 1.33), ("examination", 0.15), ("cubicle_1", 2.28):
        found = centre[f"{stage}+1"][f"{stage}.wait.mean"]
        assert agrees(found, wait, 2 * found.half_width), stage


def as_ssj_counts(sim, shape):
    """SSJ's mean wait is that of all calls: the time spent in the queue, over their number."""
    call_centre(sim, shape=shape)
    sim.output("queued", lambda: sim.report().get("agent.queue.mean") * sim.now)


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_repair_shop_gives_its_figures():
    shop = ps.replicate(repair_shop, 6, until=249_600, seed=1)
    assert agrees(shop["part.time.mean"], 408.5, 25.7)
    assert agrees(shop["part.within"], 0.72, 0.04)
    assert agrees(shop["D.wait.mean"], 42.0, 2.5)
    queue = shop["R.queue.mean"]  # the source gives no interval for it, and has 10 replications
    assert agrees(queue, 1.27, queue.half_width * (6 / 10) ** 0.5)


@pytest.mark.slow
def test_the_nearest_cart_gives_each_cart_its_figures():
    shop = ps.replicate(repair_shop_carts, 4, until=249_600, seed=1)
    assert agrees(shop["part.time.mean"], 353.5, 6.0)
    # The source gives three digits, and no intervals.
    for cart, (used, empty) in enumerate([(0.224, 0.076), (0.158, 0.054), (0.085, 0.029)], 1):
        assert agrees(shop[f"cart-{cart}.utilization"], used, 0.0005)
        assert agrees(shop[f"cart-{cart}.share.empty"], empty, 0.0005)


@pytest.mark.slow
def test_two_stations_give_their_figures():
    line = ps.replicate(two_stations, 15, until=20_000, warmup=5_000, seed=1)
    assert agrees(line["job.time.mean"], 2.815, 0.023)
    assert agrees(line["first.share.blocked"], 0.071, 0.002)


def run(model, inputs, **params):
    with ps.Simulation(seed=1, inputs=inputs) as sim:
        model(sim, **params)
        return sim.run(until=1000)


def test_the_treatment_centre_by_hand():
    """Three come at once, and leave triage after 3, 6 and 9. The third needs no treatment."""
    inputs = {
        "patient.gap": [0, 0, 0],
        "patient.kind": ["trauma", "non-trauma", "non-trauma"],
        "needs_treatment": [1, 0],
    }
    minor = {"registration": 5, "examination": 16, "cubicle_1": 13}
    trauma = {"stabilisation": 90, "cubicle_2": 30}
    report = run(treatment_centre, inputs | {"triage": 3} | minor | trauma)
    assert report["patient[trauma].time.mean"] == pytest.approx(3 + 90 + 30)
    assert report["patient[non-trauma].time.max"] == pytest.approx(6 + 5 + 16 + 13)
    assert report["patient[non-trauma].time.min"] == pytest.approx(6 + 5 + 5 + 16)


def test_the_call_centre_by_hand():
    """Of four who call at once, the second hangs up, and the last two wait 15 and 45 seconds."""
    inputs = {"call.gap": [0] * 4, "service": [15, 99, 30, 10], "patience": [0, 5, 60, 60]}
    report = run(call_centre, inputs, agents=(1,))
    assert (report["agent.wait.mean"], report["agent.p_lost"]) == pytest.approx((20, 1 / 4))
    assert report["agent.within"] == 2 / 4


SECOND_PLAN = {"plan": 1, "diagnosis": 30, "plan1.step0": 12, "plan1.step1": 15, "plan1.step2": 55}


def test_the_repair_shop_by_hand():
    """A part is carried to T3, T1 and R, each time by a worker."""
    report = run(repair_shop, {"part.gap": [0], "walk": 3} | SECOND_PLAN)
    assert report["part.time.mean"] == 30 + 12 + 15 + 55 + 3 * 3
    assert (report["carrier.wait.count"], report["T2.wait.count"]) == (3, 0)
    assert report["R_crew.in_use.mean"] == report["R.in_use.mean"] == pytest.approx(55 / 1000)


def test_the_nearest_cart_by_hand():
    """A part rides 90 + 80 + 80 metres. The second takes the cart that is still at D."""
    inputs = {"part.gap": [0, 200, 200], "speed": 10} | SECOND_PLAN
    report = run(repair_shop_carts, inputs, carts=2)
    assert report["part.time.min"] == 30 + 12 + 15 + 55 + 25
    # For the third, a cart comes back 110 metres from R.
    assert report["part.time.mean"] == pytest.approx(report["part.time.min"] + 11 / 3)
    assert report["cart.share.empty"] == pytest.approx(11 / 2000)


def test_two_stations_by_hand():
    """The third job is done at the first station at 3, and has no room until 6."""
    report = run(two_stations, {"job.gap": [0, 0, 0], "first": 1, "second": 5})
    assert report["job.time.mean"] == pytest.approx((6 + 11 + 16) / 3)
    assert report["first.share.blocked"] == pytest.approx(3 / 1000)

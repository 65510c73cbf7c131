"""The ready models against Banks and Carson's tables and Leemis and Park's programs."""

import math
from functools import partial

import pytest

import procsim as ps
from procsim.models.able_baker import able_baker
from procsim.models.bank import bank
from procsim.models.checkout import checkout
from procsim.models.dump_trucks import dump_trucks
from procsim.models.inventory import inventory
from procsim.models.machine_shop import machine_shop
from procsim.models.multi_server import multi_server
from procsim.models.service_station import service_station
from procsim.models.single_server import single_server

exactly = partial(pytest.approx, rel=1e-9)


def run(model, inputs, until=None, record=False, **params):
    sim = ps.Simulation(seed=1, inputs=inputs, record=record)
    model(sim, **params)
    return sim, sim.run(until)


def lehmer(stream, value):
    """Endless values made from one of Leemis and Park's streams of uniforms."""
    return map(value, ps.Lehmer(123456789, stream))


def exponential(mean):
    return lambda u: -mean * math.log(1 - u)


def ssq3(**more):
    return {"job.gap": lehmer(0, exponential(2)), "service": lehmer(1, lambda u: 1 + u), **more}


def test_the_bank_by_hand():
    _, report = run(bank, {"customer.gap": [5, 1, 3, 3], "service": [2, 4, 3, 1]}, tellers=1)
    figures = ["wait.mean", "p_wait", "utilization", "queue.mean"]
    assert [report[f"teller.{name}"] for name in figures] == exactly([1.25, 0.75, 10 / 15, 5 / 15])


def test_the_checkout_counter_to_time_21():
    inputs = {"customer.gap": [8, 6, 1, 8, 3, 8], "service": [4, 1, 4, 3, 2, 4]}
    sim, report = run(checkout, inputs, until=21)
    assert (sim["customer"].time.total, report["customer.finished"]) == (15, 4)
    assert (report["long_visit.total"], report["counter.utilization"]) == (3, 12 / 21)


def test_the_checkouts_twenty_customers():
    gaps = [8, 6, 1, 8, 3, 8, 7, 2, 3, 1, 1, 5, 6, 3, 8, 1, 2, 4, 5]
    services = [4, 1, 4, 3, 2, 4, 5, 4, 5, 3, 3, 5, 4, 1, 5, 4, 3, 3, 2, 3]
    sim, report = run(checkout, {"customer.gap": gaps, "service": services}, record=True)
    assert sim["counter"].wait.values == [
        0,
        0,
        0,
        3,
        0,
        0,
        0,
        0,
        2,
        4,
        6,
        8,
        8,
        6,
        4,
        1,
        4,
        5,
        4,
        1,
    ]
    assert (report.time, report["customer.time.mean"], report["counter.p_wait"]) == (86, 6.2, 0.65)


def test_able_and_baker_customer_by_customer():
    gaps = [2, 4, 4, 2, 2, 3, 3, 3, 1, 2, 2, 2, 1, 2, 2, 2, 3, 2, 2, 4, 1, 2, 3, 1, 4]
    digits = [
        "95",
        "21",
        "51",
        "92",
        "89",
        "38",
        "13",
        "61",
        "50",
        "49",
        "39",
        "53",
        "88",
        "1",
        "81",
        "53",
        "81",
        "64",
        "1",
        "67",
        "1",
        "47",
        "75",
        "57",
        "87",
        "47",
    ]
    inputs = {"car.gap": gaps, "demand": [int(r) / 100 for r in digits]}
    sim, report = run(able_baker, inputs, record=True)
    served = "".join(r.subject[0] for r in sim.trace if r.action == "capture")
    services = "".join(f"{r.value:g}" for r in sim.trace if r.action == "wait_for")
    assert served == "abaabaaabaababababaabababa"
    assert services == "53356324433453444524335363"
    assert "".join(f"{delay:g}" for delay in sim["delay"].values) == "00000110001001202011000010"
    assert (report["able.utilization"], report["baker.utilization"]) == exactly((56 / 62, 43 / 62))


def test_the_dump_trucks_row_by_row():
    inputs = {
        "loading": [10, 5, 5, 10, 15, 10, 10],
        "weighing": [12, 12, 12, 16, 12, 16],
        "travel": [60, 100, 40, 40, 80],
    }
    sim, report = run(dump_trucks, inputs, until=76, record=True)
    rows = {
        row.time: (
            *row.state.values(),
            row.statistics["loader.busy"],
            row.statistics["scale.busy"],
        )
        for row in sim.snapshots()
    }
    assert rows == {
        0: (3, 2, 0, 1, 0, 0),
        5: (2, 2, 1, 1, 10, 5),
        10: (0, 2, 3, 1, 20, 10),
        12: (0, 2, 2, 1, 24, 12),
        20: (0, 1, 3, 1, 40, 20),
        24: (0, 1, 2, 1, 44, 24),
        25: (0, 0, 3, 1, 45, 25),
        36: (0, 0, 2, 1, 45, 36),
        52: (0, 0, 1, 1, 45, 52),
        64: (0, 0, 0, 1, 45, 64),
        72: (0, 1, 0, 1, 45, 72),
        76: (0, 2, 0, 1, 49, 76),
    }
    assert (report["loader.utilization"], report["scale.utilization"]) == exactly((49 / 152, 1))


def test_ssq3():
    _, report = run(single_server, ssq3())
    names = [
        "stay.count",
        "stay.mean",
        "server.wait.mean",
        "server.queue.mean",
        "server.utilization",
    ]
    expected = [10025, 3.9165615116845336, 2.41304984630949, 1.2094818088450632, 0.7535981950139274]
    assert [report[name] for name in names] == exactly(expected)


@pytest.mark.parametrize(
    ("capacity", "rejected", "wait", "utilization", "end"),
    [
        (1, 4284, 1.5040035791592803, 0.4317223361585664, 20000.08761367882),
        (2, 1851, 1.9575518606489744, 0.6139860454386388, 19999.508655380472),
        (3, 922, 2.4438300527719257, 0.6837018821275104, 19999.500656747172),
        (4, 500, 2.8254340389452444, 0.7154680754559956, 20000.11426723687),
        (5, 293, 3.1500152467859306, 0.7313959314152699, 20002.709068628723),
        (6, 170, 3.3865288063818118, 0.7407296914590765, 20000.49828098857),
    ],
)
def test_ssq3_with_finite_capacity(capacity, rejected, wait, utilization, end):
    _, report = run(single_server, ssq3(), capacity=capacity)
    figures = (
        report["server.balked"],
        report["stay.mean"],
        report["server.utilization"],
        report.time,
    )
    assert figures == exactly((rejected, wait, utilization, end))


@pytest.mark.parametrize(
    ("again", "feedbacks", "wait", "in_queue", "end"),
    [
        (lambda u: u < 0.25, 3511, 245.03597230900914, 119.24012296872105, 20430.471326411403),
        (ps.Bernoulli(0.25).ppf, 3309, 61.7405233007867, 29.791023248311916, 20103.479767077686),
    ],
)
def test_ssq3_with_feedback(again, feedbacks, wait, in_queue, end):
    _, report = run(single_server, ssq3(again=lehmer(2, again)), feedback=0.25)
    assert report["server.wait.count"] - report["stay.count"] == feedbacks
    figures = report["stay.mean"], report["server.queue.mean"], report.time
    assert figures == exactly((wait, in_queue, end))


def test_msq():
    _, report = run(multi_server, ssq3(service=lehmer(1, lambda u: 2 + 8 * u)))
    assert (report["job.time.mean"], report["delay.mean"]) == exactly(
        (7.963230806956256, 1.93513748395594)
    )
    assert [report[f"server{n}.utilization"] for n in (1, 2, 3, 4)] == exactly(
        [0.7538160525585093, 0.7551542741898122, 0.7540755539389241, 0.7572990495051991]
    )
    assert [report[f"server{n}.wait.count"] / 10025 for n in (1, 2, 3, 4)] == exactly(
        [0.24917705735660847, 0.2523690773067332, 0.24877805486284288, 0.24967581047381546]
    )


def test_ssms():
    inputs = {"life": lehmer(0, exponential(100)), "repair": lehmer(1, lambda u: 1 + u)}
    sim = ps.Simulation(inputs=inputs)
    machine_shop(sim)
    outage = sim["outage"]
    report = sim.run(until=lambda: outage.count == 100_000)
    # The book's time average leaves out machines that fail after the 100,000th.
    figures = outage.mean, outage.total / report.time, report["repairer.utilization"]
    assert figures == exactly((5.090970849591768, 2.9020343329560556, 0.8550082982944421))


@pytest.mark.parametrize(
    ("mean_gap", "sizes", "order", "setup", "holding", "shortage"),
    [
        (1 / 30, lambda u: 1, 30.03, 0.4, 28.593882642405852, 1.6787286997228623),
        (
            1 / 120,
            lambda u: math.floor(math.log(1 - u) / math.log(0.2)),
            *(30.09, 0.39, 30.12930520553966, 1.5576270829976662),
        ),
    ],
    ids=["sis3", "sis4"],
)
def test_the_inventory(mean_gap, sizes, order, setup, holding, shortage):
    inputs = {
        "demand.gap": lehmer(0, exponential(mean_gap)),
        "lag": lehmer(1, float),
        "size": lehmer(2, sizes),
    }
    sim, report = run(inventory, inputs, until=100)
    # The book ends by booking an order that brings the level back to 80.
    closing = 80 - (sim["stock"].value - sim["backlog"].value)
    booked = (report["ordered.total"] + closing) / 100, (report["ordered.count"] + 1) / 100
    assert booked == exactly((order, setup))
    assert (report["stock.mean"], report["backlog.mean"]) == exactly((holding, shortage))


def test_the_service_station_draws_from_the_textbooks_generator():
    sim, _ = run(service_station, {}, record=True, cars=2, a=5, c=0, m=7, x0=4)
    # The uniforms are 6/7, 2/7, 3/7 and 1/7: two gaps, as the next is drawn first, then fillings.
    gaps, fillings = map(exponential(5), (6 / 7, 2 / 7)), map(exponential(3), (3 / 7, 1 / 7))
    first, second = (record.time for record in sim.trace if record.action == "arrive")
    assert [first, second - first] == exactly(list(gaps))
    assert [r.value for r in sim.trace if r.action == "wait_for"] == exactly(list(fillings))


def test_the_single_servers_histograms_stand_side_by_side():
    from procsim.models.single_server import histograms

    heading, *rows = histograms(1).splitlines()
    left, right = heading.index("order='fifo'"), heading.index("order='shortest'")
    fifo, shortest = (sum(int(row[at : at + 5]) for row in rows) for at in (left, right))
    # Both serve the same jobs: a Poisson number with mean 20,000 / 2, so a deviation of 100.
    assert fifo == shortest == pytest.approx(10_000, abs=400)
    assert len(rows) == 8 and max(map(len, rows)) <= 80

"""Published simulations, reproduced figure for figure."""

import math
from itertools import accumulate
from pathlib import Path

import pytest
from jobs import counter, sim_both_ways  # noqa: F401
from pytest import approx

import procsim as ps

JOB_LOG = Path(__file__).resolve().parents[2] / "shared" / "reference" / "data" / "ssq1.dat"

# Banks and Carson, Examples 3.2 and 3.3. The columns: clock, queue, in service, next event, busy
# time, longest queue, sum of response times, departures, and those who spent 4 or more.
CHECKOUT = [
    (0, 0, 1, 4, 0, 0, 0, 0, 0),
    (4, 0, 0, 8, 4, 0, 4, 1, 1),
    (8, 0, 1, 9, 4, 0, 4, 1, 1),
    (9, 0, 0, 14, 5, 0, 5, 2, 1),
    (14, 0, 1, 15, 5, 0, 5, 2, 1),
    (15, 1, 1, 18, 6, 1, 5, 2, 1),
    (18, 0, 1, 21, 9, 1, 9, 3, 2),
    (21, 0, 0, 23, 12, 1, 15, 4, 3),
]


def test_the_checkout_counter_follows_the_books_table_row_by_row(sim, style):
    till = sim.resource("till")
    service = sim.stream("service", [4, 1, 4, 3, 2, 4])
    response, slow = sim.tally("response"), sim.tally("slow")

    @style
    def shopper():
        arrived = sim.now
        with (yield ps.capture(till)):
            yield ps.wait_for(service())
        response.add(sim.now - arrived)
        slow.add(sim.now - arrived >= 4)

    sim.arrivals(shopper, every=[8, 6, 1, 8, 3, 8], first=0)
    for row in CHECKOUT:
        assert sim.step()
        report = sim.report()
        busy = report["till.utilization"] * sim.now if sim.now else 0
        # The book counts a queue from the moment it forms, and queue.max once it has lasted.
        longest = max(till.queue_length, report["till.queue.max"] if sim.now else 0)
        state = sim.now, till.queue_length, till.in_use, sim.peek(), busy, longest
        totals = report["response.total"], report["shopper.finished"], report["slow.total"]
        assert (*state, *totals) == approx(row)


def test_the_checkouts_queue_counts_in_the_maximum_once_it_has_lasted(sim, style):
    counter(sim, style, [4, 1, 4, 3, 2, 4], every=[8, 6, 1, 8, 3, 8], first=0)
    assert [sim.run(until=time)["teller.queue.max"] for time in (14, 15, 15.5, 21)] == [0, 0, 1, 1]


def test_hortons_bank_by_hand(sim, style):
    counter(sim, style, [2, 4, 3, 1], at=[5, 6, 9, 12])
    report = sim.run()
    assert sim.now == 15
    assert report["teller.wait.mean"] == 1.25
    assert report["teller.p_wait"] == 0.75
    assert report["teller.utilization"] == approx(10 / 15)
    assert report["teller.queue.mean"] == approx(5 / 15)


@pytest.mark.skipif(not JOB_LOG.exists(), reason="Leemis and Park's job log is not distributed")
def test_leemis_and_parks_log_of_a_thousand_jobs(sim, style):
    numbers = [float(word) for word in JOB_LOG.read_text().split()]
    counter(sim, style, numbers[1::2], at=numbers[0::2])
    report = sim.run()
    assert report["customer.finished"] == 1000
    assert report["teller.wait.mean"] == approx(18.593993, abs=1e-9)
    assert report["customer.time.mean"] == approx(25.718844, abs=1e-9)
    assert report["teller.utilization"] * sim.now / 1000 == approx(7.124851, abs=1e-9)


def test_leemis_and_parks_ssq3(style):
    with ps.Simulation(seed=1) as sim:
        server = sim.resource("server")
        gap = sim.stream("gap", ps.Exponential(2), source=ps.Lehmer(123456789, 0))
        service = sim.stream("service", ps.Uniform(1, 2), source=ps.Lehmer(123456789, 1))
        last_arrival = 0

        @style
        def job():
            nonlocal last_arrival
            last_arrival = sim.now
            with (yield ps.capture(server)):
                yield ps.wait_for(service())

        sim.arrivals(job, every=gap, until=20000)
        report = sim.run()
    published = {
        "job.finished": 10025,
        "job.time.mean": 3.9165615116845336,
        "job.in_system.mean": 1.9630800038589884,
        "server.wait.mean": 2.41304984630949,
        "server.queue.mean": 1.2094818088450632,
        "server.utilization": 0.7535981950139274,
    }
    assert {name: report[name] for name in published} == approx(published, abs=1e-9)
    assert report.time == approx(20000.982678980934, abs=1e-9)
    assert last_arrival / 10025 == approx(1.9948290026376334, abs=1e-9)
    busy = report["server.in_use.mean"] * report.time
    assert busy / 10025 == approx(1.5035116653750482, abs=1e-9)


def test_banks_and_carsons_grocery_with_twenty_customers(sim, style):
    gaps = [8, 6, 1, 8, 3, 8, 7, 2, 3, 1, 1, 5, 6, 3, 8, 1, 2, 4, 5]
    services = [4, 1, 4, 3, 2, 4, 5, 4, 5, 3, 3, 5, 4, 1, 5, 4, 3, 3, 2, 3]
    till, service = sim.resource("till", keep=True), sim.stream("service", services)
    arrivals, begins, ends = [], [], []

    @style
    def shopper():
        arrivals.append(sim.now)
        yield ps.capture(till)
        begins.append(sim.now)
        yield ps.wait_for(service())
        yield ps.free(till)
        ends.append(sim.now)

    sim.arrivals(shopper, every=gaps, first=0)
    report = sim.run()
    assert arrivals == list(accumulate(gaps, initial=0))
    assert begins == [0, 8, 14, 18, 23, 26, 34, 41, 45, 50, 53, 56, 61, 65, 66, 71, 75, 78, 81, 83]
    assert ends == [4, 9, 18, 21, 25, 30, 39, 45, 50, 53, 56, 61, 65, 66, 71, 75, 78, 81, 83, 86]
    assert till.wait.values == [0, 0, 0, 3, 0, 0, 0, 0, 2, 4, 6, 8, 8, 6, 4, 1, 4, 5, 4, 1]
    assert report["till.wait.mean"] == approx(2.8)
    assert report["till.p_wait"] == approx(0.65)
    assert 1 - report["till.utilization"] == approx(18 / 86)
    assert report["shopper.time.mean"] == approx(6.2)
    assert sim.peek() == math.inf

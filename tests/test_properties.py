"""What holds for any model. Times are whole or half numbers, so ties abound and sums are exact."""

import heapq
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import bank, counter
from pytest import approx

import procsim as ps

quick = settings(max_examples=30)
both_ways = pytest.mark.parametrize("watched", [False, True], ids=["plain", "checked"])
times = st.integers(0, 12).map(lambda halves: halves / 2)


class Visit(NamedTuple):
    resource: int
    units: int
    priority: int
    work: float
    leaving: str


class Shop(NamedTuple):
    """Resources as (capacity, discipline), and jobs as (gap, visits)."""

    resources: list
    jobs: list
    warmup: float


@st.composite
def shops(draw, warmup=times):
    kinds = st.tuples(st.integers(1, 3), st.sampled_from(["fifo", "lifo", "random"]))
    resources = draw(st.lists(kinds, min_size=1, max_size=2))
    # One seed for all the jobs: drawing each field through Hypothesis is slow.
    pick = draw(st.randoms(use_true_random=True))

    def visit():
        index = pick.randrange(len(resources))
        units = pick.choice([1, pick.randint(1, resources[index][0])])
        leaving = pick.choice(["free", "grant", "with", "one by one"])
        return Visit(index, units, pick.choice([0, 0, 1, -1]), pick.randrange(8) / 2, leaving)

    def job():
        return pick.randrange(4) / 2, [visit() for _ in range(pick.randint(1, 3))]

    jobs = [job() for _ in range(draw(st.integers(1, 14)))]
    return Shop(resources, jobs, draw(warmup))


class Books:
    """A shop at work, with the modeller's own account of it."""

    def __init__(self, sim, shop, style):
        self.sim = sim
        self.resources = [
            sim.resource(f"r{index}", capacity, discipline=discipline)
            for index, (capacity, discipline) in enumerate(shop.resources)
        ]
        self.history = []  # (time, process, what), in the order it happened
        self.stays = []  # (visit, asked, granted, freed)
        self.asking = {}  # process: visit, from its capture until it is about to free
        self._routes = iter([visits for _, visits in shop.jobs])
        sim.arrivals(style(self.job), every=[gap for gap, _ in shop.jobs])

    def note(self, what):
        self.history.append((self.sim.now, self.sim.current.name, what))
        return self.sim.now

    def job(self):
        for visit in next(self._routes):
            resource, asked = self.resources[visit.resource], self.note("asks")
            self.asking[self.sim.current] = visit
            grant = yield ps.capture(resource, visit.units, priority=visit.priority)
            granted = self.note("has")
            yield ps.wait_for(visit.work)
            del self.asking[self.sim.current]
            if visit.leaving == "with":
                with grant:
                    pass
            elif visit.leaving == "one by one":
                for _ in range(visit.units):
                    yield ps.free(resource, 1)
            else:
                yield ps.free(grant if visit.leaving == "grant" else resource)
            self.stays.append((visit, asked, granted, self.note("freed")))


@contextmanager
def opened(shop, style, watched):
    with ps.Simulation(seed=1, warmup=shop.warmup, record=watched, check=watched) as sim:
        yield sim, Books(sim, shop, style)


def outcome(shop, style, watched):
    with opened(shop, style, watched) as (sim, books):
        return sim.run(), books.history


def step_function(spans, start, end):
    """(duration, height) of each stretch of [start, end], for spans of (from, to, height)."""
    cuts = sorted({start, end} | {t for span in spans for t in span[:2] if start < t < end})
    return [(b - a, sum(h for lo, hi, h in spans if lo <= a < hi)) for a, b in pairwise(cuts)]


@both_ways
@quick
@given(shops())
def test_the_clock_never_goes_back_and_work_takes_its_time(style, watched, shop):
    with opened(shop, style, watched) as (sim, books):
        sim.run()
    clock = [time for time, *_ in books.history]
    assert clock == sorted(clock)
    assert len(books.stays) == sum(len(visits) for _, visits in shop.jobs)
    assert all(freed - granted == visit.work for visit, _, granted, freed in books.stays)


@both_ways
@quick
@given(shops())
def test_units_are_conserved_and_none_is_idle_with_an_eligible_waiter(style, watched, shop):
    with opened(shop, style, watched) as (sim, books):
        while sim.step():
            holding = {name: what == "has" for _, name, what in books.history}
            for index, resource in enumerate(books.resources):
                here = {p: visit for p, visit in books.asking.items() if visit.resource == index}
                holders = {process for process in here if holding[process.name]}
                held = sum(here[process].units for process in holders)
                capacity = shop.resources[index][0]
                assert (resource.in_use, resource.available) == (held, capacity - held)
                assert held <= capacity
                assert set(resource.holders) == holders
                assert set(resource.waiting) == set(here) - holders
                queue = [here[process] for process in resource.waiting]
                assert queue == sorted(queue, key=lambda visit: visit.priority)
                assert not queue or queue[0].units > capacity - held
        assert not books.asking


@both_ways
@quick
@given(st.lists(st.tuples(times, times), min_size=1, max_size=25))
def test_a_fifo_queue_follows_lindleys_recursion(style, watched, jobs):
    gaps, services = zip(*jobs, strict=True)
    expected = [0]
    for gap, service in zip(gaps[1:], services, strict=False):
        expected.append(max(0, expected[-1] + service - gap))
    with ps.Simulation(seed=1, record=watched, check=watched) as sim:
        teller, draw, waits = sim.resource("teller"), sim.stream("service", services), []

        @style
        def customer():
            arrived = sim.now
            with (yield ps.capture(teller)):
                waits.append(sim.now - arrived)
                yield ps.wait_for(draw())

        sim.arrivals(customer, every=gaps)
        report = sim.run()
    assert waits == expected
    assert report["teller.wait.mean"] == approx(sum(expected) / len(jobs))
    assert report["teller.p_wait"] == sum(wait > 0 for wait in expected) / len(jobs)


@both_ways
@quick
@given(st.lists(st.tuples(times, times), min_size=1, max_size=25), st.integers(2, 4))
def test_several_servers_follow_kiefer_and_wolfowitz(style, watched, jobs, servers):
    gaps, services = zip(*[(gap / 4, service) for gap, service in jobs], strict=True)
    free_at, waits = [0] * servers, []
    for arrival, service in zip(accumulate(gaps), services, strict=True):
        begin = max(arrival, free_at[0])
        heapq.heapreplace(free_at, begin + service)
        waits.append(begin - arrival)
    with ps.Simulation(seed=1, record=watched, check=watched) as sim:
        counter(sim, style, services, servers, every=gaps)
        report = sim.run()
    assert (report.time, report["teller.wait.max"]) == (max(free_at), max(waits))
    assert report["teller.wait.mean"] == approx(sum(waits) / len(jobs))


@both_ways
@quick
@given(shops(warmup=st.just(0)))
def test_the_area_under_the_queue_is_the_sum_of_the_waits(style, watched, shop):
    with opened(shop, style, watched) as (sim, books):
        report = sim.run(until=200)
    for index in range(len(shop.resources)):
        waits = [has - asked for visit, asked, has, _ in books.stays if visit.resource == index]
        assert report[f"r{index}.queue.mean"] * 200 == approx(sum(waits))
        assert report[f"r{index}.wait.count"] == len(waits)


@both_ways
@quick
@given(shops(), times)
def test_statistics_cover_exactly_the_time_from_the_warm_up_to_now(style, watched, shop, length):
    start, end = shop.warmup, shop.warmup + length + 0.5
    with opened(shop, style, watched) as (sim, books):
        report = sim.run(until=end)
        sim.run()
    for index, (capacity, _) in enumerate(shop.resources):
        stays = [stay for stay in books.stays if stay[0].resource == index]
        queue = step_function([(asked, has, 1) for _, asked, has, _ in stays], start, end)
        busy = step_function([(has, freed, v.units) for v, _, has, freed in stays], start, end)
        waits = [has - asked for _, asked, has, _ in stays if start <= has <= end]
        expected = {
            "queue.mean": sum(span * height for span, height in queue) / (end - start),
            "queue.max": max(height for _, height in queue),
            "utilization": sum(span * height for span, height in busy) / (end - start) / capacity,
            "wait.count": len(waits),
            "wait.mean": sum(waits) / len(waits) if waits else float("nan"),
            "waiting": sum(asked <= end < has for _, asked, has, _ in stays),
        }
        assert {name: report[f"r{index}.{name}"] for name in expected} == approx(
            expected, nan_ok=True
        )


@both_ways
@quick
@given(shops(), st.lists(st.tuples(st.sampled_from(["time", "step", "predicate"]), times)))
def test_pausing_and_looking_change_nothing(style, watched, shop, pauses):
    with opened(shop, style, watched) as (sim, books):
        expected = sim.run(until=500), books.history
    with opened(shop, style, watched) as (sim, books):
        for kind, size in pauses:
            goal = len(books.history) + size
            if kind == "time":
                sim.run(until=sim.now + size / 3)
            elif kind == "step":
                sim.step()
            elif goal <= len(expected[1]):
                sim.run(until=lambda goal=goal: len(books.history) >= goal)
            sim.peek()
            sim.report()
        assert (sim.run(until=500), books.history) == expected


@both_ways
@quick
@given(shops())
def test_the_two_styles_give_one_history(greenlet_style, watched, shop):
    assert outcome(shop, lambda job: job, watched) == outcome(shop, greenlet_style, watched)


@quick
@given(shops())
def test_the_two_styles_leave_one_trace(greenlet_style, shop):
    traces = []
    for style in (lambda job: job, greenlet_style):
        with opened(shop, style, True) as (sim, _):
            sim.run()
            traces.append(sim.trace)
    assert traces[0] == traces[1]


def bits(report, names):
    return {name: float(report[name]).hex() for name in names}


@quick
@given(shops())
def test_recording_and_checking_change_no_history(style, shop):
    plain, history = outcome(shop, style, False)
    watched, watched_history = outcome(shop, style, True)
    assert (bits(watched, plain), watched_history) == (bits(plain, plain), history)


@pytest.mark.parametrize(("record", "check"), [(True, False), (False, True), (True, True)])
def test_recording_checking_and_pausing_change_no_last_digit(style, record, check):
    with ps.Simulation(seed=3, warmup=20.1) as sim:
        bank(sim, style, count=500)
        plain = sim.run()
    with ps.Simulation(seed=3, warmup=20.1, record=record, check=check) as sim:
        bank(sim, style, count=500)
        for pause in range(1, 20):
            sim.run(until=pause * 7.3)
        assert bits(sim.run(), plain) == bits(plain, plain)


@quick
@given(st.lists(st.tuples(times, st.integers(-1, 1), st.none() | times), max_size=40))
def test_events_occur_by_time_priority_and_order_whichever_are_cancelled(events):
    log = []
    with ps.Simulation(seed=1) as sim:
        for number, (time, priority, cancelled_at) in enumerate(events):
            notice = sim.schedule(log.append, (time, priority, number), at=time, priority=priority)
            if cancelled_at is not None:
                sim.schedule(notice.cancel, at=cancelled_at, priority=2)
        sim.run()
    assert log == sorted(
        (time, priority, number)
        for number, (time, priority, cancelled_at) in enumerate(events)
        if cancelled_at is None or cancelled_at >= time
    )

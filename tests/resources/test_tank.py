import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from marks import leaves_waiters

import procsim as ps
from procsim import get, put, wait_for, wait_until


@pytest.fixture
def ask(sim, style):
    """Start a process that makes one request. Its result is when that was met, or "late"."""

    @style
    def asker(make):
        try:
            yield make()
        except ps.TimedOut:
            return "late"
        return sim.now

    return lambda make, at=0: sim.start(asker, make, at=at)


def figures(report, name="tank"):
    return report[f"{name}.mean"], report[f"{name}.min"], report[f"{name}.max"]


def test_a_get_waits_for_stock_and_resumes_with_the_amount(sim, style, ask):
    tank = sim.tank("tank", 100, level=10)

    @style
    def car():
        return (yield get(tank, 25)), sim.now

    process = sim.start(car)
    ask(lambda: put(tank, 10), at=1)
    ask(lambda: put(tank, amount=10), at=2)
    sim.run()
    assert (process.result, tank.level) == ((25, 2), 5)


def test_a_put_waits_for_room_for_all_of_it(sim, ask):
    tank = sim.tank("tank", 100, level=90)
    truck = ask(lambda: put(tank, 30))
    ask(lambda: get(tank, 15), at=1)
    ask(lambda: get(tank, 15), at=2)
    sim.run()
    assert (truck.result, tank.level) == (2, 90)


def test_a_large_get_holds_up_a_small_one_until_it_times_out(sim, ask):
    tank = sim.tank("tank", 100, level=10)
    large, small = ask(lambda: get(tank, 50, timeout=4)), ask(lambda: get(tank, 5))
    urgent = ask(lambda: get(tank, 5, priority=-1), at=1)
    sim.run()
    assert [large.result, small.result, urgent.result, tank.level] == ["late", 4, 1, 0]


def test_flow_serves_getters_one_after_another(sim, ask):
    tank = sim.tank("tank", 100, rate=2)
    cars = [ask(lambda amount=amount: get(tank, amount)) for amount in (10, 3, 100)]
    sim.run()
    assert [car.result for car in cars] == [5, 6.5, 56.5]


def test_flow_makes_room_for_putters(sim, ask):
    tank = sim.tank("tank", 100, level=100, rate=-4)
    trucks = [ask(lambda amount=amount: put(tank, amount)) for amount in (10, 100)]
    sim.run()
    assert [truck.result for truck in trucks] == [2.5, 27.5]


def test_each_threshold_is_met_at_its_exact_crossing(sim, ask):
    tank = sim.tank("tank", 5000, level=3000, rate=-30)
    limits = [tank.at_most(0), tank.below(2400), tank.equals(1500), tank.at_most(2400)]
    waiters = [ask(lambda limit=limit: wait_until(limit)) for limit in limits]
    sim.run()
    assert [waiter.result for waiter in waiters] == [100, 20, 50, 20]


@leaves_waiters
@pytest.mark.parametrize(("rate", "expected"), [(4, 14), (0.5, 42), (0, None), (-1, None)])
def test_a_change_of_rate_moves_the_crossing(sim, ask, rate, expected):
    tank = sim.tank("tank", 100, rate=1)
    waiter = ask(lambda: wait_until(tank.above(26)))
    sim.schedule(setattr, tank, "rate", rate, at=10)
    sim.run()
    assert (waiter.result, sim.now) == (expected, expected or 10)


def test_a_put_and_a_set_level_move_the_crossing(sim, ask):
    tank = sim.tank("tank", 100, level=50, rate=-1)
    waiter = ask(lambda: wait_until(tank.below(20)))
    ask(lambda: put(tank, 30), at=10)
    sim.schedule(setattr, tank, "level", 25, at=40)
    sim.run()
    assert waiter.result == 45


@leaves_waiters
def test_a_level_that_stops_on_the_limit_is_not_below_it(sim, ask):
    tank = sim.tank("tank", 10, level=10, rate=-1)
    sim.schedule(setattr, tank, "rate", 0, at=5)
    below, at_most = (ask(lambda t=test: wait_until(t(5))) for test in (tank.below, tank.at_most))
    sim.run()
    assert (below.result, at_most.result) == (None, 5)


def test_flow_is_lost_while_the_tank_is_empty_or_full(sim):
    tank = sim.tank("tank", 10, level=4, rate=2)
    levels = []
    for time, rate in [(50, -1), (52, -1), (100, 3), (101, 0)]:
        sim.run(until=time)
        levels.append(tank.level)
        tank.rate = rate
    assert levels == [10, 8, 0, 3]


@leaves_waiters
def test_flow_alone_keeps_no_run_going(sim, ask):
    tank = sim.tank("tank", 10, rate=1)
    ask(lambda: wait_until(tank.at_least(11)))
    ask(lambda: wait_until(tank.at_least(9), timeout=2))
    assert sim.run().time == 2


def test_an_unbounded_tank_fills_for_ever(sim, ask):
    tank = sim.tank("tank", math.inf, rate=2)
    waiter = ask(lambda: get(tank, 1e6))
    report = sim.run()
    assert (waiter.result, figures(report)) == (5e5, (5e5, 0, 1e6))


def test_a_thermostat_keeps_its_period(sim, style):
    tank = sim.tank("tank", 10, level=2)

    @style
    def control():
        for _ in range(100):
            tank.rate = 0.3
            yield wait_until(tank.above(8))
            tank.rate = -0.6
            yield wait_until(tank.below(2))

    sim.start(control)
    report = sim.run()
    assert (report.time, *figures(report)) == pytest.approx((100 * (20 + 10), 5, 2, 8))


def test_statistics_are_the_integral_of_ramps_and_plateaus(sim):
    tank = sim.tank("tank", 10, level=4, rate=2)
    sim.schedule(setattr, tank, "rate", -5, at=5)
    # 4 to 10 in 3, full for 2, 10 to 0 in 2, empty for 3.
    assert figures(sim.run(until=10)) == pytest.approx(((21 + 20 + 10) / 10, 0, 10))


@pytest.mark.parametrize(
    ("warmup", "expected"), [(4, ((42 + 100) / 16, 4, 10)), (15, (10, 10, 10))]
)
def test_statistics_start_at_the_warmup(warmup, expected):
    with ps.Simulation(seed=1, warmup=warmup) as sim:
        sim.tank("tank", 10, rate=1)
        assert all(map(math.isnan, figures(sim.run(until=warmup))))
        assert figures(sim.run(until=20)) == pytest.approx(expected)


def test_a_tank_made_late_is_averaged_over_its_own_life(sim):
    sim.run(until=10)
    sim.tank("tank", 10, rate=1)
    assert figures(sim.run(until=14)) == (2, 0, 4)


def test_a_level_that_lasts_no_time_is_no_extreme(sim, ask):
    tank = sim.tank("tank", 100, level=5)
    ask(lambda: get(tank, 50))
    ask(lambda: put(tank, 50), at=1)
    assert figures(sim.run(until=2)) == (5, 5, 5)


@pytest.mark.parametrize("parts", [3, 7, 10, 49])
def test_fractions_fill_and_empty_a_tank_exactly(sim, ask, parts):
    tank = sim.tank("tank", 1)
    for number in range(1, parts + 1):
        ask(lambda: put(tank, 1 / parts), at=number)
        ask(lambda: get(tank, 1 / parts), at=100 + number)
    full = ask(lambda: wait_until(tank.at_least(1)))
    empty = ask(lambda: wait_until(tank.at_most(0)), at=100)
    sim.run()
    assert (full.result, empty.result, tank.level) == (parts, 100 + parts, 0)


def test_tenths_meet_thresholds_as_they_do_on_paper(sim, ask):
    tank = sim.tank("tank", 5)
    for number in range(1, 11):
        ask(lambda: put(tank, 0.1), at=number)
    limits = [tank.above(0.3), tank.equals(0.3), tank.at_least(0.8)]
    waiters = [ask(lambda limit=limit: wait_until(limit)) for limit in limits]
    sim.run()
    assert [waiter.result for waiter in waiters] == [4, 3, 8]


def test_the_last_drop_of_a_large_tank_can_be_had(sim, ask):
    tank = sim.tank("tank", 1e6, level=1e6)
    ask(lambda: get(tank, 999_999.9))
    last = ask(lambda: get(tank, 0.1))
    sim.run()
    assert (last.result, tank.level) == (0, 0)


@pytest.mark.parametrize(("rate", "amount"), [(0.7, 2.1), (0.1, 0.3), (1 / 3, 1)])
def test_flow_that_arrives_at_the_last_moment_beats_the_timeout(sim, ask, rate, amount):
    tank = sim.tank("tank", 5, rate=rate)
    car = ask(lambda: get(tank, amount, timeout=3))
    sim.run()
    assert car.result == 3


def test_an_event_a_hair_before_a_crossing_breaks_no_invariant(sim, ask):
    tank = sim.tank("tank", 5, rate=1)
    car = ask(lambda: get(tank, 3))
    sim.schedule(lambda: None, at=math.nextafter(3, 0))
    sim.run()
    assert car.result == pytest.approx(3)


def test_on_a_grid_watching_a_tank_does_not_change_its_level(style):
    with ps.Simulation(seed=1, resolution=1, check=True) as sim:
        tank = sim.tank("tank", 100, rate=1)
        seen = []

        @style
        def watcher():
            for limit in (tank.at_least(2.4), tank.equals(4.5), tank.above(7)):
                yield wait_until(limit)
                seen.append((sim.now, tank.level))

        sim.start(watcher)
        report = sim.run(until=10)
        assert seen == [(3, 3), (5, 5), (7, 7)]
        assert (tank.level, report["tank.mean"]) == (10, 5)


def test_on_a_grid_no_more_is_taken_than_has_flowed_in(style):
    with ps.Simulation(seed=1, resolution=1, check=True) as sim:
        tank = sim.tank("tank", 100, rate=1)

        @style
        def bottler():
            for _ in range(25):
                yield get(tank, 0.4)

        sim.start(bottler)
        assert (sim.run().time, tank.level) == (10, 0)


@leaves_waiters
@pytest.mark.parametrize("test", [lambda tank: tank.level < 5, lambda tank: tank.below(5)])
def test_a_predicate_on_a_flowing_level_gets_a_warning(sim, ask, test):
    tank = sim.tank("tank", 10, level=10, rate=-1)
    ask(lambda: wait_until(lambda: test(tank)))
    with pytest.warns(ps.SimulationWarning, match="only at events"):
        sim.run()


def test_a_run_until_a_threshold_ends_at_the_crossing(sim, ask):
    tank = sim.tank("tank", 10, level=10, rate=-1)
    ask(lambda: wait_for(100))
    assert sim.run(until=tank.below(4)).time == 6


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda sim, tank: sim.tank("other", 0), "above 0"),
        (lambda sim, tank: sim.tank("other", 5, level=6), "0 to 5"),
        (lambda sim, tank: setattr(tank, "level", -1), "0 to 10"),
        (lambda sim, tank: setattr(tank, "rate", math.nan), "NaN"),
        (lambda sim, tank: put(tank, -1), "negative"),
        (lambda sim, tank: get(tank), "one amount"),
        (lambda sim, tank: get(tank, 11), "more than tank can hold"),
        (lambda sim, tank: get(tank, 1, match=bool), "no items"),
    ],
)
def test_mistakes_are_refused(sim, mistake, message):
    with pytest.raises(ps.SimulationError, match=message):
        mistake(sim, sim.tank("tank", 10))


def tenths(low, high):
    return st.integers(low, high).map(lambda n: Fraction(n, 10))


def exactly(level, spells, limit):
    """The last level, its integral, and when it first is `limit` or more, in a tank of 5."""
    now = area = Fraction(0)
    reached = now if level >= limit else None
    for rate, length in spells:
        end = min(max(level + rate * length, 0), 5)
        moving = (end - level) / rate if rate else 0
        if reached is None and end >= limit:
            reached = now + (limit - level) / rate
        area += (level + end) / 2 * moving + end * (length - moving)
        now, level = now + length, end
    return level, area / now, reached


@leaves_waiters
@settings(max_examples=150)
@given(tenths(0, 50), st.lists(st.tuples(tenths(-20, 20), tenths(1, 40)), min_size=1), st.data())
def test_any_flow_agrees_with_exact_arithmetic(style, level, spells, data):
    # A limit on which some spell ends is where rounding decides.
    ends = [exactly(level, spells[: n + 1], 0)[0] for n in range(len(spells))]
    limit = data.draw(st.sampled_from(ends) | tenths(0, 50))
    last, mean, reached = exactly(level, spells, limit)
    with ps.Simulation(seed=1, check=True) as sim:
        tank = sim.tank("tank", 5, level=float(level))

        @style
        def watcher():
            yield wait_until(tank.at_least(float(limit)))
            return sim.now

        @style
        def valve():
            for rate, length in spells:
                tank.rate = float(rate)
                yield wait_for(float(length))
            tank.rate = 0

        watching = sim.start(watcher)
        sim.start(valve)
        report = sim.run()
        assert (tank.level, report["tank.mean"]) == pytest.approx((last, mean), abs=1e-9)
        assert watching.result == (None if reached is None else pytest.approx(reached))


@pytest.mark.parametrize("ask", [lambda t: ps.get(t, 2.5), lambda t: ps.wait_until(t.above(2.5))])
def test_a_newcomer_a_hair_before_a_crossing_does_not_cancel_it(sim, ask):
    tank = sim.tank("tank", 6, level=2)
    sim.run(until=2)
    tank.rate = 0.3

    def early():
        yield ask(tank)
        return sim.now

    def newcomer():
        yield ps.wait_until(tank.equals(0))

    first = sim.start(early)
    sim.start(newcomer, at=math.nextafter(2 + 0.5 / 0.3, 0))
    sim.run(until=100)
    assert first.result == pytest.approx(2 + 5 / 3)

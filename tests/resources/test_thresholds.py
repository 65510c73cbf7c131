import operator

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from marks import leaves_waiters

import procsim as ps
from procsim import first_of, get, wait_for, wait_until

TESTS = {
    "below": operator.lt,
    "at_most": operator.le,
    "equals": operator.eq,
    "at_least": operator.ge,
    "above": operator.gt,
}


@pytest.fixture
def woken():
    return []


@pytest.fixture
def watch(sim, style, woken):
    """Start a process that waits for a threshold, notes its name and the time, and then acts."""

    @style
    def watcher(name, threshold, then):
        yield wait_until(threshold)
        woken.append((name, sim.now))
        then()

    return lambda name, threshold, then=bool, at=0: sim.start(watcher, name, threshold, then, at=at)


def test_a_change_wakes_only_those_it_concerns(sim, watch, woken):
    stock = sim.state("stock", 5)
    for test, limit in zip(TESTS, [3, 3, 4, 7, 7], strict=True):
        watch(test, getattr(stock, test)(limit))
    for time, value in enumerate([7, 8, 3, 2, 4], 1):
        sim.schedule(stock.set, value, at=time)
    sim.run()
    assert woken == [("at_least", 1), ("above", 2), ("at_most", 3), ("below", 4), ("equals", 5)]


def test_waiters_resume_in_the_order_they_began_to_wait_whatever_their_limits(sim, watch, woken):
    count = sim.state("count", 0)
    limits = [count.above(8), count.at_least(1), count.equals(9), count.above(8), count.above(4)]
    for number, limit in enumerate(limits):
        watch(number, limit)
    sim.schedule(count.set, 9, at=1)
    sim.run()
    assert woken == [(number, 1) for number in range(5)]


@leaves_waiters
def test_a_waiter_whose_threshold_is_spoilt_keeps_its_turn(sim, watch, woken):
    seats = sim.state("seats", 0)
    for name in "abc":
        watch(name, seats.at_least(1), lambda: seats.set(seats.value - 1))
    sim.schedule(seats.set, 1, at=1)
    watch("d", seats.above(0), at=2)
    sim.schedule(seats.set, 2, at=3)
    sim.run()
    assert woken == [("a", 1), ("b", 3), ("c", 3)]


@leaves_waiters
def test_a_value_that_comes_and_goes_within_one_step_wakes_no_one(sim, watch, woken):
    count = sim.state("count", 0)
    watch("a", count.equals(1))
    sim.schedule(lambda: (count.set(1), count.set(2)), at=1)
    sim.run()
    assert woken == []


def test_a_threshold_can_be_tested_and_used_again(sim, watch, woken):
    count = sim.state("count", 0)
    high = count.above(0)
    assert (bool(high), repr(high)) == (False, "count.above(0)")
    for time in (0, 2, 4):
        watch(time, high, at=time)
    for time, value in [(1, 1), (3, 0), (5, 1)]:
        sim.schedule(count.set, value, at=time)
    sim.run()
    assert (bool(high), woken) == (True, [(0, 1), (2, 2), (4, 5)])


def test_a_store_has_thresholds_on_its_count(sim, style, watch, woken):
    shelf = sim.store("shelf", items=range(5))

    @style
    def shopper():
        yield get(shelf)

    watch("reorder", shelf.below(3))
    sim.arrivals(shopper, every=1, count=5)
    sim.run()
    assert woken == [("reorder", 3)]


@pytest.mark.parametrize("true", [True, np.True_])
def test_a_truth_value_can_be_awaited(sim, watch, woken, true):
    door = sim.state("open", False)
    watch("a", door.equals(true))
    sim.schedule(door.set, true, at=2)
    sim.run()
    assert woken == [("a", 2)]


def test_a_waiter_that_timed_out_is_not_woken_later(sim, style):
    count = sim.state("count", 0)

    @style
    def waiter():
        with pytest.raises(ps.TimedOut):
            yield wait_until(count.above(0), timeout=1)
        yield wait_for(10)
        return sim.now

    process = sim.start(waiter)
    sim.schedule(count.set, 1, at=2)
    sim.run()
    assert process.result == 11


def test_first_of_two_thresholds_watches_a_band(sim, style):
    tank = sim.tank("tank", 10, level=5, rate=1)

    @style
    def guard():
        return (yield first_of(wait_until(tank.above(8)), wait_until(tank.below(2)))), sim.now

    process = sim.start(guard)
    sim.schedule(setattr, tank, "rate", -2, at=1)
    sim.run()
    assert process.result == ((1, None), 3)


def test_a_suspended_waiter_is_tested_again_when_it_is_resumed(sim, watch, woken):
    count = sim.state("count", 0)
    missed, kept = watch("missed", count.equals(1)), watch("kept", count.above(0))
    for process in (missed, kept):
        sim.schedule(process.suspend, at=1)
        sim.schedule(process.resume, at=4)
    for time, value in [(2, 1), (3, 2), (5, 1)]:
        sim.schedule(count.set, value, at=time)
    sim.run()
    assert woken == [("kept", 4), ("missed", 5)]


def test_mistakes_are_refused(sim, watch):
    with pytest.raises(ps.InputError, match="no order"):
        sim.state("light", "red").below("green")
    with pytest.raises(ps.InputError, match="must be a number"):
        sim.state("count", 0).equals("3")
    with ps.Simulation(seed=1) as other:
        watch("a", other.state("count", 0).above(1))
        with pytest.raises(ps.ModelError, match="another simulation"):
            sim.run()


VALUES = st.integers(0, 4)


@leaves_waiters
@settings(max_examples=60)
@given(
    st.lists(st.tuples(VALUES, st.sampled_from(list(TESTS)), VALUES, VALUES), max_size=8),
    st.lists(VALUES, max_size=6),
)
def test_thresholds_give_the_history_of_the_same_predicates(style, waiters, values):
    def history(as_threshold):
        seen = []
        with ps.Simulation(seed=1, check=True) as sim:
            state = sim.state("state", 2)

            @style
            def waiter(number, test, limit, then):
                def holds():
                    return TESTS[test](state.value, limit)

                yield wait_until(getattr(state, test)(limit) if as_threshold else holds)
                assert holds()
                seen.append((number, sim.now))
                state.value = then

            for number, (time, *terms) in enumerate(waiters):
                sim.start(waiter, number, *terms, at=time)
            for time, value in enumerate(values):
                sim.schedule(state.set, value, at=time)
            sim.run()
        return seen

    assert history(True) == history(False)

import pytest
from marks import hangs_on_the_clock, leaves_waiters

import procsim as ps
from procsim import capture, first_of, put, wait_for, wait_until


@pytest.fixture
def waiter(sim, style):
    @style
    def waiter(test, on=None, then=bool):
        yield wait_until(test, on=on)
        then()
        return sim.now

    return waiter


def test_a_predicate_that_holds_does_not_wait(sim, waiter):
    order = []
    sim.start(waiter, lambda: True, None, lambda: order.append("waiter"))
    sim.schedule(order.append, "next")
    sim.run()
    assert order == ["waiter", "next"]


def test_a_predicate_that_a_process_makes_true_is_met_before_the_next_event(sim, style, waiter):
    flag, go = [], sim.signal("go")

    @style
    def change(action):
        yield wait_until(go)
        action()

    sim.start(change, lambda: flag.append(1))
    process = sim.start(waiter, lambda: flag)
    sim.schedule(go.fire, at=2)
    sim.schedule(flag.clear, at=2)
    sim.run()
    assert process.result == 2


@leaves_waiters
def test_a_predicate_is_true_at_the_moment_its_process_resumes(sim, waiter):
    seats = []
    guests = [sim.start(waiter, lambda: seats, None, seats.pop) for _ in range(4)]
    sim.schedule(seats.extend, "a", at=1)
    sim.schedule(seats.extend, "bc", at=2)
    sim.run()
    assert [guest.result for guest in guests] == [1, 2, 2, None]


def test_a_process_enabled_earlier_can_spoil_a_predicate(sim, waiter):
    seats = []
    guest = sim.start(waiter, lambda: seats)
    sim.schedule(lambda: (seats.append(1), sim.start(seats.clear)), at=1)
    sim.schedule(seats.append, 1, at=2)
    sim.run()
    assert guest.result == 2


def test_waiters_of_every_kind_resume_in_the_order_they_began_to_wait(sim, waiter):
    gate, order = sim.state("gate", 0), []
    kinds = [(lambda: gate.value, gate), (gate.above(0), None), (lambda: gate.value, None)] * 2
    for number, (test, on) in enumerate(kinds):
        sim.start(waiter, test, on, lambda number=number: order.append(number))
    sim.schedule(gate.set, 1, at=1)
    sim.run()
    assert order == [0, 1, 2, 3, 4, 5]


def test_one_waiter_can_release_another_in_the_same_instant(sim, waiter):
    done = [0]
    chain = [
        sim.start(waiter, lambda n=n: len(done) > n, None, lambda: done.append(0))
        for n in (3, 2, 1)
    ]
    sim.schedule(done.append, 0, at=5)
    sim.run()
    assert [process.result for process in chain] == [5, 5, 5]


@hangs_on_the_clock
def test_a_predicate_on_the_clock_is_seen_only_at_the_next_event(sim, waiter):
    process = sim.start(waiter, lambda: sim.now >= 5)
    sim.schedule(lambda: None, at=8)
    sim.run()
    assert process.result == 8


def test_with_on_a_predicate_is_tested_only_when_those_change(style):
    with ps.Simulation(seed=1) as sim:
        a, b, other = (sim.state(name, 0) for name in ("a", "b", "other"))
        tested = set()

        @style
        def waiter():
            yield wait_until(lambda: tested.add(sim.now) or a.value + b.value == 2, on=[a, b])
            return sim.now

        process = sim.start(waiter)
        for time, state in enumerate([other, a, other, b, a], 1):
            sim.schedule(state.set, 1, at=time)
        sim.run()
        assert (process.result, tested) == (4, {0, 2, 4})


def test_on_a_resource_sees_its_use_its_queue_and_its_capacity(sim, style, waiter):
    desk = sim.resource("desk", capacity=ps.Schedule({0: 1, 20: 3}))

    @style
    def customer():
        with (yield capture(desk)):
            yield wait_for(5)

    sim.arrivals(customer, at=[1, 2])
    tests = [
        lambda: desk.in_use,
        lambda: desk.queue_length,
        lambda: desk.available,
        lambda: desk.capacity == 3,
    ]
    waiters = [sim.start(waiter, t, desk, at=at) for t, at in zip(tests, [0, 0, 3, 0], strict=True)]
    sim.run()
    assert [process.result for process in waiters] == [1, 2, 11, 20]


def test_on_a_store_and_a_tank_sees_their_contents(sim, style, waiter):
    store, tank = sim.store("store"), sim.tank("tank", 10)

    @style
    def supplier():
        for target in (store, tank):
            yield wait_for(2)
            yield put(target, 7)

    sim.start(supplier)
    process = sim.start(waiter, lambda: 7 in store.items and tank.level > 5, (store, tank))
    sim.run()
    assert process.result == 4


def test_check_catches_a_change_that_on_missed(sim, waiter):
    listed, forgotten = sim.state("listed", 0), sim.state("forgotten", 0)
    sim.start(waiter, lambda: listed.value or forgotten.value, listed, name="watcher")
    sim.schedule(forgotten.set, 1, at=3)
    with pytest.raises(ps.ModelError, match=r"watcher at t=3.*on= missed it: listed"):
        sim.run()


def test_a_predicate_that_comes_true_at_the_last_moment_beats_the_timeout(sim, style):
    flag = []

    @style
    def waiter(patience):
        try:
            yield wait_until(lambda: flag, timeout=patience)
        except ps.TimedOut:
            return "late", sim.now
        return "met", sim.now

    hasty, patient = sim.start(waiter, 4), sim.start(waiter, 5)
    sim.arrivals(lambda: flag.append(1), at=[5], name="setter")
    sim.run()
    assert (hasty.result, patient.result) == (("late", 4), ("met", 5))


def test_of_two_predicates_that_come_true_together_first_of_takes_the_first(sim, style):
    flag = []

    @style
    def waiter():
        outcome = yield first_of(wait_until(lambda: flag), wait_until(lambda: flag), wait_for(9))
        yield wait_for(1)
        return outcome

    process = sim.start(waiter)
    sim.schedule(flag.append, 1, at=2)
    assert (sim.run().time, process.result) == (3, (0, None))


def test_an_error_in_a_predicate_is_raised_in_its_own_process(sim, style):
    values = [0]

    @style
    def waiter():
        with pytest.raises(IndexError):
            yield wait_until(lambda: values[0])
        return sim.now

    process = sim.start(waiter)
    sim.schedule(values.clear, at=2)
    sim.run()
    assert process.result == 2


def test_a_change_between_runs_is_seen_at_once(sim, waiter):
    flag, state = [], sim.state("state", 0)
    tests = [(lambda: flag, None), (lambda: state.value, state), (state.above(0), None)]
    waiters = [sim.start(waiter, *test) for test in tests]
    sim.run(until=3)
    flag.append(1)
    state.value = 1
    assert sim.peek() == 3
    sim.run()
    assert [process.result for process in waiters] == [3, 3, 3]


@hangs_on_the_clock
@pytest.mark.parametrize("pauses", [[], [6], [6, 7], [6, 6], [6, 6, 6, 7, 7], [8]])
@pytest.mark.parametrize("look", [repr, ps.Simulation.peek, ps.Simulation.report])
def test_pausing_and_looking_wake_no_one(sim, waiter, pauses, look):
    process = sim.start(waiter, lambda: sim.now >= 5)
    sim.schedule(lambda: None, at=8)
    for time in pauses:
        sim.run(until=time)
        look(sim)
    sim.run()
    assert process.result == 8


@hangs_on_the_clock
def test_an_event_at_the_time_of_a_pause_tests_predicates_as_any_other(sim, waiter):
    process = sim.start(waiter, lambda: sim.now >= 5)
    sim.run(until=6)
    sim.schedule(lambda: None)
    sim.run()
    assert process.result == 6


def test_pausing_changes_no_digit_of_a_model_with_a_tank(style):
    def history(pauses):
        with ps.Simulation(seed=3, record=True) as sim:
            tank = sim.tank("tank", 10, rate=0.7)
            amount = sim.stream("amount", ps.Uniform(0, 3))

            @style
            def car():
                yield wait_until(tank.above(3))
                yield ps.get(tank, amount())

            sim.arrivals(car, every=ps.Exponential(2))
            for time in pauses:
                sim.run(until=time)
            return dict(sim.run(until=50)), list(sim.trace)

    assert history([n / 7 for n in range(350)]) == history([])


def generator_function():
    yield wait_for(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda sim: wait_until(sim.now > 3), "result of a test"),
        (lambda sim: wait_until(sim.now > 3, on=sim.state("s", 0)), "result of a test"),
        (lambda sim: wait_until(generator_function), "Start it"),
        (lambda sim: wait_until(wait_for(1)), "given a request"),
        (lambda sim: wait_until(sim.stream("s", 1)), "Call it"),
        (lambda sim: wait_until(sim.state("s", 0)), "takes a predicate"),
        (lambda sim: wait_until(5, on=sim.state("s", 0)), "goes with a predicate"),
        (lambda sim: wait_until(bool, on=[]), "on= takes"),
        (lambda sim: wait_until(bool, on=sim.tally("t")), "on= takes"),
        (lambda sim: wait_until(lambda: sim.peek), "always true"),
        (lambda sim: wait_until(lambda: (n > 1 for n in [0])), "always true"),
    ],
)
def test_mistakes_are_refused(sim, style, make, message):
    @style
    def process():
        yield make(sim)

    sim.start(process)
    with pytest.raises(ps.SimulationError, match=message):
        sim.run()

"""Processes as plain functions, with the verbs of `procsim.blocking`."""

import contextvars
import inspect
from contextlib import contextmanager

import pytest
from jobs import bank_report, sim_both_ways  # noqa: F401

import procsim as ps
from procsim import blocking

VERBS = [
    "join",
    "ride",
    "wait_for",
    "wait_until",
    "capture",
    "free",
    "capture_all",
    "capture_any",
    "put",
    "get",
    "first_of",
]


def deep(verb, *args, depth=20, **options):
    """Call a verb from far down the stack."""
    return deep(verb, *args, depth=depth - 1, **options) if depth else verb(*args, **options)


def result_of(sim, function):
    process = sim.start(function)
    sim.run()
    assert not process.alive
    return process.result


def occupy(resource, duration):
    with blocking.capture(resource):
        blocking.wait_for(duration)


def test_blocking_has_every_verb_and_perform():
    assert sorted(blocking.__all__) == sorted([*VERBS, "perform"])


@pytest.mark.parametrize("verb", VERBS)
def test_a_verb_takes_the_same_arguments_as_its_namesake(verb):
    def parameters(module):
        signature = inspect.signature(getattr(module, verb))
        return [(p.name, p.kind, p.default) for p in signature.parameters.values()]

    assert parameters(blocking) == parameters(ps)


def test_wait_for_lets_time_pass_and_takes_a_priority(sim):
    log = []

    def sleeper(priority):
        deep(blocking.wait_for, 3, priority=priority)
        log.append((sim.now, priority))

    sim.start(sleeper, 1)
    sim.start(sleeper, 0)
    sim.run()
    assert log == [(3, 0), (3, 1)]


def test_wait_until_takes_a_time_a_process_a_predicate_and_a_signal(sim):
    stock, bell = sim.state("stock", 0), sim.signal("bell")
    other = sim.start(lambda: "bread", at=2)
    sim.schedule(stock.set, 1, at=3)
    sim.schedule(bell.fire, "ding", at=4)

    def waiter():
        waits = [(1, None), (other, None), (lambda: stock.value, stock), (bell, None)]
        return [(deep(blocking.wait_until, what, on=on), sim.now) for what, on in waits]

    assert result_of(sim, waiter) == [(None, 1), ("bread", 2), (None, 3), ("ding", 4)]


def test_capture_waits_for_its_units_and_free_gives_them_back(sim):
    berth = sim.resource("berth", capacity=3)
    sim.start(occupy, berth, 4)

    def ship():
        grant = deep(blocking.capture, berth, 3, waited=10)
        log = [sim.now, grant.resource, berth.in_use]
        deep(blocking.free, berth, 1)
        log.append(berth.in_use)
        deep(blocking.free, grant)
        return [*log, berth.in_use]

    assert result_of(sim, ship) == [4, berth, 3, 2, 0]
    assert sim.report()["berth.wait.max"] == 14


def test_capture_passes_on_its_terms_of_preemption(sim):
    desk = sim.resource("desk")

    def victim():
        with pytest.raises(ps.Preempted), blocking.capture(desk, priority=5, on_preempt="raise"):
            blocking.wait_for(10)
        return sim.now

    sim.start(lambda: blocking.capture(desk, priority=1, preempt=True), at=3)
    assert result_of(sim, victim) == 3


@pytest.mark.parametrize(("verb", "expected"), [("capture_all", (5, 1)), ("capture_any", (2, 0))])
def test_several_resources_are_captured_together_or_whichever_is_first(sim, verb, expected):
    slow, quick = sim.resource("slow"), sim.resource("quick")
    sim.start(occupy, slow, 5)
    sim.start(occupy, quick, 2)

    def job():
        with deep(getattr(blocking, verb), slow, quick):
            assert quick.holders == [sim.current]
            return sim.now, slow.holders.count(sim.current)

    assert result_of(sim, job) == expected


def test_put_and_get_wait_for_room_and_for_items(sim):
    shelf = sim.store("shelf", capacity=2)

    def baker():
        for loaf in ("rye", "bun", "roll", "tart"):
            deep(blocking.put, shelf, loaf)
            blocking.wait_for(1)

    def buyer():
        bun = deep(blocking.get, shelf, match=lambda loaf: loaf == "bun")
        return [bun, sim.now, deep(blocking.get, shelf, 2), deep(blocking.get, shelf), sim.now]

    sim.start(baker)
    assert result_of(sim, buyer) == ["bun", 1, ["rye", "roll"], "tart", 3]


def test_put_and_get_move_amounts_in_a_tank(sim):
    tank = sim.tank("tank", 10)
    sim.start(lambda: deep(blocking.put, tank, amount=7), at=2)

    def driver():
        deep(blocking.get, tank, amount=3)
        return sim.now, tank.level

    assert result_of(sim, driver) == (2, 4)


def test_first_of_and_perform_take_requests(sim):
    def racer():
        winner = deep(blocking.first_of, ps.wait_for(5), ps.wait_for(2))
        deep(blocking.perform, ps.wait_for(1))
        return winner, sim.now

    assert result_of(sim, racer) == ((1, None), 3)


@pytest.mark.parametrize("verb", sorted({*VERBS} - {"wait_for", "free", "first_of"}))
def test_a_verb_passes_on_its_timeout(sim, verb):
    shut, shelf = sim.resource("shut", capacity=0), sim.store("shelf", capacity=1, items=["x"])
    special = {"wait_until": [lambda: False], "put": [shelf, "y"], "get": [sim.store("bare")]}
    special["join"] = [sim.batch("pair", print, 2)]
    special["ride"] = [belt := sim.conveyor("belt", 1, transit=9, gap=1)]

    def impatient():
        blocking.capture(belt)
        with pytest.raises(ps.TimedOut):
            deep(getattr(blocking, verb), *special.get(verb, [shut]), timeout=3)
        return sim.now

    assert result_of(sim, impatient) == 3


def test_the_bank_in_plain_functions_gives_the_generators_numbers():
    def customer(teller, service):
        with blocking.capture(teller):
            blocking.wait_for(service())

    assert bank_report(lambda _: customer) == bank_report(lambda function: function)


def test_both_styles_share_one_queue(sim):
    desk = sim.resource("desk", keep=True)

    def generator():
        with (yield ps.capture(desk)):
            yield ps.wait_for(3)

    sim.arrivals(generator, at=[0, 2])
    sim.arrivals(occupy, desk, 5, at=[1, 3])
    sim.run()
    assert desk.wait.values == [0, 3 - 1, 8 - 2, 11 - 3]


def test_a_verb_can_wait_under_a_builtin(sim):
    def weigh(parcel):
        blocking.wait_for(parcel)
        return -parcel

    assert result_of(sim, lambda: (sorted([1, 3, 2], key=weigh), sim.now)) == ([3, 2, 1], 6)


def test_a_verb_can_wait_in_a_context_manager_of_the_modellers(sim):
    room = sim.resource("room")

    @contextmanager
    def cleaned_after():
        with blocking.capture(room):
            yield
            blocking.wait_for(2)

    def guest():
        with cleaned_after():
            blocking.wait_for(5)
        return sim.now, room.in_use

    assert result_of(sim, guest) == (7, 0)


def test_each_process_keeps_the_exception_that_it_is_handling(sim):
    def handler(error, duration):
        try:
            try:
                raise error
            except LookupError:
                blocking.wait_for(duration)
                raise
        except LookupError as caught:
            return caught

    errors = [KeyError(), IndexError()]
    processes = [sim.start(handler, error, 1) for error in errors]
    sim.run()
    assert [process.result for process in processes] == errors


def test_a_process_sees_the_context_variables_of_the_caller_of_run(sim):
    scenario = contextvars.ContextVar("scenario", default="unset")
    scenario.set("rush hour")
    assert result_of(sim, scenario.get) == "rush hour"


def test_thousands_of_plain_functions_can_wait_at_once():
    with ps.Simulation(seed=1) as sim:
        sim.arrivals(occupy, sim.resource("desk"), 1, every=0, count=2000)
        report = sim.run()
    assert (report["desk.queue.max"], report["desk.wait.mean"]) == (1999, 999.5)

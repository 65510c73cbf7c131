"""Shuffling simultaneous events, and finding out whether their order matters."""

import itertools

import pytest

import procsim as ps
from procsim import capture, wait_for
from procsim.models.bank import bank
from procsim.testing import tie_sensitivity


def orders_of(model):
    """The distinct logs that a model writes under many seeds."""
    logs = set()
    for seed in range(60):
        log = []
        with ps.Simulation(seed, shuffle_ties=True, check=True) as sim:
            model(sim, log)
            sim.run()
        logs.add("".join(log))
    return logs


def sleeper(log, name, priority=0):
    yield wait_for(1, priority=priority)
    log.append(name)


def test_equals_come_in_every_order(style):
    def model(sim, log):
        for name in "abc":
            sim.start(style(sleeper), log, name)

    assert orders_of(model) == set(map("".join, itertools.permutations("abc")))


def test_priorities_are_kept():
    def model(sim, log):
        for name, priority in {"z": 1, "b": 0, "c": 0, "a": -1}.items():
            sim.start(sleeper, log, name, priority)

    assert orders_of(model) == {"abcz", "acbz"}


def test_activities_still_precede_arrivals_and_arrivals_timeouts():
    def model(sim, log):
        def impatient():
            try:
                yield ps.wait_until(lambda: False, timeout=1)
            except ps.TimedOut:
                log.append("t")

        sim.start(impatient)
        for name in "xy":
            sim.arrivals(log.append, name, at=[1], name=name)
        for name in "ab":
            sim.start(sleeper, log, name)

    assert orders_of(model) == {"abxyt", "abyxt", "baxyt", "bayxt"}


def race(sim, minutes=5):
    """The twins' tie at 1 is harmless. Ann's and Bob's at 10 is not."""
    door = sim.resource("door")

    def guest(delay, stay):
        yield wait_for(delay)
        with (yield capture(door)):
            yield wait_for(stay)

    sim.start(guest, 1, 2, name="twin"), sim.start(guest, 1, 2, name="other twin")
    (
        sim.start(guest, 10, 1, name="Ann", at=0.25),
        sim.start(guest, 9.5, minutes, name="Bob", at=0.75),
    )


def test_a_seed_gives_one_order():
    def trace():
        with ps.Simulation(3, shuffle_ties=True, record=True) as sim:
            race(sim)
            sim.run()
            return str(sim.trace)

    assert trace() == trace()


def test_shuffling_disturbs_no_other_stream():
    reports = []
    for shuffle in (False, True):
        with ps.Simulation(1, shuffle_ties=shuffle) as sim:
            bank(sim)
            reports.append(sim.run().to_dict())
    assert reports[0] == reports[1]


def test_a_model_without_ties_is_not_sensitive():
    found = tie_sensitivity(bank, until=50, seed=1)
    assert (bool(found), found.ties, found.first_tie) == (False, 0, None)
    assert "No two events" in repr(found)


def test_ties_between_likes_do_not_matter():
    found = tie_sensitivity(race, params={"minutes": 1}, seed=1)
    assert found.ties
    assert not found.sensitive
    assert "the same in 20 other orders" in repr(found)


def test_the_first_tie_that_matters_is_named_and_harmless_ones_are_passed_over():
    found = tie_sensitivity(race, seed=1)
    assert found.sensitive
    assert found.first_tie.time == 10.25
    assert "Ann" in found.first_tie.events[0]
    assert "Bob" in found.first_tie.first
    assert found.changes["door.wait.max"] == (2, 5)
    assert "t=10.25" in repr(found)


def test_the_line_repeats_the_altered_run():
    found = tie_sensitivity(race, until=30, params={"minutes": 7}, seed=1)
    scope = dict(globals())
    exec(found.line, scope)
    with scope["sim"] as sim:
        report = sim.report()
    assert found.changes
    assert all(report[name] == altered for name, (_, altered) in found.changes.items())


def fragile(sim):
    box = []
    sim.schedule(box.append, 1, at=1)
    sim.schedule(box.pop, at=1)


def test_an_error_that_only_another_order_raises_says_so_and_can_be_repeated():
    with pytest.raises(IndexError) as caught:
        tie_sensitivity(fragile, seed=1)
    assert "The usual order of simultaneous events does not raise this." in caught.value.__notes__
    with pytest.raises(IndexError):
        exec(caught.value.__notes__[-1].splitlines()[-1], dict(globals()))

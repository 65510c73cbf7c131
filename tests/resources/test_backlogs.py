"""Long queues and large pools: the same order of service, for work that grows only as they do."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import overload
import pytest

import procsim as ps
from procsim import capture, capture_all, get, wait_for

LONG = 40  # enough for a queue to keep cohorts

COUNT_CALLS = """
import cProfile, json, sys
import backlogs

def calls(name, size):
    with cProfile.Profile() as profile:
        backlogs.whole_run(name, size)()
    return sum(entry.callcount for entry in profile.getstats())

calls(sys.argv[1], 8)  # what is done only once
print(json.dumps({name: calls(name, 600) / calls(name, 120) for name in sys.argv[1:]}))
"""


@pytest.mark.slow
def test_five_times_the_backlog_takes_under_ten_times_the_calls():
    """Only the interpreted kernel's calls can be counted."""
    models = [
        *("all of two, several units", "all of two, reserving plenty", "all of two, random"),
        *("overtake, no two alike", "overtake, preempting", "match, timeouts", "match, items pass"),
        *("pool, preempting", "pool after pool, slow", "grouped get, ever more urgent"),
    ]
    done = subprocess.run(
        [sys.executable, "-c", COUNT_CALLS, *models],
        cwd=Path(__file__).parent.parent / "benchmarks",
        env=os.environ | {"PROCSIM_INTERPRETED": "1"},
        capture_output=True,
        check=True,
        timeout=300,
    )
    assert {name: ratio for name, ratio in json.loads(done.stdout).items() if ratio >= 10} == {}


@pytest.mark.filterwarnings("ignore::procsim.SimulationWarning")
@pytest.mark.parametrize("model", [overload.shop, overload.depot])
@pytest.mark.parametrize("seed", range(12))
def test_cohorts_serve_as_asking_everyone_does(model, seed):
    assert overload.outcome(model, seed) == overload.outcome(model, seed, check=True)


def holder(log, name, ask, time=100):
    with (yield ask()):
        log.append(name)
        yield wait_for(time)


def test_one_who_fitted_ahead_of_a_reservation_holds_up_others_behind_it(sim):
    crew, lathe, log = sim.resource("crew", 2), sim.resource("lathe", 0), []
    pair = partial(capture_all, {crew: 2, lathe: 1})
    asks = [*[pair] * LONG, partial(capture_all, crew, lathe, reserve=True), pair]
    for ask in [*asks, partial(capture, crew)]:
        sim.start(holder, log, "anyone", ask)
    sim.schedule(log.append, "end", at=2)
    sim.run(until=1)
    assert log == []


def test_a_later_request_passes_its_like_that_is_held_up_in_a_queue_of_another_order(sim):
    crew, lathe, log = sim.resource("crew", 2, discipline="lifo"), sim.resource("lathe", 0), []
    for number in range(LONG):
        sim.start(holder, log, number, partial(capture_all, lathe, crew))
    sim.start(holder, log, "large", partial(capture, crew, 3))
    sim.start(holder, log, "last", partial(capture_all, lathe, crew))
    sim.schedule(setattr, lathe, "capacity", 1, at=1)
    sim.run(until=2)
    assert log == ["last"]


def test_a_match_is_called_once_for_all_who_wait_with_its_like(sim):
    bank, calls = sim.store("bank"), []

    def recipient(group):
        yield get(bank, match=lambda bag: calls.append(group) or bag == group)

    for group in "AB" * LONG:
        sim.start(recipient, group)
    sim.schedule(bank.add, "B", at=1), sim.schedule(calls.append, "end", at=3)
    sim.run(until=2)
    assert (calls, bank.items) == (["A", "B"], [])


def test_a_getter_who_gives_up_has_no_match_read_again(sim):
    shelf, calls = sim.store("shelf", items=["rye"]), []

    def shopper(patience):
        with pytest.raises(ps.TimedOut):
            yield get(shelf, match=calls.append, timeout=patience)

    sim.start(shopper, 1), sim.start(shopper, 2)
    sim.run()
    assert calls == ["rye", "rye"]


def test_matches_that_are_alike_only_for_now_are_each_read(sim):
    shelf, served = sim.store("shelf"), []

    def shopper(number):
        wanted = "rye"

        def relent():
            nonlocal wanted
            wanted = "wheat"

        if number == LONG - 1:
            sim.schedule(relent, at=2)
        yield ps.first_of(get(shelf, match=lambda loaf: loaf == wanted), wait_for(9))
        served.append(number)

    for number in range(LONG):
        sim.start(shopper, number)
    sim.schedule(shelf.add, "spelt", at=1), sim.schedule(shelf.add, "wheat", at=3)
    sim.run(until=4)
    assert served == [LONG - 1]


def test_an_item_that_has_changed_is_seen_at_the_next_change_of_the_store(sim):
    cheese = {"ripe": False}
    cellar, served = sim.store("cellar", items=[cheese]), []

    def buyer(number):
        yield ps.first_of(get(cellar, match=lambda item: item["ripe"]), wait_for(9))
        served.append((sim.now, number))

    for number in range(LONG):
        sim.start(buyer, number)
    sim.schedule(cellar.add, {"ripe": False}, at=1), sim.schedule(cellar.add, {"ripe": False}, at=3)
    sim.schedule(cheese.update, {"ripe": True}, at=2)
    sim.run(until=4)
    assert served == [(3, 0)]


def test_one_who_preempts_in_a_pool_is_ranked_only_until_a_victim_is_found(sim):
    calls, log = [], []
    crew = sim.pool("crew", LONG, rank=lambda item, member: calls.append(member.name) or 0)
    for number in range(LONG):
        sim.start(holder, log, number, partial(capture, crew, priority=1))
    sim.run(until=1)
    calls.clear()
    sim.start(holder, log, "urgent", partial(capture, crew, preempt=True))
    sim.run(until=2)
    assert (log[-1], calls) == ("urgent", [f"crew-{LONG}"])

"""`staff` agrees with Erlang C where that holds, and does better where it does not."""

import pytest
from jobs import customer
from known_best import erlang_roster, help_line

import procsim as ps

EIGHTY = {"at_least": {"agent.within": 0.8}}


def staffed(rates, length, start=None, **terms):
    terms = {"budget": 600, "seed": 1, "progress": False, "periods": length} | terms
    terms = terms if "at_most" in terms else EIGHTY | terms
    roster = {"agents": start or [1] * len(rates)}
    return ps.staff(help_line, roster, params={"rates": rates, "length": length}, **terms)


def levels(agents, rates, length):
    params = {"agents": agents, "rates": rates, "length": length}
    results = ps.replicate(help_line, 1200, params=params, periods=length, seed=2, progress=False)
    return [each.mean for each in results.periods("agent.within.pooled")[: len(rates)]]


@pytest.mark.parametrize("start", [[1, 1, 1], [40, 0, 9]])
def test_long_periods_need_what_erlang_c_says(start):
    rates = [0.5, 1.25, 0.85]
    found = staffed(rates, 1000, start, budget=400)
    assert found.best == {"agents": erlang_roster(rates, 0.8)} == {"agents": [4, 8, 6]}
    assert found.feasible and "has 18 in all: agents=[4, 8, 6]" in str(found)


@pytest.mark.slow
def test_a_rush_that_spills_over_is_staffed_better_than_by_erlang_c():
    """Calls of four minutes outlast periods of five, so the load lags behind the arrivals."""
    rates = [1, 6, 6, 1, 1, 1]
    by_formula, found = erlang_roster(rates, 0.8), staffed(rates, 5, budget=2000)
    assert min(levels(by_formula, rates, 5)) < 0.5
    assert min(levels(found.best["agents"], rates, 5)) > 0.79
    assert sum(found.best["agents"]) <= sum(by_formula)


def test_work_that_spills_over_is_staffed_for():
    """The one call of the second period comes while both of the first's are still going on."""

    def line(sim, agents):
        agent = sim.resource("agent", ps.Schedule.every(10, agents), target=0)
        sim.arrivals(customer, agent, lambda: 5, at=[8, 9, 11])

    found = ps.staff(line, {"agents": [1, 1]}, at_least={"agent.within": 1}, periods=10, budget=300)
    assert (found.best, found.verdict) == ({"agents": [2, 3]}, "met")


def test_a_period_in_which_no_one_comes_needs_no_one():
    assert staffed([0, 0.5], 500).best == {"agents": [0, 4]}


def test_a_mean_wait_is_not_met_by_serving_no_one():
    """By Erlang C the mean wait is 1.78 with three, and 0.35 with four."""
    assert staffed([0.5, 0.5], 500, at_most={"agent.wait.mean": 1}).best == {"agents": [4, 4]}


def test_a_call_that_is_never_answered_counts_against_its_period():
    def line(sim, agents):
        agent = sim.resource("agent", ps.Schedule.every(10, agents))
        sim.arrivals(customer, agent, lambda: 1, at=[15])

    limit = {"agent.wait.mean": 1}
    found = ps.staff(line, {"agents": [0, 0]}, at_most=limit, periods=10, until=20, budget=300)
    assert found.best == {"agents": [0, 1]}


def test_utilization_is_not_met_by_having_no_one():
    """The loads are 2 and 4, and three at 0.67 or six at 0.67 are the fewest within 0.72."""
    found = staffed([0.5, 1], 600, [20, 20], at_most={"agent.utilization": 0.72}, budget=300)
    assert found.best == {"agents": [3, 6]}


def test_a_period_of_warm_up_is_left_as_it_is():
    found = staffed([0.5, 0.5], 300, [9, 9], warmup=300, budget=300)
    assert (found.best, found.feasible) == ({"agents": [9, 4]}, True)
    assert "before number 1 are warm-up" in str(found) and "@0" not in str(found)


def test_a_limit_that_no_number_of_people_meets():
    with pytest.warns(ps.EstimateWarning, match="nothing that meets"):
        found = staffed([0.5, 0.5], 100, at_most={"call.time.mean": 2})
    assert (found.feasible, found.verdict) == (False, "not met")
    assert max(found.best["agents"]) < 10


def test_two_lists():
    def shop(sim, cooks, waiters):
        kitchen = sim.resource("cook", ps.Schedule.every(60, cooks), target=0)
        floor = sim.resource("waiter", ps.Schedule.every(60, waiters), target=0)

        def guest():
            for who, minutes in (floor, 0.5), (kitchen, 3.2):
                with (yield ps.capture(who)):
                    yield ps.wait_for(minutes)

        sim.arrivals(guest, at=[*range(0, 56, 2), *range(60, 116)])

    limits = {"cook.within": 1, "waiter.within": 1}
    found = ps.staff(
        shop, {"cooks": [1, 1], "waiters": [5, 5]}, at_least=limits, periods=60, budget=300
    )
    assert (found.best, found.verdict) == ({"cooks": [2, 4], "waiters": [1, 1]}, "met")


def test_periods_beyond_the_roster_are_not_passed_over():
    with pytest.warns(ps.EstimateWarning, match="nothing that meets"):
        found = staffed([0.5, 0.9], 200, start=[1], budget=200)
    assert not found.feasible and "beyond the roster's 1 periods" in str(found)


def test_workers_and_a_checkpoint_change_nothing(tmp_path):
    terms = {"budget": 100, "checkpoint": tmp_path / "roster.db"}
    alone = staffed([0.5, 1], 60, budget=100).to_json()
    assert staffed([0.5, 1], 60, workers=2, **terms).to_json() == alone
    assert staffed([0.5, 1], 60, **terms).to_json() == alone


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"start": 4}, "a list to start from"),
        ({"start": [1, -1]}, "whole number"),
        ({"at_least": None}, "give a limit"),
        ({"at_least": {"agent.witin": 0.8}}, "Did you mean 'agent.within'"),
        ({"at_most": {"agent.waiting": 1}}, "has no periods"),
        ({"periods": None}, "length of a period"),
        ({"cycle": 180}, "the cycle has 3 periods, and the roster has 2"),
        ({"until": 60}, "only 1 periods"),
        ({"budget": 50}, "too small"),
    ],
)
def test_bad_input(terms, words):
    with pytest.raises((ps.InputError, ps.UnknownName), match=words):
        staffed([0.5, 1], 60, **terms)

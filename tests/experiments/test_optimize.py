"""`optimize` finds known optima, and is honest about what it has not found."""

import json
import math
import os
import pickle
import signal
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path

import known_best as known
import pytest
from marks import slow_after

import procsim as ps


def noisy(truth, noise=0.5, limited=None):
    """A model whose figure "y" has a known mean. Half of its noise is common to all candidates."""

    def model(sim, **params):
        luck, own = (
            sim.stream("luck", ps.Normal(0, noise))(),
            sim.rng(repr(params)).normal(0, noise),
        )
        sim.output("y", lambda: truth(**params) + luck + own)
        if limited:
            sim.output("g", lambda: limited(**params) + luck)

    return model


def bowl(x, y):
    return (x - 13) ** 2 + (y - 4) ** 2 + (x - 13) * (y - 4)


def search(model, space=None, **terms):
    space = {"x": range(30), "y": range(30)} if space is None else space
    goal = {} if "maximize" in terms else {"minimize": "y"}
    return ps.optimize(model, space, **({"budget": 600, "seed": 1} | goal | terms))


def test_the_known_problems_have_their_published_values():
    assert known.true_inventory_cost(20, 53) == pytest.approx(111.1265, abs=1e-4)
    assert known.true_wait(desk=4, nurse=5, doctor=7, lab=4) == pytest.approx(0.9155, abs=1e-4)


@pytest.mark.slow
def test_the_inventory_comes_within_a_tenth_of_a_percent():
    found = [
        ps.optimize(known.inventory, known.POLICIES, seed=s, **known.INVENTORY) for s in (1, 2)
    ]
    assert sum(known.true_inventory_cost(**each.best) for each in found) / 2 <= 1.001 * 111.1265
    assert found[0].at_end == {"s": "low"}
    assert "s=20 is at the low end of its range" in str(found[0])


@pytest.mark.slow
def test_the_network_is_staffed_at_the_least_cost():
    found = ps.optimize(known.network, known.CREWS, seed=1, progress=False, **known.NETWORK)
    # The cheapest is within 0.08 of the limit, and one replication's wait varies by 0.5.
    contenders = [found.best, *(each.params for each in found.rivals)]
    assert {"desk": 4, "nurse": 5, "doctor": 7, "lab": 4} in contenders
    assert known.wages(**found.best) <= 97 and known.true_wait(**found.best) <= 1


def test_a_best_at_the_end_of_its_range_is_told():
    found = search(noisy(bowl), {"x": range(15, 30), "y": range(30)})
    assert (found.best, found.at_end) == ({"x": 15, "y": 3}, {"x": "low"})
    assert "x=15 is at the low end of its range" in str(found)


def test_it_maximizes_too():
    assert search(noisy(lambda x, y: -bowl(x, y)), maximize="y").best == {"x": 13, "y": 4}


def test_whole_numbers_choices_and_intervals_together():
    def truth(rule, n, share):
        at, least = {"fifo": (3, 2), "spt": (11, 0), None: (7, 1)}[rule]
        return least + (n - at) ** 2 + 50 * (share - 0.62) ** 2

    space = {"rule": ["fifo", "spt", None], "n": range(1, 16, 2), "share": (0, 1)}
    best = search(noisy(truth, 0.1), space, budget=1000).best
    assert best == {"rule": "spt", "n": 11, "share": pytest.approx(0.62, abs=0.02)}
    assert (type(best["n"]), type(best["share"])) == (int, float)


@pytest.mark.parametrize(
    "where", [lambda a, b, c: a + b + c <= 24, lambda **p: sum(p.values()) == 24]
)
def test_a_best_on_the_edge_of_where(where):
    """The sum of w / n is least with n in proportion to the root of w."""
    model = noisy(lambda a, b, c: 100 / a + 400 / b + 900 / c, 0.1)
    found = search(model, dict.fromkeys("abc", range(1, 61)), where=where)
    assert found.best == {"a": 4, "b": 8, "c": 12}
    assert all(where(**each.params) for each in found.history)


def test_a_best_on_a_slanting_edge_of_intervals():
    model = noisy(lambda a, b: -a * b, 0.01)
    found = search(model, {"a": (0, 10), "b": (0, 30)}, where=lambda a, b: 3 * a + b <= 12)
    assert found.best == pytest.approx({"a": 2, "b": 6}, rel=0.05)


def test_a_where_that_passes_one_point_in_millions():
    space = dict.fromkeys("abcdefgh", range(21))
    model = noisy(lambda **p: sum((n - 1) ** 2 for n in p.values()), 0.05)
    found = search(model, space, where=lambda **p: sum(p.values()) == 8, budget=1000)
    assert found.best == dict.fromkeys(space, 1)


@pytest.mark.parametrize("seed", slow_after(1, [1, 2]))
def test_an_equation_with_weights(seed):
    """Of eight million points 29 pass. By listing them, the greatest product is 72 × 10 × 6."""
    model, space = noisy(lambda a, b, c: -a * b * c, 0), dict.fromkeys("abc", range(1, 200))
    found = search(model, space, where=lambda a, b, c: 13 * a + 47 * b + 99 * c == 2000, seed=seed)
    assert math.prod(found.best.values()) > 0.95 * 4320
    assert "some may not have been found" in str(found)


@pytest.mark.parametrize("seed", slow_after(1, [1, 2, 3]))
def test_shares_that_add_up_to_one(seed):
    model = noisy(lambda a, b, c: (a - 0.2) ** 2 + (b - 0.33) ** 2 + (c - 0.47) ** 2, 0)
    space = dict.fromkeys("abc", (0, 1))
    found = search(model, space, where=lambda a, b, c: abs(a + b + c - 1) < 1e-9, seed=seed)
    assert found.best == pytest.approx({"a": 0.2, "b": 0.33, "c": 0.47}, abs=0.01)


def test_an_order_that_ties_all_the_parameters():
    """Each is wanted lower than the last, so they all meet at the mean."""
    model = noisy(
        lambda **p: sum((x - y) ** 2 for x, y in zip(p.values(), (8, 6, 4, 1), strict=True)), 0
    )
    found = search(
        model,
        dict.fromkeys("abcd", (0, 10)),
        where=lambda a, b, c, d: a <= b <= c <= d,
        budget=2000,
    )
    assert found.best == pytest.approx(dict.fromkeys("abcd", 4.75), abs=0.05)


@pytest.mark.parametrize("seed", slow_after(1, range(1, 6)))
def test_a_rare_event_that_the_first_replications_miss(seed):
    """The mean is a + 200 / a: 201 at 1, and least at 14, with 28.3."""

    def model(sim, a):
        is_hit = sim.stream("u", ps.Uniform(0, 1))() < 0.2 / a
        sim.output("y", lambda: a + 1000 * is_hit)

    a = search(model, {"a": range(1, 31)}, budget=2000, seed=seed).best["a"]
    assert a + 200 / a < 50


def test_a_fixed_parameter_overrides_a_default_of_where():
    model = noisy(lambda a, cap: -a, 0)
    found = search(model, {"a": range(20)}, where=lambda a, cap=10: a <= cap, params={"cap": 5})
    assert found.best == {"a": 5}


def test_where_may_name_fixed_parameters_and_defaults():
    def model(sim, n, most, spare=2):
        sim.output("y", lambda: -n)

    found = search(
        model, {"n": range(20)}, where=lambda n, most, spare: n + spare <= most, params={"most": 9}
    )
    assert (found.best, found.results.params) == ({"n": 7}, {"most": 9, "n": 7})


def test_the_answer_is_from_fresh_replications_and_the_budget_counts_them_all():
    runs = []

    def model(sim, x, y):
        runs.append((x, y, sim.replication))
        noisy(bowl)(sim, x=x, y=y)

    found = search(model)
    assert len(set(runs)) == len(runs) == found.spent <= 600
    assert runs[-60:] == [(13, 4, number) for number in range(60)]
    assert min(number for *_, number in runs[:-60]) == 300
    counts = Counter((x, y) for x, y, _ in runs[:-60])
    assert {tuple(each.params.values()): each.n for each in found.history} == counts
    assert found.results["y"] == ps.replicate(model, 60, params=found.best, seed=1)["y"]


@pytest.mark.parametrize("seed", range(8))
def test_no_replication_is_run_twice_or_beyond_the_budget(seed):
    runs, inner = [], noisy(bowl, limited=lambda x, y: x + y)

    def model(sim, x, y):
        runs.append((x, y, sim.replication))
        inner(sim, x=x, y=y)

    found = search(model, at_least={"g": 25}, budget=300, seed=seed)
    assert len(set(runs)) == len(runs) == found.spent <= 300


@pytest.mark.slow
def test_the_intervals_cover_the_truth_though_the_choice_was_luck():
    found = [search(noisy(lambda x: 5), {"x": range(50)}, budget=100, seed=s) for s in range(60)]
    assert sum(5 in each.results["y"] for each in found) >= 54
    assert sum(each.leads[-1][1].figures["y"] < 5 for each in found) > 40  # which flatter
    assert sum(bool(each.rivals) for each in found) >= 54
    assert "could not be told apart from x=" in str(next(each for each in found if each.rivals))


def test_a_choice_among_equals_has_rivals():
    found = search(noisy(lambda x: 5), {"x": range(50)}, budget=100)
    assert 5 in found.results["y"] and found.leads[-1][1].params == found.best
    assert found.rivals and "could not be told apart from x=" in str(found)


def test_a_clear_winner_has_no_rivals_and_leaves_budget_unspent():
    found = search(noisy(lambda x: 10 * (x - 2) ** 2), {"x": range(5)}, budget=2000)
    assert (found.best, found.rivals, found.at_end, found.feasible) == ({"x": 2}, (), {}, True)
    assert found.spent < 1000


def test_limits_from_both_sides():
    model = noisy(lambda x: x, limited=lambda x: 4 * x)
    found = search(model, {"x": range(30)}, at_least={"g": 26}, at_most={"g": 50})
    assert (found.best, found.feasible, found.verdict) == ({"x": 7}, True, "met")
    assert "It meets the limits." in str(found)
    assert search(model, {"x": range(30)}, maximize="y", at_most={"g": 50}).best == {"x": 12}


def test_a_limit_that_nothing_meets():
    with pytest.warns(ps.EstimateWarning, match="nothing that meets the limits"):
        found = search(
            noisy(lambda x: x, limited=lambda x: 20 - x), {"x": range(9)}, at_most={"g": 5}
        )
    assert (found.best, found.feasible, found.verdict) == ({"x": 8}, False, "not met")
    assert str(found).startswith("Nothing was found that meets the limit. The nearest is x=8.")


def test_a_limit_that_is_too_close_to_call():
    found = search(noisy(lambda x: x, limited=lambda x: 5), {"x": range(3)}, at_most={"g": 5})
    assert found.verdict == "too close to call" and "too close to call" in str(found)
    assert found.feasible == (found.results["g"].mean <= 5)


def test_a_pooled_figure_and_antithetic_pairs():
    from procsim.models.bank import bank

    terms = {"maximize": "teller.utilization", "at_most": {"teller.wait.p90.pooled": 3}}
    found = search(bank, {"tellers": range(3, 7)}, budget=200, antithetic=True, **terms)
    expected = ps.replicate(bank, 20, params={"tellers": 4}, seed=1, antithetic=True)
    assert found.results["teller.wait.p90.pooled"] == expected["teller.wait.p90.pooled"]


def fragile(sim, x):
    if x == 3 or (x == 2 and sim.replication == 7):
        raise KeyError("no such shift")
    noisy(lambda x: math.nan if x == 4 else abs(x - 2.8) * 10)(sim, x=x)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_candidate_that_fails_is_reported_and_never_chosen(workers):
    """x=2 fails only in a replication that is kept for the answer."""
    with pytest.warns(ps.SimulationWarning, match="3 of 8 candidates failed"):
        found = search(fragile, {"x": range(8)}, workers=workers)
    assert found.best == {"x": 1} and found.spent <= 600
    errors = {each.params["x"]: each.error for each in found.failures}
    assert errors[2] == "replication 7 raised KeyError: 'no such shift'"
    assert "KeyError" in errors[3] and errors[4].startswith("y is NaN")
    assert "x=4 failed: y is NaN" in str(found)


def test_if_all_fail_the_models_own_error_is_raised():
    with pytest.raises(ZeroDivisionError) as caught:
        search(lambda sim, x: 1 / 0, {"x": range(5)})
    assert "All 5 candidates" in caught.value.__notes__[-1]
    with pytest.raises(ps.InputError, match="y is NaN"):
        search(noisy(lambda x: math.nan), {"x": range(5)})


def test_only_the_warnings_of_the_chosen_are_passed_on():
    def model(sim, x):
        warnings.warn(f"about {'abc'[x]}", ps.SimulationWarning, stacklevel=1)
        sim.output("y", lambda: x)

    with pytest.warns(ps.SimulationWarning) as heard:
        search(model, {"x": [0, 1, 2]})
    assert ["about a" in str(each.message) for each in heard] == [True]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"space": {}}, "the space is empty"),
        ({"space": [1, 2]}, "the space has names"),
        ({"space": {"x": range(0)}}, "x has no values"),
        ({"space": {"x": []}}, "x has no values"),
        ({"space": {"x": 3}}, "goes in params="),
        ({"space": {"x": "abc"}}, "x needs a range"),
        ({"space": {"x": (1, 2, 3)}}, "Choices go in a list"),
        ({"space": {"x": (2, 1)}}, "low end first"),
        ({"space": {"x": (0, math.inf)}}, "must be finite"),
        ({"space": {"xx": range(3)}}, "Did you mean 'x'"),
        ({"params": {"x": 1}}, "both varied and fixed"),
        ({"minimize": None}, "one of minimize= and maximize="),
        ({"maximize": "y", "minimize": "y"}, "one of minimize= and maximize="),
        ({"minimize": "yy"}, "no statistic is named 'yy'"),
        ({"at_most": {"wait": 1}}, "no statistic is named 'wait'"),
        ({"at_most": ["y"]}, "statistics and their limits"),
        ({"at_least": {"y": "1"}}, "must be a number"),
        ({"at_least": {"y": 2}, "at_most": {"y": 1}}, "cannot be at least 2 and at most 1"),
        ({"where": lambda x: x > 99}, "passes no combination"),
        ({"where": lambda x, y: x + y > 9, "space": {"x": (0, 1), "y": (0, 1)}}, "passes no"),
        ({"where": lambda z: True}, "there is no 'z'"),
        ({"where": True}, "takes a function"),
        ({"budget": 19}, "too small"),
        ({"budget": 100.5}, "whole number"),
        ({"warm_up": 1}, "option"),
    ],
)
def test_bad_input_is_refused_before_anything_long_runs(terms, words):
    runs = []

    def model(sim, x=0, y=0):
        runs.append(x)
        sim.output("y", lambda: x)

    with pytest.raises((ps.InputError, ps.UnknownName), match=words):
        search(model, **({"space": {"x": range(9)}} | terms))
    assert len(runs) <= 4


@pytest.mark.parametrize("budget", [40, 41, 57, 100])
def test_the_least_budgets_give_an_answer(budget):
    found = search(noisy(bowl, limited=lambda x, y: x), at_least={"g": 1}, budget=budget)
    assert found.results.n >= 10 and found.spent <= budget


def test_workers_change_nothing():
    one, two = (search(noisy(bowl), budget=200, workers=workers) for workers in (1, 2))
    assert one.to_json() == two.to_json()


def test_ctrl_c_leaves_the_best_so_far():
    runs = []

    def model(sim, x, y):
        runs.append(x)
        if len(runs) == 150:
            raise KeyboardInterrupt
        noisy(bowl)(sim, x=x, y=y)

    with pytest.warns(ps.EstimateWarning, match="interrupted"):
        found = search(model)
    assert bowl(**found.best) < 10 and not found.finished and not found.feasible
    assert "interrupted" in str(found) and "may flatter it" in str(found)


KILLED = """
import os, signal, sys, procsim as ps
def model(sim, x, y):
    os.write(2, b".")
    if os.environ.get("DIE_AT") == str(sim.replication):
        os.kill(os.getpid(), signal.SIGKILL)
    luck = sim.rng(f"{x} {y}").normal()
    sim.output("y", lambda: (x - 13) ** 2 + (y - 0.3) ** 2 + luck)
space = {"x": range(30), "y": (0, 1)}
print(ps.optimize(model, space, minimize="y", budget=400, seed=1, progress=False,
                  checkpoint=sys.argv[1]).to_json())
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGKILL")
def test_a_checkpoint_resumes_after_a_kill_with_nothing_lost(tmp_path):
    def run(file, **environment):
        command = [sys.executable, "-c", KILLED, tmp_path / file]
        root = Path(ps.__file__).parents[1]
        return subprocess.run(command, env=os.environ | environment, cwd=root, capture_output=True)

    whole, killed, resumed = run("whole.db"), run("part.db", DIE_AT="210"), run("part.db")
    assert killed.returncode == -signal.SIGKILL and len(killed.stderr) > 50
    assert resumed.stdout == whole.stdout
    assert len(killed.stderr) - 1 + len(resumed.stderr) == json.loads(whole.stdout)["spent"]


def test_the_bar_counts_towards_the_budget(capsys):
    found = search(noisy(bowl), progress=True)
    shown = capsys.readouterr().err
    assert "/600" in shown and f"{found.spent}/{found.spent}" in shown


def test_it_is_shown_exported_and_pickled():
    found = search(noisy(bowl))
    assert str(found).startswith("The least y found is at x=13, y=4.")
    assert "<table" in found._repr_html_()
    frame = found.to_frame()
    assert frame.loc[frame.best, ["x", "param.y"]].values.tolist() == [[13, 4]]
    assert frame.n.sum() + found.results.n == found.spent
    assert json.loads(found.to_json())["best"] == found.best
    assert pickle.loads(pickle.dumps(found)).to_csv() == found.to_csv()

"""`procsim optimize`."""

import csv
import json

import pytest
from command import (
    folder,  # noqa: F401
    procsim_fixture,  # noqa: F401
    write,
)

import procsim as ps
from procsim.models.bank import bank

BOWL = """
def bowl(sim, n: int, x: float = 0, rule: str = "a", floor: int = 0):
    sim.output("y", lambda: floor + (n - 7) ** 2 + (x - 0.25) ** 2 + (rule != "b"))
"""
SHIFTS = """
def shop(sim, clerks):
    desk = sim.resource("desk", ps.Schedule.every(60, clerks), target=1)
    def customer():
        with (yield ps.capture(desk)):
            yield ps.wait_for(2.5)
    sim.arrivals(customer, every=[3] * 20 + [1] * 59)
"""


def test_it_is_the_librarys_search(procsim):
    line = "optimize bank --set tellers=3..8 --maximize teller.utilization --seed 1 --budget 200"
    done = procsim(f"{line} --at-most teller.wait.mean=1 --csv tried.csv")
    terms = {"maximize": "teller.utilization", "at_most": {"teller.wait.mean": 1}}
    found = ps.optimize(bank, {"tellers": range(3, 9)}, budget=200, seed=1, **terms)
    assert (done.status, done.out) == (0, f"{found}\n")
    with open("tried.csv") as file:
        assert [row["tellers"] for row in csv.DictReader(file) if row["best"] == "True"] == ["4"]


def test_ranges_intervals_choices_and_where(procsim):
    write("bowl.py", BOWL)
    space = "--set n=-3..20 --set x=0.0..1.0 --set rule=a,b --set floor=2"
    done = procsim(f"optimize bowl.py:bowl {space} --where 'n <= 3 * floor' --minimize y --json")
    assert json.loads(done.out)["best"] == {"n": 6, "x": 0.25, "rule": "b"}


def test_a_roster(procsim):
    write("shifts.py", SHIFTS)
    line = "optimize shifts.py:shop --roster clerks=1,1 --periods 60 --at-least desk.within=1"
    assert "has 4 in all: clerks=[1, 3]" in procsim(f"{line} --budget 200").out


def test_ctrl_c_prints_the_best_so_far(procsim):
    write("late.py", BOWL + "    if sim.replication == 1030:\n        raise KeyboardInterrupt\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("procsim.experiments.search.conduct.warn", lambda *_: None)
        done = procsim("optimize late.py:bowl --set n=1..20 --minimize y")
    assert (
        done.status == 130 and "The search was interrupted. The least y found is at n=7" in done.out
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--set n=3 --minimize y", "nothing varies"),
        ("--set n=1..5", "one of --minimize and --maximize"),
        ("--set n=5..1 --minimize y", "low end first"),
        ("--set n=1..2.5 --minimize y", "must be a whole number"),
        ("--set n=1..5 --set m=1..5 --minimize y", "no parameter 'm'"),
        ("--set n=1..5 --minimize z", "no statistic is named 'z'"),
        ("--set n=1..5 --minimize y --at-most y", "--at-most takes"),
        ("--set n=1..5 --minimize y --where 'n <'", "a test in Python"),
        ("--set n=1..5 --minimize y --where 'm < 2'", "those of --set: n"),
        ("--set n=1..5 --minimize y --where 'n > 5'", "passes no combination"),
        ("--set n=1..5 --minimize y --budget 5", "too small"),
        ("--roster n=1,x", "--roster takes"),
        ("--roster n=1,2 --minimize y", "varies nothing else"),
        ("--roster n=1,2", "needs --periods"),
    ],
)
def test_a_slip_is_one_line(procsim, arguments, words):
    write("bowl.py", BOWL)
    assert words in procsim(f"optimize bowl.py:bowl {arguments}").complaint

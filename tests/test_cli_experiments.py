"""The `procsim` command with replications, scenarios and data."""

import csv
import json
import re
from pathlib import Path

import pytest
from command import (
    SHOP,
    folder,  # noqa: F401
    procsim_fixture,  # noqa: F401
    write,
)

import procsim as ps
from procsim import models
from procsim.models.bank import bank


def test_replications_are_those_of_the_library(procsim):
    figures = procsim(
        "run bank --seed 3 --replications 4 --warmup 60 --until 200 --json"
    ).statistics
    expected = ps.replicate(bank, 4, seed=3, warmup=60, until=200)["teller.wait.mean"]
    assert figures["teller.wait.mean"] == expected.to_dict()


def test_several_values_are_a_sweep(procsim):
    out = procsim("run shop.py --set tills=1,2 --set minutes=3,5 --replications 2 --csv").out
    waits = [row[:4] for row in csv.reader(out.splitlines()) if row[2] == "till.wait.max"]
    # The third customer comes at 6, and is served at 8, 12, 6 and 7.
    assert [(a, b, float(wait)) for a, b, _, wait in waits] == [
        ("1", "3", 2),
        ("1", "5", 6),
        ("2", "3", 0),
        ("2", "5", 1),
    ]


def test_workers_run_a_model_from_a_file_whatever_its_name(procsim):
    write("mine/queue.py", SHOP)
    command = "run mine/queue.py:shop --seed 1 --replications 4 --json"
    assert procsim(f"{command} --workers 2").statistics == procsim(command).statistics


def test_csv_goes_to_a_file_beside_the_table(procsim):
    assert "wait.mean" in procsim("run shop.py --csv out.csv").out
    assert dict(csv.reader(Path("out.csv").read_text().splitlines()))["till.wait.mean"] == "1.0"


@pytest.mark.parametrize("column", ["Gap", " gap", "2"])
def test_a_stream_is_replaced_by_a_column(procsim, column):
    Path("log.csv").write_text("who;Gap\nAnn;1,5\nBob;0,5\nCy;0,25\n")
    figures = procsim(f"run shop.py --json --input 'customer.gap=log.csv:{column}'").statistics
    assert figures["till.wait.max"] == 1.5 + 3 + 3 - 2.25


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run shop.py --input customer.gap=log.csv", "Name one"),
        ("run shop.py --input customer.gap=log.csv:3", "no column 3"),
        ("run shop.py --input customer.gap=nowhere.csv:a", "nowhere.csv"),
        ("run shop.py --input gap=log.csv:a", "customer.gap"),
        ("run shop.py --input log.csv", "STREAM=FILE"),
        ("run shop.py --replications 0", "from 1 up"),
        ("run shop.py --replications 2 --trace", "one run"),
        ("run shop.py --json --csv", "only one"),
        ("fit log.csv:c", "'c'"),
    ],
)
def test_slips_with_data_and_experiments_get_one_line(procsim, arguments, words):
    Path("log.csv").write_text("a,b\n1,2\n3,4\n")
    assert words in procsim(arguments).complaint


def test_fit_ranks_distributions_for_a_column(procsim):
    service = ps.Simulation(seed=1).stream("service", ps.Lognormal(mean=5, std=4))
    values = [service() for _ in range(500)]
    Path("log.csv").write_text(
        "job,service\n" + "".join(f"{i},{v}\n" for i, v in enumerate(values))
    )
    assert procsim("fit log.csv:service").out == f"{ps.fit(values)}\n"


def test_list_names_each_ready_model_with_its_story(procsim):
    lines = procsim("list").out.splitlines()
    assert [line.split()[0] for line in lines] == models.names()
    assert all(line.endswith("?") for line in lines)


# With two tills no one waits, and with a service of 4 they wait 0, 2 and 4.
PLANS = "name,tills,minutes\nbase,,\nmore,2,\nslow,,4\n"


def test_scenarios_come_from_a_file_and_are_set_against_a_base(procsim):
    Path("plans.csv").write_text(PLANS)
    line = "run shop.py --scenarios plans.csv --replications 2 --against base"
    changes = procsim(line).out.partition("change from base")[2]
    assert re.search(r"till.wait.mean +-1 ± 0 +1 ± 0", changes)
    rows = csv.DictReader(procsim(f"{line} --csv").out.splitlines())
    waits = {r["scenario"]: r["change"] for r in rows if r["statistic"] == "till.wait.mean"}
    assert waits == {"base": "", "more": "-1.0", "slow": "1.0"}


def test_a_file_of_scenarios_may_give_what_has_no_default(procsim):
    write("strict.py", SHOP.replace("tills=1", "tills"))
    Path("plans.csv").write_text("tills\n1\n2\n")
    done = procsim("run strict.py --scenarios plans.csv --set minutes=4 --replications 2 --json")
    waits = [each["statistics"]["till.wait.mean"] for each in json.loads(done.out)["scenarios"]]
    assert [wait["mean"] for wait in waits] == [2, 0]


@pytest.mark.parametrize("base", ["2", "tills=2"])
def test_a_base_without_a_name_goes_by_its_parameters(procsim, base):
    done = procsim(f"run shop.py --set tills=1,2,3 --replications 2 --against {base}")
    assert "change from tills=2" in done.out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--scenarios plans.csv --against bsae", "Did you mean 'base'"),
        ("--against base", "Add --scenarios"),
        ("--scenarios plans.csv --set tills=2", "both by --set and in plans.csv"),
        ("--scenarios tills.csv --set minutes=2,3", "takes one value"),
        ("--scenarios nowhere.csv", "cannot be read"),
    ],
)
def test_slips_with_scenarios_are_told(procsim, options, words):
    Path("plans.csv").write_text(PLANS)
    Path("tills.csv").write_text("tills\n1\n2\n")
    assert words in procsim(f"run shop.py {options}").complaint

"""Scenarios by name, statistics by pattern, and changes from a base."""

import json
import math
import pickle

import pytest
from matplotlib.figure import Figure

import procsim as ps
from procsim import models
from procsim.experiments.plan import Plan
from procsim.stats.patterns import matching

PLANS = {"base": {}, "more": {"n": 2}, "dear": {"fee": 10}}
T_2 = 0.95 / math.sqrt(2 * 0.975 * 0.025)  # Student's t at 97.5%, for two degrees of freedom


def shop(sim, n=1, fee=0):
    """Over three replications it costs n, 2n and 3n, plus the fee."""
    sim.output("cost", lambda: n * (sim.replication + 1) + fee)
    if fee:
        sim.output("fee.paid", lambda: fee)


@pytest.fixture
def study():
    return ps.sweep(shop, PLANS, 3, seed=1)


def cells(table):
    return [[c.strip() for c in line.split("  ") if c.strip()] for line in table.splitlines()]


def plotted(results):
    ax = ps.plots.intervals(results, "cost", ax=Figure().subplots())
    return [label.get_text() for label in ax.get_yticklabels()]


def test_a_scenario_is_picked_by_its_name(study):
    assert [study[name]["cost"].mean for name in study.names] == [2, 4, 12]
    assert study.scenarios == tuple(PLANS.values())
    assert "more" in study
    assert "less" not in study


def test_a_mistyped_name_gets_the_nearest_ones():
    study = ps.sweep(shop, {"plan a": {}, "plan b": {"n": 2}, "other": {"n": 3}}, 2)
    with pytest.raises(ps.UnknownName, match=r"mean 'plan .' or 'plan .'\?"):
        study["PLAN"]
    with pytest.raises(ps.UnknownName, match="mean 'other'"):
        study.table("cost", against="ohter")


def test_a_number_is_a_value_whether_or_not_there_are_names():
    for scenarios in ({"n": [1, 2]}, [{}, {"n": 2}], {"base": {}, "more": {"n": 2}}):
        study = ps.sweep(shop, scenarios, 3)
        assert (study[1]["cost"].mean, study[2]["cost"].mean) == (2, 4)
        with pytest.raises(ps.UnknownName, match="position"):
            study[0]


def test_names_show_in_text_and_plots(study):
    assert cells(repr(study))[2] == ["statistic", *PLANS]
    assert "more: n=2" in repr(study["more"])
    summary = ps.compare(study["base"], study["dear"]).summary("cost")
    assert summary == "Going from base to dear raises cost by 10 ± 0."
    assert plotted(study) == plotted(list(study)) == list(PLANS)
    assert plotted(study["more"]) == ["more"]


def test_exports_have_the_names_and_the_defaults(study):
    rows = [line.split(",")[:5] for line in study.to_csv().splitlines()]
    assert rows[:3] == [
        ["scenario", "param.n", "fee", "statistic", "mean"],
        ["base", "1", "0", "cost", "2.0"],
        ["more", "2", "0", "cost", "4.0"],
    ]
    assert [each["scenario"] for each in json.loads(study.to_json())["scenarios"]] == list(PLANS)
    row = ps.compare(study["base"], study["more"]).to_frame().iloc[0]
    assert (row["scenario"], row["against"], row["mean"]) == ("more", "base", 2)


def test_a_parameter_called_scenario_keeps_a_column_of_its_own():
    study = ps.sweep(lambda sim, scenario: shop(sim), {"dry": {"scenario": 7}}, 2)
    assert study.to_csv().startswith("scenario,param.scenario,statistic")


def test_results_of_one_name_are_told_apart_by_their_parameters():
    a, b = (ps.sweep(shop, {"base": {"n": n}}, 2)["base"] for n in (1, 2))
    assert ps.compare(a, b).labels == ("base (n=1)", "base (n=2)")


def test_select_best_names_its_choice():
    choice = ps.select_best(shop, PLANS, minimize="cost", indifference=1, seed=1)
    assert (choice.name, choice.best) == ("base", {})
    assert repr(choice).startswith("base has the least cost")
    assert choice.to_frame()["scenario"].tolist() == list(PLANS)
    assert json.loads(choice.to_json())["name"] == "base"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failure_names_its_scenario(workers):
    with pytest.raises(ZeroDivisionError) as caught:
        ps.sweep(lambda sim, n=1: 1 / n, {"ok": {}, "shut": {"n": 0}}, 2, seed=1, workers=workers)
    assert "replication 0 of seed 1 in scenario 'shut', with n=0" in caught.value.__notes__[0]


def test_the_progress_bar_names_the_scenario(capsys):
    ps.sweep(shop, PLANS, 2, progress=True)
    assert "dear: 100%" in capsys.readouterr().err


def test_a_checkpoint_resumes_under_other_names(tmp_path, monkeypatch):
    ps.sweep(shop, [{}, {"n": 2}], 3, checkpoint=tmp_path / "s.db")
    monkeypatch.setattr(Plan, "run", pytest.fail)
    study = ps.sweep(shop, {"more": {"n": 2}, "base": {}}, 3, checkpoint=tmp_path / "s.db")
    assert (study["base"]["cost"].mean, study["more"]["cost"].mean) == (2, 4)


def test_a_question_takes_names_and_patterns():
    question = models.Question("Dearer?", {"base": {}, "dear": {"fee": 10}}, ["c*"], 3)
    study = ps.sweep(shop, question.scenarios, 3)
    assert question.answer(study).endswith("from base to dear raises cost by 10 ± 0.")
    assert question.answer(study.against("dear")).endswith("dear to base cuts cost by 10 ± 0.")


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ({"base": {}, "n": [1, 2]}, "do not mix"),
        ({1: {}}, "name is text"),
        ({"n": {"low": 1}}, "list of values"),
        ({"base": {}, "dear": {"fees": 1}}, "scenario 'dear': .*Did you mean 'fee'"),
    ],
)
def test_bad_named_scenarios_are_told(scenarios, words):
    with pytest.raises(ps.InputError, match=words):
        ps.sweep(shop, scenarios, 2)


@pytest.mark.parametrize("params", [None, {"fee": 1}])
def test_the_empty_scenario_has_one_name_everywhere(params):
    study = ps.sweep(shop, [{}, {"n": 2}], 3, params=params)
    choice = ps.select_best(shop, [{}, {"n": 2}], minimize="cost", indifference=1, params=params)
    names = ["as given", "n=2"]
    assert cells(repr(study))[2][1:] == [row[0] for row in cells(study.table("cost"))[1:3]] == names
    assert list(ps.compare(*study).labels) == plotted(study) == plotted(list(study)) == names
    assert plotted(study["as given"]) == ["as given"]
    assert repr(choice).startswith("as given has")
    assert study.at(n=1) is study["as given"] is study.results[0]


def test_at_prefers_who_sets_a_value_and_then_who_sets_nothing_else(study):
    assert study.at(n=1).name == "base"
    assert study.at(n=1, fee=10).name == "dear"
    assert ps.sweep(shop, {"base": {}, "same": {"n": 1}}, 2).at(n=1).name == "same"
    with pytest.raises(ps.UnknownName, match="2 scenarios have n=1"):
        ps.sweep(shop, {"fee": [1, 2]}, 2).at(n=1)


def test_a_sweep_is_pickled_whatever_the_defaults():
    study = ps.sweep(lambda sim, n=1, rule=lambda: 0: shop(sim, n), [{}, {"n": 2}], 3)
    assert pickle.loads(pickle.dumps(study)).at(n=1)["cost"].mean == 2


NAMES = ["a.wait.mean", "a[x].wait.mean", "a.wait.mean@3", "a[x].wait.mean@3", "b.get.wait.mean"]


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("*.wait.mean", ["a.wait.mean", "b.get.wait.mean"]),
        ("a*", ["a.wait.mean"]),
        ("a[*].wait.mean", ["a[x].wait.mean"]),
        ("*[x].*", ["a[x].wait.mean"]),
        ("*.mean@*", ["a.wait.mean@3"]),
        ("*[*]*@3", ["a[x].wait.mean@3"]),
        ("a.*.pooled", ["a.wait.mean.pooled"]),
        ("un?listed.pooled", ["un?listed.pooled"]),
    ],
)
def test_a_star_stops_at_kinds_and_periods(pattern, found):
    assert matching(pattern, NAMES) == found


@pytest.mark.parametrize("name", ["*cots", "cots", "c?s*"])
def test_a_statistic_that_no_scenario_has_is_refused(study, name):
    with pytest.raises(ps.UnknownName, match="'cost'"):
        study.table(name)


def test_a_change_is_the_paired_interval(study):
    # "more" less "base" is 1, 2, 3, with a standard deviation of 1.
    half_width = T_2 / math.sqrt(3)
    assert cells(study.table("*", against="base").split("\n\n")[1]) == [
        ["change from base", "cost", "fee.paid"],
        ["more", f"2.0 ± {half_width:.1f}", "-"],
        ["dear", "10 ± 0", "-"],
    ]
    row = study.against("base").to_frame().iloc[1]
    assert (row["change"], row["change_half_width"]) == pytest.approx((2, half_width))
    more = json.loads(study.against("base").to_json())["scenarios"][1]
    assert more["differences"]["cost"]["high"] == pytest.approx(2 + half_width)


def test_a_base_is_a_name_a_number_or_results(study):
    tables = {study.table("cost", against=base) for base in ("base", 0, study["base"])}
    assert len(tables) == 1
    grid = ps.sweep(shop, {"n": [1, 2]}, 3)
    assert "change from n=1" in grid.table("cost", against=1)


def test_a_base_from_another_study_is_shown_and_must_pair(study):
    table = study.table("cost", against=ps.replicate(shop, 3, seed=2, params={"fee": 1}))
    assert ["dear", "9 ± 0"] in cells(table)
    assert cells(table)[1][0] == "fee=1"
    assert "independent random numbers" in table
    with pytest.raises(ps.InputError, match="4 replications against 3"):
        study.table("cost", against=ps.replicate(shop, 4))


def test_a_table_asks_results_for_names_that_they_do_not_list(study, monkeypatch):
    get, has = ps.Results.__getitem__, ps.Results.__contains__
    monkeypatch.setattr(ps.Results, "__getitem__", lambda r, n: get(r, n.removesuffix(".pooled")))
    monkeypatch.setattr(ps.Results, "__contains__", lambda r, n: has(r, n.removesuffix(".pooled")))
    table = cells(study.table("c*.pooled", against="base"))
    assert table[0] == ["scenario", "cost.pooled"]
    assert ["dear", "10 ± 0"] in table


def test_a_table_says_when_pairs_are_left_out():
    def patchy(sim, gap=None):
        sim.output("cost", lambda: math.nan if sim.replication == gap else 1)

    with pytest.warns(ps.SimulationWarning, match="NaN"):
        study = ps.sweep(patchy, {"base": {"gap": 0}, "full": {}}, 3)
    assert "full: cost is NaN in 1 of 3 pairs" in study.table("cost", against="base")

"""Scenarios from a table with a row for each."""

import enum
import io

import pandas as pd
import pytest

import procsim as ps

Shift = enum.Enum("Shift", "early late")
PLANS = {"base": {}, "more": {"nurses": 4}, "slow": {"mean_care": 2.5}, "quick": {"mean_care": 1}}
CSV = "name,nurses,mean_care\nbase,,\nmore,4,\nslow,,2.5\nquick,,1\n"


def ward(sim, nurses: int = 3, mean_care=2.0, triage=True, code="1", shift=Shift.early, beds=9):
    sim.output("work", lambda: nurses * mean_care)


@pytest.fixture
def read(tmp_path):
    def read(text, model=ward, **options):
        (tmp_path / "plans.csv").write_text(text)
        return ps.read_scenarios(model, tmp_path / "plans.csv", **options)

    return read


def test_a_file_a_table_and_a_frame_give_the_same_sweep(tmp_path):
    (file := tmp_path / "plans.csv").write_text(CSV)
    frame = pd.read_csv(file)
    indexed = frame.set_index("name")
    for source in file, str(file), ps.read_table(file), frame, indexed, indexed.rename_axis(None):
        study = ps.sweep(ward, source, 2)
        # By repr, so that 4.0 is not taken for 4.
        assert repr(dict(zip(study.names, study.scenarios, strict=True))) == repr(PLANS)
        assert [each["work"].mean for each in study] == [6, 8, 7.5, 3]
    assert ps.select_best(ward, file, minimize="work", indifference=1).name == "quick"


@pytest.mark.parametrize(
    "text",
    [
        "Plans for May\n\nScenario;Nurses;Mean care\nbase;;\nmore;4;\nslow;;2,5\nquick;NA;1\n;;\n",
        CSV.removeprefix("name"),
        f"```csv\n{CSV}```\n",
        CSV.replace("\n", ",Notes\n"),
        pd.read_csv(io.StringIO(CSV)).to_csv(),
    ],
)
def test_a_file_is_read_as_people_save_it(read, text):
    assert repr(read(text)) == repr(PLANS)


@pytest.mark.parametrize("names", [("day", "average"), ("007", "none"), ("1.10", "2026-01-05")])
def test_any_text_is_a_name(read, names):
    text = "name,nurses\n{},\nmore,4\n{},5\n".format(*names)
    assert list(read(text)) == [names[0], "more", names[1]]


def test_a_total_is_no_scenario(read):
    with pytest.warns(ps.SimulationWarning, match="sums up"):
        assert read(f"{CSV}Total,4,3.5\n") == PLANS


def test_cells_are_read_as_their_parameters_take_them(read):
    found = read("triage,code,shift,beds\nFALSE,007,late,None\n1,,,5\n")
    assert found == [
        {"triage": False, "code": "007", "shift": Shift.late, "beds": None},
        {"triage": True, "beds": 5},
    ]


def test_a_parameter_called_name_is_a_parameter(read):
    assert read("name\nann\n", lambda sim, name: None) == [{"name": "ann"}]
    assert read("scenario,name\nx,ann\n", lambda sim, name: None) == {"x": {"name": "ann"}}


def test_an_index_that_holds_a_parameter_is_not_lost():
    frame = pd.DataFrame({"nurses": [4], "beds": [2]}).set_index("nurses")
    assert ps.read_scenarios(ward, frame) == [{"nurses": 4, "beds": 2}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,nurse\na,1\n", "column 'nurse' of plans.csv .* Did you mean 'nurses'"),
        ("name,nurses\na,1\na,2\n", "row 3, column 'name' is 'a' again"),
        ("name,nurses\na,1\n,2\n", "row 3, column 'name' is empty"),
        ("name,nurses\na,1\nb,four\n", "row 3, column 'nurses' is 'four', but must be a whole"),
        ("name,nurses\na,2.5\n", "must be a whole number"),
        ("name,nurses\na,None\n", "leave the cell empty"),
        ("name,triage\na,maybe\n", "true or false"),
        ("name,shift\na,night\n", "one of early, late"),
        ("name,nurses,Nurses\na,1,2\n", "a second time"),
        ("name;beds\na;1.500\n", "two ways"),
        ("name,nurses\n", "no scenario to run"),
    ],
)
def test_a_bad_table_is_told_with_its_place(read, text, words):
    with pytest.raises(ps.InputError, match=words):
        read(text)

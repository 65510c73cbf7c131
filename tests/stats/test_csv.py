"""In CSV a name stays one cell of text, whatever it holds, and a number stays a number."""

import csv
import io

import pytest

import procsim as ps

BREAKS = [f"a{each}=1+1" for each in '\r\n\t\0\v\f\x1c\x85\u2028,;"'] + [" a", "a "]
FORMULAS = [f"{each}=1" for each in ("", " ", "\r", "\n", "\0", "\ufeff", "\xa0")] + ["\uff1d1"]


def model(sim, name):
    sim.output(name, lambda: -1.5)


@pytest.mark.parametrize("name", BREAKS + FORMULAS, ids=ascii)
def test_a_name_is_one_cell_and_no_formula(name):
    cell = f"'{name}" if name in FORMULAS else name
    text = ps.sweep(model, {name: {"name": name}}, 2).to_csv()
    _, row = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    assert row[:4] == [cell, cell, cell, "-1.5"]


@pytest.mark.parametrize("separator", ",;\t")
def test_a_report_has_no_formula_whichever_separator_is_expected(separator, sim):
    sim.output(f"a{separator}=1\r=2", lambda: 3)
    rows = list(csv.reader(io.StringIO(sim.run().to_csv(), newline=""), delimiter=separator))
    assert len(rows) == 2
    assert not any(cell.startswith("=") for cell in rows[1])


def test_half_a_character_is_written_as_its_code(sim, tmp_path):
    sim.output("a\udc80", lambda: 0.5)
    sim.run().to_csv(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "statistic,value\na\\udc80,0.5\n"

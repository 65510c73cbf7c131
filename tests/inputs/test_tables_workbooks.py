"""A workbook's cells mean what the spreadsheet shows, and a file past a limit is refused."""

import gzip
import os
import subprocess
import sys
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from procsim import Simulation
from procsim.errors import InputError
from procsim.inputs.tables import Table, read_table

ROWS = [["arrival", "service"], [0, 4.5], [2, 1], [6, 3.25]]
LOG = Table({"arrival": [0, 2, 6], "service": [4.5, 1, 3.25]})


def save(path, rows, shown_as=None, epoch=None, **cells):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"] if shown_as else ():
        cell.number_format = shown_as
    for place, value in cells.items():
        book.active[place] = value
        book.active[place].font = Font(bold=True)
    book.save(path)
    return path


def rewrite(path, old, new, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part] = parts.get(part, "").replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def save_ods(path, rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content xmlns:office="{space}:office:1.0" '
            f'xmlns:table="{space}:table:1.0"><table:table table:name="March">{rows}'
            "</table:table></office:document-content>",
        )
    return path


def ods_row(value, rows=1, columns=1):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="float" '
        f'office:value="{value}"/></table:table-row>'
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.xlsx"


@pytest.mark.parametrize(
    "cells",
    [
        {"D3": "teller at lunch"},
        {"C3": "teller at lunch"},
        {"D1": "in minutes"},
        {"D2": "mean", "E2": "=AVERAGE(B2:B4)", "D7": "max", "E7": 4.5},
        {"A6": "Counted by hand"},
        {"AD1048576": None},
    ],
)
def test_notes_and_formatting_are_not_data(path, cells):
    assert read_table(save(path, ROWS, **cells)) == LOG


def test_a_column_of_numbers_with_no_name_is_not_taken_for_notes(path):
    with pytest.raises(InputError, match=r"row 3 has 3 cells.*Name every column"):
        read_table(save(path, ROWS, C3=7))


def test_a_lying_dimension_is_not_believed(path):
    assert read_table(rewrite(save(path, ROWS), "A1:B4", "A1:XFD1048576")) == LOG


def test_shared_strings_are_joined_from_their_runs_and_kept_once(path):
    save(path, [["x"], [7], [7]])
    rewrite(path, 't="n"><v>7', 't="s"><v>0')
    runs = "<r><t>Ann </t></r><r><t>&amp; Bo</t></r><rPh><t>an</t></rPh>"
    rewrite(
        path, "", f'<sst uniqueCount="9999999999"><si>{runs}</si></sst>', "xl/sharedStrings.xml"
    )
    first, second = read_table(path)["x"]
    assert first == "Ann & Bo" and first is second


@pytest.mark.parametrize("failed", ["#DIV/0!", "#REF!", "#N/A"])
@pytest.mark.parametrize("row", [2, 3, 5])
def test_an_error_is_an_empty_cell_that_keeps_its_row(path, failed, row):
    waits = [4, 2, 1]
    waits.insert(row - 2, failed)
    table = read_table(save(path, [["wait"], *([wait] for wait in waits)]))
    assert table["wait"] == [None if wait == failed else wait for wait in waits]
    with pytest.raises(InputError, match=f"row {row}, column 'wait' is empty"):
        Simulation().stream("wait", table["wait"])


@pytest.mark.parametrize(
    "waits", [["=1+2", 4, 2], [4, "#DIV/0!", 2, "=1+2"], ["=1+2", "=A2"], ["Ann", "=1+2", "Bo"]]
)
def test_a_formula_with_no_value_is_named(path, waits):
    table = read_table(save(path, [["wait"], *([wait] for wait in waits)]))
    assert len(table) == len(waits)
    with pytest.raises(
        InputError, match=f"row {waits.index('=1+2') + 2}, column 'wait' is the formula =1"
    ):
        table["wait"]


def test_text_that_is_only_like_an_error_is_kept(path):
    assert read_table(save(path, [["n", "tag"], [1, "#VIP!"], [2, "#1"]]))["tag"] == ["#VIP!", "#1"]


def test_a_formula_gives_its_stored_value(path):
    rewrite(save(path, [["x"], [7]]), "<v>7</v>", "<f>3+4</f><v>7</v>")
    assert read_table(path)["x"] == [7]


def hours(*amounts):
    return [timedelta(hours=amount) for amount in amounts]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize(
    ("name", "shown_as", "written", "values"),
    [
        ("end", "h:mm:ss", [21, 22.5, 25], [time(21), time(22, 30), time(1)]),
        ("end", "h:mm AM/PM", [23, 24], [time(23), time(0)]),
        ("end", "[h]:mm", [21, 25], hours(21, 25)),
        ("wait", "h:mm:ss", [21, 25], hours(21, 25)),
        ("stay", "h:mm", [2, 25, 80], hours(2, 25, 80)),
        ("wait", "h:mm:ss", [1, -0.24], hours(1, -0.24)),
        ("x", '0.0 "days"', [24, 36], [1, 1.5]),
    ],
)
def test_a_time_is_read_by_its_format_and_its_column(path, epoch, name, shown_as, written, values):
    save(path, [[name], *([amount / 24] for amount in written)], shown_as, epoch)
    assert read_table(path)[name] == values


def test_a_duration_that_overflows_is_refused(path):
    with pytest.raises(InputError, match=r"row 2, column 1 is 1\.77e\+12 days"):
        read_table(save(path, [["wait"], [1.77e12]], "[h]:mm"))


def test_a_workbook_may_count_its_days_from_1904(path):
    when = datetime(2026, 3, 4, 6)
    save(path, [["at"], [46085.25 - 1462], [when], ["44623.25"]], epoch=CALENDAR_MAC_1904)
    assert read_table(path, types={"at": "serial date"})["at"] == [when] * 3


def test_an_open_document_is_read_too(path):
    assert read_table(save_ods(path, ods_row(4.5) + ods_row(2, rows=2)))[0] == [4.5, 2, 2]


def test_the_limits_rise_with_max_bytes(path):
    save(path, ROWS, XFD400="far")
    with pytest.raises(InputError, match=r"400 rows by 16,384 columns.*to 327_680_000"):
        read_table(path)
    assert read_table(path, max_bytes=327_680_000) == LOG


UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
import procsim
for path in sys.argv[1:]:
    try:
        procsim.read_table(path)
    except procsim.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_small_file_that_would_fill_the_memory_is_refused(tmp_path):
    save(tmp_path / "corner", ROWS, Z1048576="x")
    save(tmp_path / "nearer", ROWS, J1048576="x")
    rewrite(save(tmp_path / "row", ROWS, A99="x"), '99"', '4000000000"')
    strings = rewrite(save(tmp_path / "strings", [[7]] * 2000), 't="n"><v>7', 't="s"><v>0')
    rewrite(strings, "", f"<sst><si><t>{'x' * 10**6}</t></si></sst>", "xl/sharedStrings.xml")
    save_ods(tmp_path / "repeats", ods_row(1, rows=1_000_000, columns=90))
    (tmp_path / "ragged").write_text("x," * 50_000 + "x\n" + "1,2\n" * 50_000)
    (tmp_path / "bomb").write_bytes(gzip.compress(b"1" * 10**6) * 2000)
    (tmp_path / "rows").write_bytes(gzip.compress(b"1\n" * 10**6) * 6)
    (tmp_path / "cells").write_bytes(gzip.compress((b"1;" * 99 + b"1\n") * 10**4) * 26)
    paths = list(tmp_path.iterdir())
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *paths],
        capture_output=True,
        text=True,
        timeout=60,
        check=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert ["past the limit" in line for line in done.stdout.splitlines()] == [True] * len(paths)

"""Files as people save them give the table that a clean file gives, or say what to write."""

import pickle
import zipfile
from datetime import UTC, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from procsim.errors import InputError, SimulationWarning, UnknownName
from procsim.inputs.tables import Table, read_table

CLEAN = "arrival,service,name\n0,4.5,José\n2,1.25,Ann Lee\n6,3,Bo\n"
LOG = Table({"arrival": [0, 2, 6], "service": [4.5, 1.25, 3], "name": ["José", "Ann Lee", "Bo"]})
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "log.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "log.csv", **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return workbook


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_makes_no_difference(read, encoding):
    assert read(CLEAN, encoding) == LOG


def test_a_guessed_code_page_is_told_and_can_be_given(read):
    text = "время;имя\n1;Иван Петров\n2;Мария Иванова\n"
    with pytest.warns(SimulationWarning, match="row 1 .* encoding="):
        assert read(text, "cp1251")[0] == [1, 2]
    assert read(text, "cp1251", encoding="cp1251")["ИМЯ"] == ["Иван Петров", "Мария Иванова"]


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "sep=;\n" + GERMAN,
        "Bank log, March\nBranch 4, north\n\n" + GERMAN,
        "Bank log,,\nExported,2026-03-04,\n,,\n" + CLEAN,
        "2026\n" + CLEAN,
        "# a comment\n" + CLEAN + "# another\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace("Ann Lee", '"Ann Lee"').replace(",", " "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("4.5", '"4,5"').replace("1.25", '"1,25"'),
        CLEAN.replace("arrival,service", " ARRIVAL , Service"),
        CLEAN.replace("name\n", "name\n(min),(min),\n"),
        CLEAN.replace("name\n", "name\n,-,\n"),
        CLEAN.replace("6,3", "arrival,service,name\n6,3"),
    ],
)
def test_the_layout_makes_no_difference(read, text):
    assert read(text) == LOG


@pytest.mark.parametrize(
    "text", ["  12.448   13.919\n  22.242    4.606\n", "My own log\n12.448,13.919\n22.242,4.606"]
)
def test_with_no_header_columns_go_by_position(read, text):
    table = read(text)
    assert (table.columns, table[0], table[-1]) == ([0, 1], [12.448, 22.242], [13.919, 4.606])
    with pytest.raises(UnknownName, match="no header"):
        table["arrival"]


def test_a_header_of_numbers_can_be_declared(read):
    assert read("2025;2026\n1;2\n3;4\n", header=True)["2026"] == [2, 4]
    assert read("title\n2025;2026\n1;2\n", header=2)["2025"] == [1]


def test_a_stray_byte_in_utf8_is_told_by_row(tmp_path):
    (tmp_path / "log.csv").write_bytes("x,name\n1,Zoë Müller\n2,José".encode() + b"\x92\n")
    with pytest.raises(InputError, match="row 3 has a byte"):
        read_table(tmp_path / "log.csv")


def test_serial_dates_are_read_when_declared(read):
    table = read("at\n46085.25\n", types={"at": "serial date"})
    assert table["at"] == [datetime(2026, 3, 4, 6)]


def test_a_total_is_left_out_with_a_warning(read):
    with pytest.warns(SimulationWarning, match="row 4 sums up"):
        assert read("name,service\nAnn,4\nBo,1\nTotal,5\n")["service"] == [4, 1]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1|-2|", [1, -2, None]),
        ("1|2.5|NA|1e3", [1.0, 2.5, None, 1000.0]),
        ("1,234|2,5", [1.234, 2.5]),
        ("1,234|2.5", [1234.0, 2.5]),
        ("1.234|1.234.567", [1234, 1234567]),
        ("$1,200.50|inf|４", [1200.5, float("inf"), 4.0]),
        ("1 234,5|\u22122", [1234.5, -2.0]),
        ("03/04/2026|25/04/2026", [datetime(2026, 4, 3), datetime(2026, 4, 25)]),
        ("3/4/26 1:05 PM|3/25/26", [datetime(2026, 3, 4, 13, 5), datetime(2026, 3, 25)]),
        ("4 Mar 2026|March 5, 2026", [datetime(2026, 3, 4), datetime(2026, 3, 5)]),
        ("2026-03-04T08:00Z", [datetime(2026, 3, 4, 8, tzinfo=UTC)]),
        ("8:05|12:30 am|17:00:30", [time(8, 5), time(0, 30), time(17, 0, 30)]),
        ("0:04:30|25:00:00", [timedelta(seconds=270), timedelta(hours=25)]),
        ("1h 30m|PT45S", [timedelta(minutes=90), timedelta(seconds=45)]),
        ("A7|B2|101|", ["A7", "B2", "101", None]),
    ],
)
def test_a_column_is_typed_as_a_whole(read, cells, values):
    column = read("n;x\n" + "".join(f"1;{cell}\n" for cell in cells.split("|")))["x"]
    assert (column, list(map(type, column))) == (values, list(map(type, values)))


@pytest.mark.parametrize(
    ("cell", "told", "option", "value"),
    [
        ("03/04/2026", "dayfirst=True", {"dayfirst": True}, datetime(2026, 4, 3)),
        ("03/04/2026", "dayfirst=False", {"dayfirst": False}, datetime(2026, 3, 4)),
        ("1,234", "decimal=", {"decimal": ","}, 1.234),
        ("1,234", "decimal=", {"decimal": "."}, 1234),
        ("1.234", "decimal=", {"decimal": ","}, 1234),
        ("4:30", "m:ss", {"types": {"service": "m:ss"}}, timedelta(seconds=270)),
        ("4:30", "h:mm", {"types": {"service": "h:mm"}}, timedelta(minutes=270)),
    ],
)
def test_what_is_ambiguous_names_the_cell_and_the_option(read, cell, told, option, value):
    text = f"Log\n\nn;service\n1;{cell}\n"
    with pytest.raises(InputError, match=f"log.csv, row 4, column 'service' is '{cell}'.*{told}"):
        read(text)
    assert read(text, **option)["service"] == [value]


def test_another_column_settles_the_decimal_mark(read):
    assert read("a;b\n1,234;2,5\n")["a"] == [1.234]


def test_one_column_of_decimal_commas_is_not_two_columns(read):
    assert read("service\n1,5\n2,25\n")["service"] == [1.5, 2.25]
    assert read("a,b\n1,5\n2,25\n")["b"] == [5, 25]
    with pytest.raises(InputError, match=r"delimiter=.*decimal="):
        read("1,5\n2,25\n")
    assert read("1,5\n2,25\n", decimal=",")[0] == [1.5, 2.25]
    assert read("1,5\n2,25\n", delimiter=",")[0] == [1, 2]


def test_a_stray_cell_is_told_only_when_it_is_used(read):
    text = "arrival,service\n0,4\n\n2,1O\n6,3\n"
    table = read(text)
    first, second, _ = table
    assert (table["arrival"], first.service, second.arrival) == ([0, 2, 6], 4, 2)
    for use in (lambda: table["service"], lambda: second.service, lambda: tuple(second)):
        with pytest.raises(InputError, match="row 4, column 'service' is '1O'"):
            use()
    assert read(text, types={"Service": "text"})["service"] == ["4", "1O", "3"]


@pytest.mark.parametrize("text", ["0 x\n2 1\n6 3\n", "a,b\n0,x\n2,1\n6,3\n", "0 8:05\n2 1\n6 3\n"])
def test_a_first_row_with_a_stray_cell_is_not_dropped(read, text):
    assert read(text)[0] == [0, 2, 6]


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        ("\n\n", {}, "is empty"),
        ("a,b\n1,2\n3,4,5\n6,7\n8,9\n", {}, "row 3 has 3 cells"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", {}, "row 2 has 4 cells"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n1 2 3\n", {}, "row 3 has 2 cells"),
        ('a,b\n1,x\n2,"y\n3,z\n', {}, "row 3 .*quotation mark"),
        ("\x00\x01\x02\x03", {}, "neither text nor a workbook"),
        ("PK\x03\x04 and no more", {}, "cannot be opened as a workbook"),
        (CLEAN, {"max_bytes": 20}, "limit of 20 bytes"),
        (CLEAN, {"encoding": "ascii"}, "row 2 is not valid ascii"),
        (CLEAN, {"encoding": "klingon"}, "unknown"),
        (CLEAN, {"header": 0}, "Rows count from 1"),
        (CLEAN, {"sheet": "March"}, "no sheets"),
        (CLEAN, {"delimiter": "tab"}, "one character"),
        (CLEAN, {"types": {"name": str}}, "types= takes"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_reason(read, text, options, told):
    with pytest.raises(InputError, match=told):
        read(text, **options)


def test_a_workbook_equals_the_text_file(workbook):
    assert (
        read_table(
            workbook(Notes=[["Read me"]], March=[["Bank log"], [], LOG.columns, *map(list, LOG)])
        )
        == LOG
    )


def test_a_workbook_keeps_its_times_and_reads_numbers_stored_as_text(workbook):
    cells = [datetime(2026, 3, 4), time(8, 5), timedelta(minutes=90)]
    first, second = read_table(workbook(March=[list("abcd"), [*cells, 1.234], [*cells, "2.5"]]))
    assert (first, second) == ((*cells, 1.234), (*cells, 2.5))


def test_of_several_sheets_one_must_be_chosen(workbook):
    path = workbook(March=[["x"], [1]], April=[["x"], [2]])
    with pytest.raises(InputError, match="sheet='March'"):
        read_table(path)
    assert read_table(path, sheet="april")["x"] == [2]


def test_a_workbook_is_measured_unpacked(workbook):
    path = workbook(March=[["x"], [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 200_000)
    with pytest.raises(InputError, match=r"unpacks to .* limit of 100,000"):
        read_table(path, max_bytes=100_000)


def test_a_cell_in_the_far_corner_of_a_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD5000"] = 1
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="5,000 rows by 16,384 columns"):
        read_table(tmp_path / "log.xlsx")


def test_a_row_gives_its_cells_in_every_way():
    (row,) = Table({"Arrival": [2], "Service Time": [4]})
    arrival, service = row
    assert (arrival, service, row[0], row[" service time"], row.service_time) == (2, 4, 2, 4, 4)
    assert repr(row) == "Row(Arrival=2, Service Time=4)"
    with pytest.raises(AttributeError, match="Did you mean 'Arrival'"):
        _ = row.arival


def test_a_table_survives_a_data_frame_and_a_pickle():
    table = Table({"at": [datetime(2026, 3, 4), None], "x": [1.5, None], "name": [None, "Bo"]})
    assert Table(table.to_frame()) == table == pickle.loads(pickle.dumps(table))
    assert Table(pd.DataFrame({"n": pd.array([1, None])}))["n"] == [1, None]


def test_changing_a_column_leaves_the_table_alone():
    LOG["arrival"].reverse()
    assert LOG["arrival"] == [0, 2, 6]


def test_columns_of_unequal_length_are_refused():
    with pytest.raises(InputError, match="'a' has 2, 'b' has 1"):
        Table({"a": [1, 2], "b": [1]})


def test_a_table_prints_as_one():
    assert repr(Table({"at": [0, 12], "x": [4.5, None]})) == "at    x\n 0  4.5\n12\n(2 rows)"


@pytest.mark.parametrize(
    "header", ["", "arrival,service\n", "Arrival time,Service time\n", "Log\nt1,s1\n"]
)
@pytest.mark.parametrize(
    "stamp", ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%d %H:%M:%S"]
)
def test_a_timestamp_and_a_whole_number_are_two_cells(tmp_path, header, stamp):
    times = [datetime(2026, 3, 13, 8), datetime(2026, 3, 13, 21, 30)]
    path = tmp_path / "log.csv"
    path.write_text(
        header + "".join(f"{t:{stamp}},{n}\n" for t, n in zip(times, (4, 12), strict=True))
    )
    if not header and stamp.endswith("%S"):  # 08:00:00,4 may be a fraction of a second
        with pytest.raises(InputError, match="delimiter="):
            read_table(path)
    else:
        table = read_table(path)
        assert (table[0], table[1]) == (times, [4, 12])


def test_spaces_still_divide_times_with_decimal_commas(tmp_path):
    path = tmp_path / "log.txt"
    path.write_text("lap weight\n0:01:30,5 2,25\n0:01:31,25 3,5\n")
    table = read_table(path)
    assert table["weight"] == [2.25, 3.5]

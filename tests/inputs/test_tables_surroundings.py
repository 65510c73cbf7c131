"""What lies around a table in a text file is no part of it, and no row of data is lost with it."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from procsim import Simulation
from procsim.errors import InputError, SimulationWarning
from procsim.inputs.tables import Table, read_table

CLEAN = "arrival,service\n0,4.5\n2,1.25\n6,3\n"
LOG = Table({"arrival": [0, 2, 6], "service": [4.5, 1.25, 3]})
PIPES = "| arrival | service |\n|---|--:|\n| 0 | 4.5 |\n| 2 | 1.25 |\n| 6 | 3 |\n"
FROM_R = '"arrival" "service"\n"1" 0 4.5\n"2" 2 1.25\n"3" 6 3\n'


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "log").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "log", **options)

    return read


def zipped(data, names=("log.csv",)):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "arrival,service,,\n0,4.5,,\n2,1.25,,teller at lunch\n6,3,,\n",
        "arrival,service,\n0,4.5,\n2,1.25,teller at lunch\n6,3,\n",
        "arrival,service\n0,4.5\n2,1.25,,teller at lunch\n6,3\n",
        "arrival,service\n0,4.5,teller at lunch\n2,1.25\n6,3\n",
        "arrival,service\n0,4.5,,early\n2,1.25,,late\n6,3,,late\n",
        "arrival,service,,in minutes\n0,4.5,,\n2,1.25,,\n6,3,,\n",
        "arrival,service,,,\n0,4.5,,mean,2.9\n2,1.25,,,\n6,3,,,\n,,,max,4.5\n",
        "arrival,service,,mean,2.9\n0,4.5,,,\n2,1.25,,,\n6,3,,,\n",
        CLEAN + "Source: the bank\n",
        CLEAN + "\nNotes\nCounted by hand, on a Tuesday\nTimes are in minutes\nAsk Ann\nEnd\n",
        CLEAN + ",\nTimes are in minutes,\n",
        CLEAN + "(3 rows)\n",
        CLEAN + "\nExported on,2026-03-04\n",
        CLEAN.replace(",", " ") + "\nSource: branch 4\n",
        CLEAN.replace(",", "\t") + "\nCounted by hand on 4 March\n",
        f"```\n{CLEAN}```\n",
        f"Here is the log:\n\n```csv\n{CLEAN}```\n\nTell me if you need more.\n",
        f"~~~text\n{CLEAN.replace(',', '  ')}~~~",
        PIPES,
        f"## Log\n\n{PIPES}\nCounted on 4 March.\n",
        f"```\n{PIPES.replace('arrival', '**arrival**')}```\n",
        " arrival | service\n---------+--------\n 0 | 4.5\n 2 | 1.25\n 6 | 3\n(3 rows)\n",
        "arrival | service\n:-- | --:\n0 | 4.5\n2 | 1.25\n6 | 3\n",
        "+---+---+\n" + PIPES.replace("|---|--:|", "+---+---+") + "+---+---+\n",
        FROM_R,
        FROM_R.replace(" ", ","),
        FROM_R.replace(" ", "\t"),
        FROM_R.replace('"', ""),
        FROM_R.replace('"', "").replace(" ", ","),
        FROM_R.replace('"2"', '"17"'),
    ],
)
def test_what_surrounds_a_table_makes_no_difference(read, text):
    assert read(text) == LOG


@pytest.mark.parametrize(
    "text",
    [
        "a,name\n0,Bo\n2,Lee, Ann\n6,Al\n",
        "a,name,b\n0,Bo,1\n2,Lee, Ann,4\n6,Al,2\n",
        "a,b,name\n0,1,Bo\n2,4,5,Ann\n6,2,Al\n",
        "a,b,name,\n0,1,Bo,\n2,4,5,Ann\n6,2,Al,\n",
        "a,b\n0,1\n2,4,5,,late\n6,2\n",
        "id,service\n1,4,5\n2,1,25\n3,3,5\n",
        "name,service\nAnn,4,5\nBo,1,25\n",
        '"name","service"\n"Ann",4,5\n"Bo",1,25\n',
    ],
)
def test_a_row_whose_cells_have_shifted_is_refused(read, text):
    with pytest.raises(InputError, match="cells, but the header has"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "service\n4\n2\nabandoned\n",
        "service\n\n4\n\n2\n\nabandoned\n",
        "name,service\nAnn,4\nBo,2\nMary Ann Lee,\n",
        "name,service\nAnn,4\nBo,2\n\nAnn Lee,\n",
        "a,b\n1,4\n2,2\nunknown,unknown\n",
        "a,b\n1,4\n2,2\nunknown,\n",
        "a,b\n1,4\n2,2\n\nunknown,5\n",
        "a,b\n1,4\n2,2\n\n#REF!,#REF!\n",
        "a,remark\n1,x\n2,y\n\n,called back twice\n",
        "a,name\n1,Ann\n2,Bo\n,Max\n",
        '"Bank log"\n\n"a b" 1\n"c d" 2\n"e f" 3\n',
        "a,b\n#REF!,#REF!\n1,4\n2,2\n",
    ],
)
def test_a_row_that_may_be_data_is_kept(read, text):
    assert len(read(text)) == 3


def test_several_rows_that_sum_up_are_left_out_with_warnings(read):
    with pytest.warns(SimulationWarning, match="sums up"):
        assert read(CLEAN + "\nMean,2.9\nMax,4.5\n") == LOG
    assert len(read("name,service\nAnn,4\nMax,1\n")) == 2


def test_a_named_column_beyond_an_empty_one_is_kept(read):
    assert read("a,,remark\n1,,\n2,,late\n3,,\n")["remark"] == [None, "late", None]


def test_row_names_that_are_words_stay(read):
    table = read('"mpg" "cyl"\n"Mazda RX4" 21 6\n"Valiant" 18.1 6\n')
    assert (table[0], table["mpg"]) == (["Mazda RX4", "Valiant"], [21, 18.1])


@pytest.mark.parametrize("mark", ["\t", ",", ";", " "])
@pytest.mark.parametrize("dittos", [1, 2, 3])
@pytest.mark.parametrize("columns", ["{n} {desk} 4", "{n} 4 {desk}", "{desk} {n} 4"])
def test_a_ditto_mark_merges_no_rows(read, mark, dittos, columns):
    desks = ["north"] + ['"'] * dittos + ["south"]
    lines = [columns.format(n="n", desk="desk").replace("4", "x")]
    lines += [columns.format(n=n, desk=desk) for n, desk in enumerate(desks)]
    table = read("\n".join(lines).replace(" ", mark))
    assert (table["n"], table["desk"]) == (list(range(dittos + 2)), desks)


def test_inch_marks_and_true_quotations_are_left_alone(read):
    assert read('n,size\n1,5"\n2,6"\n')["size"] == ['5"', '6"']
    assert read('n,x,y\n1,",",2\n3,",",4\n')["x"] == [",", ","]
    assert read('n,x\n1,"\nab\n"\n2,c\n')["x"] == ["ab", "c"]
    assert read('n,x\n1,"a\n```\nb"\n2,c\n')["x"] == ["a\n```\nb", "c"]


def test_a_quotation_that_swallows_whole_rows_is_told(read):
    with pytest.warns(SimulationWarning, match="row 2 has a quotation mark"):
        read('n,pipe,x\n1,"wide,4\n2,6",5\n3,thin,6\n')


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_packed_file_is_read_and_measured_unpacked(read, pack):
    assert read(pack(CLEAN.encode("utf-16"))) == LOG
    with pytest.raises(InputError, match=r"unpacks to .* limit of 1,000 bytes"):
        read(pack(CLEAN.encode() + b"\n" * 1000), max_bytes=1000)
    with pytest.raises(InputError, match="cannot be opened"):
        read(pack(CLEAN.encode())[:-9])


def test_a_zip_must_hold_one_table(read):
    assert read(zipped(CLEAN, ["logs/", "logs/a.csv", "__MACOSX/logs/._a.csv"])) == LOG
    with pytest.raises(InputError, match=r"zip of 2 files .*a\.csv"):
        read(zipped(CLEAN, ["a.csv", "b.csv"]))


@pytest.mark.parametrize("text", ['"","t0","x"\n"1",5,4\n"2",9,3\n', ",t0,x\n0,5,4\n1,9,3\n"])
def test_an_index_is_a_column_but_never_the_arrival_times(read, text):
    table = read(text)
    assert table.columns == [0, "t0", "x"]
    sim = Simulation()
    sim.arrivals(lambda row: None, at=table, name="call")
    assert sim.run().time == 9

"""Any bytes give a table or an InputError."""

import bz2
import contextlib
import gzip
import io
import lzma
import re
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procsim.errors import InputError
from procsim.inputs.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore::procsim.errors.SimulationWarning")
seeded = settings(max_examples=150, derandomize=True, database=None, deadline=5000)

CELLS = (
    '||0|1|2|4.5|1,5|1.234|-3|1e999|inf|NA|-|a|wait|Total|min|mm:ss|Source: us|"|""|"a"|"1"|5"'
    "|#|# a|```|---|:--|+---+|=1+2|#REF!|8:05|25:00:00|1h 30m|2026-03-04|03/04/2026"
    "|2026-03-04T08:00Z|é|²|٣|TRUE|sep=;|\x00|\x0c|\xa0|\x85"
    "|0000-00-00|99999999999 days 1:00|" + "9" * 400
).split("|")
texts = st.builds(
    lambda rows, mark, end, encoding: end.join(map(mark.join, rows)).encode(encoding, "replace"),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=8),
    st.sampled_from([",", ";", "\t", " ", "|", " | "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
edits = st.lists(st.tuples(st.integers(0, 10_000), st.binary(max_size=2)), max_size=3)


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def damaged(data, changes):
    for place, new in changes:
        place %= len(data) or 1
        data = data[:place] + new + data[place + 1 :]
    return data


@pytest.fixture(scope="module")
def parts():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["at", "end", "wait", "x"])
    for last in (1.5, True, "=1+2"):
        book.active.append([datetime(2026, 3, 4), time(8), timedelta(hours=25), last])
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        names = [name for name in archive.namelist() if not re.search("theme|docProps", name)]
        return {name: archive.read(name) for name in names}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "log"

    def read(data):
        path.write_bytes(data)
        with contextlib.suppress(InputError):
            repr(read_table(path))

    return read


@seeded
@given(data=st.binary(max_size=200))
def test_raw_bytes(read, data):
    read(data)


@seeded
@given(data=texts, changes=edits)
def test_text_like_a_table(read, data, changes):
    read(data)
    read(damaged(data, changes))


@seeded
@given(changes=edits)
def test_damaged_archives(read, parts, changes):
    text = b"a,b\n1,2\n"
    for data in gzip.compress(text, mtime=0), bz2.compress(text), lzma.compress(text, preset=0):
        read(damaged(data, changes))
    read(damaged(zipped({"log.csv": text}), changes))
    read(damaged(zipped(parts), changes))


@seeded
@given(
    part=st.sampled_from(["worksheets/sheet1.xml"] * 3 + ["workbook.xml", "styles.xml"]),
    place=st.integers(0, 200),
    new=st.sampled_from(["", "-1", "0", "1.5", "nan", "1e308", "s", "e", "A0", "ZZZZ9", "9" * 12]),
)
def test_a_workbook_with_a_wrong_value_inside(read, parts, part, place, new):
    xml = parts[f"xl/{part}"].decode()
    values = list(re.finditer(r'(?<==")[^"]*|(?<=<v>)[^<]+', xml))
    start, end = values[place % len(values)].span()
    read(zipped(parts | {f"xl/{part}": xml[:start] + new + xml[end:]}))

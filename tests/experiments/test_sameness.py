"""What a checkpoint takes for the same model and parameters, and what for others."""

import copy
import dataclasses
import re
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate, sparse, stats
from stored import (
    file_fixture,  # noqa: F401
    ran_fixture,  # noqa: F401
    sql,
)

import procsim as ps
from procsim.experiments import checkpoint
from procsim.experiments.fingerprint import digest
from procsim.experiments.first_edition import FirstEdition
from procsim.experiments.terms import Terms
from procsim.models.bank import bank

# What stands between ` and ` is left out of the plain model.
MARKED = """
`from typing import ClassVar, Generator`
from dataclasses import dataclass

class Unused:
    pass

@dataclass
class Ward:
    beds: int = 5

def model(sim`: Unused`, scale`: float` = 2)` -> None`:
    total`: float` = Ward().beds
    `later: int`

    class Chart:
        pages`: list[int]` = [1]

    def outer(a`: int`, b`: "list[Unused]"` = 3, *c`: Unused`, d`: int | None` = 4)` -> Generator`:
        def inner(e`: float`)` -> tuple[int, ...]`:
            return e * scale + total + len(Chart.pages)

        return inner(a + b + d)

    sim.output("x", lambda: outer(1))
"""
PLAIN, ANNOTATED = re.sub("`.*?`", "", MARKED), MARKED.replace("`", "")
FUTURE = f"from __future__ import annotations\n{ANNOTATED}"
NESTED = """
from dataclasses import InitVar, dataclass
from functools import singledispatch
from typing import ClassVar

def model(sim):
    @dataclass
    class Part:
        size: int = 1
        rank: int = 2

    def make():
        count = 0

        def note(part):
            count = part.size
            return count

        return note

    sim.output("x", lambda: make()(Part(3)))
"""
BEFORE_3_14 = pytest.mark.skipif(sys.version_info >= (3, 14), reason="needs the source there")


def cell(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names["model"]


def script(text, folder):
    (folder / "model.py").write_text(text)
    return runpy.run_path(str(folder / "model.py"), run_name="__main__")["model"]


@pytest.fixture
def earlier(monkeypatch):
    """Makes a call as a procsim of the first edition's hashes did."""

    def call(experiment, *args, **options):
        hashed = Terms.hashed
        with monkeypatch.context() as patch:
            patch.setattr(Terms, "hashed", lambda terms: hashed(terms, FirstEdition))
            patch.setattr(checkpoint, "digest", FirstEdition.hash_of)
            experiment(*args, **options)

    return call


def test_annotations_anywhere_leave_the_model_the_same(file, ran):
    for n, text in enumerate([PLAIN, ANNOTATED, FUTURE, ANNOTATED.replace("int", "bool")], 2):
        ps.replicate(script(text, file.parent), n, checkpoint=file)
    assert ran == [0, 1, 2, 3, 4]


@BEFORE_3_14
def test_annotations_are_told_from_code_without_the_source():
    assert len({digest(cell(text)) for text in (PLAIN, ANNOTATED, FUTURE)}) == 1


@BEFORE_3_14
@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("size: int", "size: float", True),
        ("note(part)", "note(part: Part)", True),
        ("count = part.size", "count: Part = part.size", True),
        ("class Part:", 'class Part:\n        """A part."""', True),
        ("size: int", "size: ClassVar[int]", False),
        ("size: int", "size: 'InitVar[int]'", False),
        ("size: int", "size", False),
        ("note(part)", "note(*part)", False),
        ("count = part.size", "nonlocal count; count = part.size", False),
    ],
)
def test_of_a_nested_definition_only_what_can_act_counts(old, new, same, tmp_path):
    changed = NESTED.replace(old, new)
    assert (digest(cell(NESTED)) == digest(cell(changed))) == same
    texts = NESTED, changed
    hashes = [Terms(script(text, tmp_path), {}, {}).hashed().model["source"] for text in texts]
    assert (hashes[0] == hashes[1]) == same


def test_an_annotation_that_dispatches_counts():
    text = NESTED.replace(
        "def note(part)", "@singledispatch(id).register\n        def note(p: int)"
    )
    assert digest(cell(text)) != digest(cell(text.replace("p: int", "p: str")))


def test_a_source_that_was_edited_after_it_was_loaded_is_not_believed(file):
    loaded, edited = script(PLAIN, file.parent), PLAIN.replace("outer(1)", "outer(1000)")
    latest = script(edited, file.parent)
    ps.replicate(loaded, 2, checkpoint=file)
    with pytest.raises(ps.InputError, match="another model"):
        ps.replicate(latest, 2, checkpoint=file)


def test_two_lambdas_on_one_line_are_two_models(file):
    first, second = (lambda sim: sim.output("x", int)), (lambda sim: sim.output("y", int))
    ps.replicate(first, 2, checkpoint=file)
    with pytest.raises(ps.InputError, match="another model"):
        ps.replicate(second, 2, checkpoint=file)


FRAME = pd.DataFrame({"a": [1.0, np.nan], "b": [3.0, 4.0], "c": ["x", "y"]})
GRID = np.arange(6.0).reshape(2, 3)
BARS = [1, 1], [0, 1, 10]


def test_equal_data_are_the_same_however_they_were_built():
    grown = pd.DataFrame({"a": [1.0, -np.nan]}).assign(b=[3.0, 4.0], c=["x", "y"])
    days = pd.date_range("2026-01-01", periods=3)
    for first, *others in [
        (FRAME, grown, FRAME.set_axis([0, 1]), pd.concat([FRAME, FRAME]).iloc[:2]),
        (FRAME["b"], pd.Series(np.array([3.0, 0, 4])[::2], [0, 1], name="b")),
        (pd.DataFrame(GRID), pd.DataFrame(np.asfortranarray(GRID)), pd.DataFrame(GRID.T).T),
        (GRID, np.asfortranarray(GRID), GRID.repeat(2, axis=1)[:, ::2]),
        (pd.Series(1, days), pd.Series(1, list(days))),
        (pd.array([1, None], "Int64"), pd.array([1, 7], "Int64") + pd.array([0, None], "Int64")),
    ]:
        assert {digest(each) for each in others} == {digest(first)}


class Slotted:
    __slots__ = ("rate",)

    def __init__(self, rate):
        self.rate = rate


class Scaling:
    def __init__(self, factor):
        self.__wrapped__, self.factor = abs, factor


def test_whatever_can_change_a_number_is_another_value():
    values = [
        FRAME,
        FRAME.fillna(2),
        FRAME.rename(columns={"a": "z"}),
        FRAME[["b", "a", "c"]],
        FRAME[::-1],
        FRAME.set_axis([1, 2]),
        FRAME.rename_axis("day"),
        FRAME.set_index(["b", "c"]),
        FRAME.set_index(["c", "b"]),
        *(FRAME.astype({"b": kind}) for kind in (int, "float32", "Int64", "category")),
        *(pd.Series(pd.to_datetime([0], utc=True).tz_convert(z)) for z in ("UTC", "Etc/GMT-1")),
        *(np.ma.array([1, 2], mask=[0, m], fill_value=2) for m in (0, 1)),
        *(stats.rv_histogram(BARS, density=d) for d in (False, True)),
        *(stats.rv_histogram(BARS, density=d)() for d in (False, True)),
        *(stats.rv_discrete(values=([1, x], [0.5, 0.5]))() for x in (2, 3)),
        *(stats.gaussian_kde([1, 2, 4], width) for width in (1, 2)),
        *(interpolate.CubicSpline([1, 2, 3], [1, 2, y]) for y in (4, 5)),
        *(Slotted(rate) for rate in (1, 2)),
        *(Scaling(factor) for factor in (1, 2)),
        *(re.compile(pattern) for pattern in "ab"),
        *({"a": x}.values() for x in (1, 2)),
        *(np.vectorize(abs, otypes=kind) for kind in "ld"),
        *(dataclasses.make_dataclass("P", f, namespace={"__module__": "m"}) for f in ("ab", "ba")),
    ]
    hashes = [digest(value) for value in values]
    assert [value for value, h in zip(values, hashes, strict=True) if hashes.count(h) > 1] == []


@pytest.mark.parametrize(
    ("make", "use"),
    [
        (lambda: stats.gamma, lambda x: x.rvs(2)),
        (lambda: stats.poisson(3), lambda x: (x.rvs(), x.entropy(), x.moment(5))),
        (lambda: stats.rv_histogram(BARS, density=True), lambda x: (x.rvs(), x.mean())),
        (lambda: stats.gaussian_kde([1, 2, 4]), lambda x: (x(1), x.resample(1), x.inv_cov)),
        (lambda: stats.multivariate_normal([0, 0]), lambda x: (x.rvs(), x.pdf([0, 0]), x.cov)),
        (lambda: sparse.csr_array(GRID), lambda x: x.has_canonical_format),
        (
            lambda: interpolate.LinearNDInterpolator([[0, 0], [0, 1], [1, 0]], [1, 2, 3]),
            lambda x: x(0, 0),
        ),
        (lambda: FRAME.set_index("c"), lambda x: (x.loc["x"], x.describe(), x.index.is_unique)),
    ],
)
def test_using_a_librarys_object_does_not_change_it(make, use):
    before = digest(value := make())
    use(value)
    assert digest(value) == before


def given(sim, value):
    sim.output("x", lambda: value.mean() if hasattr(value, "ppf") else value["b"].sum())


def test_each_histogram_of_a_sweep_has_its_own_figures(file):
    for density, mean in (False, 3), (True, 5):  # the bars hold 1:1, or 1:9
        shapes = {"value": [stats.rv_histogram(BARS, density=density)()]}
        assert ps.sweep(given, shapes, 2, checkpoint=file).results[0]["x"].mean == pytest.approx(
            mean
        )


@pytest.mark.parametrize("then", [PLAIN, ANNOTATED], ids=["plain", "annotated"])
def test_a_first_edition_checkpoint_goes_on_as_the_model_is_annotated(file, ran, earlier, then):
    earlier(ps.replicate, script(then, file.parent), 2, checkpoint=file)
    with pytest.raises(ps.InputError, match="another model"):
        ps.replicate(script(ANNOTATED.replace("= 4", "= 5"), file.parent), 3, checkpoint=file)
    first = then if sys.version_info >= (3, 14) else ANNOTATED
    for n, text in enumerate([first, FUTURE, PLAIN], 3):
        ps.replicate(script(text, file.parent), n, checkpoint=file)
    assert ran == [0, 1, 2, 3, 4]


def test_a_first_edition_scenario_keeps_its_rows_and_is_known_by_its_values(file, ran, earlier):
    earlier(ps.replicate, given, 2, params={"value": FRAME}, checkpoint=file)
    rows = sql(file, "SELECT * FROM replications")
    for n, frame in (3, FRAME), (4, FRAME.set_axis([0, 1])):
        ps.replicate(given, n, params={"value": frame}, checkpoint=file)
    assert (ran, sql(file, "SELECT * FROM replications")[:2]) == ([0, 1, 2, 3], rows)


def test_a_first_edition_scenario_serves_only_one_of_two_that_it_confused(file, earlier):
    one, other = (stats.rv_histogram(BARS, density=density)() for density in (False, True))
    earlier(ps.sweep, given, {"value": [one]}, 2, checkpoint=file)
    with pytest.raises(ps.InputError, match="could not tell two of these scenarios apart"):
        ps.sweep(given, {"value": [other, one]}, 2, checkpoint=file)
    ps.sweep(given, {"value": [one]}, 3, checkpoint=file)
    study = ps.sweep(given, {"value": [other, copy.deepcopy(one)]}, 3, checkpoint=file)
    assert [each["x"].mean for each in study.results] == pytest.approx([5, 3])


KILLED = """
import os, sys
from procsim.experiments.study import Study
from procsim.models.bank import bank

study = Study(bank, until=20, seed=1, checkpoint=sys.argv[1])
study.run([({}, number) for number in range(3)])
os._exit(0)
"""


def test_what_a_killed_study_leaves_is_folded_in_and_never_mixed_with_another(tmp_path, ran):
    def day(file, seed):
        return ps.replicate(bank, 3, until=20, seed=seed, checkpoint=file)

    (killed := tmp_path / "killed").mkdir()
    subprocess.run([sys.executable, "-c", KILLED, killed / "a.db"], check=True, timeout=60)
    deleted, replaced = (shutil.copytree(killed, tmp_path / name) / "a.db" for name in "dr")

    day(killed / "a.db", 1)
    assert (ran, list(killed.iterdir())) == ([], [killed / "a.db"])
    assert sql(killed / "a.db", "PRAGMA journal_mode") == [("delete",)]

    deleted.unlink()
    assert repr(day(deleted, 2).runs) == repr(day(deleted, 2).runs) == repr(day(None, 2).runs)

    shutil.copy(deleted, replaced)
    with pytest.raises(ps.InputError, match="another file's log"):
        day(replaced, 2)

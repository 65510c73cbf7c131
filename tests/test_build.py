"""The build finds the hot modules, and compiles one again only if what it is made from changes."""

import runpy
from pathlib import Path

import pytest

BACKEND = Path(__file__).resolve().parent.parent / ".build" / "backend.py"
FILES = {
    ".build/backend.py": "",
    "procsim/cold.py": "",
    "procsim/a/base.py": "",
    "procsim/a/base.pxd": "from procsim.a cimport native",
    "procsim/a/native.py": "",
    "procsim/a/native.pxd": "",
    "procsim/b/derived.py": "",
    "procsim/b/derived.pxd": "from procsim.a.base cimport Base",
    "procsim/b/alone.py": "",
    "procsim/b/alone.pxd": "",
}


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """A function that tells where each hot module of a small package is cached."""
    pytest.importorskip("Cython")
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    backend = runpy.run_path(str(BACKEND))
    return lambda: {
        module.name.rpartition(".")[2]: backend["cached"](module)
        for module in backend["hot_modules"]()
    }


@pytest.mark.parametrize(
    ("edited", "compiled_again"),
    [
        ("procsim/cold.py", set()),
        ("procsim/a/base.py", {"base"}),
        ("procsim/b/derived.pxd", {"derived"}),
        ("procsim/a/base.pxd", {"base", "derived"}),
        ("procsim/a/native.pxd", {"base", "derived"}),
        (".build/backend.py", {"base", "derived", "alone"}),
    ],
)
def test_an_edit_is_compiled_into_the_modules_that_it_touches(builds, edited, compiled_again):
    before = builds()
    assert set(before) == {"base", "derived", "alone"}
    Path(edited).write_text(FILES[edited] + "\n# edited")
    assert {name for name, build in builds().items() if build != before[name]} == compiled_again

"""Every example in the README, the docs and the docstrings runs, and prints what it claims to."""

import ast
import doctest
import importlib
import re
from pathlib import Path

import pytest
from manual.examples import DOCS, EXAMPLE, PAGES, ROOT, outcomes, scratch

import procsim as ps
from procsim import models

TEXTS = {page: page.read_text("utf-8") for page in PAGES}
LONG_STUDIES = {DOCS / "gallery.md", DOCS / "guides" / "searching.md"}


def docstrings_with_examples():
    """Read from the source, since doctest's own finder misses what Cython has compiled."""
    parser = doctest.DocTestParser()
    for path in sorted((ROOT / "procsim").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if (
                isinstance(node, ast.Expr)
                and isinstance(node.value, ast.Constant)
                and ">>>" in str(node.value.value)
            ):
                name = f"{path.relative_to(ROOT).as_posix()}:{node.lineno}"
                yield parser.get_doctest(node.value.value, {}, name, str(path), node.lineno - 1)


DOCSTRINGS = list(docstrings_with_examples())


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page in LONG_STUDIES))
        for page in PAGES
        if EXAMPLE.search(TEXTS[page])
    ],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_a_page_shows_what_its_examples_print_and_draw(page):
    for outcome in outcomes(page):
        where = f"{page.name}:{outcome.line}"
        if not outcome.agrees:
            assert outcome.printed == outcome.shown, where
        assert (outcome.drawn is None) == (outcome.picture is None), where


def test_no_example_on_a_page_is_overlooked():
    for page, text in TEXTS.items():
        starts = re.findall(r"(?m)^ *(?:```python|(?:\$ )?procsim (?:run|fit|optimize) )", text)
        assert len(starts) == len(EXAMPLE.findall(text)), page.name


def test_every_picture_is_drawn_by_an_example():
    drawn = {
        (page.parent / found["picture"]).resolve()
        for page, text in TEXTS.items()
        for found in EXAMPLE.finditer(text)
        if found["picture"]
    }
    assert drawn == {path for path in (DOCS / "images").iterdir() if path.suffix != ".svg"}


def test_the_gallery_has_every_ready_model():
    linked = re.findall(r"procsim/models/(\w+)\.py", TEXTS[DOCS / "gallery.md"])
    assert sorted(linked) == models.names()


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda docstring: docstring.name)
def test_a_docstring_prints_what_it_shows(docstring):
    parts = Path(docstring.filename).relative_to(ROOT).with_suffix("").parts
    module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
    docstring.globs = {**vars(module), "ps": ps, "__name__": "__main__"}
    complaints = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    with scratch():
        result = runner.run(docstring, out=complaints.append)
    assert result.attempted
    assert not result.failed, "".join(complaints)


def test_no_docstring_example_is_overlooked():
    sources = [path.read_text("utf-8") for path in (ROOT / "procsim").rglob("*.py")]
    prompts = sum(len(re.findall(r"^ *>>> ", source, re.MULTILINE)) for source in sources)
    assert sum(len(docstring.examples) for docstring in DOCSTRINGS) == prompts > 0


def test_output_and_pictures_count_only_straight_after_their_example(tmp_path):
    page = tmp_path / "page.md"
    first = "```python\nprint(12)\n```\n\n```text\n1...\n```\n\n![A plot](a.png)\n"
    page.write_text(first + "```python\nprint(3)\n```\nProse.\n```text\n3\n```\n\n![B](b.png)")
    seen = [(each.line, each.agrees, each.picture) for each in outcomes(page)]
    assert seen == [(1, True, tmp_path / "a.png"), (10, False, None)]

"""Every example in the README, the docs and the docstrings runs, and prints what it claims to."""

import ast
import doctest
import importlib
import re
import sys
import textwrap
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import pytest
from matplotlib import pyplot

import procsim as ps

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1``` *$", re.MULTILINE | re.DOTALL)


class Example(NamedTuple):
    line: int
    code: str
    output: str | None


def examples_in(text):
    """The python blocks of a page, each with the text block that directly follows it."""
    blocks = list(FENCE.finditer(text))
    for block, after in zip(blocks, [*blocks[1:], None], strict=False):
        if block[2] == "python":
            shown = after and after[2] == "text" and not text[block.end() : after.start()].strip()
            line = text.count("\n", 0, block.start(3)) + 1
            yield Example(
                line, textwrap.dedent(block[3]), textwrap.dedent(after[3]) if shown else None
            )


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


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Examples run in an empty folder, and the simulations and figures left open are closed."""
    made, make = [], ps.Simulation.__init__

    def make_and_note(self, *args, **options):
        make(self, *args, **options)
        made.append(self)

    monkeypatch.setattr(ps.Simulation, "__init__", make_and_note)
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("Agg")
    yield
    pyplot.close("all")
    for simulation in made:
        simulation.close()


def tidy(text):
    return "\n".join(line.rstrip() for line in text.strip("\n").splitlines())


def page_id(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=page_id
)
def test_a_page_prints_what_it_shows(page, capsys, monkeypatch):
    text = page.read_text("utf-8")
    examples = list(examples_in(text))
    assert len(examples) == text.count("```python"), "a python block is not closed"
    module = ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", module)
    for line, code, output in examples:
        # Padded, so that a traceback gives the line of the page.
        exec(compile("\n" * (line - 1) + code, str(page), "exec"), vars(module))
        printed = tidy(capsys.readouterr().out)
        if output is not None:
            # "..." in a text block stands for anything.
            pattern = ".*".join(map(re.escape, tidy(output).split("...")))
            if not re.fullmatch(pattern, printed, re.DOTALL):
                assert printed == tidy(output), f"{page_id(page)}:{line}"


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda docstring: docstring.name)
def test_a_docstring_prints_what_it_shows(docstring):
    parts = Path(docstring.filename).relative_to(ROOT).with_suffix("").parts
    module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
    docstring.globs = {**vars(module), "ps": ps, "__name__": "__main__"}
    complaints = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    result = runner.run(docstring, out=complaints.append)
    assert result.attempted
    assert not result.failed, "".join(complaints)


def test_no_docstring_example_is_overlooked():
    sources = [path.read_text("utf-8") for path in (ROOT / "procsim").rglob("*.py")]
    prompts = sum(len(re.findall(r"^ *>>> ", source, re.MULTILINE)) for source in sources)
    assert sum(len(docstring.examples) for docstring in DOCSTRINGS) == prompts > 0


def test_only_a_text_block_that_directly_follows_counts_as_output():
    page = "```python\na\n```\n\n```text\n1\n```\n```python\nb\n```\nProse.\n```text\n2\n```\n"
    assert list(examples_in(page)) == [(2, "a\n", "1\n"), (9, "b\n", None)]

"""Finding the examples on a page of the manual, and running them as a reader would.

A `python` block is an example. What it prints stands in a `text` block straight after it, and what
it draws in an image after that. In a `console` block, `$ procsim ...` is followed by its output.
"""

import ast
import contextlib
import functools
import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple
from unittest import mock

from matplotlib import pyplot

import procsim as ps

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
LINES = r"(?:(?!```).*\n)*"
EXAMPLE = re.compile(
    rf"^```python\n(?P<code>{LINES})```\n"
    rf"(?:\n```text\n(?P<output>{LINES})```\n)?"
    r"(?:\n!\[[^\]]+\]\((?P<picture>[^)]+)\))?"
    r"|^\$ procsim (?P<command>.*)\n(?P<answer>(?:(?!\$ |```).*\n)*)",
    re.MULTILINE,
)


class Outcome(NamedTuple):
    line: int
    span: tuple[int, int] | None  # of the output that the page shows
    shown: str
    printed: str
    picture: Path | None
    drawn: Any  # a figure, a replay, the path of a page, or None

    @property
    def agrees(self):
        """In what is shown, "..." stands for anything."""
        pattern = ".*".join(map(re.escape, self.shown.split("...")))
        return re.fullmatch(pattern, self.printed, re.DOTALL) is not None


def tidy(text):
    return "\n".join(line.rstrip() for line in text.strip("\n").splitlines())


@contextlib.contextmanager
def scratch():
    """A folder with the manual's data, and a module to run in. What is left open is closed."""
    module, make = ModuleType("page"), ps.Simulation.__init__
    with contextlib.ExitStack() as stack:

        @functools.wraps(make)
        def make_and_close_later(self, *args, **options):
            make(self, *args, **options)
            stack.callback(self.close)

        folder = stack.enter_context(tempfile.TemporaryDirectory())
        shutil.copytree(DOCS / "data", folder, dirs_exist_ok=True)
        stack.enter_context(contextlib.chdir(folder))
        stack.enter_context(mock.patch.object(ps.Simulation, "__init__", make_and_close_later))
        sys.modules["page"] = module
        stack.callback(sys.modules.pop, "page")
        stack.callback(pyplot.close, "all")
        pyplot.switch_backend("Agg")
        yield module


def run_cell(code, line, page, module):
    """What the code prints, and what a notebook would draw below it."""
    if file := re.match(r"# (\w+\.py)\n", code):
        Path(file[1]).write_text(code, "utf-8")
    tree = ast.parse("\n" * line + code)  # padded, so that a traceback gives the line of the page
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
    pyplot.close("all")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(tree, str(page), "exec"), vars(module))
        value = last and eval(compile(ast.Expression(last), str(page), "eval"), vars(module))
    if pyplot.get_fignums():
        return printed.getvalue(), pyplot.gcf()
    return printed.getvalue(), value if isinstance(value, ps.Replay | Path) else None


def run_command(arguments):
    command = [sys.executable, "-X", "utf8", "-m", "procsim", *shlex.split(arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    return done.stdout + (done.stderr if done.returncode else ""), None


def outcomes(page):
    """Run a page's examples in order, in one session."""
    text = page.read_text("utf-8")
    with scratch() as module:
        for found in EXAMPLE.finditer(text):
            line = text.count("\n", 0, found.start()) + 1
            if found["command"]:
                part, (printed, drawn) = "answer", run_command(found["command"])
            else:
                part, (printed, drawn) = "output", run_cell(found["code"], line, page, module)
            span = None if found[part] is None else found.span(part)
            picture = found["picture"] and (page.parent / found["picture"]).resolve()
            yield Outcome(line, span, tidy(found[part] or ""), tidy(printed), picture, drawn)

"""Run the manual's examples, and write down what they print and draw: python tests/update_manual.py

Name pages or notebooks to do only those. Pictures of replays and pages need Chromium.
"""

import sys
from pathlib import Path

import nbformat
from manual import examples, pictures
from nbclient import NotebookClient


def update_page(page):
    text, changes = page.read_text("utf-8"), []
    for outcome in examples.outcomes(page):
        if outcome.picture:
            pictures.save(outcome.drawn, outcome.picture)
        if not outcome.agrees:
            print(f"{page.name}:{outcome.line} now prints\n{outcome.printed}\n")
            changes += [(outcome.span, outcome.printed)] if outcome.span else []
    for (start, end), printed in reversed(changes):
        text = f"{text[:start]}{printed}\n{text[end:]}"
    page.write_text(text, "utf-8", newline="\n")


def update_notebook(path):
    notebook = nbformat.read(path, as_version=4)
    with examples.scratch():
        NotebookClient(notebook, record_timing=False, store_widget_state=False).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code" and "ps.explore(" in cell.source:
            cell.outputs = []  # a widget is dead without its kernel
    nbformat.write(notebook, path)


if __name__ == "__main__":
    named = [Path(name).resolve() for name in sys.argv[1:]]
    for path in named or [*examples.PAGES, *sorted(examples.ROOT.glob("notebooks/*.ipynb"))]:
        (update_notebook if path.suffix == ".ipynb" else update_page)(path)

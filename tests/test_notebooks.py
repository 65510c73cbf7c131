"""The lessons run and are saved tidily, and a notebook's kernel can be interrupted in mid-run."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager, KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from marks import slow_after
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PATIENCE = 120  # seconds, after which a kernel is taken to have hung
WIDGET = "application/vnd.jupyter.widget-view+json"
STUDY = re.compile(r"\b(sweep|optimize|bad_seeds)\(|@given")
LOCAL_PATH = re.compile(r"(?<![\w+/])/(?:home|Users|root|tmp|var|work)/|site-packages|\b[A-Z]:\\\\")


@pytest.fixture(autouse=True)
def settings_and_caches_of_its_own(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
    monkeypatch.setenv("HYPOTHESIS_STORAGE_DIRECTORY", str(tmp_path_factory.mktemp("hypothesis")))
    monkeypatch.delenv("MPLBACKEND", raising=False)


def own_kernel(manager):
    """With no installed kernels to choose from, Jupyter starts this interpreter."""
    return manager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def complaints(cells):
    outputs = [output for cell in cells for output in cell.outputs]
    return [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


def has_widget(cell):
    return any(WIDGET in output.get("data", {}) for output in cell.outputs)


def words(cell):
    """What a cell printed and returned, as plain text."""
    text = "".join(o.get("text") or o.data["text/plain"] for o in cell.outputs)
    return re.sub(r"\d+\.py:", "cell:", text)  # the kernel's file name for a cell


def test_there_are_six_lessons():
    assert [path.name[0] for path in NOTEBOOKS] == list("123456")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_is_saved_small_and_clean_with_its_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert path.stat().st_size < 250_000
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert cells[-1].outputs
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.outputs)
    assert complaints(cells) == []
    assert not any("execution" in cell.metadata for cell in cells)
    assert not LOCAL_PATH.search(path.read_text("utf-8"))
    assert notebook.cells[-1].source.startswith("## Finding")


@pytest.mark.parametrize("path", slow_after(2, NOTEBOOKS), ids=lambda path: path.stem)
def test_a_lesson_says_what_was_saved_even_if_each_cell_is_run_twice(path, tmp_path):
    saved = code_cells(nbformat.read(path, as_version=4))
    twice = nbformat.v4.new_notebook()
    # A study starts from fresh simulations, so running it again would show nothing.
    runs = [
        [
            nbformat.v4.new_code_cell(cell.source)
            for _ in range(1 if STUDY.search(cell.source) else 2)
        ]
        for cell in saved
    ]
    twice.cells = [cell for cells in runs for cell in cells]
    client = NotebookClient(twice, km=own_kernel(AsyncKernelManager), timeout=PATIENCE)
    client.execute(cwd=tmp_path, cleanup_kc=True)

    assert complaints(twice.cells) == []
    for kept, cells in zip(saved, runs, strict=True):
        first, second = cells[0], cells[-1]
        if "ps.explore(" in kept.source:  # a widget is dead without its kernel, so none is saved
            assert (has_widget(kept), has_widget(first), has_widget(second)) == (False, True, True)
            continue
        assert words(first) == words(second), kept.source
        assert bool(first.outputs) == bool(kept.outputs), kept.source
        # Another version of Hypothesis may shrink to another day.
        if "@given" not in kept.source:
            assert words(first) == words(kept), kept.source
    assert list(tmp_path.iterdir()) == []


ENDLESS_BANK = """
import procsim as ps

def open_bank():
    sim = ps.Simulation(seed=1)
    teller = sim.resource("teller", capacity=3)
    service = sim.stream("service", ps.Exponential(mean=2.4))

    def customer():
        with (yield ps.capture(teller)):
            yield ps.wait_for(service())

    sim.arrivals(customer, every=ps.Exponential(mean=1))
    return sim

sim = open_bank()
"""


@pytest.fixture
def kernel(tmp_path):
    manager = own_kernel(KernelManager)
    manager.start_kernel(cwd=tmp_path)
    client = manager.client()
    client.start_channels()
    try:
        client.wait_for_ready(timeout=PATIENCE)
        yield manager, client
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_an_interrupted_run_can_be_inspected_and_continued(kernel):
    manager, client = kernel

    def run(code, **options):
        reply = client.execute_interactive(code, timeout=PATIENCE, stop_on_error=False, **options)
        return reply["content"].get("ename"), reply["content"].get("evalue")

    def interrupt_when_under_way(message):
        if "under way" in message["content"].get("text", ""):
            manager.interrupt_kernel()

    fine = (None, None)
    assert run(ENDLESS_BANK) == fine
    endless = "sim.schedule(lambda: print('under way', flush=True), at=1000); sim.run()"
    assert run(endless, output_hook=interrupt_when_under_way)[0] == "KeyboardInterrupt"

    assert run("stopped = sim.report().time; assert stopped >= 1000") == fine
    assert run("assert 'teller' in sim._repr_html_()") == fine
    assert run("continued = sim.run(until=stopped + 1000)") == fine
    assert run("unbroken = open_bank().run(until=stopped + 1000)") == fine
    assert run("assert continued.to_json() == unbroken.to_json()") == fine

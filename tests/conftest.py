import compileall
import functools
import gc
import os
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from hypothesis import settings

import procsim as ps
from procsim import blocking

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_report_header():
    return f"procsim {ps.__version__}, {'compiled' if ps.COMPILED else 'interpreted'}"


def pytest_configure(config):
    """The tests start hundreds of interpreters, so each should start cheaply."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
    if not hasattr(config, "workerinput"):
        # Under PYTHONDONTWRITEBYTECODE, each would compile the package anew.
        compileall.compile_dir(Path(ps.__file__).parent, quiet=2)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Collecting the tests makes half a million objects, and next to no garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.enable()


def pytest_collection_modifyitems(items):
    """Workers share out the last tests one by one, and each would start a browser for them."""
    items.sort(key=lambda item: item.path.parent.name != "views")


@pytest.fixture(autouse=True, scope="module")
def frozen_heap():
    """Imports, caches and the tests themselves are here to stay, so the collector may skip them."""
    gc.collect()
    gc.freeze()


def pytest_sessionstart():
    """A compiled module hides its source, so an edit that was not built would go untested."""
    package = Path(ps.__file__).parent
    if not ps.COMPILED or package.parent != ROOT:
        return
    built = [path for path in package.rglob("*") if path.name.endswith(EXTENSION_SUFFIXES[0])]
    # Inline C has no module of its own: whichever modules use it are built after it.
    latest = max(built, key=os.path.getmtime)
    sources = [(path, latest) for path in package.rglob("native.pxd")]
    for module in built:
        stem = module.name.partition(".")[0]
        sources += [(module.with_name(stem + suffix), module) for suffix in (".py", ".pxd")]
    for source, module in sources:
        if not source.exists():
            raise pytest.UsageError(
                f"{module.relative_to(ROOT)} is left over: {source.name} is gone. Delete it."
            )
        if os.path.getmtime(source) > os.path.getmtime(module):
            raise pytest.UsageError(
                f"{module.name} is older than {source.relative_to(ROOT)}. "
                "Build again with `pip install -e .`, or set PROCSIM_INTERPRETED=1."
            )


def on_greenlet(generator_function):
    """The same process as a plain function, which performs each request where it was yielded."""

    def plain(*args):
        steps = generator_function(*args)
        resume, value = steps.send, None
        while True:
            try:
                request = resume(value)
            except StopIteration as stop:
                return stop.value
            try:
                resume, value = steps.send, blocking.perform(request)
            except BaseException as error:
                # Without this frame, the error points at the yield as it would at a blocking verb.
                resume, value = steps.throw, error.with_traceback(None)

    return functools.update_wrapper(plain, generator_function)


@pytest.fixture(params=["generator", "greenlet"], scope="session")
def style(request):
    """A decorator for generator functions, which makes a test run in both process styles."""
    return on_greenlet if request.param == "greenlet" else lambda function: function


@pytest.fixture(scope="session")
def greenlet_style():
    return on_greenlet


@pytest.fixture
def sim():
    """A recorded simulation that checks its invariants, closed after the test."""
    with ps.Simulation(seed=1, record=True, check=True) as simulation:
        yield simulation

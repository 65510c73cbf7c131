"""An editor can show every public signature and docstring, also of what is compiled."""

import inspect
import pydoc

import jedi
import pytest
from api import surface
from IPython.core.oinspect import Inspector

import procsim as ps

PUBLIC = surface.public()
FUNCTIONS = [name for name, item in PUBLIC.items() if item.kind == "function"]
CLASSES = [name for name, item in PUBLIC.items() if item.kind == "class"]


def documented(name):
    """The function, or the class's methods and properties: what the source says, and the object."""
    item = PUBLIC[name]
    if item.kind == "function":
        return [(item, item.value)]
    kinds = ("method", "classmethod", "property")
    return [(each, getattr(item.value, each.name)) for each in item.members if each.kind in kinds]


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_signature_doc_and_help_agree_with_the_source(name):
    item = PUBLIC[name]
    page = " ".join(pydoc.render_doc(item.value, renderer=pydoc.plaintext).replace("|", "").split())
    assert inspect.cleandoc(item.value.__doc__ or "") == item.doc != ""
    if item.signature is not None:
        assert surface.plain(inspect.signature(item.value)) == item.signature
    for written, actual in documented(name):
        assert inspect.cleandoc(actual.__doc__ or "") == written.doc != "", written.name
        assert written.doc.splitlines()[0] in page
        if written.signature is not None:
            found = list(surface.plain(inspect.signature(actual)).parameters.values())
            assert found[written.kind == "method" :] == [*written.signature.parameters.values()]


def test_ipython_shows_every_signature_and_docstring():
    inspector = Inspector(theme_name="nocolor")
    for name in FUNCTIONS + CLASSES:
        for written, actual in documented(name):
            shown = inspector.info(actual, oname=written.name)
            assert written.doc in shown["docstring"], (name, written.name)
            if written.signature is not None:
                assert all(each in shown["definition"] for each in written.signature.parameters)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("ps.capture(", "capture"),
        ("ps.wait_for(", "wait_for"),
        ("ps.blocking.get(", "blocking.get"),
        ("sim.arrivals(", "Simulation.arrivals"),
        ("teller.breakdowns(", "Resource.breakdowns"),
        ("shelf.below(", "Store.below"),
        ("bill.quantile(", "Tally.quantile"),
        ("process.interrupt(", "Process.interrupt"),
    ],
)
def test_jedi_offers_the_parameters_of_a_live_object(sim, typed, name, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    live = {"ps": ps, "sim": sim, "teller": sim.resource("teller"), "shelf": sim.store("shelf")}
    live |= {"bill": sim.tally("bill"), "process": sim.start(lambda: None)}
    owner, _, member = name.rpartition(".")
    written = PUBLIC.get(name) or next(m for m in PUBLIC[owner].members if m.name == member)
    (offered,) = jedi.Interpreter(typed, [live]).get_signatures()
    assert [each.name for each in offered.params] == list(written.signature.parameters)
    assert written.doc.splitlines()[0] in offered.docstring()

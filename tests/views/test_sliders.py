"""The controls rerun the model, and show what came of it."""

import sys

import ipywidgets
import pytest
from matplotlib import pyplot

import procsim as ps
from procsim.models.bank import bank


def test_a_slider_reruns_the_model_on_the_same_seed():
    sims, figures = [], pyplot.get_fignums()

    def watched(sim, tellers=3):
        sims.append(sim)
        bank(sim, tellers, closing=20)

    panel = ps.explore(watched, tellers=(1, 6), seed=7, unit="minutes")
    first = panel.output.value
    assert "data:image/png" in first
    assert sims[0].report()._repr_html_() in first
    panel.controls["tellers"].value = 1
    assert panel.output.value != first
    assert ps.explore(watched, tellers=(1, 6), seed=7, unit="minutes").output.value == first
    assert [(sim["teller"].capacity, sim.seed) for sim in sims] == [(3, 7), (1, 7), (3, 7)]
    assert all("closed" in repr(sim) for sim in sims)
    assert pyplot.get_fignums() == figures


def test_each_kind_of_value_gets_its_control():
    calls = []

    def model(sim, n=9, gap=2.4, share=0.5, rule="lifo", rush=False, name="", plan=(), **others):
        calls.append((n, gap, share, rule, rush, name, plan, others))

    given = {"n": (0, 6, 2), "gap": (1, 4), "share": (0, 1, 0.25), "rule": ["fifo", "lifo"]}
    panel = ps.explore(model, **given, rush=False, name="x", plan=[[1], [2]], extra=(5, 8))
    assert {name: type(control) for name, control in panel.controls.items()} == {
        **dict.fromkeys(["n", "extra"], ipywidgets.IntSlider),
        **dict.fromkeys(["gap", "share"], ipywidgets.FloatSlider),
        **dict.fromkeys(["rule", "plan"], ipywidgets.Dropdown),
        "rush": ipywidgets.Checkbox,
    }
    assert [panel.controls[name].step for name in ("n", "gap", "share")] == [2, 0.1, 0.25]
    assert calls == [(6, 2.4, 0.5, "lifo", False, "x", [1], {"extra": 5})]
    panel.controls["rule"].label = "fifo"
    panel.controls["rush"].value = True
    assert calls[-1][3:5] == ("fifo", True)


def test_an_error_is_shown_and_the_sliders_go_on():
    sims = []

    def model(sim, n=0):
        sims.append(sim)
        if not n:
            raise ValueError("<b>none</b>")
        sim.output("twice", lambda: 2 * n)

    panel = ps.explore(model, n=(0, 3))
    assert "ValueError: &lt;b&gt;none&lt;/b&gt;" in panel.output.value
    assert "closed" in repr(sims[0])
    panel.controls["n"].value = 2
    assert "ValueError" not in panel.output.value
    assert "twice" in panel.output.value


def test_a_warning_is_shown():
    assert "until= is not met" in ps.explore(lambda sim: None, until=lambda: False).output.value


def test_replications_give_intervals():
    seen = set()

    def model(sim):
        seen.add((sim.seed, sim.replication))
        sim.output("number", lambda: sim.replication)

    assert "3 replications" in ps.explore(model, replications=3, until=1).output.value
    assert seen == {(1, 0), (1, 1), (1, 2)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"teller": (1, 3)}, "tellers"),
        ({"tellers": (3, 1)}, "rising"),
        ({"tellers": (1, 3, 0)}, "rising"),
        ({"tellers": []}, "at least one"),
        ({"replications": 0}, "at least 1"),
    ],
)
def test_mistakes_are_explained(given, message):
    with pytest.raises(ps.InputError, match=message):
        ps.explore(bank, **given)


@pytest.mark.parametrize("package", ["ipywidgets", "matplotlib"])
def test_a_missing_package_is_named(package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        ps.explore(bank)

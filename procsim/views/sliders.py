"""Sliders for a model's parameters, which run it again and redraw what happened."""

from __future__ import annotations

import base64
import html
import inspect
import io
import math
import traceback
import warnings
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from procsim.errors import InputError, SimulationWarning, UnknownName
from procsim.experiments.plan import check_model
from procsim.experiments.replication import replicate
from procsim.inputs.checks import as_count
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.report import RESOURCES
from procsim.stats.text import brief
from procsim.views import plots
from procsim.views.plots.canvas import need

_MOST_PARTS = 4
_OPTIONS = set(inspect.signature(Simulation).parameters) - {"seed", "replication", "record"}


def explore(
    model: Callable[..., object],
    *,
    until: Any = None,
    seed: int | None = 1,
    replications: int = 1,
    **ranges: Any,
) -> Any:
    """A notebook widget whose controls rerun `model` on one seed, and show its plots and report.

    `(low, high)` or `(low, high, step)` gives a slider and a list a dropdown, which start at the
    model's default. True or False gives a checkbox. Any other value is fixed. Options that the
    model does not take, such as `unit` and `warmup`, go to the `Simulation`. With several
    `replications` the table has confidence intervals, and the plots are of the first.

    The widget's `controls` are the controls by name, and its `output` is the HTML that they change.

    >>> from procsim.models.bank import bank
    >>> panel = ps.explore(bank, tellers=(1, 6), closing=60)
    >>> panel.controls["tellers"].value
    3
    """
    widgets = need("ipywidgets", "explore")
    need("matplotlib", "explore")
    check_model(model)
    if as_count(replications, "replications") < 1:
        raise InputError("replications must be at least 1.")
    seed = Simulation().seed if seed is None else as_count(seed, "seed")
    defaults, options = _parameters(model, ranges)
    made = {name: _control(widgets, name, ranges[name], defaults.get(name)) for name in ranges}
    controls = {name: control for name, control in made.items() if control is not None}
    output = widgets.HTML()

    def redraw(_change: object = None) -> None:
        given = ranges | {name: _value(each, ranges[name]) for name, each in controls.items()}
        params = {name: value for name, value in given.items() if name not in options}
        chosen = {name: given[name] for name in options}
        output.value = _outcome(model, params, chosen, until, seed, replications)

    redraw()
    for control in controls.values():
        control.observe(redraw, "value")
    row = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    panel = widgets.VBox([row, output])
    panel.controls, panel.output = controls, output
    return panel


def _parameters(
    model: Callable[..., object], ranges: Mapping[str, Any]
) -> tuple[dict[str, Any], set[str]]:
    """The model's defaults, and which of the names are the simulation's options instead."""
    found = list(inspect.signature(model).parameters.values())[1:]
    named = {p.name: p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    options = (set(ranges) - set(named)) & _OPTIONS
    if not any(p.kind is p.VAR_KEYWORD for p in found):
        for name in ranges:
            if name not in named and name not in options:
                raise UnknownName.among("parameter of the model", name, named)
    return {name: p.default for name, p in named.items() if p.default is not p.empty}, options


def _fits_a_slider(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _control(widgets: Any, name: str, given: Any, default: Any) -> Any:
    """The control that a value stands for, or None if it is fixed."""
    look: dict[str, Any] = {"description": name, "style": {"description_width": "initial"}}
    look["layout"] = {"width": "340px", "margin": "2px 16px 2px 2px"}
    if isinstance(given, bool):
        return widgets.Checkbox(value=given, indent=False, **look)
    if isinstance(given, list | range):
        if not given:
            raise InputError(f"{name} needs at least one value to choose from.")
        # By position, since the choices need be neither hashable nor comparable.
        labels = [each if isinstance(each, str) else brief(each) for each in given]
        same = (i for i, each in enumerate(given) if _is_same(each, default))
        choices = [(label, i) for i, label in enumerate(labels)]
        return widgets.Dropdown(options=choices, value=next(same, 0), **look)
    if not (isinstance(given, tuple) and len(given) in (2, 3) and all(map(_fits_a_slider, given))):
        return None
    low, high, *steps = given
    if not (all(map(math.isfinite, given)) and low < high and all(step > 0 for step in steps)):
        raise InputError(
            f"a range is (low, high) or (low, high, step), finite and rising, not {name}={given!r}."
        )
    start = min(max(default, low), high) if _fits_a_slider(default) else low
    look |= {"min": low, "max": high, "continuous_update": False}
    if all(isinstance(each, Integral) for each in given) and start == int(start):
        return widgets.IntSlider(value=int(start), step=steps[0] if steps else 1, **look)
    step = steps[0] if steps else 10.0 ** math.floor(math.log10((high - low) / 20))
    places = max(len(f"{float(x):.9f}".rstrip("0").partition(".")[2]) for x in (low, step, start))
    return widgets.FloatSlider(value=start, step=step, readout_format=f".{places}f", **look)


def _is_same(choice: Any, default: Any) -> bool:
    if _fits_a_slider(choice) and _fits_a_slider(default):
        return bool(choice == default)
    return repr(choice) == repr(default)


def _value(control: Any, given: Any) -> Any:
    return given[control.value] if isinstance(given, list | range) else control.value


def _outcome(
    model: Callable[..., object],
    params: dict[str, Any],
    options: dict[str, Any],
    until: Any,
    seed: int,
    replications: int,
) -> str:
    """One run as HTML: its warnings, and then its plots and report, or else its error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SimulationWarning)
        try:
            with Simulation(seed, record=True, **options) as sim:
                model(sim, **params)
                table: Any = sim.run(until)
                picture = _picture(sim)
            if replications > 1:
                terms = {"until": until, "params": params, "seed": seed, "progress": False}
                table = replicate(model, replications, **terms, **options)
            rich = getattr(table, "_repr_html_", None)
            body = picture + (rich() if rich else _note(repr(table), "transparent"))
        except Exception as error:
            # The first frame is this function, which is nothing to the modeller.
            frames = error.__traceback__ and error.__traceback__.tb_next
            body = _note("".join(traceback.format_exception(type(error), error, frames)), "#d55e00")
    doubts = dict.fromkeys(f"Warning: {warning.message}" for warning in caught)
    notes = "".join(_note(doubt, "#e69f00") for doubt in list(doubts)[:5])
    return f'<div style="line-height:1.4">{notes}{body}</div>'


def _note(text: str, color: str) -> str:
    style = f"white-space:pre-wrap;border-left:3px solid {color};padding:4px 8px;margin:4px 0"
    return f'<pre style="{style}">{html.escape(text)}</pre>'


def _picture(sim: Simulation) -> str:
    """The plots as one image. pyplot never learns of the figure, so it cannot keep it alive."""
    from matplotlib.figure import Figure

    kinds = backstage.kinds(sim)
    names = [name for name in kinds if kinds[name] in RESOURCES]
    names += [name for name in kinds if kinds[name] in ("store", "tank", "state", "tally")]
    names = names or [name for name in kinds if kinds[name] == "arrivals"]
    if not (shown := names[:_MOST_PARTS]):
        return ""
    figure = Figure(figsize=(10, 2.9 * len(shown)), layout="constrained")
    grid = figure.add_gridspec(len(shown), 2, width_ratios=(3, 2))
    for row, name in enumerate(shown):
        if kinds[name] in (*RESOURCES, "arrivals"):
            plots.series(sim, name, ax=figure.add_subplot(grid[row, 0]))
            plots.waits(sim, name, ax=figure.add_subplot(grid[row, 1]))
        else:
            plot = plots.waits if kinds[name] == "tally" else plots.series
            plot(sim, name, ax=figure.add_subplot(grid[row, :]))
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    data = base64.b64encode(image.getvalue()).decode()
    about = html.escape(f"Plots of {', '.join(shown)}")
    more = f"<p>{len(names) - len(shown)} more are not plotted.</p>" * (len(names) > len(shown))
    return f'<img alt="{about}" style="max-width:100%" src="data:image/png;base64,{data}">{more}'

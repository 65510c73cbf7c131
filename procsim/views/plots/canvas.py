"""What all the plots share: colours, axes, labels, and thinning of long series."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]

# After Okabe and Ito, with the blue lightened so that it shows on black as well as on white.
BLUE, ORANGE, RED, PURPLE, GREY = "#1f83c4", "#e69f00", "#d55e00", "#cc79a7", "#8c8c8c"
WIDTH, HEIGHT = 8.0, 3.6

_FEWEST_COLUMNS = 1000
_LONGEST_NAME = 40


def need(package: str, purpose: str) -> Any:
    """An optional package, or an error that says how to get it."""
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        raise ModuleNotFoundError(
            f'{purpose} needs {package}. Install it with "pip install {package}".', name=package
        ) from None


def axes(ax: Axes | None, height: float = HEIGHT, width: float = WIDTH) -> Axes:
    """The Axes that was given, or that of a new pyplot figure."""
    need("matplotlib", "plotting")
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot
        from matplotlib.colors import to_rgba

        figure = pyplot.figure(figsize=(width, height), layout="constrained")
        *_, opacity = to_rgba(figure.get_facecolor())
        if not opacity:  # its dark words would be lost on a dark notebook
            figure.set_facecolor(pyplot.rcParams["axes.facecolor"])
        return figure.add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def ink() -> Any:
    """The colour of text in the present style."""
    from matplotlib import rcParams

    return rcParams["text.color"]


def literal(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    from matplotlib import rcParams

    return str(text).replace("$", r"\$") if rcParams["text.parse_math"] else str(text)


def with_unit(label: str, unit: str | None) -> str:
    """An axis label, such as "wait (minutes)"."""
    return f"{label} ({unit})" if unit else label


def longer_unit(unit: str | None, span: float) -> tuple[str | None, float]:
    """A unit in which a span of time is no large number, and its size in the one given."""
    for name, least in ("days", 3), ("hours", 3), ("minutes", 10):
        size = timedelta(**{name: 1}) / timedelta(**{unit: 1}) if unit else 0
        if size > 1 and span >= least * size:
            return name, size
    return unit, 1


def finish(ax: Axes, title: str, x: str, y: str, grid: Any = "y") -> Axes:
    """Add the words. The legend goes under the title, where it can hide no data."""
    from matplotlib import rcParams

    handles, labels = ax.get_legend_handles_labels()
    pad = 6.0
    if handles:
        inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
        across = len(labels)
        while across > 1 and _legend_inches(labels, across) > 1.1 * inches:
            across -= 1
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=across,
            frameon=False,
            fontsize="small",
            borderaxespad=0,
            handlelength=1.6,
            handletextpad=0.5,
            columnspacing=1.3,
        )
        pad += (0.4 + 1.3 * -(-len(labels) // across)) * rcParams["font.size"]
    ax.set_title(literal(title), loc="left", pad=pad)
    ax.set_xlabel(literal(x))
    ax.set_ylabel(literal(y))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.25, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def _legend_inches(labels: list[str], across: int) -> float:
    columns = np.array_split([len(label) for label in labels], across)
    return float(sum(0.42 + 0.062 * column.max() for column in columns))


def remark(ax: Axes, text: str) -> None:
    """Say in the middle of an empty plot why it is empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def name_rows(ax: Axes, names: Sequence[object]) -> None:
    """Label rows 0, 1, 2 and so on, from the top down."""
    texts = [str(name) for name in names]
    short = [t if len(t) <= _LONGEST_NAME else f"{t[: _LONGEST_NAME - 1]}…" for t in texts]
    ax.set_yticks(range(len(names)), [literal(text) for text in short])
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def whole_ticks(axis: Any) -> None:
    """Put an axis's ticks at whole numbers."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def shade_warmup(ax: Axes, until: float) -> None:
    """Mark the time that the statistics leave out."""
    if until > 0:
        ax.axvspan(0, until, color=GREY, alpha=0.27, linewidth=0, label="warm-up", zorder=0.6)


def columns_of(ax: Axes) -> int:
    """How many pixels wide the Axes may come to be, on a screen of double density."""
    return max(_FEWEST_COLUMNS, 2 * round(ax.bbox.width))


def thin(times: Floats, values: Floats, columns: int) -> tuple[Floats, Floats]:
    """The first, least, greatest and last point of each column of pixels, which look like all."""
    if len(times) <= 4 * columns:
        return times, values
    edges = np.linspace(times[0], times[-1], columns, endpoint=False)
    starts = np.unique(np.searchsorted(times, edges)).tolist()
    kept = []
    for start, stop in zip(starts, [*starts[1:], len(times)], strict=True):
        part = values[start:stop]
        kept += [start, start + int(part.argmin()), start + int(part.argmax()), stop - 1]
    picked = np.unique(kept)
    return times[picked], values[picked]


def expect(given: object, kind: type, plot: str, what: str) -> None:
    """Refuse a first argument of the wrong type."""
    if not isinstance(given, kind):
        raise InputError(f"plots.{plot} takes {what}, not a {type(given).__name__}.")


def pick(sim: Simulation, name: Any, plot: str, *choices: Sequence[str]) -> str:
    """The name of the part to plot: the one given, or the only one of the first kinds with any."""
    expect(sim, Simulation, plot, "a Simulation")
    kinds, allowed = backstage.kinds(sim), [kind for group in choices for kind in group]
    wanted = " or ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
    if name is None:
        for group in choices:
            found = [each for each, kind in kinds.items() if kind in group]
            if len(found) == 1:
                return found[0]
            if found:
                some = ", ".join(map(repr, found[:8])) + ", ..." * (len(found) > 8)
                raise InputError(f"say which to plot, as in {plot}(sim, {found[0]!r}): {some}.")
        raise InputError(f"the simulation has no {wanted} to plot.")
    text = str(getattr(name, "name", name))
    sim[text]  # an unknown name gets the usual suggestions
    if kinds[text] not in allowed:
        a = "an" if wanted.startswith("a") else "a"
        raise InputError(f"plots.{plot} draws {a} {wanted}, not the {kinds[text]} {text!r}.")
    return text

"""Plots of runs, experiments and fits. Each takes `ax=None` and returns the matplotlib Axes.

Given an Axes, a plot draws on it and leaves pyplot alone. matplotlib is loaded by the first plot.
"""

from procsim.views.plots.entities import timeline
from procsim.views.plots.estimates import intervals, warmup
from procsim.views.plots.levels import queue, series
from procsim.views.plots.modes import modes
from procsim.views.plots.periods import periods
from procsim.views.plots.samples import fit, qq, waits
from procsim.views.plots.search import progress, tradeoff

__all__ = [
    "fit",
    "intervals",
    "modes",
    "periods",
    "progress",
    "qq",
    "queue",
    "series",
    "timeline",
    "tradeoff",
    "waits",
    "warmup",
]

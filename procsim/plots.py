"""Plots of runs, experiments and fits. Each takes `ax=None` and returns the matplotlib Axes.

Given an Axes, a plot draws on it and leaves pyplot alone. matplotlib is loaded by the first plot.
"""

from procsim.views.plots import (
    fit,
    intervals,
    modes,
    periods,
    qq,
    queue,
    series,
    timeline,
    waits,
    warmup,
)

__all__ = [
    "fit",
    "intervals",
    "modes",
    "periods",
    "qq",
    "queue",
    "series",
    "timeline",
    "waits",
    "warmup",
]

"""Plots of runs, experiments and fits. Each takes `ax=None` and returns the matplotlib Axes.

Given an Axes, a plot draws on it and leaves pyplot alone. matplotlib is loaded by the first plot.
"""

from procsim.views.plots import (
    fit,
    intervals,
    modes,
    periods,
    progress,
    qq,
    queue,
    series,
    timeline,
    tradeoff,
    waits,
    warmup,
)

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

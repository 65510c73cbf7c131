"""Looking at a simulation: tables, stories, plots and a replay."""

from procsim.views import display, frames, story  # noqa: F401  (they sign up with the hook)

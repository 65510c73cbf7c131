"""Looking at a simulation: tables, stories, plots and a replay."""

from procsim._lazy import load_on_use
from procsim.views import display, frames, story  # noqa: F401  (they sign up with the hook)

load_on_use()

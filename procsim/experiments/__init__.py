"""From one run to an answer: replications, sweeps, comparisons and steady state."""

from procsim._lazy import load_on_use

load_on_use()

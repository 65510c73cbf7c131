"""From one run to an answer: replications, sweeps, comparisons and steady state."""

"""Writing down a run, and the read-only `Recording` through which the views read it."""

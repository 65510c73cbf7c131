"""Writing down a run, and the read-only `Recording` through which the views read it."""

from procsim._lazy import load_on_use

load_on_use()

"""Serving several together: batches, and groups of a store's items."""

from procsim._lazy import load_on_use

load_on_use()

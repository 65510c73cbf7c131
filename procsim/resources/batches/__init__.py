"""Serving several together: batches, and groups of a store's items."""

"""Searching for the best parameters, and for the least roster."""

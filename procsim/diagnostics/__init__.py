"""Noticing a modeller's slip, finding their line, and wording the advice."""

from procsim._lazy import load_on_use

load_on_use()

"""Noticing a modeller's slip, finding their line, and wording the advice."""

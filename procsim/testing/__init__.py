"""Testing a model: Hypothesis plays its inputs, and assertions and formulas say what must hold."""

from procsim.testing.strategies import runs
from procsim.testing.ties import Tie, TieSensitivity, tie_sensitivity

__all__ = ["Tie", "TieSensitivity", "runs", "tie_sensitivity"]

"""Testing a model: Hypothesis plays its inputs, and assertions and formulas say what must hold."""

from procsim.testing.assertions import (
    assert_agrees,
    assert_conserved,
    assert_littles_law,
    assert_no_deadlock,
    assert_same_history,
    assert_served_in_order,
)
from procsim.testing.formulas import (
    QueueFigures,
    erlang_b,
    erlang_c,
    machine_repair,
    mg1,
    mmc,
    mmck,
)
from procsim.testing.strategies import runs
from procsim.testing.ties import Tie, TieSensitivity, tie_sensitivity

__all__ = [
    "QueueFigures",
    "Tie",
    "TieSensitivity",
    "assert_agrees",
    "assert_conserved",
    "assert_littles_law",
    "assert_no_deadlock",
    "assert_same_history",
    "assert_served_in_order",
    "erlang_b",
    "erlang_c",
    "machine_repair",
    "mg1",
    "mmc",
    "mmck",
    "runs",
    "tie_sensitivity",
]

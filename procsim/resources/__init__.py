"""The things that processes compete for and wait on."""

from procsim._lazy import load_on_use

# Compiled, these modules import each other in circles, which can be entered only here.
from procsim.resources import follower, gauge  # noqa: F401

load_on_use()

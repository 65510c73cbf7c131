"""The event list, the scheduler, the process, the request and the waits."""

from procsim._lazy import load_on_use

# Compiled, these modules import each other in a circle, which can be entered only here.
from procsim.kernel import roster  # noqa: F401

load_on_use()

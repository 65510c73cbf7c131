"""Values that the whole kernel shares."""

from typing import Final

# The ranks of notices: the order in which things due at one instant occur.
CAPACITY: Final = -1
ACTIVITY: Final = 0  # the rank that a notice has unless it is given another
EVICTION: Final = 1
ARRIVAL: Final = 2
TIMEOUT: Final = 3

# The rank in a queue of a holder who was preempted: ahead of its equals.
PREEMPTED: Final = -1

# What a request answers when it cannot be met at once.
WAITING: Final = object()

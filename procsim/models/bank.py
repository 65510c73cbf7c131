"""A bank with one line and a few tellers. What does one more teller do to the wait?

Customers come at random, one a minute, until the door closes after eight hours. Each needs 2.4
minutes of a teller on average. Those still inside at closing time are served.
"""

import procsim as ps
from procsim import capture, free, wait_for
from procsim.models import Question


def customer(teller: ps.Resource, service: ps.Stream) -> ps.Steps:
    yield capture(teller)
    yield wait_for(service())
    yield free(teller)


def bank(
    sim: ps.Simulation,
    tellers: int = 3,
    mean_gap: float = 1,
    mean_service: float = 2.4,
    closing: float = 480,
) -> None:
    """One day, in minutes. The door shuts at `closing`."""
    teller = sim.resource("teller", capacity=tellers)
    service = sim.stream("service", ps.Exponential(mean=mean_service))
    sim.arrivals(customer, teller, service, every=ps.Exponential(mean=mean_gap), until=closing)


QUESTION = Question(
    "What does one more teller do to the queue?",
    {"tellers": [3, 4]},
    ["teller.wait.mean", "teller.p_wait", "teller.queue.mean", "teller.utilization"],
    replications=200,
    unit="minutes",
)

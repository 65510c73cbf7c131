"""A walk-in clinic. Would a further nurse on the busy shift keep patients from giving up?

Arrivals follow the time of day. Everyone is triaged first. Treatment needs a nurse and a room
together, and urgent patients go first. The others leave if they have waited too long.
"""

import procsim as ps
from procsim import capture, capture_all, wait_for
from procsim.models import Question

HOUR, DAY = 60, 24 * 60
PER_HOUR = {0: 1.5, 7: 5, 10: 9, 14: 7, 18: 5, 22: 2}


def clinic(sim: ps.Simulation, day_nurses: int = 3, rooms: int = 4, days: int = 7) -> None:
    """Take patients for `days` days, in minutes. `day_nurses` work from 8:00 to 16:00."""
    shifts = {0: 1, 8 * HOUR: day_nurses, 16 * HOUR: 3, 22 * HOUR: 1}
    nurse = sim.resource("nurse", ps.Schedule(shifts, period=DAY))
    triage, room = sim.resource("triage"), sim.resource("room", rooms)
    assessment = sim.stream("assessment", ps.Triangular(2, 4, 8))
    is_urgent = sim.stream("is_urgent", ps.Bernoulli(0.2))
    treatment = sim.stream("treatment", ps.Lognormal(22, 10))
    patience = sim.stream("patience", ps.Uniform(30, 120))
    urgent_wait, other_wait, gave_up = map(sim.tally, ["urgent_wait", "other_wait", "gave_up"])

    def patient() -> ps.Steps:
        assessed, urgent, treated, limit = assessment(), is_urgent(), treatment(), patience()
        with (yield capture(triage)):
            yield wait_for(assessed)
        try:
            both = yield capture_all(
                nurse, room, priority=0 if urgent else 1, timeout=None if urgent else limit
            )
        except ps.TimedOut:
            gave_up.add(True)
            return
        with both:
            (urgent_wait if urgent else other_wait).add(both.waited)
            gave_up.add(False)
            yield wait_for(treated)

    profile = ps.Schedule({hour * HOUR: n / HOUR for hour, n in PER_HOUR.items()}, period=DAY)
    sim.arrivals(patient, rate=profile, until=days * DAY)


QUESTION = Question(
    "Would a fourth nurse from 8 to 16 keep patients from giving up?",
    {"day_nurses": [3, 4]},
    ["gave_up.mean", "urgent_wait.mean", "other_wait.mean", "nurse.utilization"],
    replications=30,
    unit="minutes",
)

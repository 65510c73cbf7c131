"""A treatment centre. Where would one more unit cut the patients' time the most?

Everyone is triaged. Trauma patients are then stabilised and treated. The others register and are
examined, and most are then treated. Time is in minutes from 6:00, and the centre opens empty.

The system is from Nelson, Foundations and Methods of Stochastic Simulation (2013), chapter 6, with
the parameters of treat-sim (github.com/pythonhealthdatascience/stars-treat-sim).
"""

from math import sqrt

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

# Arrivals in each hour, over thirty days.
COUNTS = [71, 84, 265, 313, 444, 788, 942, 542, 494, 361, 348, 866, 541, 345, 159, 122, 66, 63]


def treatment_centre(
    sim: ps.Simulation,
    triage: int = 1,
    registration: int = 1,
    examination: int = 3,
    cubicle_1: int = 1,
    stabilisation: int = 2,
    cubicle_2: int = 1,
) -> None:
    """Each parameter is the number of units at that stage. Patients never stop coming."""

    def stage(name: str, units: int, minutes: ps.Distribution) -> tuple[ps.Resource, ps.Stream]:
        return sim.resource(name, units), sim.stream(name, minutes)

    first = stage("triage", triage, ps.Exponential(3))
    minor = [
        stage("registration", registration, ps.Lognormal(5, sqrt(2))),
        stage("examination", examination, ps.Normal(16, sqrt(3), low=0.5)),
    ]
    treatment = stage("cubicle_1", cubicle_1, ps.Lognormal(13.3, sqrt(2)))
    trauma = [
        stage("stabilisation", stabilisation, ps.Exponential(90)),
        stage("cubicle_2", cubicle_2, ps.Lognormal(30, 2)),
    ]
    needs_treatment = sim.stream("needs_treatment", ps.Bernoulli(0.6))

    def patient() -> ps.Steps:
        if sim.current and sim.current.kind == "trauma":
            route = [first, *trauma]
        else:
            route = [first, *minor, treatment] if needs_treatment() else [first, *minor]
        # Drawn on arrival, so that a patient has the same needs in every scenario.
        for resource, minutes in [(resource, draw()) for resource, draw in route]:
            with (yield capture(resource)):
                yield wait_for(minutes)

    rate = ps.Schedule.every(60, COUNTS, repeat=True) / (30 * 60)
    sim.arrivals(patient, rate=rate, kind=ps.Discrete({"trauma": 0.12, "non-trauma": 0.88}))


QUESTION = Question(
    "Where would one more unit cut the patients' time the most?",
    {
        "base": {},
        "triage+1": {"triage": 2},
        "examination+1": {"examination": 4},
        "cubicle_1+1": {"cubicle_1": 2},
    },
    [
        "patient[non-trauma].time.mean",
        "patient[trauma].time.mean",
        "patient.finished",
        "triage.wait.mean",
        "examination.wait.mean",
        "cubicle_1.wait.mean",
    ],
    replications=100,
    until=1140,
    unit="minutes",
)

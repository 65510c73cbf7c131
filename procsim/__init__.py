"""Discrete-event simulation in which a customer, patient or job is a Python function.

>>> def customer(teller, service):
...     yield ps.capture(teller)
...     yield ps.wait_for(service())
...     yield ps.free(teller)
>>> sim = ps.Simulation(seed=1)
>>> teller = sim.resource("teller", capacity=3)
>>> service = sim.stream("service", ps.Exponential(mean=2.4))
>>> _ = sim.arrivals(customer, teller, service, every=ps.Exponential(mean=1), count=100)
>>> sim.run()["customer.finished"]
100
"""

from procsim._lazy import TYPE_CHECKING, load_on_use
from procsim._loading import COMPILED

if TYPE_CHECKING:  # each is loaded when it is first used
    from procsim import (  # noqa: F401
        blocking,
        diagnostics,
        errors,
        experiments,
        inputs,
        kernel,
        plots,
        recording,
        resources,
        simulation,
        stats,
        views,
    )
    from procsim.errors import (
        ClockWarning,
        Deadlock,
        EstimateWarning,
        InputError,
        Interrupted,
        ModelError,
        Preempted,
        QueueFull,
        RandomnessWarning,
        SimulationError,
        SimulationWarning,
        StallWarning,
        TimedOut,
        UnknownName,
        WorkerWarning,
    )
    from procsim.experiments.comparison import Comparison, compare
    from procsim.experiments.estimate import Estimate
    from procsim.experiments.replication import replicate
    from procsim.experiments.results import Results
    from procsim.experiments.scenario_table import read_scenarios
    from procsim.experiments.search.found import Candidate, Search
    from procsim.experiments.search.optimization import optimize
    from procsim.experiments.search.staffing import staff
    from procsim.experiments.selection import Selection, select_best
    from procsim.experiments.steady import SteadyState, steady_state
    from procsim.experiments.sweeps import Sweep, sweep
    from procsim.inputs import (
        LCG,
        Bernoulli,
        Beta,
        Discrete,
        Distribution,
        Empirical,
        Erlang,
        Exponential,
        Fit,
        Fits,
        Gamma,
        Geometric,
        Integers,
        Lehmer,
        Lognormal,
        Mixture,
        Normal,
        Poisson,
        Scaled,
        Schedule,
        Shifted,
        Stream,
        Triangular,
        Uniform,
        Weibull,
        fit,
    )
    from procsim.inputs.checks import Duration
    from procsim.inputs.tables import Row, Table, read_table
    from procsim.inputs.timebase import Time
    from procsim.kernel.first_of import first_of
    from procsim.kernel.process import Process
    from procsim.kernel.request import Request, Steps
    from procsim.kernel.until import wait_until
    from procsim.kernel.waits import wait_for
    from procsim.recording.snapshots import Snapshot, Snapshots
    from procsim.recording.trace import Trace, TraceRecord
    from procsim.resources.batches.batch import Batch, join
    from procsim.resources.breakdowns import Breakdowns
    from procsim.resources.buffer import get, put
    from procsim.resources.capture import capture, free
    from procsim.resources.conveyor import Conveyor, ride
    from procsim.resources.grant import Grant
    from procsim.resources.joint import capture_all, capture_any
    from procsim.resources.pools.pool import Pool
    from procsim.resources.resource import Resource
    from procsim.resources.signal import Signal
    from procsim.resources.stalls import Blocked
    from procsim.resources.state import State
    from procsim.resources.store import Store
    from procsim.resources.tank import Tank
    from procsim.resources.thresholds import Threshold
    from procsim.simulation.arrivals import Arrivals
    from procsim.simulation.launch import Event
    from procsim.simulation.simulation import Simulation
    from procsim.stats.histogram import Histogram
    from procsim.stats.report import Report
    from procsim.stats.tally import Tally
    from procsim.views.page import save_page
    from procsim.views.replay import Replay, animate
    from procsim.views.sliders import explore

load_on_use()

__version__ = "0.1.0"

__all__ = [
    "COMPILED",
    "LCG",
    "Arrivals",
    "Batch",
    "Bernoulli",
    "Beta",
    "Blocked",
    "Breakdowns",
    "Candidate",
    "ClockWarning",
    "Comparison",
    "Conveyor",
    "Deadlock",
    "Discrete",
    "Distribution",
    "Duration",
    "Empirical",
    "Erlang",
    "Estimate",
    "EstimateWarning",
    "Event",
    "Exponential",
    "Fit",
    "Fits",
    "Gamma",
    "Geometric",
    "Grant",
    "Histogram",
    "InputError",
    "Integers",
    "Interrupted",
    "Lehmer",
    "Lognormal",
    "Mixture",
    "ModelError",
    "Normal",
    "Poisson",
    "Pool",
    "Preempted",
    "Process",
    "QueueFull",
    "RandomnessWarning",
    "Replay",
    "Report",
    "Request",
    "Resource",
    "Results",
    "Row",
    "Scaled",
    "Schedule",
    "Search",
    "Selection",
    "Shifted",
    "Signal",
    "Simulation",
    "SimulationError",
    "SimulationWarning",
    "Snapshot",
    "Snapshots",
    "StallWarning",
    "State",
    "SteadyState",
    "Steps",
    "Store",
    "Stream",
    "Sweep",
    "Table",
    "Tally",
    "Tank",
    "Threshold",
    "Time",
    "TimedOut",
    "Trace",
    "TraceRecord",
    "Triangular",
    "Uniform",
    "UnknownName",
    "Weibull",
    "WorkerWarning",
    "animate",
    "blocking",
    "capture",
    "capture_all",
    "capture_any",
    "compare",
    "explore",
    "first_of",
    "fit",
    "free",
    "get",
    "join",
    "optimize",
    "plots",
    "put",
    "read_scenarios",
    "read_table",
    "replicate",
    "ride",
    "save_page",
    "select_best",
    "staff",
    "steady_state",
    "sweep",
    "wait_for",
    "wait_until",
]

"""Where a model's numbers come from: distributions, traces and the streams that serve them."""

from procsim._lazy import TYPE_CHECKING, load_on_use

if TYPE_CHECKING:
    from procsim.inputs.arithmetic import Scaled, Shifted
    from procsim.inputs.continuous import (
        Beta,
        Erlang,
        Exponential,
        Gamma,
        Lognormal,
        Triangular,
        Uniform,
        Weibull,
    )
    from procsim.inputs.discrete import Bernoulli, Discrete, Geometric, Integers, Poisson
    from procsim.inputs.distributions import Distribution
    from procsim.inputs.empirical import Empirical
    from procsim.inputs.fitting import Fit, Fits, fit
    from procsim.inputs.mixture import Mixture
    from procsim.inputs.normal import Normal
    from procsim.inputs.schedule import Schedule
    from procsim.inputs.sources import LCG, Lehmer
    from procsim.inputs.streams import Stream
    from procsim.inputs.supplies import make_stream

load_on_use()

__all__ = [
    "LCG",
    "Bernoulli",
    "Beta",
    "Discrete",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Fit",
    "Fits",
    "Gamma",
    "Geometric",
    "Integers",
    "Lehmer",
    "Lognormal",
    "Mixture",
    "Normal",
    "Poisson",
    "Scaled",
    "Schedule",
    "Shifted",
    "Stream",
    "Triangular",
    "Uniform",
    "Weibull",
    "fit",
    "make_stream",
]

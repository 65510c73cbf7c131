"""What a modeller holds: the `Simulation`, its arrivals, its names, and running it."""

from procsim._lazy import load_on_use

load_on_use()

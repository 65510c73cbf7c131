"""What a modeller holds: the `Simulation`, its arrivals, its names, and running it."""

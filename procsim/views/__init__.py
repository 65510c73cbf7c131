"""Looking at a simulation: tables, stories, plots and a replay."""

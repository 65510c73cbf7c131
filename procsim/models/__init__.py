"""Ready models, to run with `procsim run NAME` and to copy from."""

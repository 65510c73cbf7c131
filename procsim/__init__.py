"""Process-interaction discrete-event simulation."""

"""The event list, the scheduler, processes, and the protocol that every request follows."""

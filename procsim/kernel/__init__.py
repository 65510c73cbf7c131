"""The event list, the scheduler, the process, the request and the waits."""

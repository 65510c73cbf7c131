"""The things that processes compete for and wait on."""

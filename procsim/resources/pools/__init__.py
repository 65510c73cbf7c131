"""Who serves whom: pools of resources, and ranks."""

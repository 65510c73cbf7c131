"""Who serves whom: pools of resources, and ranks."""

from procsim._lazy import load_on_use

load_on_use()

"""Operations that the compiled kernel takes from Python's C API. `native.pxd` has their twins."""

from collections.abc import Callable
from types import GeneratorType
from typing import Any

send: Callable[[Any, Any], Any] = GeneratorType.send

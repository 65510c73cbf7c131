"""Choosing between the compiled modules and their source, all or nothing.

The source is used if any module failed to compile, since compiled ones rely on each other's layout.
It is also used with PROCSIM_INTERPRETED=1 in the environment, for debuggers and profilers.
"""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, SOURCE_SUFFIXES, FileFinder, SourceFileLoader


def _choose() -> bool:
    packages = {
        folder: set(files)
        for folder, _, files in os.walk(os.path.dirname(__file__))
        if "__init__.py" in files
    }
    built = [
        any(name.removesuffix(".pxd") + suffix in files for suffix in EXTENSION_SUFFIXES)
        for files in packages.values()
        for name in files
        if name.endswith(".pxd") and name != "native.pxd"
    ]
    if built and all(built) and os.environ.get("PROCSIM_INTERPRETED", "0") in ("", "0"):
        return True

    def find_source(folder: str) -> FileFinder:
        if folder not in packages:
            raise ImportError(f"{folder} is not procsim's")
        return FileFinder(folder, (SourceFileLoader, SOURCE_SUFFIXES))

    # Modules load late, so the choice must outlast anyone's clearing of the cache.
    sys.path_hooks.insert(0, find_source)
    sys.path_importer_cache.update({folder: find_source(folder) for folder in packages})
    return False


COMPILED = _choose()
"""Whether the kernel runs compiled. Interpreted, it is slower and gives the same numbers."""

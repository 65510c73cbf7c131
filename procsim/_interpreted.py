"""With PROCSIM_INTERPRETED=1 in the environment, ignore the compiled modules.

Debuggers, profilers and coverage see only Python, and this lets one installation run both ways.
"""

import os
import sys
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader

if os.environ.get("PROCSIM_INTERPRETED", "0") not in ("", "0"):
    for _folder, _, _files in os.walk(os.path.dirname(__file__)):
        if "__init__.py" in _files:
            sys.path_importer_cache[_folder] = FileFinder(
                _folder, (SourceFileLoader, SOURCE_SUFFIXES)
            )

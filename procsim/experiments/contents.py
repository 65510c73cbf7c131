"""What an object holds, as distinct from how it is laid out and what it remembers of its use."""

from __future__ import annotations

import copyreg
import functools
import hashlib
import sys
import warnings
from collections.abc import Iterator, MappingView
from typing import Any

import numpy as np
from numpy.typing import NDArray

from procsim.inputs.foreign import mend_copying

# Only these libraries are known to keep nothing but caches under such names.
_KNOWN = ("scipy", "pandas", "networkx")
_CACHE_ENDINGS = ("_cache", "_cache__")
_DERIVED = {
    *("__doc__", "_parse_arg_template", "vecentropy"),  # distributions
    *("_moment_methods", "_parameterization", "_parameterizations", "_variable"),  # variables
    *("_has_canonical_format", "_has_sorted_indices"),  # sparse arrays
    *("_transform", "_vertex_to_simplex", "_vertex_neighbor_vertices"),  # triangulations
    "_pinv",  # covariances
}


def contents(value: Any) -> list[Any]:
    """Simpler values, which together with its type settle all that an object can do."""
    if isinstance(value, MappingView | memoryview):
        return list(value)  # type: ignore[arg-type]
    mend_copying()  # which alters the recipe, so it must not come only later
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:  # it cannot be pickled, and a lock has no attributes either
        return [object.__getstate__(value)]
    if isinstance(recipe, str):
        return [recipe]
    parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
    is_known = any(kind.__module__.partition(".")[0] in _KNOWN for kind in type(value).__mro__)
    if is_known and len(parts) > 2 and isinstance(state := parts[2], dict):
        parts[2] = {k: state[k] for k in sorted(state) if not _is_incidental(value, k, state[k])}
    return parts


def _is_incidental(owner: Any, name: str, attribute: Any) -> bool:
    if name == "_random_state":  # a stream never draws from it, and numpy's own is seeded anew
        return hasattr(owner, "ppf") or attribute is np.random.mtrand._rand
    if isinstance(getattr(type(owner), name, None), functools.cached_property):
        return getattr(type(owner), name).func.__module__.partition(".")[0] in _KNOWN
    return name in _DERIVED or name.endswith(_CACHE_ENDINGS)


def array_contents(array: NDArray[Any]) -> list[Any]:
    """The same for any order in memory, and for a view as for a copy."""
    if isinstance(array, np.ma.MaskedArray):
        return ["masked", np.ma.getmaskarray(array), array.filled()]
    kind = None if type(array) in (np.ndarray, np.memmap) else type(array)
    cells: Any
    if array.dtype.names:
        cells = {name: array[name] for name in array.dtype.names}
    elif array.dtype.hasobject:
        cells = list(array.flat)
    else:
        if array.dtype.kind == "f":  # the bits of a NaN depend on how it arose
            array = np.where(np.isnan(array), array.dtype.type("nan"), array)
        cells = hashlib.sha256(array.tobytes()).digest()
    return [kind, array.dtype.names or str(array.dtype), array.shape, cells]


def pandas_contents(value: Any) -> list[Any] | None:
    """The labels and cells of a data frame or a part of one, or None for anything else."""
    if (pd := sys.modules.get("pandas")) is None:
        return None
    if isinstance(value, pd.DataFrame):
        columns = [column.array for _, column in value.items()]
        return [type(value), value.columns, value.index, columns, value.attrs]
    if isinstance(value, pd.Series):
        return [type(value), value.name, value.index, value.array, value.attrs]
    if isinstance(value, pd.MultiIndex):
        return ["levels", *map(value.get_level_values, range(value.nlevels))]
    if isinstance(value, pd.Index):
        plain = value.dtype == object or value.dtype.kind in "iu" or value.dtype == "string"
        step = getattr(value, "freq", None)
        with warnings.catch_warnings(action="ignore"):  # pandas is changing the type of this
            implied = getattr(value, "inferred_freq", None) if step is not None else None
        return [
            "index",
            value.name,
            value.tolist() if plain else value.array,
            None if step == implied else step,
        ]
    if isinstance(value, pd.Categorical):
        return ["categorical", value.categories, value.ordered, value.codes]
    if isinstance(value, pd.api.extensions.ExtensionArray):
        if type(value) is pd.arrays.NumpyExtensionArray:
            return ["cells", np.asarray(value)]
        return ["cells", str(value.dtype), value.asi8 if hasattr(value, "asi8") else list(value)]
    return None

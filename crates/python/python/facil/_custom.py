"""Observables that are a user's own functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._native import Error

if TYPE_CHECKING:
    from ._types import Custom


class Functions:
    """The functions of `custom`, which answer a job's questions."""

    def __init__(self, custom: Custom | None) -> None:
        if custom is not None and not (isinstance(custom, Mapping) and all(map(callable, custom.values()))):
            raise Error('custom takes a function for each name, as in {"moved": lambda sites: sites["visited"].mean()}')
        self.names = [str(name) for name in custom or {}]
        self._functions = list((custom or {}).values())

    def __call__(self, place: int, replica: int, time: float, arrays: list[tuple[str, Any]]) -> float:
        import numpy as np

        sites = dict(arrays)
        sites.update(replica=replica, t=time, site=sites["site"].astype(np.int64))
        sites.update(occupied=sites["occupied"] > 0, visited=sites["visited"] > 0)
        value: Any = self._functions[place](sites)
        if value is np.ma.masked:
            return float("nan")
        if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biuf":
            found = f"an array of the shape {np.shape(value)}" if np.ndim(value) else repr(value)
            raise Error(f"the function for {self.names[place]} returned {found}, but must return one real number")
        return float(value)

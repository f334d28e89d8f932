"""Observables that are a user's own functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._native import Error, SiteArrays

if TYPE_CHECKING:
    from ._types import Custom

# The arrays that are not of floats.
TYPES = {"site": "int64", "occupied": "bool", "visited": "bool"}
# The prefixes of the observables that need a value for each site.
PATTERNS = ("chi4", "s4", "g4", "g4cos4", "g4xy")


class Sites(dict[str, Any]):
    """What a function gets: a dict whose arrays are computed only as they are looked up.

    Any other use of it, such as a loop over its keys, first computes them all.
    """

    def __init__(self, arrays: SiteArrays) -> None:
        super().__init__(replica=arrays.replica, t=arrays.time)
        self._arrays = arrays
        self._missing = list(SiteArrays.names)

    def __missing__(self, name: str) -> Any:
        if name not in self._missing:
            raise KeyError(name)
        self._missing.remove(name)
        values = self._arrays.take(SiteArrays.names.index(name)).astype(TYPES.get(name, "float64"), copy=False)
        return dict.setdefault(self, name, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copy(),)

    def _fill(self) -> None:
        """Computes every array, and puts the keys in their usual order."""
        if self._missing:
            filled = {name: self[name] for name in SiteArrays.names} | dict(dict.items(self))
            self._missing = []
            dict.clear(self)
            dict.update(self, filled)


def _after_filling(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(self: Sites, *arguments: Any) -> Any:
        self._fill()
        return method(self, *arguments)

    return call


for _name in (
    *("__contains__", "__delitem__", "__eq__", "__iter__", "__len__", "__ne__", "__or__", "__repr__", "__reversed__"),
    *("__ror__", "clear", "copy", "get", "items", "keys", "pop", "popitem", "setdefault", "values"),
):
    setattr(Sites, _name, _after_filling(getattr(dict, _name)))


class Functions:
    """The functions of `custom`, which answer a job's questions.

    With groups, a function is first called on each group. Once it has shown itself to give a value for each site, it is
    called on the whole lattice instead. An empty array as the answer for a group asks for that.
    """

    def __init__(self, custom: Custom | None, observables: Iterable[str] = ()) -> None:
        if custom is not None and not (isinstance(custom, Mapping) and all(map(callable, custom.values()))):
            raise Error('custom takes a function for each name, as in {"moved": lambda sites: sites["visited"].mean()}')
        self.names = [str(name) for name in custom or {}]
        self._functions = list((custom or {}).values())
        self._observables = set(observables) - set(self.names)
        # By a function's place: whether it gives values, once that is known, and how it failed on a group before that.
        self._gives_values: dict[int, bool] = {}
        self._failures: dict[int, Exception] = {}

    def __call__(self, place: int, arrays: SiteArrays) -> Any:
        import numpy as np

        try:
            value: Any = self._functions[place](Sites(arrays))
        except Exception as failure:
            if not arrays.is_group or self._gives_values.get(place) is False:
                if place in self._failures and place not in self._gives_values:
                    raise self._failures[place] from None
                raise
            # It may be a quantity that needs the whole lattice, as one does that reshapes its arrays.
            self._failures.setdefault(place, failure)
            return np.empty(0)
        name = self.names[place]
        if value is not np.ma.masked and np.asarray(value).dtype.kind not in "biuf":
            found = f"an array of {np.asarray(value).dtype}" if np.ndim(value) else repr(value)
            raise Error(
                f"the function for {name} returned {found}, but must return one real number, or one for each site"
            )
        gives_values = np.ndim(value) > 0
        if not gives_values and place in self._failures:
            raise self._failures[place]
        if self._gives_values.setdefault(place, gives_values) != gives_values:
            raise Error(f"the function for {name} returned now one number and now an array, but must keep to one kind")
        if gives_values:
            return np.empty(0) if arrays.is_group else _values(name, value, arrays.length)
        if wanted := [f"{prefix}_{name}" for prefix in PATTERNS if f"{prefix}_{name}" in self._observables]:
            raise Error(f"the function for {name} returned one number, but {wanted[0]} needs a value for each site")
        return float("nan") if value is np.ma.masked else float(value)


def _values(name: str, value: Any, sites: int) -> Any:
    """The `value` of the function for `name`, as one float for each site. Masked sites have none."""
    import numpy as np

    if np.shape(value) != (sites,):
        raise Error(
            f"the function for {name} returned an array of the shape {np.shape(value)}, but must return one real number, "
            f"or one for each of the {sites} sites"
        )
    return np.array(np.ma.filled(np.ma.asarray(value).astype(float), np.nan), order="C")

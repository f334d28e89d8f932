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

    def __contains__(self, name: object) -> bool:
        return name in self._missing or dict.__contains__(self, name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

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
    *("__delitem__", "__eq__", "__iter__", "__len__", "__ne__", "__or__", "__repr__", "__reversed__"),
    *("__ror__", "clear", "copy", "items", "keys", "pop", "popitem", "setdefault", "values"),
):
    setattr(Sites, _name, _after_filling(getattr(dict, _name)))


class Function:
    """One function of `custom`. Only its answers show whether it gives a number, or a value for each site.

    With groups, it is first tried on a group. If it then gives values, or fails, the job is told to call it on the whole
    lattice instead. A failure may mean just that it needs the whole lattice, as a function does that reshapes its arrays.
    """

    def __init__(self, name: str, function: Callable[[dict[str, Any]], Any], observables: set[str]) -> None:
        self._name = name
        self._function = function
        self._patterns = [f"{prefix}_{name}" for prefix in PATTERNS if f"{prefix}_{name}" in observables]
        # It is None until the first answer.
        self._gives_values: bool | None = None
        # It stands unless the function then gives values on the whole lattice.
        self._failure_on_group: Exception | None = None

    def answer(self, arrays: SiteArrays) -> Any:
        """A float, an array with a float for each site, or None to ask for the whole lattice."""
        try:
            value = self._function(Sites(arrays))
        except Exception as failure:
            if not arrays.is_group or self._gives_values is False:
                raise
            self._failure_on_group = failure
            return None
        if not self._is_array(value):
            return self._number(value)
        return None if arrays.is_group else _values(self._name, value, arrays.length)

    def _is_array(self, value: Any) -> bool:
        """Refuses what is not real, or is of another kind than the answers before."""
        import numpy as np

        if value is not np.ma.masked and np.asarray(value).dtype.kind not in "biuf":
            found = f"an array of {np.asarray(value).dtype}" if np.ndim(value) else repr(value)
            raise Error(
                f"the function for {self._name} returned {found}, but must return one real number, or one for each site"
            )
        is_array = np.ndim(value) > 0
        if self._gives_values not in (None, is_array):
            raise Error(f"the function for {self._name} returned now a number and now an array; keep to one kind")
        self._gives_values = is_array
        return is_array

    def _number(self, value: Any) -> float:
        import numpy as np

        if self._failure_on_group is not None:
            raise self._failure_on_group
        if self._patterns:
            raise Error(
                f"the function for {self._name} returned one number, but {self._patterns[0]} needs a value for each site"
            )
        return float("nan") if value is np.ma.masked else float(value)


class Functions:
    """The functions of `custom`, which answer a job's questions."""

    def __init__(self, custom: Custom | None, observables: Iterable[str] = ()) -> None:
        if custom is not None and not (isinstance(custom, Mapping) and all(map(callable, custom.values()))):
            raise Error('custom takes a function for each name, as in {"moved": lambda sites: sites["visited"].mean()}')
        self.names = [str(name) for name in custom or {}]
        others = set(observables) - set(self.names)
        self._functions = [Function(str(name), function, others) for name, function in (custom or {}).items()]

    def __call__(self, place: int, arrays: SiteArrays) -> Any:
        return self._functions[place].answer(arrays)


def _values(name: str, value: Any, sites: int) -> Any:
    """The `value` of the function for `name`, as one float for each site. Masked sites have none."""
    import numpy as np

    if np.shape(value) != (sites,):
        raise Error(
            f"the function for {name} returned an array of the shape {np.shape(value)}, but must return one real number, "
            f"or one for each of the {sites} sites"
        )
    return np.array(np.ma.filled(np.ma.asarray(value).astype(float), np.nan), order="C")

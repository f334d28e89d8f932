"""From keywords to the command line's flags, whose parser holds every rule about them."""

from __future__ import annotations

import contextlib
import copy
import itertools
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ._frames import LABELS, holds_numbers, is_masked, require_numbers, table_of_sites, to_arrays
from ._native import Error

if TYPE_CHECKING:
    from ._frames import Arrays

Value = TypeVar("Value")

PATHS = {"output", "reuse"}
TABLES = {"join", "points"}
# The keywords that also take an array of sites, and its column.
OF_SITES = {"start": "psi", "barriers": "barrier", "groups": "group"}
RANGES = {"figure_size", "window", "x_range", "y_range"}
REPEATED = {"guide", "name", "where"}
# The keywords that name columns, or hold formulas of them.
OF_COLUMNS = {"by", "decay", "distribution", "guide", "legend", "panels", "peak", "points_x", "where", "x", "y"}
# The keywords of the flags that take no value.
SWITCHES = {
    *("allow_partial", "average_origins", "chain", "curve", "diffusion", "fields", "force", "forecast", "json"),
    *("no_revert", "per_replica", "probe", "probe_path", "resume", "revert", "spectrum", "together"),
    *("count_slowed", "no_count_slowed", "letters", "stress", "waiting_times"),
}


def _is_table(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns")


def _items(value: Any) -> list[Any]:
    is_one = isinstance(value, (str, bytes, os.PathLike)) or _is_table(value) or getattr(value, "ndim", None) == 0
    return [value] if is_one or not isinstance(value, Iterable) else list(value)


def path(value: Any) -> str:
    """A file's name. A lone hyphen is one too, since a function has no standard input."""
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise Error(f"a file's name or a trace is needed here, and not a {type(value).__name__}")
    name = os.fsdecode(value)
    if "\0" in name:
        raise Error(f"{name!r} cannot be the name of a file")
    return "./-" if name == "-" else name


def _word(value: Any) -> str:
    if is_masked(value):
        raise Error("a masked value cannot be used; leave it out, as the array's method compressed does")
    # A NumPy number becomes Python's, whose text reads back exactly.
    return str(value.item() if getattr(value, "ndim", None) == 0 else value)


def as_list(values: Any) -> Any:
    """The values as a list, so that they can be read twice. Text and `None` stay as they are."""
    return values if values is None or isinstance(values, str) else _items(values)


def is_rising(times: Any) -> bool:
    """Whether the plain numbers among some times rise."""
    numbers = []
    for word in ",".join(map(_word, _items(times))).split(","):
        with contextlib.suppress(ValueError):
            numbers.append(float(word))
    return all(early < late for early, late in itertools.pairwise(numbers))


class Arguments:
    """A subcommand's arguments, and the frames that some of them stand for."""

    def __init__(self, subcommand: str, keywords: Mapping[str, Any]) -> None:
        self.flags = [subcommand]
        self.inputs: list[str] = []
        self.tables: list[tuple[str, str, list[Arrays]]] = []
        self._has_positions = keywords.get("columns") is not None
        self.flags += self._flags(keywords)
        self._by = [name.lower() for name in self.listed("by")]

    def listed(self, keyword: str) -> list[str]:
        """The names in the lists that a keyword was given."""
        lists = [flag.partition("=")[2] for flag in self.flags if flag.startswith(f"--{keyword}=")]
        return [name.strip() for names in lists for name in names.split(",")]

    def with_output(self, output: Any, force: bool) -> Arguments:
        """The same call into a file. It shares the frames, which are not converted again."""
        other = copy.copy(self)
        other.flags = self.flags + self._flags({"output": output, "force": force})
        return other

    def _flags(self, keywords: Mapping[str, Any]) -> list[str]:
        return [flag for name, value in keywords.items() if value is not None for flag in self._flag(name, value)]

    def _flag(self, name: str, value: Any) -> list[str]:
        flag = "--" + name.replace("_", "-")
        if name in SWITCHES:
            if _word(value) not in ("True", "False", "1", "0") or isinstance(value, str):
                raise Error(f"{name} is {value!r}, but must be True or False")
            return [flag] if value else ["--no" + flag[1:]] * (f"no_{name}" in SWITCHES)
        if type(value).__name__ in ("bool", "bool_"):
            raise Error(f"{name} is {value}, but takes a value; leave it out for its default")
        if name in TABLES:
            words = [self._table(value)]
        elif name in OF_SITES:
            words = [self._sites(name, value)]
        elif name in PATHS:
            words = [path(item) for item in _items(value)]
        elif name in OF_COLUMNS and holds_numbers(value):
            raise Error(f"{name} takes text that names columns, and not their values; put those in the table")
        elif hasattr(value, "columns") or getattr(value, "ndim", 0) > 1:
            raise Error(f"{name} takes a value or a list of values, and not a table of them")
        elif isinstance(value, Mapping):
            sign = ":" if name == "name" else "="
            words = [f"{ours}{sign}{theirs}" for ours, theirs in value.items()]
        elif name in REPEATED:
            words = [_word(item) for item in _items(value)]
        else:
            words = [(":" if name in RANGES else ",").join(_word(item) for item in _items(value))]
            if name == "by" and not words[0]:
                return []
        return [f"{flag}={word}" for word in words]

    def _table(self, table: Any) -> str:
        if not _is_table(table) and not holds_numbers(table):
            return path(table)
        name = f"frame {len(self.tables) + 1}"
        # No file has this character in its name.
        self.tables.append(("\0" + name, name, to_arrays(name, table, self._has_positions)))
        return "\0" + name

    def _sites(self, name: str, value: Any) -> str:
        if isinstance(value, str):
            return path(value)
        if isinstance(value, (bytes, os.PathLike)):
            # A file can be called "empty" too.
            return os.path.join(os.curdir, path(value))
        if fields := getattr(getattr(value, "dtype", None), "names", None):
            value = {field: value[field] for field in fields}
        if not _is_table(value):
            return self._table(table_of_sites(name, OF_SITES[name], value))
        if OF_SITES[name] in value and name != "groups":
            require_numbers(name, value[OF_SITES[name]])
        return self._table(value)

    def add_traces(self, traces: Any) -> Arguments:
        return self._add_inputs([path(trace) for trace in _items(traces)])

    def add_tables(self, tables: Any) -> Arguments:
        return self._add_inputs(
            [self._table(table) for table in ([tables] if holds_numbers(tables) else _items(tables))]
        )

    def _add_inputs(self, names: list[str]) -> Arguments:
        if not names:
            raise Error("there is no input, as the list is empty")
        self.inputs += names
        return self

    def label_columns(self, product: list[Arrays]) -> set[str]:
        """The columns of labels in a `product` that are text there, or were given as text."""
        given = [column for _, _, columns in self.tables for column in columns]
        texts = {name.lower() for name, _, words, _ in [*given, *product] if words}
        return texts & {*LABELS, *self._by} - {"seed"}

    def words(self) -> list[str]:
        return [*self.flags, "--", *self.inputs]


def usual(value: Value) -> Value:
    """A default that `given` can tell from the same value when a caller gives it."""
    return cast("Value", type("Usual", (type(value),), {})(value))


def given(function: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of a call that are not at their default, which the parser supplies itself."""

    def differs(value: Any, default: Any) -> bool:
        return type(value) is not type(default) or repr(value) != repr(default)

    return {name: values[name] for name, usual in function.__kwdefaults__.items() if differs(values[name], usual)}

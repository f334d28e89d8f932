"""One stored run, and its contents as NumPy arrays."""

from __future__ import annotations

import numbers
import os
import pathlib
from typing import TYPE_CHECKING, Any, TypedDict

from . import _flags
from ._call import call, warn
from ._flags import Arguments
from ._frames import is_constant, values
from ._lattice import Lattice, lattice
from ._native import Error, EventReader
from ._tables import table
from ._temporary import folder_of
from ._traces import info

if TYPE_CHECKING:
    from collections.abc import Iterator

    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from ._types import Amplitude, Integer, Number, Numbers, OwnSite, Path, Real, Table, Words


class _WithStress(TypedDict, total=False):
    hx: NDArray[np.float64]
    hy: NDArray[np.float64]
    activation: NDArray[np.float64]


class Events(_WithStress):
    """A replica's events in order of time: the `site`, the `kind` "create" or "delete", the orientation, the time.

    With `stress=True` they also have the stress `hx`, `hy` on their site, and their `activation`.
    """

    site: NDArray[np.int32]
    kind: NDArray[np.str_]
    psi: NDArray[np.float64]
    t: NDArray[np.float64]


class _OptionalFields(_WithStress, total=False):
    barrier: NDArray[np.float64]
    strain: NDArray[np.float64]
    plastic_strain: NDArray[np.float64]
    shear_stress: NDArray[np.float64]


class Fields(_OptionalFields):
    """The lattice at some times.

    `replica`, `t`, and the sites' `x` and `y` have one axis each. The others have the axes (replica, time, site),
    or (time, site) if one replica was asked for. `psi` is NaN on an empty site. Only a run with barriers of its
    own has `barrier`. `stress=True` adds `hx`, `hy`, `activation`, `strain`, `plastic_strain` and `shear_stress`.
    """

    replica: NDArray[np.int64]
    t: NDArray[np.float64]
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    occupied: NDArray[np.bool_]
    visited: NDArray[np.bool_]
    psi: NDArray[np.float64]
    ux: NDArray[np.float64]
    uy: NDArray[np.float64]
    theta: NDArray[np.float64]


def _take_events(reader: EventReader, most: int | None, stress: bool) -> Events:
    """The next events of a reader: all of them, or at most so many."""
    site, letters, psi, t, stressed = reader.take(most)
    events = Events(site=site, kind=letters.view("U6"), psi=psi, t=t)
    if stress:
        events["hx"], events["hy"], events["activation"] = stressed.reshape(-1, 3).T
    return events


class Trace(os.PathLike[str]):
    """A trace file, from `simulate` or `open`. It can stand wherever the file's name can.

    Attributes
    ----------
    path
        The file, which stays the same when the working folder changes.
    """

    def __init__(self, path: Path) -> None:
        self.path = pathlib.Path(_flags.path(path)).absolute()
        self._folder = folder_of(self.path)

    def __copy__(self) -> Trace:
        return Trace(self.path)

    def __deepcopy__(self, _: object) -> Trace:
        return Trace(self.path)

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "adopt": self._folder is not None and self._folder.pass_on()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.path = state["path"]
        self._folder = folder_of(self.path, adopt=state.get("adopt", False))

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"facil.Trace({str(self.path)!r})"

    def info(self) -> pd.DataFrame:
        """Check the file, and give a row for each run in it."""
        return info(self)

    def lattice(self, *, where: Words | None = None) -> Lattice:
        """The positions of the sites, and the lengths of their box. In a sweep over lattices, `where` picks one."""
        runs = info(self) if where is None else table(info(self), where=where)
        lattices = runs[["size", "boundary", "spacing"]].drop_duplicates()
        if len(lattices) != 1:
            raise Error(f'there are {len(lattices)} lattices; choose one with where, as in where="size=15"')
        size, boundary, spacing = lattices.iloc[0]
        return lattice(size, boundary, spacing=spacing)

    def events(
        self,
        replica: Integer | None = None,
        *,
        stress: bool = False,
        where: Words | None = None,
        allow_partial: bool = False,
        threads: Integer | None = None,
    ) -> Events:
        """The events of the replica with this index, which can be left out if there is just one.

        In a sweep, `where` picks the state point by conditions such as "beta_j=3".
        """
        keywords = {"replica": replica, "stress": stress, "where": where, "allow_partial": allow_partial}
        reader = call(Arguments("dump", {**keywords, "threads": threads}).add_traces(self), events=True)
        return _take_events(reader, None, stress)

    def event_batches(
        self,
        size: Real,
        replica: Integer | None = None,
        *,
        stress: bool = False,
        where: Words | None = None,
        allow_partial: bool = False,
        threads: Integer | None = None,
    ) -> Iterator[Events]:
        """The arrays of `events` in pieces of `size` events, of which the last may be shorter.

        Only one piece is held at a time, so the trace can be larger than the memory.
        """
        if (
            isinstance(size, bool)
            or not isinstance(size, numbers.Real)
            or not (1 <= size < 2**63 and size == int(size))
        ):
            raise Error(f"size is {size!r}, but must be a whole number of events from 1 up")
        keywords = {"replica": replica, "stress": stress, "where": where, "allow_partial": allow_partial}
        reader = call(Arguments("dump", {**keywords, "threads": threads}).add_traces(self), events=True)
        return self._batches(reader, int(size), stress)

    def _batches(self, reader: EventReader, size: int, stress: bool) -> Iterator[Events]:
        """As a method, this keeps a temporary trace alive while it is read."""
        while len((events := _take_events(reader, size, stress))["t"]):
            yield events

    def fields(
        self,
        times: Numbers | None = None,
        replica: Integer | None = None,
        *,
        join: Table | None = None,
        origin: Number = 0,
        amplitude: Amplitude = "eigenstrain",
        own_site: OwnSite = "edge",
        stress: bool = False,
        where: Words | None = None,
        allow_partial: bool = False,
        threads: Integer | None = None,
    ) -> Fields:
        """The excitations, the displacement u and the rotation θ on every site. The keywords are those of `replay`."""
        times = _flags.as_list(times)
        choice = {"times": times, "join": join, "origin": origin, "replica": replica, "where": where}
        view = {"fields": True, "amplitude": amplitude, "own_site": own_site, "stress": stress}
        arguments = Arguments("replay", {**choice, **view, "allow_partial": allow_partial, "threads": threads})
        columns = {column[0]: column for column in call(arguments.add_traces(self))}
        for name in list(columns)[: list(columns).index("replica")]:
            if name == "origin" and not is_constant(columns[name]):
                raise Error(
                    "fields takes one origin; call it for each, or give them all to facil.replay with fields=True"
                )
            if not is_constant(columns[name]):
                raise Error(f"there are several state points, which differ in {name}; choose one with where")
        numbers_of = {name: column[1] for name, column in columns.items()}
        sites = int(numbers_of["site"].max()) + 1
        frame_times = numbers_of["t"][::sites]
        count = len(set(frame_times.tolist()))
        replicas = len(frame_times) // count
        if not _flags.is_rising(times):
            warn(["the frames are in order of time, each once, and not in the order of times; label them by t"])
        shape = (count, sites) if replica is not None and replicas == 1 else (replicas, count, sites)
        fields = Fields(
            replica=values(columns["replica"])[:: count * sites].copy(),
            t=frame_times[:count].copy(),
            x=numbers_of["x"][:sites].copy(),
            y=numbers_of["y"][:sites].copy(),
            occupied=numbers_of["occupied"].reshape(shape) > 0,
            visited=numbers_of["visited"].reshape(shape) > 0,
            psi=numbers_of["psi"].reshape(shape),
            ux=numbers_of["ux"].reshape(shape),
            uy=numbers_of["uy"].reshape(shape),
            theta=numbers_of["theta"].reshape(shape),
        )
        for extra in ("barrier", "hx", "hy", "activation", "strain", "plastic_strain", "shear_stress"):
            if extra in columns:
                fields[extra] = values(columns[extra]).reshape(shape)
        return fields


def open(path: Path) -> Trace:
    """A stored trace. Its contents are checked when they are read."""
    trace = Trace(path)
    if not trace.path.is_file():
        raise Error(f"{_flags.path(path)}: there is no such file")
    return trace

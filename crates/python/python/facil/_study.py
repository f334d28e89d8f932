"""Studies that Make runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._call import call
from ._flags import Arguments, given, path

if TYPE_CHECKING:
    from ._types import Integer, Path


def init(folder: Path, *, threads: Integer | None = None) -> None:
    """Write a study into the folder: a short Makefile to edit, and the rules that it needs. No file is ever replaced.

    There, `make` leaves curves and relaxation times in `out`, and `make SLURM=1` does so on a cluster.
    """
    call(Arguments("init", given(init, locals())).add_traces(path(folder)))

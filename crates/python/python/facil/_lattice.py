"""Where the sites are."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

from ._native import shape

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._types import Boundary, Number


class Lattice(TypedDict):
    """The sites of a run, in units of σ. Site `row * columns + column` is at `x`, `y`.

    `box` holds the lengths along x and y. On a `periodic` lattice, these are the periods.
    """

    columns: int
    rows: int
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    box: NDArray[np.float64]
    periodic: bool


def lattice(size: Number = 15, boundary: Boundary = "open", *, spacing: Number | None = None) -> Lattice:
    """The lattice that `simulate` takes for these keywords: the positions of its sites, and the lengths of their box."""
    import numpy as np

    columns, rows, step = shape(str(size), str(boundary), None if spacing is None else str(spacing))
    row, column = np.divmod(np.arange(rows * columns), columns)
    height = step * np.sqrt(3) / 2
    return Lattice(
        columns=columns,
        rows=rows,
        x=(column + row % 2 / 2) * step,
        y=row * height,
        box=np.array([columns * step, rows * height]),
        periodic=boundary == "periodic",
    )

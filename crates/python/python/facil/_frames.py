"""Between pandas frames and the arrays that the library takes and gives."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

from ._native import Error, spell

if TYPE_CHECKING:
    from collections.abc import Collection

    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    # A column's name, its numbers, its distinct texts, and for each cell the place of its text plus 1, or 0.
    Arrays: TypeAlias = tuple[str, NDArray[np.float64], list[str], NDArray[np.uint32]]

COUNTS = frozenset(
    [
        "block",
        "chain_step",
        "event",
        "family",
        "group",
        "occupied",
        "replica",
        "replicas",
        "seed",
        "site",
        "size",
        "timestep",
        "visited",
    ]
)
# The columns that always hold labels.
LABELS = ("file", "group")
# The word that stands for infinity in a column of numbers.
INFINITE = {
    "activation": "inf",
    "barrier": "inf",
    "max_rate": "none",
    "range": "none",
    "screening": "none",
    "temperature": "inf",
}
# Whole numbers from here on travel as text, which keeps all their digits.
LONG = 10**15


def _arrays(name: str, cells: pd.Series[Any]) -> Arrays:
    import numpy as np
    import pandas as pd

    if cells.dtype == object and pd.api.types.infer_dtype(cells) in ("integer", "floating", "mixed-integer-float"):
        cells = cells.infer_objects()
    kind = cells.dtype.kind
    if kind in "bf" or (kind in "iu" and not (cells.abs() >= LONG).any()):
        # A column of a record array has gaps between its numbers, and the library needs them side by side.
        numbers = np.require(cells.to_numpy(dtype=np.float64, na_value=np.nan), np.float64, ["CONTIGUOUS", "ALIGNED"])
        return name, numbers, [], np.empty(0, np.uint32)
    # As an array, since pandas 1.5 warns when it makes an index of numbers that are held as objects.
    codes, texts = pd.factorize(cells.to_numpy() if cells.dtype == object else cells)
    words = [text.decode(errors="replace") if isinstance(text, bytes) else str(text) for text in texts]
    return name, np.full(len(cells), np.nan), words, (codes + 1).astype(np.uint32)


def holds_numbers(value: object) -> bool:
    """Whether it is a Series or an array, of anything but text."""
    dtype = getattr(value, "dtype", None)
    return getattr(value, "ndim", 0) > 0 and dtype is not None and dtype.kind in "biufV"


def _frame(name: str, table: Any, has_positions: bool) -> pd.DataFrame:
    import pandas as pd

    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        if table.name is None or None in table.index.names:
            raise Error(
                f"{name}: a Series is a table only if both it and its index have a name, as "
                'frame.set_index("t")["cb"] does; otherwise give a frame'
            )
        return table.to_frame()
    if holds_numbers(table) and table.dtype.names is None:
        if table.ndim == 2 and has_positions:
            return pd.DataFrame(table, columns=range(1, table.shape[1] + 1))
        raise Error(
            f'{name}: an array does not say what its numbers are; give a dict such as {{"t": times, "cb": values}}, or '
            'name the columns of a two-dimensional array by position, as in columns={"t": 1, "cb": 2}'
        )
    try:
        return pd.DataFrame(table if holds_numbers(table) else dict(table))
    except (TypeError, ValueError) as error:
        raise Error(f"{name}: is not a table: {error}") from None


def to_arrays(name: str, table: Any, has_positions: bool) -> list[Arrays]:
    """The columns of a table. An index counts as a column if it has a name. A plain array needs positions."""
    frame = _frame(name, table, has_positions)
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if levels:
        frame = frame.reset_index(level=levels)
    return [_arrays(str(column), cells) for column, cells in frame.items()]


def is_masked(value: object) -> bool:
    """Whether it is a single value that a masked array hides."""
    return getattr(value, "ndim", None) == 0 and bool(getattr(value, "mask", False))


def require_numbers(keyword: str, values: Any) -> None:
    """Refuses values for sites that would pass for numbers, but are not what the keyword takes."""
    import numpy as np
    import pandas as pd

    try:
        kind = pd.api.types.infer_dtype(np.asarray(values).ravel())
    except (TypeError, ValueError):
        return
    if kind in ("boolean", "complex"):
        meaning = {
            "start": "each site's ψ, with NaN where it is empty, as np.where(occupied, psi, np.nan) gives them",
            "barriers": "each site's barrier, with inf where it is pinned, as np.where(pinned, np.inf, 1) gives them",
        }
        raise Error(f"{keyword} holds {kind} values, but takes {meaning[keyword]}")


def table_of_sites(keyword: str, column: str, array: Any) -> dict[str, Any]:
    """A table from an array with a value for each site, or with a row of them for each replica.

    A masked site of a start is empty, and one of groups is in none.
    """
    import numpy as np
    import pandas as pd

    are_labels = keyword == "groups"
    if not are_labels:
        require_numbers(keyword, array)
    if isinstance(array, pd.Series):
        if "site" in array.index.names:
            return {str(name): cells for name, cells in array.rename(column).reset_index().items()}
        if not array.index.is_monotonic_increasing:
            raise Error(f'{keyword} is a Series in no clear order; name its index "site" if that holds the sites')
    try:
        masked: Any = np.ma.asarray(array, dtype=object if are_labels else np.float64)
    except (TypeError, ValueError):
        masked = np.ma.empty(0)
    if keyword == "barriers" and np.ma.is_masked(masked):
        raise Error("barriers has masked sites; say what they are, as .filled(1) or .filled(np.inf) does")
    numbers = masked.filled(np.nan)
    if numbers.ndim not in (1, 2) or numbers.size == 0:
        raise Error(f"{keyword} must be a file, a table, or an array with the axes (site) or (replica, site)")
    replica, site = np.indices(np.atleast_2d(numbers).shape).reshape(2, -1)
    return {"replica": replica, "site": site, column: numbers.ravel(), "sites": np.full(site.size, numbers.shape[-1])}


def _spelt(numbers: NDArray[np.float64]) -> NDArray[Any]:
    """Labels that the library holds as numbers, as the text that they were read from. A missing one stays NaN."""
    import numpy as np

    distinct, places = np.unique(numbers, return_inverse=True)
    texts = [np.nan if np.isnan(number) else spell(number) for number in distinct]
    return np.array(texts, dtype=object)[places]


def values(column: Arrays, are_labels: bool = False) -> NDArray[Any]:
    """Counts are integers, switches are boolean, and a missing value is NaN. Labels are all text, or all numbers."""
    import numpy as np

    name, numbers, texts, codes = column
    if not texts and not are_labels:
        is_count = name in COUNTS and bool((np.rint(numbers) == numbers).all() and (abs(numbers) < LONG).all())
        return numbers.astype(np.int64) if is_count else numbers
    if texts == [INFINITE.get(name)]:
        unbounded = numbers.copy()
        unbounded[np.flatnonzero(codes)] = np.inf
        return unbounded
    is_all_text = len(codes) == len(numbers) and bool(codes.all())
    if is_all_text and name in ("revert", "count_slowed") and set(texts) <= {"true", "false"}:
        return np.array([False, *(text == "true" for text in texts)])[codes]
    cells = np.array([np.nan, *texts], dtype=object)[codes]
    if not is_all_text:
        rows = np.flatnonzero(codes)
        words = cells
        cells = _spelt(numbers) if are_labels else numbers.astype(object)
        cells[rows] = words[rows]
    if name == "seed":
        try:
            return np.array([int(seed) for seed in cells], dtype=np.uint64)
        except (OverflowError, ValueError):
            pass
    return cells


def is_constant(column: Arrays) -> bool:
    _, numbers, texts, codes = column
    if texts:
        return len(texts) == 1 and len(codes) == len(numbers) and bool(codes.all())
    return bool((numbers == numbers[0]).all())


def to_frame(columns: list[Arrays], labels: Collection[str] = ()) -> pd.DataFrame:
    """The columns that are named in `labels` come as text."""
    import pandas as pd

    return pd.DataFrame({column[0]: values(column, column[0] in labels) for column in columns}, copy=False)

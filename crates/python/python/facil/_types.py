"""What the keywords take. Only type checkers import this."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

Path: TypeAlias = str | os.PathLike[str]
# Text is read as on the command line, as in "2/3" or "0.01:100:10".
Number: TypeAlias = float | str
Numbers: TypeAlias = Number | Iterable[Number]
Range: TypeAlias = str | tuple[Number, Number]
Words: TypeAlias = str | Iterable[str]
Renames: TypeAlias = str | Mapping[str, str | int]
Traces: TypeAlias = Path | Iterable[Path]
Table: TypeAlias = Path | pd.DataFrame | Mapping[str, Any]
Sites: TypeAlias = Table | ArrayLike
Tables: TypeAlias = Table | Iterable[Table]

"""What the keywords take. Only type checkers import this."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Path: TypeAlias = str | os.PathLike[str]
Integer: TypeAlias = int | np.integer[Any]
Real: TypeAlias = float | np.integer[Any] | np.floating[Any]
# Text is read as on the command line, as in "2/3" or "0.01:100:10".
Number: TypeAlias = Real | str
Numbers: TypeAlias = Number | Iterable[Number]
Range: TypeAlias = str | tuple[Number, Number]
Words: TypeAlias = str | Iterable[str]
Renames: TypeAlias = str | Mapping[str, str | Integer]
Traces: TypeAlias = Path | Iterable[Path]
Table: TypeAlias = Path | pd.DataFrame | pd.Series | NDArray[Any] | Mapping[str, Any]
Sites: TypeAlias = Table | ArrayLike
Custom: TypeAlias = Mapping[str, Callable[[dict[str, Any]], Real | np.bool_ | ArrayLike]]
Tables: TypeAlias = Table | Iterable[Table]

Amplitude: TypeAlias = Literal["eigenstrain", "displacement"]
Boundary: TypeAlias = Literal["open", "periodic"]
Dynamics: TypeAlias = Literal["published", "fixed", "gillespie"]
Engine: TypeAlias = Literal["auto", "active", "active2", "dense", "tree", "plain"]
Law: TypeAlias = Literal["arrhenius", "parabolic", "vft"]
Layout: TypeAlias = Literal["viewer", "authors"]
LegendPlace: TypeAlias = Literal["right", "below", "top-left", "top-right", "bottom-left", "bottom-right", "none"]
OwnSite: TypeAlias = Literal["edge", "centre", "center"]
Palette: TypeAlias = Literal["viridis", "cividis", "plasma", "magma"]
ProbeSite: TypeAlias = Literal["centre", "center", "all"]
Scale: TypeAlias = Literal["linear", "log"]

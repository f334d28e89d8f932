"""Figures, which show themselves in a notebook."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from ._call import call
from ._flags import Arguments, given, path

if TYPE_CHECKING:
    from collections.abc import Mapping

    from ._types import Integer, LegendPlace, Number, Palette, Path, Range, Renames, Scale, Table, Tables, Words


class Figure:
    """The result of `plot`. It shows inline when it is the last line of a notebook's cell.

    Attributes
    ----------
    data
        The bytes of its file.
    format
        "svg", "pdf", "png" or "gif".
    """

    def __init__(self, arguments: Arguments, output: Path | None = None, force: bool = False) -> None:
        self._arguments = arguments
        self.data: bytes = call(arguments.with_output(output, force))
        self.format: str = "svg" if output is None else os.path.splitext(path(output))[1][1:].lower()

    def save(self, output: Path, *, force: bool = False) -> None:
        """Draw it again into a file whose name ends in .svg, .pdf, .png or .gif."""
        Figure(self._arguments, path(output), force)

    def __repr__(self) -> str:
        return f"<facil.Figure: {self.format}, {len(self.data)} bytes>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        if self.format in ("png", "gif"):
            import base64

            encoded = base64.b64encode(self.data).decode()
            if self.format == "png":
                return {"image/png": encoded}
            # Not every viewer takes a GIF as an image.
            return {"image/gif": encoded, "text/html": f'<img alt="animation" src="data:image/gif;base64,{encoded}">'}
        return {"image/svg+xml": (self if self.format == "svg" else Figure(self._arguments)).data.decode()}


def plot(
    tables: Tables,
    output: Path | None = None,
    *,
    x: str | None = None,
    y: Words | None = None,
    together: bool = False,
    x_scale: Scale | None = None,
    y_scale: Scale | None = None,
    x_range: Range | None = None,
    y_range: Range | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    title: str | None = None,
    guide: Words | None = None,
    join: Table | None = None,
    legend: Words | None = None,
    points: Table | None = None,
    points_x: str | None = None,
    points_label: str = "reference",
    palette: Palette = "viridis",
    zoom: Number | None = None,
    panels: str | None = None,
    name: Words | Mapping[str, str] | None = None,
    figure_size: Number | Range | None = None,
    font_size: Number | None = None,
    legend_at: LegendPlace | None = None,
    letters: bool = False,
    columns: Renames | None = None,
    by: Words | None = None,
    where: Words | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> Figure:
    """Draw a table as curves, or a table of fields as maps. The columns choose the figure, and keywords adjust it.

    `output` ends in .svg, .pdf or .png, or in .gif for an animation. `columns`, `by` and `where` are as for `table`.

    Parameters
    ----------
    x, y, together
        Formulas of columns, such as "t/tau_arr" or "-ln(cb)". Each `y` has its own panel, unless `together`.
        Maps take persistence, excitations, clusters, displacement and rotation.
    x_scale, y_scale, x_range, y_range
        "linear" or "log", and the ends of each axis.
    x_label, y_label, title
        Text, in which _{…} and ^{…} lower and raise.
    guide
        Formulas to draw dashed, each with an optional label after a colon.
    join, legend
        A table with further columns for each state point, and the columns whose values the legend shows.
    points, points_x, points_label
        A table to lay over the curves as open symbols, its horizontal formula, and its entry in the legend.
    palette
        "viridis", "cividis", "plasma" or "magma".
    zoom
        Show only the square of this side where a map's last frame is most active.
    panels
        Give each value of this column its own panel.
    name
        Your own text for entries of the legend, by a condition on their curves, as in {"beta_j=3": "cold"}.
    figure_size, font_size
        The figure's width in millimetres, or its width and its height; and the size of its text in points.
    legend_at
        "right", "below", "top-left", "top-right", "bottom-left", "bottom-right" or "none".
    letters
        Mark the panels with (a), (b) and so on.
    """
    keywords = given(plot, locals())
    keywords.pop("force", None)
    return Figure(Arguments("plot", keywords).add_tables(tables), output, force)

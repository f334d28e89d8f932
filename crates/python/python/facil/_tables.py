"""The stages that read tables. Each takes a frame, a mapping of columns, a file's name, or a list of these."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._call import call_for_frame
from ._flags import Arguments, given
from ._native import Error

if TYPE_CHECKING:
    from collections.abc import Iterable

    import pandas as pd

    from ._types import Integer, Law, Number, Numbers, Path, Range, Renames, Tables, Words


def table(
    tables: Tables,
    *,
    columns: Renames | None = None,
    by: Words | None = None,
    where: Words | None = None,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Show what facil understands by tables, joined by column name. The other stages read them in the same way.

    Parameters
    ----------
    columns
        Read other columns under facil's names, as in {"t": "time", "cb": 2}. A number is a position, counted
        from 1. "label:2" is the column that is named 2.
    by
        Columns that tell curves apart, beside the state point. "file" is the input that a row came from.
    where
        Keep the rows that meet conditions such as "beta_j<3".
    """
    return call_for_frame(Arguments("table", given(table, locals())).add_tables(tables))


def fit(
    tables: Tables,
    *,
    threshold: Number = 0.1,
    window: Range = (0.05, 0.5),
    plateau: Number | None = None,
    baseline: Number | None = None,
    decay: str | None = None,
    origin: Number = 0,
    spectrum: bool = False,
    diffusion: bool = False,
    dimensions: Integer | None = None,
    peak: Words | None = None,
    law: Law | Iterable[Law] | None = None,
    distribution: str | None = None,
    least: Number | None = None,
    curve: bool = False,
    columns: Renames | None = None,
    by: Words | None = None,
    where: Words | None = None,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Extract relaxation times and stretching exponents from curves of `t` with `cb` or `fs`.

    A table of an S₄ gives the correlation length, and one of `msd` alone its exponents. `columns`, `by` and
    `where` are as for `table`.

    Parameters
    ----------
    threshold
        τ is the time at which a curve falls to this.
    window
        Fit the stretched exponential where the curve lies between these.
    plateau
        Fit A·exp(−(t/τ)ᵃ) over the curve's last step, with this A or a "free" one.
    baseline
        Add this constant to that form, or a "free" one. The plateau and the window then count from it.
    decay
        Fit this falling column, such as "persistence", in place of `cb` and `fs`.
    origin
        Count the lag from this value of `t`, and leave out earlier rows.
    spectrum
        Give the loss spectrum of `cb`, or of the column of `decay`.
    diffusion, dimensions
        Give the exponents of `msd`, and D from the line MSD = offset + 2·d·D·t in which it ends. d is 2 by default.
    peak
        Give the height and the time of this column's maximum. With several columns, the new column `peak_of` says which
        one a row describes.
    law
        Fit `tau` or `tau_b` against `beta_j` or `T` with "arrhenius", "parabolic" or "vft", or with several.
    distribution, least
        Fit a power law with a cutoff to this column of samples, such as the "sites" of avalanches, from the value `least` on.
    curve
        Give the data beside the fit, in place of its numbers, for `plot`.
    """
    return call_for_frame(Arguments("fit", given(fit, locals())).add_tables(tables))


def calibrate(
    tables: Tables,
    *,
    curve: bool = False,
    columns: Renames | None = None,
    by: Words | None = None,
    where: Words | None = None,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Fit the model's J, κ and ν₀ to a liquid's `T` and `tau`, weighted by `tau_err` if there is one.

    `curve` gives the data beside the fit, in place of its parameters. `columns`, `by` and `where` are as for `table`.
    """
    return call_for_frame(Arguments("calibrate", given(calibrate, locals())).add_tables(tables))


def phonon(
    tables: Tables | None = None,
    *,
    barrier: Number | None = None,
    nu0: Number | None = None,
    kt: Numbers | None = None,
    size: Numbers | None = None,
    times: Numbers | None = None,
    wavenumber: Number | None = None,
    spacing: Number | None = None,
    poisson: Number | None = None,
    diameter: Number | None = None,
    shear_modulus: Number | None = None,
    density: Number | None = None,
    columns: Renames | None = None,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Add the analytic phonon parts to curves, or give them alone. All is in Lennard-Jones units.

    Parameters
    ----------
    barrier, nu0
        The barrier J and the attempt frequency ν₀, which set the units of the curves.
    kt
        Read no table, and give the parts at these temperatures. `size`, `times`, `wavenumber`, `spacing` and
        `poisson` go with it.
    diameter, shear_modulus, density
        The material's σ, G and ρ, by default 1.1, 11 and 1.01.
    """
    keywords = given(phonon, locals())
    arguments = Arguments("phonon", keywords)
    if tables is not None:
        arguments.add_tables(tables)
    elif kt is None:
        raise Error("there is no input; give a table of curves, or kt")
    return call_for_frame(arguments)

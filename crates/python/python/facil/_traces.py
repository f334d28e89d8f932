"""The stages that read traces."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ._call import call, call_for_frame
from ._flags import Arguments, given, path
from ._native import observables as known_observables

if TYPE_CHECKING:
    import pandas as pd

    from ._types import (
        Amplitude,
        Custom,
        Integer,
        Layout,
        Number,
        Numbers,
        OwnSite,
        Path,
        ProbeSite,
        Sites,
        Table,
        Traces,
        Words,
    )


def replay(
    traces: Traces,
    *,
    times: Numbers | None = None,
    join: Table | None = None,
    origin: Numbers = 0,
    amplitude: Amplitude = "eigenstrain",
    own_site: OwnSite = "edge",
    wavenumber: Number | None = None,
    observables: Words | None = None,
    custom: Custom | None = None,
    groups: Sites | None = None,
    average_origins: bool = False,
    per_replica: bool = False,
    fields: bool = False,
    stress: bool = False,
    where: Words | None = None,
    replica: Integer | None = None,
    probe: bool = False,
    probe_site: ProbeSite | None = None,
    probe_path: bool = False,
    waiting_times: bool = False,
    avalanches: Numbers | None = None,
    reach: Numbers | None = None,
    allow_partial: bool = False,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Rebuild observables from traces, at any times. Replicas of one state point are pooled.

    Parameters
    ----------
    times, join
        A list, or a grid such as "0.01:100:10", which has ten times a decade. The default covers the whole run. A listed
        time may be a formula of the state point, or of the columns of the table `join`, such as "tau_b".
    origin, average_origins
        Measure from this time on. `times` then count from it. With a list, each origin gets its own rows, or each
        replica is averaged over them.
    amplitude
        The prefactor of the elastic fields: "eigenstrain" or "displacement".
    own_site
        What an excitation adds to u and θ on its own site: its fields at the "edge", as in the paper, or nothing, for "centre".
    wavenumber
        The wavenumber of `fs`, by default 2π.
    observables
        The columns, by default cb, fs, msd, persistence and density. The choices are:

        <observables>
    custom
        Columns of your own, as a function for each name. It gets one replica at one time, as a dict with the names of
        `Trace.fields(stress=True)` and `site`, and returns a number. If it returns a value for each site instead, it is a
        quantity: `observables` can then name its χ₄ as "chi4_NAME", and likewise with `s4_`, `g4_`, `g4cos4_` and `g4xy_`.
    groups
        Give each group of sites its own rows: "row", "column", "pinned", a table of `site` and `group`, or an array with
        a label for each site. Sites with no label are left out. With "site", each site is a group, which gives a map.
    per_replica
        Give each replica its own rows, from which `fit` gets its best errors.
    fields, stress
        Give each site its own rows, and add the stress, the activation and the strains to them.
        `Trace.fields` gives the same as arrays.
    where
        Use only the state points that meet conditions such as "beta_j=3".
    replica
        Use only the replica with this index.
    probe, probe_site
        Give the mean square displacement of a probe that starts on the "centre" site, or on "all".
    probe_path, waiting_times
        Give the path of one probe, or the distributions of persistence and exchange times.
    avalanches, reach
        Give a row for each avalanche. Events are joined into one if they are at most the time `avalanches` apart, and at
        most `reach` lattice spacings, by default 2. Both take lists.
    allow_partial
        Read a trace that was cut short or is still being written.
    """
    keywords = {**given(replay, locals()), "custom": None}
    return call_for_frame(Arguments("replay", keywords).add_traces(traces), custom=custom)


# Each observable declares its own definition. Under `python -OO` there is no docstring to put them into.
if replay.__doc__:
    replay.__doc__ = re.sub(
        r"( *)<observables>",
        lambda line: "\n".join(f"{line[1]}- {name}: {about}" for name, about in known_observables()),
        replay.__doc__,
    )


def dump(
    traces: Traces,
    *,
    replica: Integer | None = None,
    stress: bool = False,
    where: Words | None = None,
    allow_partial: bool = False,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """List events: `replica`, `event`, `site`, `kind`, `psi` and `t`. `Trace.events` gives one replica's as arrays.

    `replica` picks one by its index, and `where` picks state points by conditions such as "beta_j=3". `stress` adds
    `hx`, `hy` and `activation`.
    """
    return call_for_frame(Arguments("dump", given(dump, locals())).add_traces(traces))


def info(
    traces: Traces,
    *,
    allow_partial: bool = False,
    output: Path | None = None,
    force: bool = False,
    threads: Integer | None = None,
) -> pd.DataFrame:
    """Check traces, and give a row for each run: its parameters, seed, events, and whether it is `whole`.

    `output` gets a line of JSON for each run.
    """
    text = call(Arguments("info", {**given(info, locals()), "json": True}).add_traces(traces))
    import json

    import pandas as pd

    return pd.DataFrame([json.loads(line) for line in text.splitlines()])


def export(
    traces: Traces,
    output: Path,
    *,
    times: Numbers | None = None,
    join: Table | None = None,
    origin: Number = 0,
    amplitude: Amplitude = "eigenstrain",
    own_site: OwnSite = "edge",
    stress: bool = False,
    replica: Integer | None = None,
    where: Words | None = None,
    layout: Layout = "viewer",
    allow_partial: bool = False,
    force: bool = False,
    threads: Integer | None = None,
) -> None:
    """Write the frames of one replica, by default the first, as a GSD file for OVITO.

    `times`, `join`, `origin`, `amplitude`, `own_site`, `stress` and `where` are as for `replay`. `layout="authors"` writes the
    file as the paper's program does.
    """
    call(Arguments("export", {**given(export, locals()), "output": path(output)}).add_traces(traces))


def repair(trace: Path, output: Path, *, force: bool = False, threads: Integer | None = None) -> None:
    """Copy the part of a trace that comes before its first damage. A warning says how much that is.

    `simulate` with `resume=True` continues the copy to the events that the whole trace had. With `force=True` and the
    trace itself as `output`, it is cut in place.
    """
    call(Arguments("repair", {**given(repair, locals()), "output": path(output)}).add_traces(trace))

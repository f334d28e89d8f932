"""From parameters to a trace."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

from ._call import call
from ._flags import Arguments, given, path, usual
from ._frames import to_frame
from ._temporary import new_folder
from ._trace import Trace

if TYPE_CHECKING:
    from collections.abc import Iterable

    import pandas as pd

    from ._types import Boundary, Dynamics, Engine, Integer, Number, Numbers, Path, Real, Sites, Traces, Words

# Where the caller leaves these out, a trace that the run starts from gives its own.
SIZE = usual(15)
KAPPA = usual(0.5)
DYNAMICS: Dynamics = usual("published")
BOUNDARY: Boundary = usual("open")
NO_LIMIT = usual("none")
ZERO = usual(0)
ONE = usual(1)


@overload
def simulate(output: Path | None = None, *, forecast: Literal[True], **keywords: Any) -> pd.DataFrame: ...
@overload
def simulate(
    output: Path | None = None,
    *,
    beta_j: Numbers | None = ...,
    size: Numbers = ...,
    kappa: Numbers = ...,
    dynamics: Dynamics | Iterable[Dynamics] = ...,
    boundary: Boundary | Iterable[Boundary] = ...,
    no_revert: bool = ...,
    revert: bool | None = ...,
    radius: Number | None = ...,
    u_barrier: Number | None = ...,
    spacing: Number | None = ...,
    poisson: Number | None = ...,
    excitation_energy: Numbers = ...,
    disorder: Numbers = ...,
    pin: Numbers = ...,
    max_rate: Numbers = ...,
    range: Numbers = ...,
    screening: Numbers = ...,
    count_slowed: bool | None = ...,
    no_count_slowed: bool = ...,
    start: Sites | None = ...,
    start_time: Number | None = ...,
    start_replica: Integer | None = ...,
    where: Words | None = ...,
    barriers: Sites | None = ...,
    chain: bool = ...,
    replicas: Integer = ...,
    first_replica: Integer = ...,
    seed: Integer | None = ...,
    until: Numbers | None = ...,
    events: Real | None = ...,
    keep: Numbers | None = ...,
    engine: Engine = ...,
    resume: bool = ...,
    force: bool = ...,
    reuse: Traces | None = ...,
    threads: Integer | None = ...,
    forecast: Literal[False] = ...,
) -> Trace: ...
def simulate(  # type: ignore[misc]
    output: Path | None = None,
    *,
    beta_j: Numbers | None = None,
    size: Numbers = SIZE,
    kappa: Numbers = KAPPA,
    dynamics: Dynamics | Iterable[Dynamics] = DYNAMICS,
    boundary: Boundary | Iterable[Boundary] = BOUNDARY,
    no_revert: bool = False,
    revert: bool | None = None,
    radius: Number | None = None,
    u_barrier: Number | None = None,
    spacing: Number | None = None,
    poisson: Number | None = None,
    excitation_energy: Numbers = ZERO,
    disorder: Numbers = ZERO,
    pin: Numbers = ZERO,
    max_rate: Numbers = NO_LIMIT,
    range: Numbers = NO_LIMIT,
    screening: Numbers = NO_LIMIT,
    count_slowed: bool | None = None,
    no_count_slowed: bool = False,
    start: Sites | None = None,
    start_time: Number | None = None,
    start_replica: Integer | None = None,
    where: Words | None = None,
    barriers: Sites | None = None,
    chain: bool = False,
    replicas: Integer = ONE,
    first_replica: Integer = ZERO,
    seed: Integer | None = None,
    until: Numbers | None = None,
    events: Real | None = None,
    keep: Numbers | None = None,
    engine: Engine = "auto",
    resume: bool = False,
    force: bool = False,
    reuse: Traces | None = None,
    threads: Integer | None = None,
    forecast: bool = False,
) -> Trace | pd.DataFrame:
    """Run the model, and store its events in the file `output`.

    With no `output`, the trace is a temporary file that lasts as long as the result. After Ctrl-C, the same call
    with `resume=True` goes on to the events of an unbroken run.

    Parameters
    ----------
    beta_j, size, kappa
        The inverse temperature βJ, the lattice's columns L, and the interaction strength κ. These,
        `dynamics` and `boundary` take lists, and every combination is run.
    dynamics
        The clock: "published", "fixed" or "gillespie".
    boundary
        "open" or "periodic".
    no_revert, revert
        `no_revert` never deletes an excitation. `revert` undoes that in a run that starts from a trace which had it.
    radius, u_barrier, spacing, poisson
        The model's constants R_exc, u‡, ℓ and ν, if they are not the paper's.
    excitation_energy, disorder, pin
        What an excitation costs, the standard deviation of the barriers, and the share of pinned sites. They take
        lists too, and are no part of the paper's model.
    max_rate
        A ceiling on every rate, or a list of them; "none" and infinity mean no ceiling. It makes cold "gillespie" runs
        far faster, and their results converge as it grows. Under the other clocks it makes another model.
    range, screening
        Cut the interaction off beyond this many spacings, or multiply it by exp(−q/λ) with this λ. They take lists, and
        "none". A range of up to 14 makes large lattices several times faster.
    count_slowed, no_count_slowed
        In "fixed" runs with a ceiling, count an event whose rate was divided by s as s events. The results then converge as
        the ceiling grows. `no_count_slowed` turns this off in a run that starts from a trace which had it on.
    start
        "empty", "equilibrium", a trace, a table of `site` and `psi`, or an array of ψ with NaN or a mask on empty sites.
        From a trace, the keywords of the model and the replicas default to the trace's.
    start_time, where
        The time in that trace, if not its end, and conditions that choose among its state points.
    start_replica
        Start every replica from the trace's replica with this index. With `groups="site"`, `replay` then gives a map of
        the propensity.
    barriers
        An array with each site's barrier, or a table of `site` and `barrier`. An infinite one pins its site. This array
        and that of `start` may have a row for each replica.
    chain
        Run the values of `beta_j` in order, each for the time `until` and from where the one before ended.
    replicas, first_replica
        The number of independent runs, and the index of the first.
    seed
        By default it is drawn from the system, and recorded.
    until, events
        Stop at a time, or after so many events in each replica. The default is the last time of `keep`, or else
        "relaxed": once the mean cb is below 0.05. "5relaxed" is five times that long. The time may be a formula such
        as "40*tau_arr", and with `chain` a list, which gives a chain for each.
    keep
        Store the lattice at these times alone, and not every event. "default" is the grid that `replay` takes.
    engine
        The algorithm. All sample the same process.
    resume, force
        Go on from what `output` holds, or replace it. With neither, an existing trace is an error. Without `beta_j`,
        a resumed trace gives its own state points, replicas and kept times.
    reuse
        Traces of the same run, whose replicas are copied as far as they go.
    forecast
        Run nothing long, and return a frame of the `events`, `bytes` and `seconds` that the call has yet to take.
    """
    keywords = given(simulate, locals())
    if forecast:
        return to_frame(call(Arguments("simulate", {**keywords, "output": output})))
    if output is None:
        folder = new_folder()
        output = folder.trace
    call(Arguments("simulate", {**keywords, "output": path(output)}))
    return Trace(output)

"""Hasyim and Mandadapu's model of glassy dynamics, from parameters to relaxation times.

    trace = facil.simulate(size=15, beta_j=3, replicas=100, seed=1)
    curves = facil.replay(trace)
    times = facil.fit(curves)

Each function is a subcommand of the `facil` command, and each keyword one of its flags. Tables are pandas
frames, in which a value that cannot be determined is NaN. Bad input raises `Error`, and a doubt is a
`FacilWarning`. Every function takes `threads`, which never changes a result. One that takes `output` also
writes its result to that file, and `force` lets it replace an input or a trace.
"""

# NumPy and pandas are imported only where they are used, so that the command starts at once.
from ._call import FacilWarning
from ._figure import Figure, plot
from ._lattice import Lattice, lattice
from ._native import Error, __version__
from ._simulate import simulate
from ._study import init
from ._tables import calibrate, fit, phonon, table
from ._trace import Events, Fields, Trace, open
from ._traces import dump, export, info, repair, replay

__all__ = [
    "Error",
    "Events",
    "FacilWarning",
    "Fields",
    "Figure",
    "Lattice",
    "Trace",
    "__version__",
    "calibrate",
    "dump",
    "export",
    "fit",
    "info",
    "init",
    "lattice",
    "open",
    "phonon",
    "plot",
    "repair",
    "replay",
    "simulate",
    "table",
]

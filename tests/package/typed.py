"""Calls that the type checker has to take, and, where it is told to ignore them, to refuse. Nothing runs this."""

import facil
import numpy as np
import pandas as pd

count = np.int64(3)
trace = facil.simulate(beta_j=np.arange(3), size=count, replicas=count, seed=count, dynamics=["fixed", "gillespie"])
curves = facil.replay(trace, times=np.geomspace(1, 9, 4), replica=count, observables=["cb", "fs"], threads=count)
facil.fit(curves.set_index("t")["cb"], threshold=np.float32(0.2))
facil.fit(np.zeros((9, 2)), columns={"t": 1, "cb": 2}, law="vft")
facil.simulate(beta_j=1, barriers=pd.Series([1.0]), until=trace.lattice()["box"][0])

facil.simulate(beta_j=1, dynamics="quick")  # type: ignore[arg-type]
facil.replay(trace, own_site="middle")  # type: ignore[arg-type]
facil.plot(curves, y_scale="logarithmic")  # type: ignore[arg-type]

"""A user's script, written against the package of release 653d368. Never edit it to suit a change."""

import facil
import numpy as np

model = {"size": 6, "boundary": "periodic", "beta_j": 2, "replicas": 12, "seed": 1}
trace = facil.simulate(start="equilibrium", range=4, screening=3, until=4, **model)
counted = facil.simulate(dynamics="fixed", max_rate=10, count_slowed=True, until=1, **model)
assert facil.replay(counted, times=1)["count_slowed"][0]

events = trace.events(replica=0, stress=True)
fields = trace.fields(times=[1, 2], stress=True, own_site="centre")
assert len(events["activation"]) == len(events["hx"]) and fields["hy"].shape == (12, 2, 36)

lattice = facil.lattice(size=6, boundary="periodic")
halves = np.where(lattice["x"] < lattice["box"][0] / 2, "left", "right")
easy = {"easy": lambda sites: np.mean(sites["activation"] < 0.5) + 0 * sites["t"] * sites["site"][0]}
curves = facil.replay(trace, custom=easy, observables=["persistence", "negative"], groups=halves, times=[1, 2])
assert list(curves["group"]) == ["left", "left", "right", "right"] and (curves["easy_err"] > 0).all()

rows = facil.replay(trace, observables="persistence", groups="row", times=1)
assert list(rows[rows["group"] < 2]["group"]) == [0, 1]
numbered = facil.replay(trace, observables="persistence", groups=np.arange(36) % 2, times=1)
assert len(numbered[numbered["group"] == 1]) == 1
assert facil.plot(facil.replay(trace, observables="p_activation", times=1)).format == "svg"
assert len(facil.dump(trace, replica=1, stress=True)["hy"]) > 0

"""A user's script, written against the package of release 897e6f9. Never edit it to suit a change."""

import facil
import numpy as np

model = {"size": 5, "dynamics": "gillespie", "excitation_energy": 0.5, "max_rate": [10, "none"], "seed": 1}
parent = facil.simulate(beta_j=1, start="equilibrium", disorder=0.1, pin=0.2, replicas=12, until=8, **model)
chain = facil.simulate(start=parent, start_time=1, where="max_rate=10", beta_j=[1, 2], chain=True, until=1, seed=2)
assert list(chain.info()["chain_step"]) == [0, 1]

lattice = parent.lattice()
assert (lattice["columns"], lattice["rows"], lattice["periodic"], len(lattice["box"])) == (5, 6, False, 2)
fields = parent.fields(times=1, where="max_rate=none")
own = facil.simulate(beta_j=2, start=fields["psi"][:, 0], barriers=fields["barrier"][:, 0], until=1, **model)
assert np.isinf(own.fields(0, 3, where="max_rate=10")["barrier"]).sum() == np.isinf(fields["barrier"][3]).sum()
facil.simulate(beta_j=2, start={"site": [1], "psi": [0.5]}, barriers=0.5 + lattice["x"] / 9, until=1, **model)

curves = facil.replay(parent, origin=[0, 1], average_origins=True, times="0.01:6:10", per_replica=True)
assert np.isinf(curves["max_rate"]).any() and len(facil.dump(chain, where="chain_step=1", replica=0)) > 0
assert (facil.fit(curves, decay="persistence", baseline=0.2, threshold=0.5)["tau"] > 0).all()
assert "cb_fit" in facil.fit(curves, baseline="free", curve=True)
line = {"t": np.geomspace(1, 1e3, 30), "msd": 6 * np.geomspace(1, 1e3, 30)}
assert abs(facil.fit(line, diffusion=True, dimensions=3, origin=0)["diffusion"][0] - 1) < 1e-6
assert facil.plot(facil.replay(chain, observables="density"), guide="density_eq").format == "svg"

"""A user's script, written against the package of release 355b5ae. Never edit it to suit a change."""

import facil

point = {"size": 6, "kappa": "1/2", "dynamics": "fixed", "boundary": "periodic", "no_revert": False, "seed": 1}
constants = {"radius": 0.9, "u_barrier": 0.1, "spacing": 1.3, "poisson": 0.3}
assert len(facil.simulate(beta_j=[1, 2], forecast=True, until=1, **point)) == 2
first = facil.simulate("first.trace", beta_j=1, replicas=20, first_replica=0, events=9, engine="dense", **point)
trace = facil.simulate("run.trace", beta_j=1, replicas=20, until=4, reuse=first, force=True, threads=1, **point)
trace = facil.simulate(trace.path, beta_j=1, replicas=20, until=5, resume=True, **point)
thinned = facil.simulate(beta_j=1, keep=[0.1, 1], **point, **constants)
assert facil.info([trace, thinned], allow_partial=True)["whole"].all() and len(thinned.info()) == 1
assert len(facil.open("run.trace").events(replica=0, where="beta_j=1")["t"]) == len(facil.dump(trace, replica=0))
assert trace.fields([1, 2], 0, origin=1, amplitude="displacement")["ux"].shape == (2, 36)

curves = facil.replay(trace, observables=["cb", "fs", "msd"], wavenumber=6, per_replica=True, output="curves.csv")
for keywords in [{"probe": True, "probe_site": "all"}, {"probe_path": True}, {"fields": True, "replica": 0}]:
    assert len(facil.replay(trace, times=[0.1, 0.2], **keywords)) > 0
times = facil.fit(curves, threshold="1/e", window=(0.1, 0.6), plateau=1, by=["size"], where="t>0")
assert times["tau_b"][0] > 0 and len(facil.fit(curves, spectrum=True)) > 5
assert "diffusion" in facil.fit("curves.csv", diffusion=True) and "peak" in facil.fit(curves, peak="msd")
liquid = {"T": [1, 0.8, 0.6, 0.5, 0.45], "time": [1, 2, 9, 60, 400]}
assert len(facil.fit(liquid, columns={"tau": 2}, law=["vft", "parabolic"], curve=True)) == 10
assert len(facil.calibrate(liquid, columns={"tau": "time"})) == 1 and len(facil.table(liquid)) == 5
assert "cb_phonon" in facil.phonon(curves, barrier=1.71, nu0=0.1, diameter=1, shear_modulus=9, density=1)
assert len(facil.phonon(kt=[1, 2], size=15, times="0.1:10:1")) == 6
figure = facil.plot(curves, x="t/tau_b", y=["cb", "fs"], together=True, x_scale="log", join=times, title="Mine")
figure.save("curves.png")
assert figure.format == "svg" and figure.data.startswith(b"<svg")
facil.export(trace, "run.gsd", times=[1], layout="authors")
facil.repair(trace, "copy.trace")
assert issubclass(facil.FacilWarning, UserWarning) and issubclass(facil.Error, Exception)

## Fig. 9: the probe's MSD with phonons
## Ballistic motion, a plateau, and the excitations' spread, at κ = 2/3, βJ = 3, J = 1.71, ν₀ = 0.1.

fig9.files := $(HERE)/msd.svg

$(HERE)/msd.csv: $(STRONG_COLD) $(REPLAYING)
	$(FACIL) replay $< --amplitude displacement --probe --times 0.0001:5000:15 | $(FACIL) phonon --barrier 1.71 --nu0 0.1 -o $@

$(HERE)/msd.svg: $(HERE)/msd.csv $(PLOTTING)
	$(PLOT) $< --y msd,msd_phonon,msd_excitation --together --y-range 0.00001:3 --y-label 'MSD (σ^{2})' -o $@

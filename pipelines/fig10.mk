## Fig. 10: two-step relaxation
## F_s and C_b with their phonon parts, at κ = 3/8, J = 1.71, ν₀ = 0.1.

fig10.files := $(HERE)/two-step.svg

$(HERE)/hot.csv: $(call simulate,--kappa 3/8 --beta-j 0.44 --replicas 300 --seed 10 --until 2) $(REPLAYING)
	$(FACIL) replay $< --observables cb,fs --times 0.0001:2:20 | $(FACIL) phonon --barrier 1.71 --nu0 0.1 -o $@

$(HERE)/cold.csv: $(call simulate,--kappa 3/8 --beta-j 3.86 --replicas 300 --seed 10 --keep 0.0001:1000:20) $(REPLAYING)
	$(FACIL) replay $< --observables cb,fs --times 0.0001:1000:20 | $(FACIL) phonon --barrier 1.71 --nu0 0.1 -o $@

$(HERE)/two-step.svg: $(HERE)/hot.csv $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $(tables) --y fs,cb -o $@

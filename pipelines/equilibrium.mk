## Beyond: the master equation in equilibrium
## C_b from an equilibrium start under the gillespie dynamics, at L = 15 and κ = 1/2, with its time τ_b and its stretching exponent. The paper's runs start empty.

equilibrium.files := $(HERE)/curves.svg $(HERE)/times.svg

# A point is BETA_J@STREAM.
equilibrium.points := 0@70 0.5@71 1@72 1.5@73 2@74 2.5@75 3@76
equilibrium.run = $(call trace,15,1/2,$(word 1,$1),300,$(word 2,$1),--dynamics gillespie --start equilibrium --keep 0.001:10:10)
equilibrium.runs := $(foreach point,$(equilibrium.points),$(call equilibrium.run,$(subst @, ,$(point))))

$(HERE)/curves.csv: $(equilibrium.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb -o $@

$(HERE)/times.csv: $(equilibrium.runs) $(call stage,STATS SEED WINDOW)
	$(FACIL) replay $(traces) --observables cb --per-replica | $(FIT) -o $@

$(HERE)/curves.svg: $(HERE)/curves.csv $(PLOTTING)
	$(PLOT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x beta_j --y tau_b,stretch_b -o $@

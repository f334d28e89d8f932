## Beyond: the master equation in equilibrium
## C_b from an equilibrium start under the gillespie dynamics, at L = 15 and κ = 1/2, with its time τ_b and its stretching exponent. The paper's runs start empty.

equilibrium.files := $(HERE)/curves.svg $(HERE)/times.svg

define equilibrium.table
  --beta-j 0    --seed 70
  --beta-j 0.5  --seed 71
  --beta-j 1    --seed 72
  --beta-j 1.5  --seed 73
  --beta-j 2    --seed 74
  --beta-j 2.5  --seed 75
  --beta-j 3    --seed 76
endef
equilibrium.runs := $(call simulate,--replicas 300 --dynamics gillespie --start equilibrium --keep 0.001:10:10,$(equilibrium.table))

$(HERE)/curves.csv: $(equilibrium.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb -o $@

$(HERE)/times.csv: $(equilibrium.runs) $(call stage,STATS SEED WINDOW)
	$(FACIL) replay $(traces) --observables cb --per-replica | $(FIT) -o $@

$(HERE)/curves.svg: $(HERE)/curves.csv $(PLOTTING)
	$(PLOT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x beta_j --y tau_b,stretch_b -o $@

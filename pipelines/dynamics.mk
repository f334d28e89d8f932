## New: the three dynamics
## At L = 15, κ = 1/2. The published and fixed clocks count events. The Gillespie clock follows the total rate, as the master equation does, and under it τ_b grows more slowly than e^βJ over this range.

dynamics.files := $(HERE)/times.svg $(HERE)/curves.svg

define dynamics.table
  --beta-j 0 3/7 6/7 9/7 12/7 15/7
  --beta-j 18/7 3 --keep default
endef
dynamics.runs := $(filter-out $(lastword $(CENTRAL)),$(CENTRAL)) \
  $(call simulate,--dynamics fixed --replicas 200 --seed 12,$(dynamics.table)) \
  $(call simulate,--dynamics gillespie --replicas 200 --seed 12,$(dynamics.table))

$(HERE)/curves.csv: $(dynamics.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --guide 'ln(10)*tau_arr:τ_{arr} ln 10' -o $@

$(HERE)/curves.svg: $(HERE)/curves.csv $(PLOTTING)
	$(PLOT) $< --where beta_j=3 --y cb --x-range 0.01:400 -o $@

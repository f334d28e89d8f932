## New: the three dynamics
## At L = 15, κ = 1/2. The published and fixed clocks count events. The Gillespie clock follows the total rate, as the master equation does, and under it τ_b grows more slowly than e^βJ over this range.

dynamics.files := $(HERE)/times.svg $(HERE)/curves.svg
dynamics.runs = $(call series,15,1/2,$(wordlist 1,6,$(BETA_J)),18/7 3,200,12,--dynamics $1)

$(HERE)/curves.csv: $(wordlist 1,8,$(CENTRAL)) $(call dynamics.runs,fixed) $(call dynamics.runs,gillespie) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --guide 'ln(10)*tau_arr:τ_{arr} ln 10' -o $@

$(HERE)/curves.svg: $(HERE)/curves.csv $(PLOTTING)
	$(PLOT) $< --where beta_j=3 --y cb --x-range 0.01:400 -o $@

## The cold frontier
## τ_b, τ_s and the stretching exponents at L = 15, κ = 1/2, far colder than the paper went. The coldest runs of the master equation and of the fixed dynamics have a ceiling R on their rates. The second and third figures show them at each ceiling, and the others take the highest, as far as that has converged. In the fourth, the Arrhenius law of the bare barrier would be level. The last compares larger lattices.

frontier.files := $(foreach name,times ceilings counted barrier stretch sizes,$(HERE)/$(name).svg)

include pipelines/shared/frontier-runs.mk
SOURCE += pipelines/shared/frontier-runs.mk

$(HERE)/exact.csv: $(frontier.exact) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb,fs | $(FIT) -o $@

$(HERE)/further.csv: $(frontier.further) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb,fs | $(FIT) -o $@

$(HERE)/fixed.csv: $(frontier.fixed) $(call setting,WINDOW) $(REPLAYING)
	$(EXPECTED) 'the coldest curves fall in two steps.'
	$(FACIL) replay $(traces) --per-replica --observables cb,fs | $(FIT) -o $@

$(HERE)/times.csv: $(HERE)/further.csv $(HERE)/exact.csv $(HERE)/fixed.csv $(FITTING)
	$(FACIL) table $(tables) -o $@

$(HERE)/converged.csv: $(HERE)/times.csv $(REPORTER) $(FITTING)
	$(REPORTER) converged $< | $(FACIL) table -o $@

$(HERE)/large.csv: $(frontier.sizes) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb | $(FACIL) fit --threshold 1/4 --window 0.25:0.6 -o $@

$(HERE)/sizes.svg: $(HERE)/large.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --y-label 'time to fall to 1/4 (1/ν₀)' -o $@

$(HERE)/times.svg: $(HERE)/converged.csv data/published/fig6.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --points data/published/fig6.csv --points-label 'the paper' -o $@

$(HERE)/ceilings.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --where dynamics=gillespie --where 'beta_j>=4' --where 'beta_j!=4.5' --x max_rate --y tau_b -o $@

$(HERE)/counted.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --where count_slowed=true --x max_rate --y tau_b -o $@

$(HERE)/barrier.svg: $(HERE)/converged.csv $(PLOTTING)
	$(PLOT) $< --y 'tau_b/exp(beta_j),tau_s/exp(beta_j)' --y-scale log -o $@

$(HERE)/stretch.svg: $(HERE)/converged.csv $(PLOTTING)
	$(PLOT) $< --y stretch_b,stretch_s --y-scale linear -o $@

# The stored copy extends the master curve, and spares `make beyond` the hour.
.PHONY: store-frontier
store-frontier: $(HERE)/times.csv
	cp $< data/frontier.csv

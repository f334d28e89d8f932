## The cold frontier
## τ_b, τ_s and the stretching exponents at L = 15, κ = 1/2, far colder than the paper went. In the second figure, the Arrhenius law of the bare barrier would be level.

frontier.files := $(foreach name,times barrier stretch,$(HERE)/$(name).svg)

# A point is βJ@REPLICAS@END. The coldest published ones end at a fixed time, near three times τ_b, so
# that a cluster's shards all end together.
frontier.warm := 0.0 0.5 1.0 1.5 2.0 2.5 3.0 3.5
frontier.published := $(frontier.warm:%=%@1000@relaxed) 4.0@1000@relaxed 4.5@800@1.5e5 5.0@300@1.4e6 5.5@160@1.3e7 6.0@120@1.1e8
frontier.gillespie := $(frontier.warm:%=%@1000@relaxed) 4.0@300@relaxed 4.5@64@relaxed 5.0@24@relaxed

# Each point has its own seed, so that a fit across temperatures can take them as independent.
frontier.run = $(call trace,15,1/2,$(word 1,$3),$(word 2,$3),$2$(subst .,,$(word 1,$3)),--dynamics $1 --until $(word 3,$3) --keep default)
frontier.runs = $(foreach point,$(frontier.$1),$(call frontier.run,$1,$2,$(subst @, ,$(point))))

$(HERE)/curves.csv: $(call frontier.runs,published,50) $(call frontier.runs,gillespie,51) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv data/published/fig6.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --points data/published/fig6.csv --points-label 'the paper' -o $@

$(HERE)/barrier.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --y 'tau_b/exp(beta_j),tau_s/exp(beta_j)' --y-scale log -o $@

$(HERE)/stretch.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --y stretch_b,stretch_s --y-scale linear -o $@

# The stored copy extends the master curve, and spares `make beyond` the hour.
.PHONY: store-frontier
store-frontier: $(HERE)/times.csv
	cp $< data/frontier.csv

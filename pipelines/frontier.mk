## The cold frontier
## τ_b, τ_s and the stretching exponents at L = 15, κ = 1/2, far colder than the paper went. The coldest runs of the master equation and of the fixed dynamics have a ceiling R on their rates. The second and third figures show them at each ceiling, and the others take the highest, as far as that has converged. In the fourth, the Arrhenius law of the bare barrier would be level. The last compares larger lattices.

frontier.files := $(foreach name,times ceilings counted barrier stretch sizes,$(HERE)/$(name).svg)

# A point is βJ@REPLICAS@END. The coldest published ones end at a fixed time, near three times τ_b, so
# that a cluster's shards all end together.
frontier.warm := 0.0 0.5 1.0 1.5 2.0 2.5 3.0 3.5
frontier.published := $(frontier.warm:%=%@1000@relaxed) 4.0@1000@relaxed 4.5@800@1.5e5 5.0@300@1.4e6 5.5@160@1.3e7 6.0@120@1.1e8
frontier.gillespie := $(frontier.warm:%=%@1000@relaxed) 4.0@300@relaxed 4.5@64@relaxed 5.0@24@relaxed

# Each point has its own seed, so that a fit across temperatures can take them as independent.
frontier.run = $(call trace,15,1/2,$(word 1,$3),$(word 2,$3),$2$(subst .,,$(word 1,$3)),--dynamics $1 --until $(word 3,$3) --keep default)
frontier.runs = $(foreach point,$(frontier.$1),$(call frontier.run,$1,$2,$(subst @, ,$(point))))

# Further runs of the master equation, by their start. A point is βJ@REPLICAS, and then @log₁₀R if it has a ceiling.
frontier.empty := $(foreach b,5 6 7 8,$b@400@3 $b@400@4)
frontier.equilibrium := 0@400 1@400 2@400 3@400 4@400@3 4@400@4 5@400@3 5@400@4 6@300@4 6@300@5 7@200@5 7@200@6 8@200@5 8@400@6
frontier.further = $(call trace,15,1/2,$(word 1,$3),$(word 2,$3),$2$(word 1,$3)$(word 3,$3),\
  --dynamics gillespie --start $1 $(addprefix --max-rate 1e,$(word 3,$3)) --keep default)
frontier.from = $(foreach point,$(frontier.$1),$(call frontier.further,$1,$2,$(subst @, ,$(point))))

# The fixed dynamics: exactly, and then at three ceilings a decade apart, counting the events that they slow.
frontier.exact = $(call trace,15,1/2,$1,$2,82$10,--dynamics fixed --keep default)
frontier.counted = $(call trace,15,1/2,$1,$2,82$1$3,--dynamics fixed --max-rate 1e$3 --count-slowed --keep default)
frontier.fixed := $(foreach b,0 1 2 3,$(call frontier.exact,$b,1000)) $(call frontier.exact,4,200) \
  $(foreach decade,4 5 6,$(call frontier.counted,5,300,$(decade))) \
  $(call frontier.counted,6,60,5) $(call frontier.counted,6,50,6) $(call frontier.counted,6,30,7)

# Three sizes under the published dynamics. The larger ones relax too slowly to reach τ_b, so all are timed to C_b = 1/4.
frontier.large = $(call trace,$1,1/2,$2,$3,83$1$(subst .,,$2),--until $4 --keep default)
frontier.sizes := \
  $(call frontier.large,15,3.5,400,400) $(call frontier.large,15,4.5,200,2.5e4) \
  $(call frontier.large,15,5.0,120,2.5e5) $(call frontier.large,15,5.5,60,2.5e6) \
  $(call frontier.large,30,3.5,100,2000) $(call frontier.large,30,4.5,40,1.3e5) $(call frontier.large,30,5.5,14,1e7) \
  $(call frontier.large,60,3.5,40,2000) $(call frontier.large,60,4.5,16,1.3e5) $(call frontier.large,60,5.0,10,1.1e6)

$(HERE)/exact.csv: $(call frontier.runs,published,50) $(call frontier.runs,gillespie,51) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb,fs | $(FIT) -o $@

$(HERE)/further.csv: $(call frontier.from,empty,80) $(call frontier.from,equilibrium,81) $(call setting,WINDOW) $(REPLAYING)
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
	$(PLOT) $< --where dynamics=gillespie --where 'beta_j>=4' --x max_rate --y tau_b -o $@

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

## Beyond: negative barriers
## An excitation can lower its neighbour's barrier to below 0, and the rate then exceeds ν₀. The first figure gives the share of such events in the paper's runs, from the start until they have relaxed, at L = 15, κ = 1/2. The second compares τ_b with that under the ceiling R = 1, which leaves no barrier negative. Under the published clock, that is another model.

negative.files := $(HERE)/share.svg $(HERE)/times.svg

# The paper's two coldest runs are thinned, so their first replicas are run again in full. Each run's last row counts all its events.
$(HERE)/share.csv: $(WARM) $(call simulate,--beta-j 3 24/7 --replicas 100 --seed 01) $(REPLAYING)
	for trace in $(traces); do $(FACIL) replay $$trace --observables negative | sed -n '1p;$$p'; done | \
	  cut -d, -f1-5,8- | $(FACIL) table -o $@

negative.runs := $(foreach b,0 1 2 3 4 5 6,$(call simulate,--beta-j $b --replicas 200 --seed 82$b --max-rate 1 --keep default))
$(HERE)/capped.csv: $(negative.runs) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb | $(FIT) -o $@

$(HERE)/times.csv: $(HERE)/capped.csv data/frontier.csv $(FITTING)
	$(FACIL) table $(tables) --where dynamics=published -o $@

$(HERE)/share.svg: $(HERE)/share.csv $(PLOTTING)
	$(PLOT) $< --x beta_j --y negative --y-range 0:1 --y-label 'share of events with a negative barrier' -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --guide 'ln(10)*tau_arr:τ_{arr} ln 10' -o $@

## Beyond: propensity
## Many runs start from one state of a periodic lattice of L = 30, at κ = 1/2 and βJ = 3, which was taken at t = 100. A site's propensity is the share of those runs in which it has had an event. The figures show each site's activation at the start, its propensity, and the mean propensity against the activation.

propensity.files := $(HERE)/start.svg $(HERE)/map.svg $(HERE)/profile.svg

propensity.parent := $(call simulate,--size 30 --boundary periodic --beta-j 3 --seed 65 --keep 100,,--replicas 1)
propensity.runs := $(call simulate,--start $(propensity.parent) --start-replica 0 --replicas 500 --seed 66 --keep 1:100:1)

$(HERE)/start.csv: $(propensity.parent) $(REPLAYING)
	$(FACIL) replay $(traces) --fields --stress --times 100 -o $@

$(HERE)/map.csv: $(propensity.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --groups site --observables persistence -o $@

# A site's group is its activation, to the nearest half.
$(HERE)/groups.csv: $(HERE)/start.csv
	awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) place[$$i] = i; print "site,group"; next } \
	  { printf "%d,%g\n", $$place["site"], (int(2 * $$place["activation"] + 1000.5) - 1000) / 2 }' $< > $@

$(HERE)/profile.csv: $(propensity.runs) $(HERE)/groups.csv $(REPLAYING)
	$(FACIL) replay $(traces) --groups $(tables) --observables persistence -o $@

$(HERE)/start.svg: $(HERE)/start.csv $(PLOTTING)
	$(PLOT) $< --y activation -o $@

$(HERE)/map.svg: $(HERE)/map.csv $(PLOTTING)
	$(PLOT) $< --y 1-persistence --y-label propensity -o $@

$(HERE)/profile.svg: $(HERE)/profile.csv $(PLOTTING)
	$(PLOT) $< --x group --x-label 'activation at the start (J)' --y 1-persistence --y-label propensity -o $@

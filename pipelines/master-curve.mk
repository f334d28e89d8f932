## The master curve of `facil calibrate`
## τ_b at L = 15, κ = 1, so that βJ is κβJ. The traces would take over 10 GB, so they are piped and not kept.

master-curve.files := $(HERE)/installed

# A table is named by its κβJ, and its seed is a thousand times that.
master-curve.points := $(patsubst %,$(HERE)/%.csv,0 0.125 0.25 0.375 0.5 0.625 0.75 0.875 1 1.125 1.25 1.375 1.5 1.625 \
  1.75 1.875 2 2.125 2.25 2.5)
$(HERE)/%.csv: replicas := 1500
$(HERE)/1.75.csv: replicas := 800
$(HERE)/1.875.csv $(HERE)/2.csv: replicas := 400
$(HERE)/2.125.csv $(HERE)/2.25.csv: replicas := 160
$(HERE)/2.5.csv: replicas := 64

$(HERE)/%.csv: | $(FACIL) $(HERE)/
	$(FACIL) simulate --size 15 --kappa 1 --beta-j $* --replicas $(replicas) --seed $(shell awk 'BEGIN { print 1000 * $* }') \
	  | $(FACIL) replay --per-replica --observables cb,fs | $(FACIL) fit -o $@

$(HERE)/installed: $(master-curve.points)
	awk 'NR == 1 || FNR > 1' $^ | cut -d, -f1-7 | $(FACIL) table -o data/master_curve.csv
	cp data/master_curve.csv $@

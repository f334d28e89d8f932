## The master curve of `facil calibrate`
## τ_b at L = 15, κ = 1, so that βJ is κβJ. The traces would take over 10 GB, so they are piped and not kept.

master-curve.files := $(HERE)/installed
master-curve.point = $(foreach x,$2,$(HERE)/$x@$1.csv)
master-curve.points := $(call master-curve.point,1500,0 0.125 0.25 0.375 0.5 0.625 0.75 0.875 1 1.125 1.25 1.375 1.5 1.625) \
  $(call master-curve.point,800,1.75) $(call master-curve.point,400,1.875 2) $(call master-curve.point,160,2.125 2.25) \
  $(call master-curve.point,64,2.5)

# Each point has its own seed, a thousand times its κβJ.
$(HERE)/%.csv: | $(FACIL) $(HERE)/
	x=$(word 1,$(subst @, ,$*)); \
	$(FACIL) simulate --size 15 --kappa 1 --beta-j $$x --replicas $(word 2,$(subst @, ,$*)) --seed $$(awk "BEGIN { print 1000 * $$x }") \
	  | $(FACIL) replay --per-replica --observables cb,fs | $(FACIL) fit -o $@

$(HERE)/installed: $(master-curve.points)
	awk 'NR == 1 || FNR > 1' $^ | cut -d, -f1-7 | $(FACIL) table -o data/master_curve.csv
	cp data/master_curve.csv $@

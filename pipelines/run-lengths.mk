## How long a run takes to relax
## The events on each site, and the time at the end, of runs until relaxation. Forecasts start from them.

run-lengths.files := $(HERE)/installed

# A point is SIZE@BETA_J@REPLICAS.
run-lengths.shared := $(foreach b,0 1 2 2.5 3 3.5,15@$b@200 60@$b@4) 15@4@100 60@4@2 15@4.5@24
run-lengths.published := $(run-lengths.shared) 15@5@48
run-lengths.fixed := $(run-lengths.shared)
run-lengths.gillespie := $(run-lengths.shared)
run-lengths.points := $(foreach clock,published fixed gillespie,$(foreach boundary,open periodic,\
  $(run-lengths.$(clock):%=$(HERE)/$(clock)@$(boundary)@%.json)))
run-lengths.flags = $(join --dynamics= --boundary= --size= --beta-j= --replicas=,$(subst @, ,$*))

$(HERE)/%.json: | $(FACIL) $(HERE)/
	$(FACIL) simulate $(run-lengths.flags) --seed 52 --keep default | $(FACIL) info --json > $@

$(HERE)/installed: $(run-lengths.points)
	awk -f pipelines/shared/run-lengths.awk $^ | $(FACIL) table -o data/run_lengths.csv
	cp data/run_lengths.csv $@

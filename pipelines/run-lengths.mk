## How long a run takes to relax
## The events on each site, and the time at the end, of runs until relaxation. Forecasts start from them.

run-lengths.files := $(HERE)/installed

run-lengths.points := $(foreach dynamics,published fixed gillespie,$(HERE)/$(dynamics).json)

$(HERE)/%.json: | $(FACIL) $(HERE)/
	for boundary in open periodic; do \
	  run() { $(FACIL) simulate --dynamics $* --boundary $$boundary --seed 52 --keep default "$$@" | $(FACIL) info --json || exit; }; \
	  for beta_j in 0 1 2 2.5 3 3.5; do \
	    run --size 15 --beta-j $$beta_j --replicas 200; \
	    run --size 60 --beta-j $$beta_j --replicas 4; \
	  done; \
	  run --size 15 --beta-j 4 --replicas 100; \
	  run --size 60 --beta-j 4 --replicas 2; \
	  run --size 15 --beta-j 4.5 --replicas 24; \
	  [[ $* != published ]] || run --size 15 --beta-j 5 --replicas 48; \
	done > $@

$(HERE)/installed: $(run-lengths.points)
	awk -f pipelines/shared/run-lengths.awk $^ | $(FACIL) table -o data/run_lengths.csv
	cp data/run_lengths.csv $@

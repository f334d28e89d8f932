## Beyond: open and periodic boundaries
## τ_b against L at κ = 1/2, βJ = 2. The paper's lattices are open.

boundaries.files := $(HERE)/times.svg

# A point is SIZE@REPLICAS, and has its own seed.
boundaries.points := 8@4000 15@1600 30@400 60@100 120@24
boundaries.run = $(call trace,$(word 1,$3),1/2,2,$(word 2,$3),$2$(word 1,$3),--boundary $1 --keep 0.2:8:10)
boundaries.runs = $(foreach point,$(boundaries.points),$(call boundaries.run,$1,$2,$(subst @, ,$(point))))

$(HERE)/curves.csv: $(call boundaries.runs,open,53) $(call boundaries.runs,periodic,54) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x size --y tau_b --by boundary --x-scale log --y-scale linear -o $@

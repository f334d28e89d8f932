## Beyond: the range of the interaction
## τ_b and the stretching exponent against the range of the interaction, on the open lattice of L = 20 at κ = 1/2. A level line is the full interaction. The other two figures give the mobility transfer of the cold runs against the share of visited sites.

range.files := $(foreach name,times transfer-published transfer-gillespie,$(HERE)/$(name).svg)

define range.table
  --dynamics published  --range 1,2,4,7,none  --beta-j 2    --replicas 400  --seed 842
  --dynamics published  --range 1,2,4,7,none  --beta-j 3.5  --replicas 300  --seed 8435
  --dynamics gillespie  --range 1,2,4,7,none  --beta-j 2    --replicas 400  --seed 842
  --dynamics gillespie  --range 1,2,4,7,none  --beta-j 3.5  --replicas 100  --seed 8435
endef
range.runs := $(call simulate,--size 20 --keep default,$(range.table))

$(HERE)/times.csv: $(range.runs) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb --per-replica | $(FIT) -o $@

$(HERE)/transfer.csv: $(range.runs) $(REPLAYING)
	$(EXPECTED) 'the earliest and the latest times have too few new sites.'
	$(FACIL) replay $(traces) --observables persistence,mobility_transfer -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x range --y tau_b,stretch_b -o $@

$(HERE)/transfer-%.svg: $(HERE)/transfer.csv $(PLOTTING)
	$(PLOT) $< --where dynamics=$* --where 'beta_j>3' --where 'persistence<0.98' --where 'persistence>0.5' \
	  --x 1-persistence --y mobility_transfer --x-label 'visited share p' -o $@

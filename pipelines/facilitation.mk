## Beyond: facilitation
## The mobility transfer against the share of visited sites, and the chord of the visited regions while that share goes from 5% to 40%, on a periodic lattice of L = 30 at κ = 1/2. The runs under the published clock start empty, and those of the master equation start in equilibrium.

facilitation.files := $(HERE)/transfer.svg $(HERE)/chord.svg $(HERE)/replicas.csv

# The kept times span the visited shares from 3% to 45%.
facilitation.published = $(call trace,30,1/2,$1,$2,$3,--boundary periodic --keep $4:10)
facilitation.steady = $(call trace,30,1/2,$1,$2,$3,--boundary periodic --dynamics gillespie --start equilibrium --keep $4:10)
facilitation.runs := \
  $(call facilitation.published,1,400,91,0.02:0.7) \
  $(call facilitation.published,2,400,92,0.05:3) \
  $(call facilitation.published,3,400,93,0.2:40) \
  $(call facilitation.published,4,100,94,0.7:1500) \
  $(call facilitation.published,5,40,95,5:170000) \
  $(call facilitation.steady,1,400,96,0.015:1) \
  $(call facilitation.steady,2,400,97,0.004:1) \
  $(call facilitation.steady,3,200,98,0.0007:0.7)

$(HERE)/transfer.csv: $(facilitation.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables persistence,mobility_transfer -o $@

$(HERE)/replicas.csv: $(facilitation.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables persistence,chord --per-replica -o $@

$(HERE)/chord.csv: $(facilitation.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables persistence,chord -o $@

$(HERE)/transfer.svg: $(HERE)/transfer.csv $(PLOTTING)
	$(PLOT) $< --x 1-persistence --y mobility_transfer --x-label 'visited share p' -o $@

$(HERE)/chord.svg: $(HERE)/chord.csv $(PLOTTING)
	$(PLOT) $< --y chord --where 'persistence<0.95' --where 'persistence>0.6' -o $@

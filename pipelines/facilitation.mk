## Beyond: facilitation
## The mobility transfer against the share of visited sites, and the chord of the visited regions while that share goes from 5% to 40%, on a periodic lattice of L = 30 at κ = 1/2. The runs under the published clock start empty, and those of the master equation start in equilibrium.

facilitation.files := $(HERE)/transfer.svg $(HERE)/chord.svg $(HERE)/replicas.csv

# The kept times span the visited shares from 3% to 45%.
define facilitation.published
  --beta-j 1  --replicas 400  --seed 91  --keep 0.02:0.7:10
  --beta-j 2  --replicas 400  --seed 92  --keep 0.05:3:10
  --beta-j 3  --replicas 400  --seed 93  --keep 0.2:40:10
  --beta-j 4  --replicas 100  --seed 94  --keep 0.7:1500:10
  --beta-j 5  --replicas 40   --seed 95  --keep 5:170000:10
endef

define facilitation.steady
  --beta-j 1  --replicas 400  --seed 96  --keep 0.015:1:10
  --beta-j 2  --replicas 400  --seed 97  --keep 0.004:1:10
  --beta-j 3  --replicas 200  --seed 98  --keep 0.0007:0.7:10
endef

facilitation.runs := $(call simulate,--size 30 --boundary periodic,$(facilitation.published)) \
  $(call simulate,--size 30 --boundary periodic --dynamics gillespie --start equilibrium,$(facilitation.steady))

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

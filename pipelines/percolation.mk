## Beyond: percolation of the mobile regions
## Clusters of the sites that have had an event, at βJ = 3, beside the independent sites of κ = 0. At a threshold of percolation the largest cluster's share falls as L to the power 5/48, so the scaled curves of two sizes cross there.

percolation.files := $(HERE)/largest.svg $(HERE)/map.png

# The times span the visited share p on both sides of 1/2.
define percolation.table
  --size 24  --kappa 0    --replicas 1600  --seed 581  --keep linear:3:4.4:16
  --size 96  --kappa 0    --replicas 200   --seed 582  --keep linear:3:4.4:16
  --size 24  --kappa 1/2  --replicas 1600  --seed 591  --keep linear:24:54:16
  --size 96  --kappa 1/2  --replicas 60    --seed 592  --keep linear:24:54:16
endef
percolation.map := $(call simulate,--size 96 --beta-j 3 --replicas 1 --seed 60 --boundary periodic --keep linear:8:44:4)

$(HERE)/clusters.csv: $(call simulate,--beta-j 3 --boundary periodic,$(percolation.table)) $(REPLAYING)
	$(FACIL) replay $(traces) --observables persistence,largest_cluster,cluster_size -o $@

$(HERE)/largest.svg: $(HERE)/clusters.csv $(PLOTTING)
	$(PLOT) $< --x 1-persistence --y 'largest_cluster*size^(5/48)' --x-scale linear --y-scale linear \
	  --x-label 'visited share p' --y-label 'largest cluster × L^{5/48}' -o $@

$(HERE)/map.png: $(percolation.map) $(call setting,PALETTE) $(REPLAYING)
	$(FACIL) replay $< --fields | $(PLOT) --y clusters -o $@

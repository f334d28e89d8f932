## Beyond: percolation of the mobile regions
## Clusters of the sites that have had an event, at βJ = 3, beside the independent sites of κ = 0. At a threshold of percolation the largest cluster's share falls as L to the power 5/48, so the scaled curves of two sizes cross there.

percolation.files := $(HERE)/largest.svg $(HERE)/map.png

# The times span the visited share p on both sides of 1/2. Each run has its own seed.
percolation.runs = $(call trace,24,$1,3,1600,$21,--boundary periodic --keep linear:$3:16) \
  $(call trace,96,$1,3,$4,$22,--boundary periodic --keep linear:$3:16)

$(HERE)/clusters.csv: $(call percolation.runs,0,58,3:4.4,200) $(call percolation.runs,1/2,59,24:54,60) $(REPLAYING)
	$(FACIL) replay $(traces) --observables persistence,largest_cluster,cluster_size -o $@

$(HERE)/largest.svg: $(HERE)/clusters.csv $(PLOTTING)
	$(PLOT) $< --x 1-persistence --y 'largest_cluster*size^(5/48)' --x-scale linear --y-scale linear \
	  --x-label 'visited share p' --y-label 'largest cluster × L^{5/48}' -o $@

$(HERE)/map.png: $(call trace,96,1/2,3,1,60,--boundary periodic --keep linear:8:44:4) $(call setting,PALETTE) $(REPLAYING)
	$(FACIL) replay $< --fields | $(PLOT) --y clusters -o $@

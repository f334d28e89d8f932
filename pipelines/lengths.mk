## Beyond: the growth of χ₄ and ξ
## The peaks over time of the persistence's χ₄, of S₄ continued to q = 0, and of the length ξ, at L = 24, κ = 1/2, on a periodic lattice.

lengths.files := $(HERE)/peaks.svg $(HERE)/length.svg

# A point is βJ@FIRST@LAST, with the times that it keeps. Each has its own seed.
lengths.points := 1.0@0.03@3 1.5@0.06@8 2.0@0.15@25 2.5@0.4@100 3.0@1.5@600
lengths.run = $(call trace,24,1/2,$(word 1,$1),400,55$(subst .,,$(word 1,$1)),--boundary periodic --keep $(word 2,$1):$(word 3,$1):10)
lengths.runs := $(foreach point,$(lengths.points),$(call lengths.run,$(subst @, ,$(point))))

$(HERE)/curves.csv: $(lengths.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs,chi4_persistence -o $@

$(HERE)/length.csv: $(lengths.runs) $(REPLAYING)
	$(EXPECTED) 'there is no length yet at the earliest times.'
	$(FACIL) replay $(traces) --observables s4 | $(FACIL) fit -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

lengths.peak = $(FACIL) fit $1 --peak $2 | $(FACIL) table --columns $2=peak,$2_err=peak_err
$(HERE)/peaks.csv: $(HERE)/curves.csv $(HERE)/length.csv $(FITTING)
	{ $(call lengths.peak,$<,chi4_persistence) \
	  && $(call lengths.peak,$(word 2,$^),s4_0) \
	  && $(call lengths.peak,$(word 2,$^),xi); } | $(FACIL) table -o $@

$(HERE)/peaks.svg: $(HERE)/peaks.csv $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --join $(@D)/times.csv --x tau_b --y chi4_persistence,s4_0,xi --together --x-scale log --y-scale log --y-label peak -o $@

$(HERE)/length.svg: $(HERE)/length.csv $(PLOTTING)
	$(PLOT) $< --y s4_0,xi -o $@

## Beyond: the growth of χ₄ and ξ
## The peaks over time of the persistence's χ₄, of S₄ continued to q = 0, and of the length ξ, at L = 24, κ = 1/2, on a periodic lattice.

lengths.files := $(HERE)/peaks.svg $(HERE)/length.svg

define lengths.table
  --beta-j 1.0  --seed 5510  --keep 0.03:3:10
  --beta-j 1.5  --seed 5515  --keep 0.06:8:10
  --beta-j 2.0  --seed 5520  --keep 0.15:25:10
  --beta-j 2.5  --seed 5525  --keep 0.4:100:10
  --beta-j 3.0  --seed 5530  --keep 1.5:600:10
endef
lengths.runs := $(call simulate,--size 24 --replicas 400 --boundary periodic,$(lengths.table))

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

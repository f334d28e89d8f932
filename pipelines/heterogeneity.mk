## Beyond: dynamic heterogeneity
## χ₄, α₂, S₄ with its length ξ, and the van Hove function, hot and cold, at L = 30, κ = 1/2.

heterogeneity.files := $(foreach name,susceptibility structure length van-hove,$(HERE)/$(name).svg)

$(HERE)/susceptibility.csv: $(HOT) $(COLD) $(REPLAYING)
	$(FACIL) replay $(traces) --observables chi4_persistence,chi4_cb,alpha2 -o $@

$(HERE)/structure.csv: $(HOT) $(COLD) $(REPLAYING)
	{ $(FACIL) replay $(HOT) --observables s4 --times 0.03,0.1,0.3,1 \
	  && $(FACIL) replay $(COLD) --observables s4 --times 3,10,30,100,300; } | $(FACIL) table -o $@

$(HERE)/van-hove.csv: $(HOT) $(COLD) $(REPLAYING)
	{ $(FACIL) replay $(HOT) --observables van_hove --times 0.01,0.1,1 \
	  && $(FACIL) replay $(COLD) --observables van_hove --times 1,10,100; } | $(FACIL) table -o $@

$(HERE)/length.csv: $(HERE)/structure.csv $(FITTING)
	$(EXPECTED) 'the hot lattice has no length to find.'
	$(FACIL) fit $< -o $@

$(HERE)/%.svg: $(HERE)/%.csv $(PLOTTING)
	$(PLOT) $< -o $@

## Beyond: persistence and exchange times
## The first wait of a site for an excitation, and its later ones. They agree where sites are independent, and part where one excitation brings on the next.

waiting.files := $(HERE)/waits.svg

$(HERE)/waits.csv: $(HOT) $(COLD) $(REPLAYING)
	$(EXPECTED) 'some cold sites are still waiting when the run ends.'
	$(FACIL) replay $(traces) --waiting-times -o $@

$(HERE)/waits.svg: $(HERE)/waits.csv $(PLOTTING)
	$(PLOT) $< -o $@

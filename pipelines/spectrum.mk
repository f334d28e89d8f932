## Beyond: the loss spectrum
## χ″(ω) of C_b. Stretching broadens the peak on its high side.

spectrum.files := $(HERE)/loss.svg

$(HERE)/loss.csv: $(HOT) $(COLD) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb | $(FIT) --spectrum -o $@

$(HERE)/loss.svg: $(HERE)/loss.csv $(PLOTTING)
	$(PLOT) $< -o $@

## Beyond: ageing
## C_b and persistence, measured from later origins t_w. The lattice starts empty, so a curve that moves with t_w shows that it is not yet stationary.

ageing.files := $(HERE)/hot.svg $(HERE)/cold.svg

$(HERE)/hot.csv: $(HOT) $(REPLAYING)
	$(FACIL) replay $< --observables cb,persistence --times 0.001:1:5 -o $@

$(HERE)/cold.csv: $(COLD) $(REPLAYING)
	$(FACIL) replay $< --observables cb,persistence --times 0.02:200:5 -o $@

$(HERE)/hot-from-%.csv: $(HOT) $(REPLAYING)
	$(FACIL) replay $< --observables cb,persistence --times 0.001:1:5 --origin $* -o $@

$(HERE)/cold-from-%.csv: $(COLD) $(REPLAYING)
	$(FACIL) replay $< --observables cb,persistence --times 0.02:200:5 --origin $* -o $@

$(HERE)/hot.svg: $(HERE)/hot.csv $(foreach t,0.1 0.3 1,$(HERE)/hot-from-$t.csv) $(PLOTTING)
	$(PLOT) $(tables) --y cb,persistence -o $@

$(HERE)/cold.svg: $(HERE)/cold.csv $(foreach t,2 20 200,$(HERE)/cold-from-$t.csv) $(PLOTTING)
	$(PLOT) $(tables) --y cb,persistence -o $@

## Movies S.1 to S.5: the runs of Fig. 4 in time
## Persistence when hot and cold (S.1, S.2), displacement when hot and cold (S.3, S.4), and the excitations inside the busiest cold cluster (S.5), where a white bar shows ψ.

movies.files := $(foreach n,1 2 3 4 5,$(HERE)/S$n.gif)

$(HERE)/hot.csv: $(call run,$(MAP_SIZE),1/2,1,1,04,--until 2) $(REPLAYING)
	$(FACIL) replay $< --fields --times 0.02:2:10 -o $@

$(HERE)/cold.csv: $(call run,$(MAP_SIZE),1/2,5,1,04,--until 40000) $(REPLAYING)
	$(FACIL) replay $< --fields --times 40:40000:8 -o $@

$(HERE)/S1.gif: $(HERE)/hot.csv $(PLOTTING)
	$(PLOT) $< --y persistence -o $@

$(HERE)/S2.gif: $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $< --y persistence -o $@

$(HERE)/S3.gif: $(HERE)/hot.csv $(PLOTTING)
	$(PLOT) $< --y displacement -o $@

$(HERE)/S4.gif: $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $< --y displacement -o $@

$(HERE)/S5.gif: $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $< --y excitations --zoom 45 -o $@

## Movies S.1 to S.5: the runs of Fig. 4 in time
## Persistence when hot and cold (S.1, S.2), displacement when hot and cold (S.3, S.4), and the excitations inside the busiest cold cluster (S.5), where a white bar shows ψ.

movies.files := $(foreach n,1 2 3 4 5,$(HERE)/S$n.gif)

# The frames would fill 80 MB as tables, so they are piped.
movies.hot = $(FACIL) replay $< --fields --times 0.02:2:10 | $(PLOT) -o $@
movies.cold = $(FACIL) replay $< --fields --times 40:40000:8 | $(PLOT) -o $@
movies.needs := $(call setting,PALETTE) $(REPLAYING)

$(HERE)/S1.gif: $(MAP_HOT) $(movies.needs)
	$(movies.hot) --y persistence

$(HERE)/S2.gif: $(MAP_COLD) $(movies.needs)
	$(movies.cold) --y persistence

$(HERE)/S3.gif: $(MAP_HOT) $(movies.needs)
	$(movies.hot) --y displacement

$(HERE)/S4.gif: $(MAP_COLD) $(movies.needs)
	$(movies.cold) --y displacement

$(HERE)/S5.gif: $(MAP_COLD) $(movies.needs)
	$(movies.cold) --y excitations --zoom 45

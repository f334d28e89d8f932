## Fig. 4: where the lattice has moved
## Persistence and displacement at κ = 1/2. When hot, excitations arrive at random. When cold, they spread from a few places.

fig4.files := $(HERE)/maps.png $(HERE)/slider.gif

$(HERE)/hot.csv: $(MAP_HOT) $(REPLAYING)
	$(FACIL) replay $< --fields --times 0.02,0.1,0.5,2 -o $@

$(HERE)/cold.csv: $(MAP_COLD) $(REPLAYING)
	$(FACIL) replay $< --fields --times 40,400,4000,40000 -o $@

$(HERE)/maps.png: $(HERE)/hot.csv $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $(tables) -o $@

$(HERE)/slider.gif: $(MAP_HOT) $(MAP_COLD) $(call setting,PALETTE) $(REPLAYING)
	$(FACIL) replay $(MAP_HOT) --fields --times 0.002:2:4 \
	  | cat - <($(FACIL) replay $(MAP_COLD) --fields --times 40:40000:4) | $(PLOT) -o $@

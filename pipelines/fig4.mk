## Fig. 4: where the lattice has moved
## Persistence and displacement at κ = 1/2. When hot, excitations arrive at random. When cold, they spread from a few places.

fig4.files := $(HERE)/maps.png $(HERE)/slider.gif
fig4.hot := $(call run,$(MAP_SIZE),1/2,1,1,04,--until 2)
fig4.cold := $(call run,$(MAP_SIZE),1/2,5,1,04,--until 40000)

$(HERE)/hot.csv: $(fig4.hot) $(REPLAYING)
	$(FACIL) replay $< --fields --times 0.02,0.1,0.5,2 -o $@

$(HERE)/cold.csv: $(fig4.cold) $(REPLAYING)
	$(FACIL) replay $< --fields --times 40,400,4000,40000 -o $@

$(HERE)/maps.png: $(HERE)/hot.csv $(HERE)/cold.csv $(PLOTTING)
	$(PLOT) $(tables) -o $@

$(HERE)/slider.gif: $(fig4.hot) $(fig4.cold) $(call setting,PALETTE) $(REPLAYING)
	$(FACIL) replay $(fig4.hot) --fields --times 0.002:2:4 \
	  | cat - <($(FACIL) replay $(fig4.cold) --fields --times 40:40000:4) | $(PLOT) -o $@

## Beyond: avalanches
## The sites in an avalanche, in equilibrium under the master equation, on a periodic lattice at κ = 1/2 with the energy E = J. Unless a legend says otherwise, L = 48, the gap is 1, the reach is 2 and the ceiling is R = 1. The energy and the ceiling are no part of the paper's model.

avalanches.files := $(HERE)/sizes.svg $(HERE)/fits.svg

avalanches.model := --boundary periodic --dynamics gillespie --start equilibrium --excitation-energy 1

# Each run lasts for about e^βJ, and so has about as many avalanches as the others.
define avalanches.temperatures
  --beta-j 5  --until 150   --seed 62
  --beta-j 6  --until 400   --seed 63
  --beta-j 7  --until 1100  --seed 64
endef

avalanches.usual := $(call simulate,$(avalanches.model) --size 48 --max-rate 1 --replicas 10,$(avalanches.temperatures))
avalanches.varied := $(call simulate,$(avalanches.model) --size 24 --max-rate 1 --replicas 40,$(avalanches.temperatures)) \
  $(call simulate,$(avalanches.model) --size 48 --max-rate 10 --replicas 10,$(avalanches.temperatures))

# There are a million avalanches, so they go straight into the fit.
$(HERE)/fits.csv: $(avalanches.usual) $(avalanches.varied) $(REPLAYING)
	{ $(FACIL) replay $(avalanches.usual) --avalanches 0.5,1,2 | $(FACIL) fit --distribution sites \
	  && $(FACIL) replay $(avalanches.varied) --avalanches 1 | $(FACIL) fit --distribution sites; } | $(FACIL) table -o $@

$(HERE)/sizes.csv: $(avalanches.usual) $(REPLAYING)
	$(FACIL) replay $(traces) --avalanches 1 | $(FACIL) fit --distribution sites --curve -o $@

$(HERE)/%.svg: $(HERE)/%.csv $(PLOTTING)
	$(PLOT) $< -o $@

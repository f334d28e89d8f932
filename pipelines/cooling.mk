## Beyond: cooling and heating
## The density of excitations that cost E = J/2, at the end of each step of a cycle from βJ = 1 to 7 and back. L = 15, κ = 1/4, and the dynamics is gillespie. The dotted line, which the slowest cycle hides, is equilibrium. The energy is no part of the paper's model.

cooling.files := $(HERE)/density.svg

cooling.cycle := --beta-j linear:1:7:13,linear:6.5:1:12 --chain
cooling.model := --kappa 1/4 --dynamics gillespie --start equilibrium --excitation-energy 1/2

# Each step lasts until its one kept time.
define cooling.rates
  --keep 0.5  --seed 77
  --keep 5    --seed 78
  --keep 50   --seed 79
endef

$(HERE)/density.csv: $(call simulate,$(cooling.cycle) $(cooling.model) --replicas 200,$(cooling.rates)) $(REPLAYING)
	$(FACIL) replay $(traces) --observables density -o $@

$(HERE)/density.svg: $(HERE)/density.csv $(PLOTTING)
	$(PLOT) $< --x-range 0.13:0.52 --y-range 0:0.65 --guide density_eq:equilibrium -o $@

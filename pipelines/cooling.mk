## Beyond: cooling and heating
## The density of excitations that cost E = J/2, at the end of each step of a cycle from βJ = 1 to 7 and back. L = 15, κ = 1/4, and the dynamics is gillespie. The thin black line is equilibrium. The energy is no part of the paper's model.

cooling.files := $(HERE)/density.svg

# A rate is TIME_OF_A_STEP@STREAM.
cooling.rates := 0.5@77 5@78 50@79
cooling.cycle := linear:1:7:13,linear:6.5:1:12
cooling.flags := --chain --dynamics gillespie --start equilibrium --excitation-energy 1/2
cooling.run = $(call trace,15,1/4,$(cooling.cycle),200,$(word 2,$1),$(cooling.flags) --keep $(word 1,$1))

$(HERE)/density.csv: $(foreach rate,$(cooling.rates),$(call cooling.run,$(subst @, ,$(rate)))) $(REPLAYING)
	$(FACIL) replay $(traces) --observables density -o $@

$(HERE)/density.svg: $(HERE)/density.csv $(PLOTTING)
	$(PLOT) $< --x-range 0.13:0.52 --y-range 0:0.65 --guide density_eq:equilibrium -o $@

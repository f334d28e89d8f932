## Beyond: Eshelby's pattern
## The correlation of the shear strain between two sites, on a periodic lattice of L = 48 at κ = 1/2. The maps are of βJ = 3, at about τ_b/100, τ_b/10 and τ_b. The curves give r² times the amplitude of cos 4θ at the distance r, which is level where the pattern falls as 1/r².

strain.files := $(HERE)/pattern.svg $(HERE)/amplitude.svg

strain.runs := $(call simulate,--size 48 --boundary periodic --beta-j 1 2 3 --replicas 200 --seed 61 --keep default)
strain.at-own-times = $(FACIL) replay $(traces) --join $(tables) --times 'tau_b/100,tau_b/10,tau_b'

$(HERE)/times.csv: $(strain.runs) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb | $(FIT) -o $@

$(HERE)/pattern.csv: $(strain.runs) $(HERE)/times.csv $(REPLAYING)
	$(strain.at-own-times) --where beta_j=3 --observables g4xy_strain -o $@

$(HERE)/amplitude.csv: $(strain.runs) $(HERE)/times.csv $(REPLAYING)
	$(strain.at-own-times) --observables g4cos4_strain -o $@

$(HERE)/pattern.svg: $(HERE)/pattern.csv $(PLOTTING)
	$(PLOT) $< -o $@

$(HERE)/amplitude.svg: $(HERE)/amplitude.csv $(PLOTTING)
	$(PLOT) $< --where 'distance>0' --where 'distance<21' --y 'distance^2*g4cos4_strain' --y-scale log --y-range 0.0005:0.3 \
	  --y-label 'r² × amplitude of cos 4θ (σ^{2})' -o $@
